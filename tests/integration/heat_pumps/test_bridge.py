"""The bridge's own ways: a wrong selector in a saved entry, rivals, outages and cooling."""

from math import isnan
from unittest.mock import patch

import pytest
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.kh_budget_mpc.control.signals import Activity
from custom_components.kh_budget_mpc.profiles.reach import Reach
from custom_components.kh_budget_mpc.runtime.engine import Engine
from simulation_harness.devices.ftc import ZoneMode
from simulation_harness.devices.listing import listing
from tests.integration.heat_pumps.home import ECODAN_BRIDGES, RESTORE_KEY
from tests.integration.house import open_issues, set_mode, standing

ENGLISH = [{"entities": listing("esphome", "en", zones=1)}]
DECOY, OURS = "heating_system_type", "Underfloor Heating *"


def as_first_released(home):
    return {"mode_entity": home[DECOY], "flow_mode_option": OURS}


@pytest.mark.parametrize("build", ENGLISH)
@pytest.mark.parametrize("mode", [ZoneMode.CURVE, ZoneMode.COOL_FLOW])
async def test_an_entry_with_the_wrong_selector_is_corrected_and_the_setting_put_back(
    hass, home, mode
):
    home.ftc.mode, found = mode, "Underfloor Heating + Radiators"
    await home.call(home[DECOY], "select_option", option=OURS)
    item = {"role": "mode", "entity_id": home[DECOY], "value": found, "position": 2}
    home.storage[RESTORE_KEY] = {"version": 1, "data": {"items": [item | {"flow_option": OURS}]}}

    await home.start_integration(23.0, **as_first_released(home))
    await set_mode(hass, home.entry, "active")
    await home.run(4)

    assert home.bridge.settings[DECOY] == found
    assert home.entry.options["mode_entity"] == home["mode_entity"]
    assert home.ftc.mode is (ZoneMode.FLOW if mode is ZoneMode.CURVE else mode)
    await hass.config_entries.async_reload("entry")
    assert open_issues(hass)["mode_corrected"].translation_placeholders["wrong"] == home[DECOY]
    await hass.config_entries.async_remove("entry")
    await home.run(3)
    assert (home.ftc.mode, open_issues(hass)) == (mode, {})


@pytest.mark.parametrize("build", ENGLISH)
async def test_a_wrong_selector_that_cannot_be_replaced_is_neither_read_nor_written(hass, home):
    await home.call(home[DECOY], "select_option", option="Radiators")
    options, calls = as_first_released(home), len(home.devices.calls)
    er.async_get(hass).async_remove(home["mode_entity"])

    await home.start_integration(23.0, **options)
    await set_mode(hass, home.entry, "active")
    await home.run(3)

    assert standing(hass, home.entry) == ("fallback", "heat_pump_unavailable")
    assert (list(open_issues(hass)), len(home.devices.calls)) == (["flow_option_missing"], calls)


async def test_an_offset_that_an_earlier_release_has_raised_goes_back_and_is_left_alone(hass, home):
    hass.states.async_set("number.offset", "35", {"min": -13, "max": 40, "step": 1})
    written = []
    hass.services.async_register("number", "set_value", lambda c: written.append(c.data["value"]))
    item = {"role": "setpoint", "entity_id": "number.offset", "value": -2.0}
    home.storage[RESTORE_KEY] = {"version": 1, "data": {"items": [item]}}
    none = dict.fromkeys(("mode_entity", "setpoint_readback_entity"))

    await home.start_pump(profile="generic", setpoint_entity="number.offset", **none)
    await home.drive(35.0, urgent=True)

    assert (written, home.problems) == ([-2.0], {"setpoint_range_changed"})


async def test_auto_adaptive_control_is_named_and_not_fought(hass, home):
    switch = home["auto_adaptive_control_enabled"]
    await home.call(switch, "turn_on")
    await home.start_integration(23.0)
    await home.run()
    assert (standing(hass, home.entry)[1], open_issues(hass)) == ("shadowing", {})

    await set_mode(hass, home.entry, "active")
    await home.run(3)
    assert open_issues(hass)["bridge_controller_on"].translation_placeholders["entity"] == switch
    assert (standing(hass, home.entry)[0], home.ftc.writes) == ("fallback", [])

    await home.call(switch, "turn_off")
    await home.run(2)
    assert (home.ftc.mode, open_issues(hass)) == (ZoneMode.FLOW, {})


