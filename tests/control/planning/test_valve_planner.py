"""The sequential QP against the paper's formulation in CasADi and IPOPT."""

import json
from copy import deepcopy
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.planning.qp import SolveError
from custom_components.kh_budget_mpc.control.planning.valves.hydraulics import (
    cop_lines,
    fit_cop,
    fit_cop_with_load,
    loop_kw_per_k,
)
from custom_components.kh_budget_mpc.control.planning.valves.problem import ValveProblem
from custom_components.kh_budget_mpc.control.planning.valves.sqp import solve
from custom_components.kh_budget_mpc.control.settings import PAPER, PRODUCT, Objective
from simulation_harness.bench.row_of_rooms import RowOfRooms
from simulation_harness.reference.valves_nlp import solve_with_ipopt

TUNINGS = {
    "paper": replace(PAPER, objective=Objective.ELECTRICITY, horizon_steps=24),
    "product": replace(PRODUCT, horizon_steps=48),
}


@cache
def planned(preset, zones=2):
    """The house, its controller, and a few steps' problems and plans."""
    house, tuning = RowOfRooms(zones), TUNINGS[preset]
    *records, record = house.under_thermostats((10 if preset == "paper" else 5) * 96)
    controller, steps = Controller(house.settings(tuning)), []
    controller.seed(records)
    for _ in range(12):
        plan = controller.step(record, house.outlook(tuning.horizon_steps)).plan
        steps.append((controller.last_problem, plan))
        record = house.follow(plan)
    return house, controller, steps


def a_problem(**changes):
    return replace(planned("product")[2][-1][0], **changes)


def assert_as_good_as_ipopt(problem):
    ours, theirs = solve(problem), solve_with_ipopt(problem)
    assert ours.objective == pytest.approx(theirs.objective, rel=0.005, abs=1e-3)
    assert ours.drive_k.min() >= 0
    assert problem.supply_c(ours.drive_k).max() <= problem.supply_max_c + 1e-3
    assert (ours.drive_k @ problem.kw_per_k <= problem.heat_max_kw + 1e-3).all()
    return ours


@pytest.mark.parametrize(("preset", "zones"), [("paper", 2), ("product", 2), ("paper", 3)])
def test_closed_loop_problems_from_a_cold_and_a_warm_start(preset, zones):
    problems = [problem for problem, _ in planned(preset, zones)[2][::11]]
    assert [problem.guess_k is None for problem in problems] == [True, False]
    for problem in problems:
        assert assert_as_good_as_ipopt(problem).objective > 0.1


def test_a_heat_pump_that_is_too_small():
    problem = a_problem(heat_max_kw=np.full_like(a_problem().heat_max_kw, 0.5))
    assert (assert_as_good_as_ipopt(problem).drive_k @ problem.kw_per_k).max() > 0.499


def test_a_supply_limit_that_binds():
    problem = a_problem(supply_max_c=27.0, lower_c=a_problem().lower_c + 2)
    assert problem.supply_c(assert_as_good_as_ipopt(problem).drive_k).max() > 26.99


def test_bounds_that_cross():
    assert_as_good_as_ipopt(a_problem(upper_c=a_problem().lower_c - 0.5))


def test_a_negative_price_draws_heat():
    problem = a_problem()
    paid = np.arange(len(problem.weight)) < 4
    ours = assert_as_good_as_ipopt(
        a_problem(
            weight=np.where(paid, -problem.weight, problem.weight),
            cop_slope=np.where(paid, 0.0, problem.cop_slope),
        )
    )
    assert ours.drive_k[paid].sum() > solve(problem).drive_k[paid].sum() + 10


def test_a_floor_above_the_supply_limit_keeps_its_loop_shut():
    problem = a_problem(floor_free_c=a_problem().floor_free_c + np.array([30, 0]))
    drive_k = solve(problem).drive_k
    assert not drive_k[:, 0].any()
    assert drive_k[:, 1].sum() > 1


def test_a_useless_guess_does_no_harm():
    guess_k = np.full_like(a_problem().guess_k, 1e3)
    guess_k[0] = np.nan, -5
    expected = solve(a_problem()).objective
    assert solve(a_problem(guess_k=guess_k)).objective == pytest.approx(expected, rel=0.005)


def test_a_prediction_that_is_not_finite_is_refused():
    with pytest.raises(SolveError, match="not finite"):
        solve(a_problem(free_c=a_problem().free_c * np.nan))


def test_a_stored_problem_has_the_same_solution():
    loaded = ValveProblem.from_dict(json.loads(json.dumps(a_problem().to_dict())))
    np.testing.assert_allclose(solve(loaded).drive_k, solve(a_problem()).drive_k, atol=1e-6)


