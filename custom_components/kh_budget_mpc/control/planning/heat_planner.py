"""Plans one heat input that all zones share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..results import Plan
from ..settings import Objective, Settings
from ..signals import Outlook
from ..units import STEPS_PER_HOUR, Array
from .context import PlanContext
from .objectives import stage_cost
from .qp import Problem, Solution, solve
from .sequential import solve_sequentially

_CONFLICT_K = 0.05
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
        self.last_problem: Problem | None = None

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest heat within the adapted bounds; raises SolveError."""
        problem = self._problem(context)
        if (predict_near := context.predict_near) is None:
            solution = self._solve(problem)
        else:
            problem, solution = solve_sequentially(
                lambda inputs: self._problem(replace(context, prediction=predict_near(inputs))),
                np.clip(context.around, 0.0, problem.input_max),
            )
            self.last_problem = problem
        if self._settings.tuning.account.warmth_first:
            solution = self._put_warmth_first(problem, solution)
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

    def _problem(self, context: PlanContext) -> Problem:
        free_c, gain, lower_c, upper_c = context.outputs()
        linear, quadratic = stage_cost(context)
        problem = Problem(
            free_c=free_c,
            gain=gain,
            lower_c=lower_c,
            upper_c=upper_c,
            slack_weight=self._settings.tuning.slack_weight,
            linear_cost=linear[:, None],
            quadratic_cost=quadratic,
            input_max=np.full((len(linear), 1), self._max_kw(context)),
            block_starts=context.block_starts,
        )
        if self._settings.tuning.eased_slack_share < 1 and self._settings.tuning.budget_feedback:
            return self._eased(problem, context)
        return problem

    def _solve(self, problem: Problem) -> Solution:
        self.last_problem = problem
        return solve(problem)

    def _max_kw(self, context: PlanContext) -> float:
        limits, pump = self._settings.heat_pump, context.heat_pump
        if self._settings.tuning.objective is Objective.HEAT and limits.heat_max_kw:
            return limits.heat_max_kw
        headroom_k = limits.supply_max_c - pump.sink_c(float(context.past.states_c[-1, 0]), 0.0)
        by_supply_kw = headroom_k / (pump.fast_k_per_kw + 0.7 * pump.slow_k_per_kw)
        return max(min(pump.max_kw(limits), by_supply_kw), pump.min_kw(limits))

    def _eased(self, problem: Problem, context: PlanContext) -> Problem:
        """While in credit, hold the adapted lower bound gently, and only its limit firmly.

        At the full ρ, every flicker and hot-water run is answered with a burst of heat at a poor
        COP, to save Kh that the budget has to spare. Debt brings the full ρ back, and so does a
        scheduled rise, for which the house is to be warm on time.
        """
        zones, outlook = self._settings.zones, context.outlook
        deepest_c = outlook.lower_c[1:] - [zone.max_relaxation_k for zone in zones]
        firm_c = problem.lower_c.copy()
        firm_c[:, : len(zones)] = _firm_lower_c(outlook, context.lower_c, deepest_c)
        balance_kh = np.full(len(zones), context.balance_kh)
        ease = np.clip((balance_kh - _FIRM_BELOW_KH) / _EASING_KH, 0.0, 1.0)
        # Scaling a row scales the weight of its slack by the square.
        scale = self._settings.tuning.eased_slack_share ** (ease / 2)
        rooms = slice(len(zones))
        return replace(
            problem,
            free_c=np.hstack([problem.free_c, scale * problem.free_c[:, rooms]]),
            gain=np.hstack([problem.gain, scale[:, None, None] * problem.gain[:, rooms]]),
            lower_c=np.hstack([firm_c, scale * context.lower_c]),
            upper_c=np.hstack([problem.upper_c, np.full_like(context.lower_c, np.inf)]),
        )

    def _put_warmth_first(self, problem: Problem, solution: Solution) -> Solution:
        """Never trade a cold night for a less sunny afternoon, unless the upper bound counts.

        Where the two conflict, the upper bound gives way as far as the least heat that holds
        the lower bound takes it, and no further.
        """
        yielding = [z for z, zone in enumerate(self._settings.zones) if not zone.count_upper]
        too_warm_k = (solution.outputs_c - problem.upper_c)[:, yielding]
        too_cold_k = problem.lower_c - solution.outputs_c
        if not ((too_warm_k > _CONFLICT_K).any() and (too_cold_k > _CONFLICT_K).any()):
            return solution
        upper_c: Array = problem.upper_c.copy()
        upper_c[:, yielding] = np.inf
        flat = np.full_like(problem.linear_cost, np.abs(problem.linear_cost).mean())
        least = self._solve(replace(problem, upper_c=upper_c, linear_cost=flat))
        upper_c = problem.upper_c.copy()
        upper_c[:, yielding] = np.maximum(upper_c, least.outputs_c)[:, yielding]
        return self._solve(replace(problem, upper_c=upper_c))