@pytest.mark.parametrize(
    ("profile", "key", "action"),
    [
        ("esphome_cn105", "predictive_short_cycle_control_enabled", {"service": "turn_on"}),
        ("esphome_cn105", "lockout_duration", {"service": "select_option", "option": "30"}),
        ("f1p_mqtt", "ashp_actv_ctrl_cycl_", {"service": "turn_on"}),
    ],
)
async def test_short_cycle_protection_is_named_while_control_goes_on(home, key, action):
    await home.start_pump()
    await home.call(home[key], **action)

    await home.drive(38.0, 3)

    assert [(p.key, p.subject) for p in home.pump.problems] == [("bridge_controller_on", home[key])]
    assert (home.ftc.flow_c, home.pump.rivals) == (38.0, (home[key],))


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
async def test_the_curve_that_no_entity_shows_is_named_with_the_way_to_end_it(home):
    home.ftc.mode, home.bridge.curve_active = ZoneMode.FLOW, True
    await home.run()
    await home.start_pump()

    await home.drive(38.0, 12)
    assert "bridge_curve_on" in home.problems

    await home.call(home["mode_entity"], "select_option", option="Heating Flow")
    await home.drive(38.0, 50)
    assert (home.ftc.flow_c, home.problems) == (38.0, set())


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
@pytest.mark.parametrize("mode_entity", [{}, {"mode_entity": None}])
async def test_an_outage_hides_the_bridges_readings_and_no_others(hass, home, mode_entity):
    home.ftc.mode = ZoneMode.FLOW
    await home.run()
    await home.start_pump(**mode_entity)
    home.bridge.online = False

    await home.drive(38.0, 7)

    get_state = Reach.from_options(hass, home.options(**mode_entity)).current(hass.states.get)
    assert hass.states.get(home["heat_entity"]).state != "unavailable"
    assert get_state(home["heat_entity"]).state == "unavailable"
    assert get_state(home["room"]) is hass.states.get(home["room"])
    assert (home.reading.ok, isnan(home.reading.setpoint_c)) == (False, True)


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
async def test_an_outage_in_the_recorded_past_is_not_learned_either(recorder_mock, hass, home):
    await home.run(31)
    home.bridge.online, lost_s = False, home.now_s
    await home.run(45)
    home.bridge.online = True
    await home.run(2)
    await async_wait_recording_done(hass)

    with patch.object(Engine, "seed", autospec=True) as seed:
        await home.start_integration()

    heat_kw = {step.end_s: step.heat_kw for step in seed.call_args.args[1]}
    assert not isnan(heat_kw[lost_s - 60])
    assert [isnan(kw) for end_s, kw in heat_kw.items() if end_s > lost_s] == [True] * 3


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
@pytest.mark.parametrize("english", [True, False])
async def test_a_cooling_curve_behind_a_stale_heating_curve_is_not_taken_over(home, english):
    await home.start_pump()
    home.bridge.english, home.ftc.mode = english, ZoneMode.COOL_CURVE
    # Other languages' thermostats do not show the direction, so one run has to be seen.
    home.ftc.wants_cooling = not english
    await home.drive(None, 2)
    home.ftc.wants_cooling = False

    await home.drive(38.0, 5)
    assert (home.reading.activity, home.ftc.writes) == (Activity.COOLING, [])

    home.ftc.mode = ZoneMode.CURVE
    await home.drive(38.0, 15)
    assert home.ftc.mode is ZoneMode.FLOW


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_the_backup_heater_reaches_the_controller(home):
    await home.start_integration()
    assert not home.entry.runtime_data.coordinator.data.sample.backup_heater

    home.devices.forced = {"backup_heater": "On" if home.profile == "f1p_mqtt" else "on"}
    await home.run()

    assert home.entry.runtime_data.coordinator.data.sample.backup_heater


@pytest.mark.parametrize(
    ("mode", "hours", "left_c"),
    [(ZoneMode.FLOW, 13, 37.0), (ZoneMode.FLOW, 1, 27.0), (ZoneMode.CURVE, 13, 27.0)],
)
async def test_a_fixed_flow_temperature_from_autumn_is_not_handed_back_in_winter(
    home, mode, hours, left_c
):
    home.ftc.mode, home.ftc.flow_c = mode, 27.0
    await home.run(2)
    await home.start_pump()
    await home.drive(30.0, 3, holding_c=27.5)

    home.freezer.tick(3600 * hours)
    await home.drive(40.0, 2, holding_c=36.5)
    await home.pump.async_stop()

    assert (home.ftc.mode, home.ftc.flow_c) == (mode, left_c)


@pytest.mark.parametrize("frost", [True])
async def test_a_generic_unit_handed_back_in_frost_keeps_the_house_warm(hass, home):
    home.ftc.mode, home.ftc.flow_c = ZoneMode.FLOW, 27.0
    await home.run(2)
    await home.start_integration(20.0, profile="generic", mode_entity=None)
    await set_mode(hass, home.entry, "active")
    await home.run(2)

    with patch("custom_components.kh_budget_mpc.actuators.heat_pump._OUT_OF_THEIR_HANDS_S", 0):
        await home.run()
    await hass.config_entries.async_unload("entry")

    assert home.run_without_hub(7 * 1440) > 18.0
