"""Events, and the blueprints as Home Assistant loads and runs them."""

import shutil
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_capture_events, async_mock_service

from custom_components.kh_budget_mpc.control.account.watches import SilenceWatch
from custom_components.kh_budget_mpc.control.learning.margins import Margins
from custom_components.kh_budget_mpc.control.results import Status
from tests.integration import house as home
from tests.integration.household import THERMOSTAT, act, thermostat, value

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"


@pytest.fixture
def events(hass):
    return async_capture_events(hass, "kh_budget_mpc_event")


@pytest.fixture
def automate(hass, tmp_path):
    hass.config.config_dir = str(tmp_path)
    shutil.copytree(BLUEPRINTS, tmp_path / "blueprints")

    async def automate(name, **inputs):
        blueprint = {"path": f"kh_budget_mpc/{name}.yaml", "input": inputs}
        config = {"automation": {"alias": "Test", "use_blueprint": blueprint}}
        assert await async_setup_component(hass, "automation", config)
        assert hass.states.get("automation.test").state == "on"

    return automate


def kinds(events):
    return [event.data["type"] for event in events]


async def lose_the_room(house):
    house.force(home.ROOM, "unavailable")
    for _ in range(24):
        await house.run(15)
        if house.hass.states.get("sensor.heat_pump_state").state == "fallback":
            return


async def set_state(hass, entity_id, state):
    hass.states.async_set(entity_id, state)
    await hass.async_block_till_done()


async def test_a_fallback_is_announced_once_each_way(hass, house, controlling, events, automate):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate("notify")
    await lose_the_room(house)
    house.release(home.ROOM)
    await house.run(31)

    assert kinds(events) == ["fallback_entered", "fallback_left"]
    assert dr.async_get(hass).async_get(events[0].data["device_id"]).name == "Heat pump"
    assert [notice.data for notice in notices] == [
        {
            "title": "Heating: Heat pump",
            "message": "The heat pump is on its own control: room sensor missing.",
        }
    ]


async def test_the_event_entity_shows_only_its_own_controllers_events(hass, loaded):
    def fire(**data):
        hass.bus.async_fire("kh_budget_mpc_event", {"config_entry_id": loaded.entry_id} | data)

    fire(type="budget_overspent", name="Living", balance_kh=-2)
    fire(type="fallback_left", config_entry_id="another")
    fire(type="made_up")
    await hass.async_block_till_done()
    shown = hass.states.get("event.heat_pump_last_event").attributes
    wanted = {"event_type": "budget_overspent", "name": "Living", "balance_kh": -2}
    assert shown.items() >= wanted.items()


async def test_a_fallback_in_shadow_mode_wakes_nobody(hass, house, shadowing, events, automate):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate("notify")
    await lose_the_room(house)
    assert (kinds(events), notices) == (["fallback_entered"], [])


@pytest.mark.parametrize(("minutes", "expected"), [(2, []), (6, ["fallback_entered"])])
async def test_a_fallback_at_start_up_is_announced_if_it_lasts(
    hass, loaded, events, minutes, expected
):
    data = loaded.runtime_data.data
    later = replace(data, status=Status.FALLBACK, time_s=data.time_s + 60 * minutes)
    loaded.runtime_data.async_set_updated_data(later)
    await hass.async_block_till_done()
    assert kinds(events) == expected


async def test_overspending_is_announced_once_and_not_again_after_a_restart(
    hass, house, controlling, events, automate
):
    notices = async_mock_service(hass, "notify", "phone")
    notify = [{"action": "notify.phone", "data": {"message": "{{ message }}"}}]
    await automate("notify", notify_actions=notify)
    # A leak that the heat pump cannot make up for.
    for _ in range(24):
        house.physics.room_c -= 0.2
        house.physics.emitter_c = 22
        await house.run(15)
    assert hass.states.get("binary_sensor.living_budget_status").state == "on"
    await hass.config_entries.async_reload(controlling.entry_id)
    await house.run(16)
    await act(hass, "reset_account")

    assert kinds(events) == ["budget_overspent", "budget_recovered"]
    assert (events[0].data["zone_id"], events[0].data["name"]) == ("living", "Living")
    assert events[0].data["balance_kh"] < 0
    assert [n.data["message"] for n in notices] == [
        "Living has been colder than its budget allows."
    ]


