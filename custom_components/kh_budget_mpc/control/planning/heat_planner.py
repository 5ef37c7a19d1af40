"""Plans one heat input that all zones share."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..learning.heat_pump import frost_share
from ..results import Plan
from ..settings import Objective, Settings
from ..units import Array
from .builder import Builder
from .comfort import hold_comfort
from .context import PlanContext
from .electricity import Electricity, allow_for_idling
from .objectives import stage_cost
from .qp import QuadraticProgram, Solution, solve
from .sequential import solve_sequentially
from .warmth import solve_warmth_first

# A run at the highest flow temperature lasts long enough for about this share of the emitters'
# slow warming.
_SLOW_SHARE = 0.7
# The solver stops just short of a limit.
_AT_LIMIT = 0.99


class HeatPlanner:
    """Builds the QP from a context, and keeps the last one for diagnostics.

    The unknown is the heat while the compressor is ours. Hot water takes it away for a share of
    some steps, and if a run that we expected stays away, the steering still has a sensible target.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.last_problem: QuadraticProgram | None = None

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest heat within the adapted bounds; raises SolveError."""
        problem, available = self._problem(context), context.available[:, None]
        settled = None
        if (predict_near := context.predict_near) is not None:
            problem, settled = solve_sequentially(
                lambda inputs: self._problem(
                    replace(context, prediction=predict_near(inputs[:, :1] * available))
                ),
                _admissible(problem, context.around / available),
            )

        def solved(program: QuadraticProgram, near: Array | None) -> Solution:
            self.last_problem = program
            # A nonlinear model's answer stands for as long as no upper bound is in its way.
            if settled is not None and (
                program is problem or (settled.outputs_c <= problem.upper_c).all()
            ):
                return settled
            return solve(program, near)

        solution = solve_warmth_first(problem, solved, self._settings, context.outlook.lower_c[1:])
        heat_kw = solution.inputs[:, 0]
        return Plan(
            start_s=context.outlook.start_s,
            inputs=heat_kw[:, None] * available,
            heat_kw=heat_kw,
            comfort_c=solution.outputs_c[:, : len(self._settings.zones)],
            lower_c=context.lower_c,
            upper_c=context.upper_c,
            objective=solution.objective,
            flat_out=bool(heat_kw[0] > _AT_LIMIT * problem.input_max[0, 0] > 0),
        )

    def _problem(self, context: PlanContext) -> QuadraticProgram:
        tuning, max_kw, available = self._settings.tuning, self._max_kw(context), context.available
        inputs = {"heat": max_kw[:, None]}
        if tuning.learning.physical and tuning.objective is not Objective.HEAT:
            electricity = Electricity(context, max_kw)
            builder = Builder(inputs | electricity.inputs())
            electricity.charge(builder, available)
        else:
            builder = Builder(inputs)
            linear, quadratic = stage_cost(context)
            builder.cost("heat", (linear * available)[:, None], quadratic)
        hold_comfort(builder, context, "heat", available, eased=True)
        if tuning.learning.physical:
            allow_for_idling(builder, context, available)
        return builder.build(tuning.slack_weight, context.block_starts)

    def _max_kw(self, context: PlanContext) -> Array:
        """In each step, by the heat pump's size, the highest flow and any limit of the hour."""
        limits, pump = self._settings.heat_pump, context.heat_pump
        if self._settings.tuning.objective is Objective.HEAT and limits.heat_max_kw:
            return np.minimum(limits.heat_max_kw, context.allowed_kw)
        by_size_kw = np.full(len(context.stage_weights), pump.max_kw(limits))
        if self._settings.tuning.learning.lifelong and not limits.heat_max_kw:
            by_size_kw *= frost_share(context.outlook.outdoor_c)
        sink_c = pump.sink_c(float(context.past.states_c[-1, 0]), 0.0)
        k_per_kw = pump.fast_k_per_kw + _SLOW_SHARE * pump.slow_k_per_kw
        most_kw = np.minimum(by_size_kw, (limits.supply_max_c - sink_c) / k_per_kw)
        return np.asarray(np.minimum(np.maximum(most_kw, pump.min_kw(limits)), context.allowed_kw))


def _admissible(problem: QuadraticProgram, heat_kw: Array | float) -> Array:
    """Inputs within the limits: this heat, and the parts of it that lie above each tier."""
    inputs = np.zeros_like(problem.input_max)
    inputs[:, :1] = np.clip(heat_kw, 0.0, problem.input_max[:, :1])
    if problem.limit_max is not None:
        inputs[:, 1:] = np.maximum(inputs[:, :1] - problem.limit_max, 0.0)
    return inputs
