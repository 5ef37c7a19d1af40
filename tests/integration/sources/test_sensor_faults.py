"""Sensors that fail, through Home Assistant."""

from datetime import timedelta
from math import isnan

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.integration.house import (
    FLOW,
    FOUND_SETPOINT_C,
    HEAT,
    OUTDOOR,
    RETURN,
    ROOM,
    SECOND_ROOM,
    SUPPLY,
    open_issues,
    our_log,
    set_mode,
    standing,
    start_again,
)

CONTROLLING = ("controlling", "following_plan")
WINDOW = "binary_sensor.window"


@pytest.fixture
def z_wave(hass):
    """Registers the room sensor as Z-Wave JS does. Ask for it before `house`."""
    network = MockConfigEntry(domain="zwave_js")
    network.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=network.entry_id, identifiers={("zwave_js", "7")}, model="ZSE44"
    )
    for unique_id, name in (
        ("1.7-49-0-Air temperature", "room"),
        ("1.7.node_status", "knotenstatus"),
        ("1.7.statistics_last_seen", "zuletzt_gesehen"),
    ):
        er.async_get(hass).async_get_or_create(
            "sensor", "zwave_js", unique_id, device_id=device.id, suggested_object_id=name
        )
    return device


@pytest.mark.parametrize(
    ("entity_id", "state", "attributes", "issue", "reason"),
    [
        (ROOM, "unavailable", {}, "sensor_unavailable", "room_sensor_missing"),
        (ROOM, 85, {}, "sensor_implausible", "room_sensor_missing"),
        (ROOM, None, {}, "entity_missing", "room_sensor_missing"),
        (OUTDOOR, -127, {}, "sensor_implausible", "outdoor_sensor_missing"),
        (HEAT, 3, {"unit_of_measurement": "%"}, "sensor_unit", "heat_sensor_missing"),
    ],
)
async def test_a_failed_sensor_is_named_and_control_resumes(
    hass, house, controlling, caplog, entity_id, state, attributes, issue, reason
):
    house.force(entity_id, state, **attributes)
    await house.run(46)
    assert standing(hass, controlling) == ("degraded", reason)
    assert open_issues(hass)[issue].translation_placeholders["entity"] == entity_id
    house.release(entity_id)
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING
    assert not open_issues(hass)
    assert all(24 <= setpoint_c <= 36 for setpoint_c in house.writes)
    assert [len(our_log(caplog, level)) for level in ("ERROR", "WARNING", "INFO")] == [0, 1, 1]


async def test_a_long_loss_of_the_room_sensor_hands_back(hass, house, controlling):
    house.force(ROOM, "unavailable")
    await house.run(135)
    assert standing(hass, controlling) == ("fallback", "room_sensor_missing")
    assert house.setpoint_c == FOUND_SETPOINT_C
    house.release(ROOM)
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING


async def test_a_spike_at_the_end_of_a_step_costs_nothing(hass, house, controlling, caplog):
    await house.run(14)
    house.force(ROOM, -127)
    await house.run(1)
    house.release(ROOM)
    await house.run(1)
    assert controlling.runtime_data.data.zone("living").violation_kh == 0
    assert standing(hass, controlling) == CONTROLLING
    assert our_log(caplog, "WARNING") == []


async def test_probes_stuck_at_25_degrees_are_a_fault_and_not_zero_heat(hass, house, trained):
    """home-assistant/home-assistant.io 16653"""
    options = {key: value for key, value in trained.options.items() if key != "heat_entity"}
    water = {"flow_entity": FLOW, "return_entity": RETURN}
    hass.config_entries.async_update_entry(trained, options=options | water)
    await start_again(hass, trained)
    await set_mode(hass, trained, "active")
    await house.run(120)
    before_c = house.setpoint_c
    assert house.physics.heat_kw > 1
    house.force(SUPPLY, 25.0)
    house.force(RETURN, 25.0)
    await house.run(60)
    assert "sensor_stuck" in open_issues(hass)
    assert standing(hass, trained) == ("degraded", "heat_sensor_missing")
    assert isnan(trained.runtime_data.data.past[-1].heat_kw)
    assert house.setpoint_c <= before_c + 2
    house.release(SUPPLY)
    house.release(RETURN)
    await house.run(30)
    assert standing(hass, trained) == CONTROLLING
    assert not open_issues(hass)


