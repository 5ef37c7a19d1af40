"""Short closed-loop versions of what `bench --section targets` measures at length."""

import json
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.planning.qp import SolveError
from custom_components.kh_budget_mpc.control.results import Shortfall
from custom_components.kh_budget_mpc.control.signals import Mode, StepRecord
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from simulation_harness.ecodan.closed_loop import ClosedLoop
from simulation_harness.ecodan.scenario import controller_settings, settled_site
from simulation_harness.episodes.episode import RunOptions, run_episode


def house_file(tmp_path, **keys):
    path = tmp_path / "house.toml"
    path.write_text("\n".join(f"{key} = {value}" for key, value in keys.items()))
    return path


def in_control(house=None, **limits):
    """A January site, and a supervisor that has seen five days of it."""
    options = RunOptions(start_day=20, history_days=5, house=house)
    site = settled_site(options)
    settings = controller_settings(options, site.house)
    settings = replace(settings, heat_pump=replace(settings.heat_pump, **limits))
    samples = [(site.step(), site.sample())[1] for _ in range(5 * 1440)]
    supervisor = Supervisor(settings)
    supervisor.seed(aggregate(samples, settings))
    return site, supervisor, ClosedLoop(site, supervisor, 96, "flat")


def test_from_an_empty_history_it_takes_over_within_three_days():
    summary = run_episode(RunOptions(start_day=10, days=3, history_days=0)).summary
    assert 24 <= summary["hours_to_control"] < 72


def test_weeks_without_heating_do_not_erase_what_heat_does():
    site, supervisor, _ = in_control()
    controller = supervisor.controller
    winter = controller.learner.report
    assert winter.heat_loss_w_per_k == pytest.approx(site.house.heat_loss_w_per_k, rel=0.25)

    rng = np.random.default_rng(0)
    for _ in range(30):
        day = [
            StepRecord(
                end_s=controller.history.end_s + 900 * (step + 1),
                room_c=(24 + np.sin(step / 15) + rng.normal(0, 0.05),),
                floor_c=(24 + rng.normal(0, 0.05),),
                outdoor_c=21 + 5 * np.sin(step / 15),
                ghi_w_m2=max(600 * np.sin(step / 15), 0),
                heat_kw=0.0,
            )
            for step in range(96)
        ]
        controller.seed(day)

    assert not controller.history.column("heat_kw").any()
    autumn = controller.learner.report
    assert autumn.ready
    assert autumn.heat_loss_w_per_k == pytest.approx(winter.heat_loss_w_per_k, rel=0.15)


def test_prices_move_heat_out_of_the_dear_hours():
    flags = {"start_day": 65, "days": 3, "tariff": "three-rate"}
    thrifty = run_episode(RunOptions(**flags))
    blind = run_episode(RunOptions(**flags, objective="electricity"))

    assert thrifty.summary["cost"] < 0.9 * blind.summary["cost"]
    assert thrifty.summary["kh_per_step"][0] <= 1.1 * 0.02
    assert thrifty.summary["starts_per_day"] <= 16
    assert thrifty.summary["median_hourly_heat_error"] <= 0.1


def test_an_oversized_heat_pump_on_radiators_is_not_left_to_trip(tmp_path):
    flat = {"heat_loss_w_per_k": 100, "slab_mj_per_k": 0.3, "emitter_w_per_k": 170}
    house = house_file(tmp_path, **flat, heat_pump_max_kw=4, heat_pump_min_kw=1.5)
    summary = run_episode(RunOptions(start_day=65, days=3, house=house)).summary

    assert summary["starts_per_day"] <= 16
    assert summary["writes_per_day"] <= 100


@pytest.mark.parametrize(
    ("house", "limits", "cause"),
    [
        ({"heat_pump_max_kw": 3.5}, {}, Shortfall.HEAT_PUMP_TOO_SMALL),
        ({}, {"supply_max_c": 26.0}, Shortfall.SUPPLY_LIMIT_TOO_LOW),
        ({}, {}, None),
    ],
)
def test_a_budget_that_cannot_be_met_is_explained(tmp_path, house, limits, cause):
    site, supervisor, loop = in_control(house_file(tmp_path, **house), **limits)
    for _ in range(2 * 96):
        loop.run_step()

    assert supervisor.tick(site.sample(), Mode.ACTIVE).decision.shortfall is cause


