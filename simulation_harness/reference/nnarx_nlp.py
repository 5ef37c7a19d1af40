"""The paper's problem with the neural network as its dynamics, for CasADi and IPOPT."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from custom_components.kh_budget_mpc.control.learning.predictors.nnarx import (
    LAGS,
    OUTPUT_SCALE,
    NnarxModel,
)
from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.planning.qp import QuadraticProgram
from custom_components.kh_budget_mpc.control.units import Array
from simulation_harness.errors import RunError

from .paper_qp import Optimum


class NnarxProgram:
    """The nonlinear program with the bounds and costs of `problem`, whose prediction is ignored.

    The outputs are the rooms, as in the paper's one-zone case.
    """

    def __init__(
        self, model: NnarxModel, past: Dataset, weather: Array, problem: QuadraticProgram
    ) -> None:
        steps, input_count = problem.linear_cost.shape
        rooms = past.zone_count
        self._opti = opti = ca.Opti()
        self._x = opti.variable(model.state_count, steps)
        self._u = opti.variable(input_count, steps)
        self._rooms, slack = rooms, opti.variable(rooms, steps)
        states = ca.horzcat(past.states_c[-LAGS:].T, self._x)
        drivers = ca.horzcat(
            np.hstack([past.inputs, past.weather])[1 - LAGS :].T, ca.vertcat(self._u, weather.T)
        )
        for step in range(steps):
            lags = slice(step, step + LAGS)
            opti.subject_to(self._x[:, step] == _next(model, states[:, lags], drivers[:, lags]))
        opti.subject_to(opti.bounded(0, ca.vec(self._u), problem.input_max.ravel()))
        opti.subject_to(ca.vec(self._x[:rooms, :] + slack) >= problem.lower_c.ravel())
        opti.subject_to(ca.vec(self._x[:rooms, :] - slack) <= problem.upper_c.ravel())
        opti.subject_to(ca.vec(slack) >= 0)
        cost = ca.dot(problem.linear_cost.T, self._u) + problem.slack_weight * ca.sumsqr(slack)
        if problem.quadratic_cost is not None:
            cost += ca.bilin(problem.quadratic_cost, ca.vec(self._u), ca.vec(self._u)) / 2
        opti.minimize(cost)
        opti.set_initial(self._x, np.tile(past.states_c[-1:].T, steps))
        _use_ipopt(opti)

    def solve(self, start: Array) -> Optimum:
        """The local optimum that IPOPT reaches from the (N, U) inputs `start`."""
        self._opti.set_initial(self._u, start.T)
        return self._optimum(self._opti)

    def polish(self, inputs: Array) -> Optimum:
        """The optimum nearest to `inputs`. The usual barrier would first push far from them."""
        fixed, warm = self._fixed(inputs), self._opti.copy()
        warm.set_initial(fixed.solve().value_variables())
        _use_ipopt(warm, mu_init=1e-7, slack_bound_push=1e-7, slack_bound_frac=1e-7)
        return self._optimum(warm)

    def cost_of(self, inputs: Array) -> Optimum:
        """What these inputs really cost on the network, with the least slack that they need."""
        return self._optimum(self._fixed(inputs))

    def _fixed(self, inputs: Array) -> Any:
        fixed = self._opti.copy()
        fixed.subject_to(ca.vec(self._u) == inputs.ravel())
        return fixed

    def _optimum(self, opti: Any) -> Optimum:
        try:
            found = opti.solve()
        except RuntimeError as error:
            raise RunError(f"IPOPT ended with {opti.stats()['return_status']}") from error
        inputs, states_c = (np.reshape(found.value(v), v.shape).T for v in (self._u, self._x))
        return Optimum(inputs, states_c[:, : self._rooms], float(found.value(opti.f)))


def _use_ipopt(opti: Any, **options: float) -> None:
    quiet = {"print_level": 0, "sb": "yes"}
    opti.solver("ipopt", {"print_time": False, "expand": True}, quiet | options)


def _next(model: NnarxModel, states_c: Any, drivers: Any) -> Any:
    """The next state from the last four, which are columns, oldest first."""
    count = model.state_count
    centre, scale = (np.tile(values[:, None], LAGS) for values in (model.centre, model.scale))
    signal = ca.vertcat(
        ca.vec((states_c - centre[:count]) / scale[:count]),
        ca.vec((drivers - centre[count:]) / scale[count:]),
    )
    *hidden, (last_matrix, last_bias) = model.layers
    for matrix, bias in hidden:
        signal = ca.tanh(ca.mtimes(matrix.T, signal) + bias)
    change = ca.mtimes(last_matrix.T, signal) + last_bias
    return states_c[:, -1] + OUTPUT_SCALE * change * model.scale[:count]
