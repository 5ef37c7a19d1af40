import numpy as np
import pytest

from simulation_harness.ecodan.heat_pump import (
    Curve,
    HeatPump,
    cycle_cop,
    dampness,
    mean_flows_kw,
)
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.optimum import optimum
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions


@pytest.mark.parametrize("outdoor_c", [-4.0, 1.0, 8.0])
def test_the_averaged_unit_gives_and_takes_what_the_real_one_does(outdoor_c):
    house, output_kw, water_c = House(), 7.0, 28.0
    supply_c = water_c + 1000 * output_kw / house.flow_w_per_k
    unit, minutes = HeatPump(house, Curve(supply_c, 0.0)), []
    for _ in range(5000):
        unit.step(water_c, outdoor_c)
        minutes.append((unit.heat_kw, unit.space_power_kw))

    cop = cycle_cop(supply_c, outdoor_c, output_kw / 11)
    heat_kw, power_kw, busy = mean_flows_kw(11, output_kw, 1.0, cop, dampness(outdoor_c))

    assert np.mean(minutes, axis=0) == pytest.approx([heat_kw / busy, power_kw / busy], rel=0.02)


def test_the_optimum_undercuts_the_timer_at_the_same_kh_and_stored_heat():
    run = RunOptions(controller="timed-curve", tariff="three-rate", start_day=30, days=2)
    timer = run_episode(run)
    kh, stored_kwh = timer.summary["true_kh_per_step"][0], timer.trace["stored_heat_kwh"][-1]
    site = settled_site(RunOptions(start_day=30, history_days=0))

    best = optimum(site, 2 * 96, kh, "cost", "three-rate", stored_kwh).summary

    # These two come from the real building, given the optimum's heat.
    assert best["true_kh_per_step"][0] == pytest.approx(kh, rel=0.02)
    assert best["stored_heat_kwh"] == pytest.approx(stored_kwh, abs=0.2)
    assert 0.85 < best["cost"] / timer.summary["cost"] < 1


def test_a_heat_pump_that_is_too_small_runs_flat_out(tmp_path):
    (path := tmp_path / "house.toml").write_text("heat_pump_max_kw = 2.5")

    result = run_episode(RunOptions(controller="optimum", house=path, start_day=30, days=1))

    assert result.summary["kh_per_step"][0] > 0.1
    assert result.summary["running_share"] > 0.8
