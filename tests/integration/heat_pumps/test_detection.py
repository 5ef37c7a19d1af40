"""Picking a device fills in its entities, whatever they are called."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.profiles import PROFILES
from custom_components.kh_budget_mpc.profiles.detection import detect
from custom_components.kh_budget_mpc.profiles.validation import validate
from simulation_harness.devices import BRIDGES, esphome
from tests.integration.heat_pumps.home import ECODAN_BRIDGES

FLOW_OPTIONS = {
    "esphome_cn105": "Verwarmen Flow",
    "f1p_mqtt": "Heating Flow",
    "procon_modbus": "Heating flow",
    "melcloud": "flow",
}


@pytest.fixture
def whole():
    return True


def roles(home):
    return {key: value for key, value in home.options().items() if key.endswith("_entity")}


def device_with(hass, platform, *entities):
    entry = MockConfigEntry(domain=platform)
    entry.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={(platform, "unit")}, name="Unit"
    )
    for index, (domain, details) in enumerate(entities):
        er.async_get(hass).async_get_or_create(
            domain, platform, str(index), config_entry=entry, device_id=device.id, **details
        )
    return device.id


def test_every_profile_has_a_simulated_device():
    assert BRIDGES.keys() == PROFILES.keys()


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_entities_are_found_after_the_user_has_renamed_everything(hass, home, profile):
    registry = er.async_get(hass)
    for index, key in enumerate(list(home.devices.entities)):
        domain = home[key].partition(".")[0]
        registry.async_update_entity(home[key], new_entity_id=f"{domain}.x{index}", name="Zone 2")
    dr.async_get(hass).async_update_device(home.devices.device_id, name_by_user="Cellar")
    await hass.async_block_till_done()

    found = detect(hass, home.devices.device_id)

    assert (found.profile, found.refusal) == (profile, None)
    assert found.options == roles(home) | {"flow_mode_option": FLOW_OPTIONS[profile]}
    assert validate(hass, found.options | {"profile": profile}, 24, 50) == {}


async def test_climates_are_told_apart_in_fahrenheit(hass, home):
    await home.devices.async_detach()
    hass.config.units = US_CUSTOMARY_SYSTEM
    await home.devices.async_attach(hass)

    found = detect(hass, home.devices.device_id).options

    assert hass.states.get(home["room_climate"]).attributes["max_temp"] == 82
    assert found["setpoint_entity"] == home["setpoint_entity"]
    assert found["hot_water_entity"] == home["hot_water_entity"]


def climate(name, lowest, highest):
    capabilities = {"min_temp": lowest, "max_temp": highest}
    return "climate", {"original_name": name, "capabilities": capabilities}


def select(name, options):
    return "select", {"original_name": name, "capabilities": {"options": list(options)}}


def undecided(hass, found):
    name = lambda entity_id: er.async_get(hass).async_get(entity_id).original_name  # noqa: E731
    return {key: list(map(name, entity_ids)) for key, entity_ids in found.undecided.items()}


async def test_in_a_language_that_we_do_not_know_the_controls_are_left_to_the_user(hass):
    device_id = device_with(
        hass,
        "esphome",
        climate("給湯", 40, 60),
        climate("ゾーン2 水温", 5, 60),
        climate("ゾーン1 水温", 5, 60),
        select("暖房方式", ["床", "床 *", "混合", "混合 *", "パネル", "パネル *"]),
        select("運転", "あいうえおかき"),
        ("sensor", {"original_name": "Dip Switch 1 (8-1)"}),
    )

    found = detect(hass, device_id)

    assert (found.profile, found.options) == ("esphome_cn105", {})
    assert undecided(hass, found) == {
        "setpoint_entity": ["ゾーン2 水温", "ゾーン1 水温"],
        "mode_entity": ["運転"],
        "hot_water_entity": ["給湯"],
    }


@pytest.mark.parametrize("names", [["Downstairs"], ["Upstairs", "Downstairs"]])
async def test_a_renamed_mode_is_known_by_its_options_unless_there_are_two(hass, names):
    selects = (select(name, esphome.MODES) for name in names)
    device_id = device_with(hass, "esphome", climate("Zone 1 Flow Temp", 5, 60), *selects)

    found = detect(hass, device_id)

    assert ("mode_entity" in found.options) == (len(names) == 1)
    assert undecided(hass, found) == ({"mode_entity": names} if len(names) > 1 else {})


@pytest.mark.parametrize("name", ["Max flow temperature", "Bivalence point"])
async def test_an_unknown_devices_number_is_not_taken_for_its_range_alone(hass, name):
    device_id = device_with(hass, "other", ("number", {"original_name": name}))
    (entry,) = er.async_entries_for_device(er.async_get(hass), device_id)
    hass.states.async_set(entry.entity_id, "45", {"min": 20, "max": 60})

    found = detect(hass, device_id)

    assert (found.options, undecided(hass, found)) == ({}, {"setpoint_entity": [name]})


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_melcloud_is_found_from_its_zone_too(hass, home):
    zone_id = er.async_get(hass).async_get(home["setpoint_entity"]).device_id

    assert zone_id != home.devices.device_id
    assert detect(hass, zone_id) == detect(hass, home.devices.device_id)


@pytest.mark.parametrize("profile", ["generic"])
async def test_an_unknown_device_is_generic_with_its_one_usable_setpoint(hass, home):
    found = detect(hass, home.devices.device_id)

    assert (found.profile, found.options) == (
        "generic",
        {"setpoint_entity": home["setpoint_entity"]},
    )


@pytest.mark.parametrize(
    ("platform", "entities", "refusal"),
    [
        ("melcloud_home", [("climate", {})], "melcloud_home"),
        ("melcloudhome", [("climate", {})], "melcloud_home"),
        ("melcloud", [("climate", {})], "device_has_no_flow_setpoint"),
        ("esphome", [], "device_has_no_entities"),
    ],
)
async def test_a_device_that_cannot_work_is_refused(hass, platform, entities, refusal):
    assert detect(hass, device_with(hass, platform, *entities)).refusal == refusal
