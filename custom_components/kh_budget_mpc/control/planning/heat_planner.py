"""Plans one heat input that all zones share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..results import Plan
from ..settings import Objective, Settings
from ..signals import Outlook
from ..units import STEPS_PER_HOUR, Array
from .builder import Builder
from .context import PlanContext
from .objectives import stage_cost
from .qp import QuadraticProgram, Solution, solve
from .sequential import solve_sequentially
from .warmth import put_warmth_first

_FIRM_BELOW_KH, _EASING_KH = -0.3, 0.7
_PUNCTUAL_STEPS = 2 * STEPS_PER_HOUR


def _firm_lower_c(outlook: Outlook, adapted_c: Array, deepest_c: Array) -> Array:
    """The deepest bound, but the adapted one around a rise that is not just dusk."""
    ghi_w_m2 = outlook.ghi_w_m2
    dusk = (np.diff(ghi_w_m2, append=ghi_w_m2[-1]) < 0) & (ghi_w_m2 > 100)
    rises = np.diff(outlook.lower_c, axis=0) > np.where(dusk, 1.2, 0.25)[:, None]
    firm_c: Array = np.minimum(deepest_c, adapted_c)
    for step, z in np.argwhere(rises):
        # Arriving a step early leaves time to make up for a defrost.
        early, after = slice(max(step - 1, 0), step), slice(step, step + _PUNCTUAL_STEPS)
        firm_c[early, z] = np.maximum(firm_c[early, z], adapted_c[step, z])
        firm_c[after, z] = np.maximum(firm_c[after, z], adapted_c[after, z])
    return firm_c


class HeatPlanner:
    """Builds the QP from a context, and keeps the last one for diagnostics."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.last_problem: QuadraticProgram | None = None

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest heat within the adapted bounds; raises SolveError."""
        problem, first = self._problem(context), None
        if (predict_near := context.predict_near) is not None:
            problem, first = solve_sequentially(
                lambda inputs: self._problem(replace(context, prediction=predict_near(inputs))),
                np.clip(context.around, 0.0, problem.input_max),
            )
        self.last_problem = problem
        solution = put_warmth_first(problem, first or solve(problem), self._solve, self._settings)
        return Plan(
            start_s=context.outlook.start_s,
            inputs=solution.inputs,
            heat_kw=solution.inputs[:, 0],
            comfort_c=solution.outputs_c[:, : len(self._settings.zones)],
            lower_c=context.lower_c,
            upper_c=context.upper_c,
            objective=solution.objective,
            flat_out=bool(solution.inputs[0, 0] > 0.99 * problem.input_max[0, 0]),
        )

    def _problem(self, context: PlanContext) -> QuadraticProgram:
        tuning = self._settings.tuning
        free_c, gain, lower_c, upper_c = context.outputs()
        builder = Builder({"heat": np.full((len(free_c), 1), self._max_kw(context))})
        linear, quadratic = stage_cost(context)
        builder.cost("heat", linear[:, None], quadratic)
        rooms, eased = slice(len(self._settings.zones)), None
        if tuning.eased_slack_share < 1 and tuning.budget_feedback:
            lower_c[:, rooms], eased = self._eased(context)
        builder.bound(free_c, {"heat": gain}, lower_c, upper_c)
        if eased is not None:
            builder.bound(free_c[:, rooms], {"heat": gain[:, rooms]}, context.lower_c, share=eased)
        return builder.build(tuning.slack_weight, context.block_starts)

    def _solve(self, problem: QuadraticProgram, flat: bool) -> Solution:
        if flat:
            mean = np.abs(problem.linear_cost).mean()
            problem = replace(problem, linear_cost=np.full_like(problem.linear_cost, mean))
        self.last_problem = problem
        return solve(problem)

    def _max_kw(self, context: PlanContext) -> float:
        limits, pump = self._settings.heat_pump, context.heat_pump
        if self._settings.tuning.objective is Objective.HEAT and limits.heat_max_kw:
            return limits.heat_max_kw
        headroom_k = limits.supply_max_c - pump.sink_c(float(context.past.states_c[-1, 0]), 0.0)
        by_supply_kw = headroom_k / (pump.fast_k_per_kw + 0.7 * pump.slow_k_per_kw)
        return max(min(pump.max_kw(limits), by_supply_kw), pump.min_kw(limits))

    def _eased(self, context: PlanContext) -> tuple[Array, Array]:
        """While in credit, hold the adapted lower bound gently, and only its limit firmly.

        At the full ρ, every flicker and hot-water run is answered with a burst of heat at a poor
        COP, to save Kh that the budget has to spare. Debt brings the full ρ back, and so does a
        scheduled rise, for which the house is to be warm on time. Gives the firm bound, and
        the share of ρ for the adapted one.
        """
        zones, outlook = self._settings.zones, context.outlook
        deepest_c = outlook.lower_c[1:] - [zone.max_relaxation_k for zone in zones]
        ease = np.clip((np.asarray(context.balance_kh) - _FIRM_BELOW_KH) / _EASING_KH, 0.0, 1.0)
        share = self._settings.tuning.eased_slack_share**ease
        return _firm_lower_c(outlook, context.lower_c, deepest_c), share
