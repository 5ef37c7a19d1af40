"""Large problems leave the hub's process, and come back with the same answer."""

import io
import pickle
import sys
from unittest.mock import patch

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.planning import solver
from custom_components.kh_budget_mpc.runtime.solver_process import SolverProcess
from custom_components.kh_budget_mpc.runtime.solver_worker import serve


def nearest_point(size):
    """To `linspace(-1, 1)`, among the points with no negative part."""
    problem = {"P": np.eye(size, order="F"), "c": -np.linspace(-1, 1, size), "x_l": np.zeros(size)}
    return {"eps_abs": 1e-9}, problem


def is_right(answer):
    failure, found, _ = answer
    return not failure and np.allclose(found, np.linspace(-1, 1, len(found)).clip(0), atol=1e-4)


@pytest.fixture
def process():
    process = SolverProcess()
    with process.in_use():
        yield process
    process.close()


@pytest.mark.parametrize(("size", "solves_here"), [(20, 1), (300, 0)])
def test_only_small_problems_hold_the_interpreter(process, size, solves_here):
    with patch.object(solver, "run_piqp", wraps=solver.run_piqp) as here:
        assert is_right(solver.SOLVER.get()(*nearest_point(size)))
    assert here.call_count == solves_here


def test_a_process_that_dies_or_cannot_start_costs_no_plan(process, caplog):
    assert is_right(process.solve(*nearest_point(300)))
    process._process.kill()
    assert is_right(process.solve(*nearest_point(300)))
    with patch.object(sys, "executable", "/nowhere"):
        assert is_right(process.solve(*nearest_point(300)))
    assert [record.levelname for record in caplog.records].count("WARNING") == 1


def test_the_worker_answers_until_its_input_ends():
    answers = io.BytesIO()
    serve(solver.__file__, io.BytesIO(2 * pickle.dumps(nearest_point(4))), answers)
    answers.seek(0)
    assert [is_right(pickle.load(answers)) for _ in range(2)] == [True, True]