def test_a_heat_pump_that_does_not_heat_is_reported_within_hours_and_excused():
    site, supervisor, loop = in_control()

    def after(hours):
        for _ in range(4 * hours):
            loop.run_step()
        return supervisor.tick(site.sample(), Mode.ACTIVE).decision

    after(2)
    site.heat_pump.demand = False
    assert after(3).shortfall is None
    noticed, later = after(3), after(12)
    assert noticed.shortfall is later.shortfall is Shortfall.HEAT_PUMP_NOT_HEATING
    assert later.zones[0].balance_kh >= noticed.zones[0].balance_kh
    assert later.zones[0].excused_total_kh > 10

    site.heat_pump.demand = True
    assert after(1).shortfall is None
    zone = after(12).zones[0]
    assert zone.comfort_c > zone.lower_c - 0.3


def test_radiators_steered_through_a_cloud_stay_warm(tmp_path):
    house = house_file(tmp_path, mass_mj_per_k=13, slab_mj_per_k=2.2, emitter_w_per_k=520)
    cloud = {"feedback": False, "min_write_interval_s": 1800, "max_writes_per_day": 24}
    site, _, loop = in_control(house, **cloud)
    comfort_c = np.array([(loop.run_step(), site.comfort_c)[1] for _ in range(6 * 96)])

    assert 19.8 < comfort_c.min() < comfort_c.max() < 24
    assert comfort_c.mean() == pytest.approx(21.7, abs=0.3)


@pytest.mark.parametrize("error_k", [-2.5, 2.5])
def test_a_supply_probe_that_disagrees_with_the_heat_pumps_own_is_allowed_for(error_k):
    site, _, loop = in_control()
    read, starts = site.sample, site.heat_pump.starts
    site.sample = lambda: replace(read(), supply_c=read().supply_c + error_k)
    misses_kw = []
    for _ in range(2 * 96):
        before_kwh = site.heat_kwh
        misses_kw.append(loop.run_step().planned_heat_kw - 4 * (site.heat_kwh - before_kwh))

    assert np.median(np.abs(misses_kw[96:])) < 0.7
    assert site.heat_pump.starts - starts <= 6


def test_failed_solves_follow_the_last_plan_for_an_hour_and_then_hand_back():
    _, _, loop = in_control()
    loop.run_step()

    with patch(
        "custom_components.kh_budget_mpc.control.planning.heat_planner.solve",
        side_effect=SolveError,
    ):
        stances = [loop.run_step() for _ in range(5)]

    assert {stance.reason for stance in stances} == {"solve_failed"}
    assert [stance.in_control for stance in stances] == [True] * 4 + [False]
    assert loop.run_step().status == "controlling"


def test_a_restored_supervisor_carries_on_with_the_same_account_and_plan():
    site, supervisor, loop = in_control()
    for _ in range(12):
        loop.run_step()
    stored = json.loads(json.dumps(supervisor.to_dict(), allow_nan=False))
    restored = Supervisor(supervisor.controller.settings, stored)
    assert restored.to_dict() == stored

    after = ClosedLoop(site.fork(), restored, 96, "flat").run_step()
    expected = loop.run_step()

    # Nobody was in control of the step in which it restarted, so that one earns nothing.
    assert after.balance_kh == pytest.approx(expected.balance_kh - 0.02)
    assert after.predicted_c == pytest.approx(expected.predicted_c, abs=0.05)
    assert after.in_control


def test_trying_another_predictor_does_not_lose_the_model():
    _, supervisor, _ = in_control()
    settings, before = supervisor.controller.settings, supervisor.to_dict()["learning"]

    supervisor.reconfigure(replace(settings, tuning=replace(settings.tuning, predictor="rc")))
    assert not supervisor.controller.learner.report.ready
    supervisor.reconfigure(settings)

    assert supervisor.to_dict()["learning"] == before