@pytest.mark.parametrize("preset", TUNINGS)
def test_a_plan_is_a_supply_within_its_limits_and_duties_up_to_one(preset):
    for _, plan in planned(preset)[2]:
        assert 20 <= plan.supply_c.min() <= plan.supply_c.max() <= 45
        assert 0 <= plan.duty.min() < plan.duty.max() <= 1
        np.testing.assert_array_equal(plan.duty > 0, plan.inputs > 0)


def test_the_loops_and_the_cop_are_learned():
    house, controller, _ = planned("paper")
    assert loop_kw_per_k(controller.history) == pytest.approx(house.kw_per_k, rel=0.03)
    fitted = fit_cop(controller.history, controller.learner.heat_pump)
    assert fitted @ (1, 34, 3) == pytest.approx(6.5 - 0.09 * 34 + 0.08 * 3, abs=0.05)
    assert fitted[1] == pytest.approx(-0.09, abs=0.03)


@pytest.mark.parametrize("inverse_cop_per_kw", [0.0, 0.01])
def test_the_cost_of_load_is_told_from_that_of_a_warm_supply(inverse_cop_per_kw):
    house, random = RowOfRooms(2), np.random.default_rng(0)
    history = History(house.settings(PRODUCT), 500)
    for _ in range(500):
        record = house.step(random.uniform(32, 40), random.uniform(0.1, 1, 2))
        heat_kw = record.running_heat_kw
        inverse_cop = 0.007 * (record.supply_c - record.outdoor_c) + inverse_cop_per_kw * heat_kw
        history.append(replace(record, running_power_kw=inverse_cop * heat_kw))

    fitted, per_kw = fit_cop_with_load(history, HeatPumpModel())
    assert per_kw == pytest.approx(inverse_cop_per_kw, abs=0.001)
    assert fitted @ (1, 36, 3) == pytest.approx(1 / (0.007 * 33), rel=0.03)


def test_a_cost_of_load_evens_out_the_heat():
    def peak_kw(problem):
        return (assert_as_good_as_ipopt(problem).drive_k @ problem.kw_per_k).max()

    assert peak_kw(a_problem(inverse_cop_per_kw=0.05)) < peak_kw(a_problem(inverse_cop_per_kw=0))


def test_no_frost_takes_the_cop_below_an_electric_heaters():
    limits = RowOfRooms(1).settings(PRODUCT).heat_pump
    offset, slope = cop_lines(np.array([6.5, -0.09, 0.08]), np.array([5.0, -30, -60]), limits)
    assert offset + slope * limits.supply_max_c == pytest.approx([2.85, 1, 1])


def replanned(**changes):
    """The product's plan for the last step, under another outlook."""
    house, controller, _ = planned("product")
    outlook = house.outlook(TUNINGS["product"].horizon_steps)
    outlook = replace(outlook, start_s=controller.history.end_s, **changes)
    return deepcopy(controller).replan(outlook).plan


def test_valves_keep_to_a_limit_that_varies_by_step():
    limit_kw = np.repeat([np.inf, 0.0, 0.5, np.inf], [4, 4, 8, 32])
    plan = replanned(max_heat_kw=limit_kw)
    assert (plan.heat_kw <= limit_kw + 0.01).all()
    assert plan.heat_kw[:4].sum() > replanned().heat_kw[:4].sum()


def test_valves_move_heat_into_a_solar_surplus():
    sunny, prices = np.arange(48) // 8 == 1, np.full(48, 0.3)
    plan = replanned(price_per_kwh=prices, cheap_kw=2.0 * sunny, cheap_price_per_kwh=0.2 * prices)
    assert plan.heat_kw[sunny].sum() > 1.5 * replanned().heat_kw[sunny].sum()


def test_valves_do_not_let_the_sun_in_one_room_chill_another():
    usual = replanned()
    upper_c = np.full((49, 2), 30.0)
    upper_c[:, 0] = usual.comfort_c[0, 0] - 3
    lower_c = np.column_stack([upper_c[:, 0] - 2, np.full(49, usual.comfort_c[0, 1])])
    plan = replanned(lower_c=lower_c, upper_c=upper_c)
    unbounded = replanned(lower_c=lower_c, upper_c=np.full((49, 2), 30.0))
    assert (unbounded.comfort_c - plan.comfort_c)[:, 1].max() < 0.1
    assert not plan.inputs[plan.comfort_c[:, 0] > plan.upper_c[:, 0] + 0.5, 0].any()
