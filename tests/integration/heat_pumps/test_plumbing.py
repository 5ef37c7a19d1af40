"""The integration on the Ecodan house, with real plumbing between its setpoint and the heat."""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from simulation_harness.devices.ftc import ZoneMode
from tests.integration.house import open_issues, set_mode, standing

LOCK_OUT, POWER_LIMIT = "binary_sensor.lock_out", "sensor.power_limit"


def fit(home, **plumbing):
    home.site.heat_pump.plumbing = replace(home.site.heat_pump.plumbing, **plumbing)


async def control(home, lower_c, **options):
    await home.start_integration(lower_c=lower_c, **options)
    await set_mode(home.hass, home.entry, "active")


def snapshot(home):
    return home.entry.runtime_data.coordinator.data


async def watch(home, minutes):
    """For each minute: planned and delivered heat, the setpoint, and the flow's distance to it."""
    pump, rows = home.site.heat_pump, []
    for _ in range(minutes):
        await home.run()
        short_k = pump.target_c - pump.supply_c if pump.heat_kw > 0 else 0.0
        rows.append((snapshot(home).target_heat_kw, pump.heat_kw, pump.target_c, short_k))
    return np.transpose(rows)


@pytest.mark.parametrize("offset_k", [5.0, -5.0])
async def test_heat_follows_the_plan_across_a_buffer_tank(hass, home, offset_k):
    fit(home, probe_offset_k=offset_k)
    await control(home, 22.2)
    await home.run(60)

    planned_kw, heat_kw, _, _ = await watch(home, 120)

    assert planned_kw.mean() > 2.5
    assert heat_kw.mean() == pytest.approx(planned_kw.mean(), rel=0.15)
    learned = home.entry.runtime_data.engine.to_dict()["supervisor"]["plumbing"]
    assert learned["probe_offset_k"] == pytest.approx(-offset_k, abs=0.6)
    assert not open_issues(hass)


async def test_a_quiet_mode_is_planned_for_and_wakes_no_heater(hass, home):
    fit(home, quiet_max_kw=3.6, quiet_from_h=8, quiet_to_h=10.5, backup_heater_kw=3)
    await control(home, 23.0)

    planned_kw, heat_kw, _, short_k = await watch(home, 140)

    assert heat_kw.max() <= 3.6
    # The heater needs half an hour on end at 4 K short. Only a start and its trial come that far.
    assert max(len(list(spell)) for far, spell in groupby(short_k >= 4) if far) <= 20
    assert planned_kw[-1] == pytest.approx(3.6, abs=0.3)
    await home.run(50)
    assert home.site.heat_pump.heat_kw > 5
    # Tomorrow's plan knows the limit, and the limit has not been taken for a probe's offset.
    assert snapshot(home).plan.heat_kw[-8:-5].max() < 3.9
    learned = home.entry.runtime_data.engine.to_dict()["supervisor"]["plumbing"]
    assert abs(learned["probe_offset_k"]) < 0.6


async def test_a_backup_heater_that_does_wake_is_put_out_and_booked(hass, home):
    fit(home, quiet_max_kw=3.6, quiet_from_h=8, quiet_to_h=20)
    fit(home, backup_heater_kw=3, backup_below_k=1.5, backup_after_min=5)
    await control(home, 22.4)
    await home.run_until(lambda: home.site.heat_pump.backup_kw, 60)
    await home.run_until(lambda: not home.site.heat_pump.backup_kw, 8)

    _, heat_kw, _, _ = await watch(home, 90)

    assert 3 < heat_kw.max() <= 3.6


async def test_a_wall_thermostat_is_named_and_not_fought(hass, home):
    await control(home, 23.0)
    await home.run(20)
    asked_c = home.site.heat_pump.target_c
    # A floor takes half a day over each cycle of a thermostat, so we turn its dial instead.
    fit(home, wall_thermostat_c=21.0)
    await home.run(35)
    _, _, waiting_c, _ = await watch(home, 30)
    fit(home, wall_thermostat_c=25.0)
    _, heat_kw, heating_c, _ = await watch(home, 30)
    assert not open_issues(hass)
    fit(home, wall_thermostat_c=21.0)
    await home.run(25)

    assert set(open_issues(hass)) == {"heat_stopped_elsewhere"}
    assert 2.5 < heat_kw[-10:].mean() < 5
    assert max(*waiting_c, *heating_c) < asked_c


async def test_a_unit_still_on_its_curve_is_reported_within_the_hour(hass, home):
    fit(home, stays_on_curve=True)
    home.ftc.mode = ZoneMode.FLOW
    await control(home, 23.0, profile="generic", mode_entity=None)

    await home.run_until(lambda: "heat_pump_not_following" in open_issues(hass), 60)
    await home.run(3)
    assert standing(hass, home.entry) == ("fallback", "heat_pump_not_following")
    assert home.ftc.flow_c == 35.0

    fit(home, stays_on_curve=False)
    await home.run_until(lambda: standing(hass, home.entry)[0] == "controlling", 160)
    assert not open_issues(hass)


async def test_a_lock_out_is_sat_out_and_is_no_fault(hass, home):
    hass.states.async_set(LOCK_OUT, "off")
    await control(home, 23.0, lock_out_entity=LOCK_OUT)
    await home.run(20)
    fit(home, lock_out_to_h=23)
    hass.states.async_set(LOCK_OUT, "on")

    planned_kw, _, setpoint_c, _ = await watch(home, 80)

    assert not planned_kw[1:].round(1).any()
    assert np.ptp(setpoint_c) == 0
    assert not open_issues(hass)
    fit(home, lock_out_to_h=0)
    hass.states.async_set(LOCK_OUT, "off")
    await home.run(10)
    assert min(snapshot(home).target_heat_kw, home.site.heat_pump.heat_kw) > 4


async def test_a_lock_out_flag_that_lies_is_ignored_and_named(hass, home):
    hass.states.async_set(LOCK_OUT, "off")
    await control(home, 23.0, lock_out_entity=LOCK_OUT)
    await home.run(10)
    hass.states.async_set(LOCK_OUT, "on")
    await home.run(25)

    assert set(open_issues(hass)) == {"lock_out_flag_stuck"}
    assert snapshot(home).target_heat_kw > 4


async def test_a_fixed_power_limit_is_kept_under_a_higher_one_from_the_grid(hass, home):
    hass.states.async_set(POWER_LIMIT, "4.2", {"unit_of_measurement": "kW"})
    await control(home, 23.0, power_limit_entity=POWER_LIMIT, power_limit_kw=1.1)
    await home.run(40)
    assert 0.8 < home.site.heat_pump.power_kw <= 1.15


async def test_a_power_limit_is_kept(hass, home):
    hass.states.async_set(POWER_LIMIT, "1100", {"unit_of_measurement": "W"})
    await control(home, 23.0, power_limit_entity=POWER_LIMIT)
    await home.run(40)
    assert 0.8 < home.site.heat_pump.power_kw <= 1.15

    hass.states.async_set(POWER_LIMIT, "unknown")
    await home.run(20)
    assert home.site.heat_pump.power_kw > 1.3

    hass.states.async_remove(POWER_LIMIT)
    await home.run(17)
    assert set(open_issues(hass)) == {"entity_missing"}