async def test_four_silent_hours_are_normal(hass, house, controlling):
    """jmcollin78/versatile_thermostat 398"""
    await house.run(60)
    house.force(ROOM, hass.states.get(ROOM).state)
    for _ in range(17):
        await house.run(15)
        assert standing(hass, controlling) == CONTROLLING
    assert house.now_s - hass.states.get(ROOM).last_reported_timestamp > 4 * 3600
    assert not open_issues(hass)


async def test_a_sensor_that_dies_warm_is_caught_by_the_model(hass, house, controlling):
    house.force(ROOM, 23.4)
    for _ in range(16):
        await house.run(60)
        if "sensor_dead" in open_issues(hass):
            break
    assert "sensor_dead" in open_issues(hass)
    assert house.physics.room_c > 18


async def test_a_dead_node_is_believed_until_it_reports(hass, z_wave, house, controlling):
    house.force(ROOM, 20.8)
    hass.states.async_set("sensor.knotenstatus", "asleep")
    hass.states.async_set("sensor.zuletzt_gesehen", "2026-01-20T08:00:00+00:00")
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING
    hass.states.async_set("sensor.knotenstatus", "dead")
    await house.run(16)
    assert standing(hass, controlling) == ("degraded", "room_sensor_missing")
    assert set(open_issues(hass)) == {"sensor_dead"}
    hass.states.async_set("sensor.knotenstatus", "asleep")
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING
    assert not open_issues(hass)


@pytest.mark.parametrize(
    ("model", "issue"), [("ZSE44", "sensor_coarse_known"), ("Other", "sensor_coarse")]
)
async def test_coarse_reporting_names_the_parameters(hass, z_wave, house, loaded, model, issue):
    dr.async_get(hass).async_update_device(z_wave.id, model=model)
    for report in range(8):
        house.force(ROOM, 20 + report % 2)
        await house.run(3)
    told = open_issues(hass)[issue].translation_placeholders
    assert told["change"] == "1.0"
    assert (told.get("threshold"), told.get("interval")) == (
        ("3", "16") if model == "ZSE44" else (None, None)
    )
    for report in range(8):
        house.force(ROOM, 21.1 + 0.1 * (report % 2))
        await house.run(1)
    assert not open_issues(hass)


async def test_whole_kilowatts_alone_are_worth_a_notice(hass, house, loaded):
    for whole_kw in (2, 3):
        house.force(HEAT, whole_kw)
        await house.run(35)
    for _ in range(75):
        house.freezer.tick(timedelta(minutes=4))
        await house.run(1)
    assert set(open_issues(hass)) == {"heat_reading_coarse"}


async def test_a_renamed_sensor_is_followed(hass, z_wave, house, controlling):
    er.async_get(hass).async_update_entity(ROOM, new_entity_id="sensor.lounge")
    house.force(ROOM, None)
    hass.states.async_set("sensor.lounge", "20.7", {"unit_of_measurement": "°C"})
    await hass.async_block_till_done()
    await house.run(20)
    assert controlling.subentries["living"].data["room_entities"] == ["sensor.lounge"]
    assert controlling.runtime_data.data.comfort_c == (20.7,)
    assert standing(hass, controlling) == CONTROLLING


@pytest.mark.parametrize(
    "zones", [{"living": {"room_entities": [ROOM], "window_entities": [WINDOW]}}]
)
async def test_an_airing_is_excused(hass, house, controlling):
    await house.run(20)
    assert set(open_issues(hass)) == {"entity_missing"}
    hass.states.async_set(WINDOW, "on")
    house.force(ROOM, 19.9)
    await house.run(10)
    zone = controlling.runtime_data.data.zone("living")
    assert zone.week_excused_kh == pytest.approx(0.6 / 4)
    assert not open_issues(hass)


@pytest.mark.parametrize(
    "zones", [{"living": {"room_entities": [ROOM]}, "study": {"room_entities": [SECOND_ROOM]}}]
)
async def test_one_dead_sensor_degrades_one_zone(hass, house, controlling):
    house.force(SECOND_ROOM, "unavailable")
    await house.run(180)
    data = controlling.runtime_data.data
    assert standing(hass, controlling) == ("degraded", "room_sensor_missing")
    assert [zone.degraded for zone in data.decision.zones] == [False, True]
    assert data.in_control
    assert data.zone("living").comfort_c == pytest.approx(20.6, abs=0.5)
    house.release(SECOND_ROOM)
    await house.run(15)
    assert standing(hass, controlling) == CONTROLLING
