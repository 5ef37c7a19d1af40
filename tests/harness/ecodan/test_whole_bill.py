import numpy as np
import pytest

from simulation_harness.ecodan.home_energy import Home, solar_kw
from simulation_harness.ecodan.tank import HotWaterSystem, Tank
from simulation_harness.ecodan.tapping import PROFILES, day_of_draws
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError
from simulation_harness.outside.climate import load_climate
from simulation_harness.outside.tariffs import THREE_RATE_BY_HOUR


@pytest.mark.parametrize(("profile", "kwh"), [("M", 5.845), ("L", 11.655)])
def test_the_draws_add_up_to_the_standards(profile, kwh):
    assert sum(PROFILES[profile].values()) == pytest.approx(kwh)
    days = [day_of_draws(profile, 0, day) for day in range(100)]
    drawn_kwh = sum(tap[0] for day in days for taps in day.values() for tap in taps)
    assert drawn_kwh / 100 == pytest.approx(kwh, rel=0.04)
    assert days[0].keys() != days[1].keys()


def test_the_low_probe_falls_while_the_tap_is_still_hot():
    tank = Tank(250.0, 50.0)
    full_kwh = tank.stored_kwh
    for _ in range(25):
        tank.draw(0.2)
    assert tank.probe_c < 25
    assert tank.tap_c > 49.9
    tank.heat(2.0)
    assert tank.stored_kwh == pytest.approx(full_kwh - 3.0, abs=0.01)


def test_a_higher_target_is_no_start_but_a_drop_is():
    system = HotWaterSystem("M", 0)
    for target_c, heating in ((59.0, False), (60.0, True)):
        system.target_c = target_c
        system.step(0, 1)
        assert system.heating is heating


def test_panels_have_a_usual_performance_ratio():
    climate, hours_s = load_climate("brussels", None), 3600 * (np.arange(8760) + 0.5)
    plane_kwh_m2 = climate.surface(hours_s, 0.0, 35.0).total_w_m2.sum() / 1000
    assert 0.75 < solar_kw(climate, 1.0, hours_s).sum() / plane_kwh_m2 < 0.85


def test_the_battery_moves_imports_into_the_cheap_hours_at_a_loss():
    def prices(time_s):
        return THREE_RATE_BY_HOUR[(time_s // 3600 % 24).astype(int)]

    climate = load_climate("brussels", None)
    home = Home(climate, prices, pv_kwp=0, battery_kwh=13, export_per_kwh=0.08, seed=0)
    for minute in range(2 * 1440):
        if minute == 1440:
            bill, imported_kwh = home.bill, home.imported_kwh
        home.step(*divmod(minute, 1440), 0.5)
    assert (home.bill - bill) / (home.imported_kwh - imported_kwh) == pytest.approx(0.14)
    lost_kwh = home.imported_kwh - sum(home.used_kwh.values()) - home.stored_kwh
    assert lost_kwh == pytest.approx(0.05 * home.charged_kwh + 0.0526 * home.discharged_kwh, 0.01)


def test_a_timer_heats_in_the_cheap_hours_only():
    options = RunOptions(controller="default", hot_water="timer", tariff="three-rate", days=2)
    summary = run_episode(options).summary
    assert summary["hot_water_cost"] == pytest.approx(0.14 * summary["hot_water_electricity_kwh"])
    assert (summary["hot_water_runs"], summary["cold_draws"]) == (4, 0)


def test_planned_hot_water_and_panels_run_in_a_closed_loop():
    options = RunOptions(pv_kwp=6.0, hot_water="planned", start_day=66, days=1, history_days=6)
    result = run_episode(options)
    summary = result.summary
    bought, sold = 0.29 * summary["imported_kwh"], 0.08 * summary["exported_kwh"]
    assert summary["bill"] == pytest.approx(bought - sold)
    assert result.trace["tank_target_c"].min() == 45.0
    assert summary["coolest_when_ready_c"] > 48.5
    assert summary["cold_draws"] == summary["immersion_minutes"] == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"hot_water": "planned", "controller": "default"}, "needs a planner"),
        ({"hot_water": "unit", "case": "one-zone"}, "--hot-water is for"),
        ({"tapping": "L"}, "need --hot-water"),
        ({"export_price": 0.1}, "need --pv-kwp"),
        ({"pv_kwp": float("nan")}, "--pv-kwp must be"),
        ({"battery_kwh": -1.0}, "--battery-kwh must be"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        RunOptions(**flags)
