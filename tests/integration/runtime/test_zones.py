"""Zones with valves in a running hub: they come, change, fail and go while it keeps control."""

from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.config_entries import ConfigEntryState, ConfigSubentry
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.control.packing import unpack
from custom_components.kh_budget_mpc.control.settings import MAX_ZONES
from custom_components.kh_budget_mpc.runtime.engine import Engine
from custom_components.kh_budget_mpc.sources.reader import SampleReader
from tests.integration import house as home
from tests.integration.dialog import Dialog
from tests.integration.house import standing

CONTROLLING = ("controlling", "following_plan")
LIVING, STUDY, ATTIC = (f"input_boolean.{name}" for name in ("living", "study", "attic"))
ATTIC_ROOM = "sensor.attic"


@pytest.fixture
def zones():
    """The study wants no heat, so its valve is shut."""
    return {
        "living": {"room_entities": [home.ROOM], "valve_entity": LIVING, "lower_c": 22.5},
        "study": {"room_entities": [home.SECOND_ROOM], "valve_entity": STUDY, "lower_c": 16.0},
    }


@pytest.fixture
async def house(hass, house):
    found = {"living": {"initial": False}, "study": {"initial": True}, "attic": {"initial": True}}
    assert await async_setup_component(hass, "input_boolean", {"input_boolean": found})
    hass.states.async_set(
        ATTIC_ROOM, "20.0", {"unit_of_measurement": "°C", "device_class": "temperature"}
    )
    return house


@pytest.fixture
async def heating(hass, house, controlling):
    await house.run(46)
    # While the living room's own loop cannot keep up, the plan pulses its neighbour's to help.
    for _ in range(15):
        if is_open(hass, STUDY) == [True]:
            await house.run(1)
    assert standing(hass, controlling) == CONTROLLING
    assert (is_open(hass, LIVING, STUDY), house.setpoint_c > 30) == ([True, False], True)
    return controlling


def is_open(hass, *valves):
    return [hass.states.is_state(valve, "on") for valve in valves]


def memory(entry, zone_id):
    """A zone's account, and its columns of the history."""
    stored = entry.runtime_data.engine.to_dict()["supervisor"]
    zone_ids, rows = stored["history"]["zone_ids"], unpack(stored["history"]["rows"])
    columns = rows[:, -4 * len(zone_ids) :].reshape(len(rows), -1, 4)[:, zone_ids.index(zone_id)]
    # The trend includes what the plan foresees, and every change brings a new plan.
    account = stored["accounts"][zone_id] | {"trend_kh": None}
    return account, np.nan_to_num(columns).tolist()


async def assert_kept_through(hass, house, entry, change):
    before = memory(entry, "living")
    assert before[0]["total_kh"] > 0
    await change()
    await hass.async_block_till_done(wait_background_tasks=True)
    assert memory(entry, "living") == before
    assert standing(hass, entry) == CONTROLLING
    await house.run(15)
    assert standing(hass, entry) == CONTROLLING
    assert entry.runtime_data.data.in_control
    assert memory(entry, "living")[0]["steps"] == before[0]["steps"] + 1


async def add_attic(hass, entry, **valve):
    dialog = await Dialog.zone(hass, entry)
    assert not await dialog.submit(name="Attic", room_entities=[ATTIC_ROOM], **valve)
    await dialog.accept()


async def test_a_zone_is_added_changed_and_removed(hass, house, heating):
    async def add():
        await add_attic(hass, heating, valve_entity=ATTIC)

    async def change():
        dialog = await Dialog.zone(hass, heating, "study")
        floor = {"floor_entity": home.RETURN, "floor_probe": "buried"}
        assert not await dialog.submit(name="Den", **floor)
        await dialog.accept()

    async def remove():
        hass.config_entries.async_remove_subentry(heating, "study")

    for step, zone_count in ((add, 3), (change, 3), (remove, 2)):
        await assert_kept_through(hass, house, heating, step)
        assert heating.runtime_data.data.decision.plan.duty.shape[1] == zone_count
    assert is_open(hass, STUDY) == [True]


async def test_a_zone_without_a_valve_makes_all_share_one_heat_input(hass, house, heating):
    await assert_kept_through(hass, house, heating, lambda: add_attic(hass, heating))

    assert heating.runtime_data.data.decision.plan.duty is None
    assert is_open(hass, LIVING, STUDY) == [True, True]


async def test_a_dead_sensor_degrades_its_own_zone_only(hass, house, heating):
    def shown(zone_id):
        sensor = home.entity_id(hass, "sensor", zone_id, "operative_temperature")
        return hass.states.get(sensor).state

    house.force(home.SECOND_ROOM, "unavailable")
    await house.run(150)
    data = heating.runtime_data.data
    assert standing(hass, heating) == ("degraded", "room_sensor_missing")
    assert [zone.degraded for zone in data.decision.zones] == [False, True]
    assert float(shown("living")) == pytest.approx(house.physics.room_c, abs=0.1)
    assert shown("study") in ("unknown", "unavailable")
    assert (data.in_control, is_open(hass, LIVING)) == (True, [True])
    assert house.physics.room_c > 21.5


async def test_fallback_opens_a_valve_that_we_shut(hass, house, heating):
    with patch.object(Engine, "tick", side_effect=RuntimeError):
        await house.run(2)

    assert standing(hass, heating) == ("fallback", "internal_error")
    assert is_open(hass, LIVING, STUDY) == [True, True]
    assert house.setpoint_c == home.FOUND_SETPOINT_C


async def test_shadow_mode_leaves_the_valves_as_found(hass, house, shadowing):
    await house.run(16)
    assert shadowing.runtime_data.data.decision.plan.duty[0, 0] > 0
    assert await hass.config_entries.async_unload(shadowing.entry_id)
    assert is_open(hass, LIVING, STUDY) == [False, True]


async def test_a_ninth_zone_that_got_past_the_form_is_refused_in_words(hass, house, entry):
    for number in range(MAX_ZONES - 1):
        data = {"room_entities": [ATTIC_ROOM]}
        zone = ConfigSubentry(subentry_type="zone", title=str(number), data=data, unique_id=None)
        hass.config_entries.async_add_subentry(entry, zone)

    assert not await hass.config_entries.async_setup(entry.entry_id)

    assert entry.state is ConfigEntryState.SETUP_ERROR
    assert "1 to 8 zones, not 9" in entry.reason


async def test_in_the_past_a_valve_is_open_until_it_has_said_otherwise(hass, entry):
    reader, seen = SampleReader(Config.from_entry(entry)), []
    for minute, state in enumerate(("unknown", "off", "unavailable", "on", "unavailable")):
        hass.states.async_set(STUDY, state)
        seen.append(reader.read(60 * minute, hass.states.get).valve_open)
    assert seen == [(True, study) for study in (True, False, False, True, True)]
