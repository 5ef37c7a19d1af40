"""Writing the setpoint: units, steps, limits, flow mode and the write budget."""

from math import nan

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from custom_components.kh_budget_mpc.control.signals import Activity
from simulation_harness.devices.ftc import ZoneMode
from tests.integration.heat_pumps.home import ECODAN_BRIDGES, LOCAL_BRIDGES


async def helper(hass, **details):
    config = {"input_number": {"flow": details}}
    assert await async_setup_component(hass, "input_number", config)
    return {"profile": "generic", "setpoint_entity": "input_number.flow"} | dict.fromkeys(
        ("mode_entity", "setpoint_readback_entity")
    )


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_flow_mode_comes_first_and_a_steady_command_is_written_once(home):
    await home.start_pump()

    await home.drive(38.0, 45)

    writes = [(write.setting, write.value, write.mode) for write in home.ftc.writes]
    assert writes == [("mode", ZoneMode.FLOW, ZoneMode.CURVE), ("flow_c", 38.0, ZoneMode.FLOW)]
    assert (home.reading.setpoint_c, home.reading.ok, home.problems) == (38.0, True, set())
    assert home.pump.diagnostics()["writes_today"] == 1


async def test_no_command_writes_nothing(home):
    await home.start_pump(allow_prohibit=True)

    await home.drive(None, 5)
    await home.pump.async_stop()

    assert home.devices.calls == []
    assert home.storage.keys().isdisjoint({"kh_budget_mpc.entry.restore"})


@pytest.mark.parametrize(
    ("profile", "limits_c"),
    [("esphome_cn105", (24, 48)), ("procon_modbus", (24, 45)), ("melcloud", (25, 48))],
)
async def test_wild_commands_end_at_the_limits_of_user_and_entity(home, limits_c):
    settings = (await home.start_pump()).settings()

    await home.drive(-127.0)
    for value_c in (-127.0, 85.0, nan, float("inf"), 33.26):
        await home.drive(value_c, urgent=True)

    assert (settings.supply_min_c, settings.supply_max_c) == limits_c
    assert home.setpoints() == [*limits_c, 33.5]


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
async def test_a_hub_in_fahrenheit_writes_the_same_temperatures(hass, home):
    await home.devices.async_detach()
    hass.config.units = US_CUSTOMARY_SYSTEM
    await home.devices.async_attach(hass)
    await home.start_pump()
    wanted_c = [24.0, 30.5, 31.0, 31.5, 45.0]

    for value_c in wanted_c:
        await home.drive(value_c, 4)

    shown = hass.states.get(home["setpoint_entity"])
    assert float(shown.attributes.get("temperature") or shown.state) == 113
    assert (home.setpoints(), home.problems) == (wanted_c, set())


@pytest.mark.parametrize("profile", ["procon_modbus"])
async def test_a_unit_changed_while_in_control_is_no_rival(hass, home):
    await home.start_pump()
    await home.drive(37.5, 4)

    er.async_get(hass).async_update_entity_options(
        home["setpoint_entity"], "number", {"unit_of_measurement": "°F"}
    )
    await home.drive(37.5, 4)
    await home.drive(39.0, 4)

    assert hass.states.get(home["setpoint_entity"]).state == "102.2"
    assert home.setpoints() == [37.5, 39.0]


@pytest.mark.parametrize(
    ("details", "step_k", "written"),
    [
        ({"min": 20, "max": 55, "step": 1}, 1.0, 36.0),
        ({"min": 21, "max": 55, "step": 2}, 2.0, 37.0),
        ({"min": 20, "max": 55, "step": 0.1}, 0.5, 36.5),
        ({"min": 68, "max": 131, "step": 1, "unit_of_measurement": "°F"}, 5 / 9, 98.0),
        ({"min": 293, "max": 333, "step": 1, "unit_of_measurement": "K"}, 1.0, 310.0),
    ],
)
async def test_writes_lie_on_the_entitys_own_steps(hass, home, details, step_k, written):
    await home.start_pump(**await helper(hass, **details))

    await home.drive(36.4, 10)

    assert home.pump.settings().setpoint_step_k == pytest.approx(step_k)
    assert float(hass.states.get("input_number.flow").state) == written
    assert home.pump.writes_today == 1


async def test_a_range_that_no_longer_fits_stops_control(hass, home):
    await home.start_pump(**await helper(hass, min=20, max=55))
    await home.drive(36.0, 3)

    hass.states.async_set("input_number.flow", "0", {"min": -5, "max": 5, "step": 1})
    await home.drive(36.0, 3)

    assert (home.reading.ok, home.problems) == (False, {"setpoint_range_changed"})
    assert hass.states.get("input_number.flow").state == "0"


async def test_a_flow_option_that_has_gone_stops_control(home):
    await home.start_pump(profile="generic", flow_mode_option="Heat Flow Temperature")

    await home.drive(36.0, 3)

    assert (home.devices.calls, home.problems) == ([], {"flow_option_missing"})


async def test_flow_mode_is_found_after_a_change_of_firmware_language(home):
    await home.start_pump(flow_mode_option="Heat Flow Temperature")

    await home.drive(36.0, 3)

    assert home.ftc.mode is ZoneMode.FLOW


async def test_a_value_that_the_bridge_shows_but_the_unit_lacks_still_arrives(home):
    home.ftc.mode, home.ftc.flow_c = ZoneMode.FLOW, 20.0
    await home.run(2)
    await home.start_pump()

    await home.drive(24.0, 5)

    assert (home.ftc.flow_c, home.problems) == (24.0, set())


async def test_the_interval_and_the_cap_hold_against_a_restless_controller(home):
    await home.start_pump(min_write_interval_s=300, max_writes_per_day=5)

    for minute in range(60):
        await home.drive(30 + minute / 4)
    times_s = [write.time_s for write in home.ftc.written("flow_c")]
    await home.drive(47.0, urgent=True)

    assert [time_s - times_s[0] for time_s in times_s] == [0, 300, 600, 900, 1200, 1500]
    assert home.ftc.flow_c == 47.0


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_a_clouds_budget_cannot_be_loosened(home):
    settings = (await home.start_pump(min_write_interval_s=60, max_writes_per_day=999)).settings()

    assert (settings.min_write_interval_s, settings.max_writes_per_day) == (1800, 24)
    assert not settings.feedback


async def test_a_clock_set_back_does_not_hold_up_writes(home):
    await home.start_pump()
    await home.drive(36.0, 2)

    home.freezer.tick(-86400)
    await home.drive(39.0, 4)

    assert home.ftc.flow_c == 39.0


@pytest.mark.parametrize(
    ("key", "flag", "minutes", "problem"),
    [
        ("defrost_entity", "on", 62, "defrost_flag_stuck"),
        ("activity_entity", "SWW", 302, "hot_water_flag_stuck"),
    ],
)
async def test_a_stuck_flag_is_not_believed_for_good(home, key, flag, minutes, problem):
    pump = await home.start_pump(hot_water_entity=None)
    home.devices.forced = {"activity_entity": "Verwarmen", key: flag}
    home.devices.publish()
    assert pump.read().activity is not Activity.HEATING

    home.freezer.tick(60 * minutes)

    assert (pump.read().activity, home.problems) == (Activity.HEATING, {problem})
