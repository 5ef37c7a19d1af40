import pytest

from tests.integration.heat_pumps.home import MAX_C, Home


@pytest.fixture
def profile():
    return "esphome_cn105"


@pytest.fixture
def more_bridges():
    return ()


@pytest.fixture
def whole():
    """Whether the bridge has the hundred sensors that nothing here reads."""
    return False


@pytest.fixture
def frost():
    return False


@pytest.fixture
def build():
    """Arguments for the bridge."""
    return {}


@pytest.fixture
async def home(
    hass, freezer, hass_storage, aioclient_mock, profile, more_bridges, whole, frost, build
):
    """Every test also shows that no write left the limits or touched the unit's power."""
    hass.loop.set_debug(False)
    kind = {"whole": whole, "frost": frost, "build": build}
    home = Home(hass, freezer, hass_storage, aioclient_mock, profile, more_bridges, **kind)
    await home.devices.async_attach(hass)
    yield home
    if home.pump:
        await home.pump.async_stop()
    if home.entry and hass.config_entries.async_get_entry("entry"):
        await hass.config_entries.async_unload("entry")
    assert all(home.lowest_c <= value_c <= MAX_C for value_c in home.setpoints())
    assert not home.ftc.written("power")