async def test_a_heat_pump_that_does_not_heat_is_announced(
    hass, house, controlling, events, automate
):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate("notify", events=["budget_unattainable"])
    await house.run(15)
    with patch.object(SilenceWatch, "observe", lambda watch, **_: setattr(watch, "silent", True)):
        await house.run(45)

    assert kinds(events) == ["budget_unattainable"]
    assert [n.data["message"] for n in notices] == ["The house is too cold: heat pump not heating."]


async def test_the_end_of_learning_is_announced(hass, house, loaded, events):
    engine = loaded.runtime_data.engine
    engine.seed(home.lived_past(engine.settings, int(house.now_s))[0][:-1])
    await house.run(31)
    await hass.config_entries.async_reload(loaded.entry_id)
    await house.run(16)
    assert kinds(events) == ["learning_finished"]
    shown = hass.states.get("event.heat_pump_last_event")
    assert shown.attributes["event_type"] == "learning_finished"


async def test_away_by_presence(hass, house, loaded, automate):
    people = ["person.first", "person.second"]
    for person in people:
        hass.states.async_set(person, "home")
    await automate(
        "away_by_presence", people=people, thermostats=[THERMOSTAT], delay={"minutes": 5}
    )

    await set_state(hass, people[0], "Work")
    await set_state(hass, people[1], "unavailable")
    await house.run(6)
    assert thermostat(hass)[0] == "comfort"
    await set_state(hass, people[1], "not_home")
    await house.run(4)
    assert thermostat(hass)[0] == "comfort"
    await house.run(2)
    assert thermostat(hass)[0] == "away"
    await set_state(hass, people[0], "home")
    assert thermostat(hass)[0] == "comfort"

    await act(hass, "climate.set_preset_mode", preset_mode="eco")
    await set_state(hass, people[0], "not_home")
    await house.run(6)
    await set_state(hass, people[0], "home")
    assert thermostat(hass)[0] == "eco"


@pytest.mark.parametrize("budget", [{"everyday_alpha": 0.03}, {"everyday_kh_per_day": 2.88}])
async def test_a_tighter_budget_for_guests(hass, loaded, automate, budget):
    guests = "input_boolean.guests"
    await automate("guest_budget", guests=guests, thermostats=[THERMOSTAT], **budget)
    by_hand, visit, everyday = (0.02, 0.5), (0.005, 0), (0.03, 0.5)
    states = ("off", "unavailable", "off", "on", "off", "on", "unavailable", "off")
    budgets = (by_hand, by_hand, by_hand, visit, everyday, visit, visit, everyday)
    for state, expected in zip(states, budgets, strict=True):
        await set_state(hass, guests, state)
        numbers = ("number.living_budget", "number.living_maximum_relaxation")
        assert tuple(value(hass, number) for number in numbers) == expected


async def test_a_model_that_loses_control_is_announced(hass, house, controlling, events, automate):
    notices = async_mock_service(hass, "persistent_notification", "create")
    await automate("notify")
    await house.run(15)
    with patch.object(Margins, "_latest_k", return_value=np.full((48, 1), -3.0)):
        await house.run(80)
    assert home.standing(hass, controlling) == ("learning", "model_not_accurate")
    assert (kinds(events), len(notices)) == (["model_lost"], 1)
    assert set(home.open_issues(hass)) == {"model_not_accurate"}
    await house.run(60)
    assert (kinds(events)[-1], home.open_issues(hass)) == ("learning_finished", {})
