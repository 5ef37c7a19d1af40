"""The hub's planner against the paper's own formulations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.planning.qp import solve
from custom_components.kh_budget_mpc.control.settings import (
    PAPER,
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Outlook, StepRecord
from simulation_harness.reference.nnarx_nlp import NnarxProgram
from simulation_harness.reference.paper_qp import solve_as_printed
from simulation_harness.reference.random_problems import condense, random_problem
from tests.control.toy_house import record_house


@pytest.mark.parametrize("crossed", [False, True], ids=["apart", "crossed"])
@pytest.mark.parametrize("electricity", [False, True], ids=["heat", "electricity"])
@settings(derandomize=True, max_examples=15, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32),
    steps=st.sampled_from([2, 32, 48]),
    zones=st.integers(1, 3),
    shared_input=st.booleans(),
)
def test_the_planner_reaches_the_optimum_of_the_printed_problem(
    electricity, crossed, seed, steps, zones, shared_input
):
    paper = random_problem(
        seed,
        steps=steps,
        zones=zones,
        shared_input=shared_input,
        electricity=electricity,
        crossed=crossed,
    )
    problem = condense(paper)
    assert (problem.lower_c > problem.upper_c).any() == crossed

    ours, reference = solve(problem), solve_as_printed(paper)

    # The absolute term serves only a house so warm that the optimum is zero.
    optimum = pytest.approx(reference.objective, rel=1e-6, abs=1e-7)
    assert ours.objective == optimum
    assert cost_of(problem, ours) == optimum
    assert ((ours.inputs >= 0) & (ours.inputs <= paper.input_max)).all()


def cost_of(problem, solution):
    """The objective recomputed from the plan, so that the solver's own figure is not trusted."""
    inputs = solution.inputs.ravel()
    outputs_c = problem.free_c + np.tensordot(problem.gain, solution.inputs, 2)
    np.testing.assert_allclose(solution.outputs_c, outputs_c)
    slack_k = np.maximum(np.maximum(problem.lower_c - outputs_c, outputs_c - problem.upper_c), 0)
    cost = problem.linear_cost.ravel() @ inputs + problem.slack_weight * np.sum(slack_k**2)
    if problem.quadratic_cost is not None:
        cost += inputs @ problem.quadratic_cost @ inputs / 2
    return cost


def test_the_reference_answers_to_the_bound_shift():
    paper = random_problem(1, crossed=True)
    relaxed = replace(paper, delta_k=paper.delta_k + 0.5)
    assert solve_as_printed(relaxed).objective < solve_as_printed(paper).objective - 0.1


def test_nnarx_by_sequential_qp_agrees_with_ipopt():
    house, steps, seeded = record_house(11), PAPER.horizon_steps, 9 * 96
    records = [
        StepRecord(
            end_s=900 * (step + 1),
            room_c=tuple(house.states_c[step]),
            heat_kw=house.inputs[step, 0],
            outdoor_c=house.weather[step, 0],
            ghi_w_m2=house.weather[step, 1],
        )
        for step in range(len(house))
    ]
    controller = Controller(
        Settings(
            zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),),
            heat_pump=HeatPumpSettings(heat_max_kw=7.0),
            tuning=replace(PAPER, predictor="nnarx", training_days=8, calibration_days=1),
        )
    )
    controller.seed(records[:seeded])
    for step in range(seeded, seeded + 37):
        weather = house.weather[step + 1 : step + 1 + steps]
        bounds_c = np.full((steps + 1, 1), 21.5), np.full((steps + 1, 1), 25.0)
        outlook = Outlook(
            start_s=records[step].end_s,
            outdoor_c=weather[:, 0],
            ghi_w_m2=weather[:, 1],
            lower_c=bounds_c[0],
            upper_c=bounds_c[1],
        )
        plan = controller.step(records[step], outlook).plan
        if step % 12 == 0:
            past = house.window(0, step + 1)
            program = NnarxProgram(controller.learner.model, past, weather, controller.last_problem)
            ours = program.cost_of(plan.inputs)
            np.testing.assert_allclose(plan.comfort_c, ours.outputs_c, atol=1e-4)
            assert ours.objective > 1
            assert ours.objective < 1.002 * program.polish(plan.inputs).objective
            # The problem is not convex, so from elsewhere IPOPT may find another optimum.
            assert ours.objective < 1.02 * program.solve(np.full((steps, 1), 3.5)).objective
