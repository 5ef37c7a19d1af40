"""Public bug reports, replayed with the whole integration in control of the Ecodan plant."""

from copy import deepcopy

import pytest
from homeassistant.config_entries import ConfigEntryDisabler

from custom_components.kh_budget_mpc.control.signals import Activity
from simulation_harness.devices.ftc import ZoneMode
from simulation_harness.ecodan.heat_pump import Operation
from tests.integration.heat_pumps.home import (
    BRIDGES_WITH_PROHIBIT,
    LOCAL_BRIDGES,
    RESTORE_KEY,
)
from tests.integration.house import open_issues, set_mode, standing

WANTS_HEAT_C, WANTS_NONE_C = 23.0, 15.0


async def take_control(home, lower_c=WANTS_HEAT_C, **options):
    await home.start_integration(lower_c, **options)
    await set_mode(home.hass, home.entry, "active")


async def heat_steadily(home, **options):
    await take_control(home, **options)
    await home.run(20)
    await home.run_until(lambda: home.site.heat_pump.operation is Operation.HEATING, 60)
    assert standing(home.hass, home.entry)[0] == "controlling"
    assert home.ftc.mode is ZoneMode.FLOW


async def stop_heat(home):
    await take_control(home, WANTS_NONE_C, allow_prohibit=True)
    await home.run_until(lambda: home.ftc.prohibited, 60)


