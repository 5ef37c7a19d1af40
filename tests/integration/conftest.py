"""An entry for the house in `house.py`. Override `options`, `zones` or `start` to vary it."""

import json
from copy import copy
from functools import cache

import pytest
from homeassistant.config_entries import ConfigSubentryData
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.const import DOMAIN
from custom_components.kh_budget_mpc.runtime.engine import Engine
from tests.integration import house as home


@pytest.fixture(autouse=True)
def custom_integration(request):
    """Let the hub find the integration, in those tests that have a hub."""
    if "hass" in request.fixturenames:
        if "recorder_mock" in request.fixturenames:
            request.getfixturevalue("recorder_db_url")
        request.getfixturevalue("enable_custom_integrations")


@pytest.fixture
def start():
    return home.START


@pytest.fixture
async def house(hass, freezer, aioclient_mock, start):
    # In debug mode every leap of the clock is logged as a slow callback.
    hass.loop.set_debug(False)
    freezer.move_to(start)
    house = home.House(hass, freezer, aioclient_mock)
    await house.async_setup()
    return house


@pytest.fixture
def options():
    return {
        "profile": "generic",
        "setpoint_entity": home.SETPOINT,
        "outdoor_entity": home.OUTDOOR,
        "supply_entity": home.SUPPLY,
        "heat_entity": home.HEAT,
        "supply_min_c": 24.0,
        "supply_max_c": 45.0,
        "open_meteo_url": home.WEATHER_URL,
    }


@pytest.fixture
def zones():
    """Each zone's data, by its id."""
    return {"living": {"room_entities": [home.ROOM], "alpha_kh": 0.02, "lower_c": 20.5}}


@pytest.fixture
def entry(hass, options, zones):
    """Added to the hub, and not set up."""
    entry = MockConfigEntry(
        domain=DOMAIN,
        title="Heat pump",
        entry_id="entry",
        options=options,
        subentries_data=[
            ConfigSubentryData(
                subentry_id=key, subentry_type="zone", title=key.title(), unique_id=None, data=data
            )
            for key, data in zones.items()
        ],
    )
    entry.add_to_hass(hass)
    return entry


async def _set_up(hass, entry):
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    return entry


@pytest.fixture
async def loaded(hass, house, entry):
    """Just set up: in shadow mode, and knowing nothing."""
    return await _set_up(hass, entry)


@cache
def _trained_state(settings, end_s):
    engine = Engine(settings)
    engine.seed(home.lived_past(settings, end_s)[0][:-1])
    return json.dumps(engine.to_dict() | {"sensors": {}, "forecasts": {}, "seeded_entities": []})


@pytest.fixture
def trained(hass_storage, house, entry):
    """Not set up, with eight days of learning in its store."""
    settings, end_s = Config.from_entry(entry).settings(), int(house.now_s)
    key = f"{DOMAIN}.{entry.entry_id}.state"
    hass_storage[key] = {"version": 1, "data": json.loads(_trained_state(settings, end_s))}
    house.physics = copy(home.lived_past(settings, end_s)[1])
    house.publish()
    return entry


@pytest.fixture
async def shadowing(hass, trained):
    """Set up and planning, in shadow mode."""
    return await _set_up(hass, trained)


@pytest.fixture
async def controlling(hass, shadowing):
    """Set up, active, and driving the setpoint."""
    await home.set_mode(hass, shadowing, "active")
    return shadowing