def snapshot(home):
    return home.entry.runtime_data.data


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
@pytest.mark.parametrize("legionella", [False, True])
async def test_tank_water_after_hot_water_sets_no_setpoint_and_is_not_house_heat(home, legionella):
    """gekkekoe/esphome-ecodan-hp 404"""
    await heat_steadily(home)
    heat_pump = home.site.heat_pump
    await home.run_until(lambda: home.now_s % 900 == 0, 15)
    first_s, first_kwh = home.now_s, home.site.heat_kwh
    heat_pump.draw_hot_water(1.2 * heat_pump.tank_run_kwh, legionella=legionella)
    await home.run()
    began_s = home.now_s
    await home.run_until(lambda: not home.ftc.on_tank, 90)

    home.devices.forced = {"supply_entity": "50.0", "return_entity": "35.0"}
    if "heat_entity" in home.devices.entities:
        home.devices.forced["heat_entity"] = "20.0"
    await home.run(3)
    home.devices.forced = {}
    assert home.setpoints(began_s) == []
    await home.run_until(lambda: home.now_s % 900 == 0, 15)

    steps = [step for step in snapshot(home).past if step.end_s > first_s]
    assert len(steps) == (home.now_s - first_s) // 900
    # Three minutes of tank water would add 1 kWh, and the run itself 3 kWh. The little heat that
    # does reach the house while the probes settle is left out.
    credited_kwh = sum(step.heat_kw for step in steps) / 4
    assert -0.8 < credited_kwh - (home.site.heat_kwh - first_kwh) < 0.1


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
async def test_a_defrost_just_after_a_start_brings_no_lockout_and_no_wind_up(home):
    """gekkekoe/esphome-ecodan-hp 225"""
    heat_pump = home.site.heat_pump
    home.ftc.power = False
    await home.run(10)
    # With its size given, the plan lies between the heat pump's minimum and its limit.
    prohibit = home.profile in BRIDGES_WITH_PROHIBIT
    await take_control(home, 22.15, allow_prohibit=prohibit, heat_max_kw=11)
    await home.run(2)
    home.ftc.power = True
    await home.run_until(lambda: heat_pump.operation is Operation.HEATING, 60)
    await home.run(3)
    starts, before_c = heat_pump.starts, home.ftc.flow_c

    heat_pump._frost = 1.0
    await home.run()
    began_s = home.now_s
    assert snapshot(home).sample.activity is Activity.DEFROST
    await home.run_until(lambda: not home.ftc.defrosting, 10)
    await home.run(2)
    assert home.setpoints(began_s) == []
    await home.run(15)

    assert (heat_pump.operation, heat_pump.starts) == (Operation.HEATING, starts)
    assert home.ftc.written("prohibit") == []
    # Wound up, it would now deliver more than was planned. So would a plan at its limit.
    assert not snapshot(home).plan.flat_out
    assert heat_pump.heat_kw <= 1.15 * snapshot(home).target_heat_kw
    assert home.ftc.flow_c >= before_c - 1


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
@pytest.mark.parametrize(("nudge_k", "every_min"), [(0.5, 2), (-3.0, 5)])
async def test_another_writer_gets_a_warning_and_no_write_war(hass, home, nudge_k, every_min):
    """F1p/Mitsubishi-CN105-Protocol-Decode 25"""
    await heat_steadily(home)
    began_s = home.now_s

    for _ in range(60 // every_min):
        home.ftc.flow_c = min(max(home.ftc.flow_c + nudge_k, 20), 55)
        await home.run(every_min)

    assert "rival_writer" in open_issues(hass)
    assert len(home.setpoints(began_s)) <= 10


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
async def test_a_write_that_reverts_is_noticed_and_retried_a_few_times(hass, home):
    """F1p/Home-Assistant-Mitsubishi-CN105-to-MQTT 21"""
    home.ftc.rejects = {"flow_c"}
    await take_control(home)

    await home.run_until(lambda: "write_rejected" in open_issues(hass), 30)
    await home.run(2)

    assert len(home.setpoints()) == 3
    assert standing(hass, home.entry) == ("fallback", "heat_pump_unavailable")
    home.assert_as_found()

    home.ftc.rejects = set()
    await home.run_until(lambda: not open_issues(hass), 50)
    assert standing(hass, home.entry)[0] == "controlling"


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
@pytest.mark.parametrize("cause", ["not_chosen", "rejected", "ignored"])
async def test_a_prohibit_that_does_nothing_is_reported(hass, home, cause):
    """gekkekoe/esphome-ecodan-hp 41"""
    home.ftc.rejects = {"server_control"} if cause == "rejected" else set()
    home.ftc.ignores_prohibit = True
    # Like a unit with a minimum run time, or a second heat source on the same meter.
    home.devices.forced = {"heat_entity": "3.1"} if cause == "ignored" else {}
    unset = {"server_control_entity": None} if cause == "not_chosen" else {}
    await take_control(home, WANTS_NONE_C, allow_prohibit=True, **unset)

    await home.run_until(lambda: "prohibit_ineffective" in open_issues(hass), 60)
    await home.run(5)

    assert snapshot(home).target_heat_kw == pytest.approx(0, abs=0.05)
    assert (home.ftc.mode, home.ftc.flow_c, home.ftc.prohibited) == (ZoneMode.FLOW, 24.0, False)


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
@pytest.mark.parametrize("way", ["shadow", "unload", "disable", "remove", "stop"])
async def test_heating_is_released_on_every_way_out(hass, home, way):
    """F1p/Home-Assistant-Mitsubishi-CN105-to-MQTT 37"""
    await stop_heat(home)
    entries = hass.config_entries

    await {
        "shadow": lambda: set_mode(hass, home.entry, "shadow"),
        "unload": lambda: entries.async_unload("entry"),
        "disable": lambda: entries.async_set_disabled_by("entry", ConfigEntryDisabler.USER),
        "remove": lambda: entries.async_remove("entry"),
        "stop": hass.async_stop,
    }[way]()

    home.assert_as_found()


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_heating_is_released_at_the_start_after_a_crash(hass, home):
    """F1p/Home-Assistant-Mitsubishi-CN105-to-MQTT 37"""
    await stop_heat(home)
    disk = deepcopy(home.storage)
    await home.devices.async_detach()
    await hass.config_entries.async_unload("entry")
    await hass.data["kh_budget_mpc_hand_backs"]["entry"].async_retire()
    home.storage.update(disk)
    assert RESTORE_KEY in disk

    assert await hass.config_entries.async_setup("entry")
    await home.run(2)
    assert home.ftc.prohibited
    await home.devices.async_attach(hass)
    await hass.async_block_till_done()

    home.assert_as_found()


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_a_cloud_gets_few_writes_and_is_left_alone_after_a_lockout(hass, home):
    """home-assistant/core 109728"""
    cloud = home.bridge
    await take_control(home, 22.0)
    await home.run(120)
    assert 2 <= len(cloud.calls_s) <= 1 + 4

    cloud.lock(3600)
    await home.run(59)
    assert "heat_pump_unavailable" in open_issues(hass)
    calls = len(cloud.calls_s)
    await home.run(28)

    # The hand-back's two writes at most, and then rest.
    assert len(cloud.calls_s) - calls <= 2
    home.assert_as_found()
    await home.run_until(lambda: home.ftc.mode is ZoneMode.FLOW, 30)
    assert cloud.lockouts == 0
    assert not open_issues(hass)


@pytest.mark.parametrize("profile", ["f1p_mqtt", "procon_modbus", "melcloud"])
async def test_a_bridge_that_keeps_showing_its_last_readings_is_not_believed(hass, home):
    """F1p/Home-Assistant-Mitsubishi-CN105-to-MQTT 41, home-assistant/home-assistant.io 22158"""
    await take_control(home)
    shown = {"supply_entity": "22.5", "return_entity": "22.5", "heat_entity": "0.0"}
    home.devices.forced = shown | {"flow_entity": "0"}

    await home.run_until(lambda: "sensor_stuck" in open_issues(hass), 210)
    await home.run(15)
    assert standing(hass, home.entry) == ("degraded", "heat_sensor_missing")

    home.devices.forced = {}
    await home.run_until(lambda: standing(hass, home.entry)[0] == "controlling", 30)
    assert "sensor_stuck" not in open_issues(hass)


@pytest.mark.parametrize("profile", ["generic"])
async def test_a_setpoint_that_expires_is_kept_alive_until_we_leave(hass, home):
    """home-assistant/core 89763"""
    await heat_steadily(home, keep_alive_s=30)
    await home.run(10)
    assert (home.bridge.lapses, open_issues(hass)) == (0, {})

    await set_mode(hass, home.entry, "shadow")
    await home.run(3)
    left_s = home.now_s
    await home.run(5)

    assert (home.ftc.mode, home.setpoints(left_s)) == (ZoneMode.CURVE, [])
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("profile", ["generic"])
async def test_without_the_keep_alive_the_lapses_are_reported(hass, home):
    await take_control(home)

    await home.run_until(lambda: open_issues(hass).keys() & {"write_rejected", "rival_writer"}, 30)

    assert home.bridge.lapses >= 3


@pytest.mark.parametrize(
    ("mode", "reason"), [(ZoneMode.COOL_FLOW, "cooling"), (ZoneMode.DRY_FLOOR, "floor_drying")]
)
async def test_we_stand_down_while_the_unit_cools_or_dries_a_floor(hass, home, mode, reason):
    await heat_steadily(home)
    home.ftc.mode = mode
    calls = len(home.devices.calls)

    await home.run(20)

    assert standing(hass, home.entry)[1] == reason
    assert (len(home.devices.calls), home.ftc.mode, open_issues(hass)) == (calls, mode, {})
