"""Plans the shared supply temperature and every valve's duty."""

from __future__ import annotations

import numpy as np

from ...results import Plan
from ...settings import Objective, Settings
from ...units import STEP_H, STEP_S, Array
from ..builder import Builder
from ..comfort import hold_comfort
from ..context import PlanContext
from ..objectives import cheap_tier
from ..qp import QuadraticProgram, Solution
from ..warmth import solve_warmth_first
from .hydraulics import cop_lines, fit_cop, fit_cop_with_load, loop_kw_per_k, typical_kw_per_k
from .problem import MAIN_LOOP_SHARE, MIN_LIFT_K, ValveProblem
from .sqp import solve

# A smaller drive is the solver's rounding, and opens no valve.
_SHUT_BELOW_K = 0.02
# Stands in for the supply temperature while the compressor rests.
_USUAL_SUPPLY_C = 35.0
# An input that is no loop gets a sink so cold that it never asks anything of the supply.
_NO_SINK_C = -1000.0
# Stands in for a limit of zero, which would leave the solver no interior to start from.
_NO_HEAT_KW = 0.001


def sink_states(settings: Settings) -> list[int]:
    """The state that each loop's water gives its heat to: the floor, or failing that the room."""
    floors = iter(range(len(settings.zones), 2 * len(settings.zones)))
    return [next(floors) if zone.has_floor else z for z, zone in enumerate(settings.zones)]


class ValvePlanner:
    """Builds the problem from a context, and keeps the last one for diagnostics."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._sinks = sink_states(settings)
        self._kw_per_k: Array | None = None
        self._cop: Array | None = None
        self._inverse_cop_per_kw = 0.0
        self.last_problem: ValveProblem | None = None

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest drives within the adapted bounds; raises SolveError."""
        kw_per_k, available = self._loops(context), context.available
        builder = self._builder(context, kw_per_k)
        program = builder.build(self._settings.tuning.slack_weight, context.block_starts)

        def solved(program: QuadraticProgram, near: Array | None) -> Solution:
            guess_k = _guess_k(context, program) if near is None else near[program.blocks[0]]
            self.last_problem = self._problem(context, program, kw_per_k, guess_k)
            found = solve(self.last_problem)
            inputs = np.repeat(found.drive_k, program.blocks[1], axis=0)
            return Solution(inputs, program.outputs_c(inputs), found.objective)

        solution = solve_warmth_first(program, solved, self._settings, context.outlook.lower_c[1:])
        drive_k = solution.inputs[:, builder.columns["drive"]]
        drive_k[drive_k < _SHUT_BELOW_K] = 0.0
        states_c = context.prediction.states_c(drive_k * available[:, None])
        sinks_c = np.vstack([context.past.states_c[-1], states_c[:-1]])[:, self._sinks]
        supply_c = self._supply_c(context, drive_k, sinks_c, kw_per_k)
        lift_k = np.maximum(supply_c[:, None] - sinks_c, MIN_LIFT_K)
        return Plan(
            start_s=context.outlook.start_s,
            inputs=drive_k,
            heat_kw=drive_k @ kw_per_k,
            comfort_c=states_c @ context.comfort_map.T,
            lower_c=context.lower_c,
            upper_c=context.upper_c,
            objective=solution.objective,
            supply_c=supply_c,
            duty=np.minimum(drive_k / lift_k, 1.0),
        )

    def _builder(self, context: PlanContext, kw_per_k: Array) -> Builder:
        """The drives, which hold while hot water leaves the compressor to us, and their bounds."""
        steps, pump = len(context.stage_weights), context.heat_pump
        inputs = {"drive": np.full((steps, len(kw_per_k)), np.inf)}
        if (tier := cheap_tier(context)) is None:
            builder = Builder(inputs)
        else:
            # The heat that the cheap power gives at the usual COP earns the difference in price.
            supply_c = np.nan_to_num(context.history.column("supply_c")[-1], nan=_USUAL_SUPPLY_C)
            inverse_cop = pump.inverse_cop(supply_c, context.outlook.outdoor_c)
            builder = Builder(inputs | {"cheap": (tier[0] / inverse_cop)[:, None]})
            builder.limit({"cheap": 1.0, "drive": -kw_per_k}, 0.0)
            per_kw = tier[1] * context.available * inverse_cop / pump.rated_inverse_cop
            builder.cost("cheap", -(per_kw * len(kw_per_k) / kw_per_k.mean())[:, None])
        hold_comfort(builder, context, "drive", context.available, eased=False)
        return builder

    def _loops(self, context: PlanContext) -> Array:
        """Each loop's heat per kelvin of drive. As printed, all are alike."""
        if (learned := loop_kw_per_k(context.history)) is not None:
            self._kw_per_k = learned
        kw_per_k = typical_kw_per_k(len(self._sinks)) if self._kw_per_k is None else self._kw_per_k
        physical = self._settings.tuning.learning.physical
        return kw_per_k if physical else np.full_like(kw_per_k, kw_per_k.mean())

    def _problem(
        self,
        context: PlanContext,
        program: QuadraticProgram,
        kw_per_k: Array,
        guess_k: Array | None,
    ) -> ValveProblem:
        """The program by blocks, with the supply temperature and the cost of heat added."""
        tuning, limits = self._settings.tuning, self._settings.heat_pump
        (starts, lengths), others = program.blocks, (0, program.gain.shape[3] - len(kw_per_k))

        def mean(values: Array) -> Array:
            return np.asarray((np.add.reduceat(values, starts).T / lengths).T)

        def by_move(gain: Array) -> Array:
            return np.add.reduceat(gain, starts, axis=2).reshape(-1, len(starts) * gain.shape[3])

        ends, scale = starts + lengths - 1, np.sqrt(lengths)[:, None]
        # During a step, a loop works against the temperature that the step began with.
        sink_free_c = np.vstack([context.past.states_c[-1], context.prediction.free_c[:-1]])
        sink_gain = np.roll(context.prediction.gain[:, self._sinks], 1, axis=0)
        sink_gain[0], floor_c = 0.0, mean(sink_free_c[:, self._sinks])

        max_kw = limits.heat_max_kw
        if tuning.learning.physical and self._kw_per_k is not None:
            max_kw = context.heat_pump.flat_out_kw(limits)
        weight, offset, slope = (mean(values) for values in self._costs(context))
        # A negative price pays for heat, but must not reward making it badly.
        offset = np.where(weight < 0, offset + slope * limits.supply_min_c, offset)
        slope = np.where(weight < 0, 0.0, slope)
        allowed_kw = np.maximum(np.minimum.reduceat(context.allowed_kw, starts), _NO_HEAT_KW)
        limit_rows, limit_max = program.limit_rows()
        return ValveProblem(
            free_c=(program.free_c[ends] * scale).ravel(),
            gain=by_move(program.gain[ends] * scale[:, :, None, None]),
            lower_c=(program.lower_c[ends] * scale).ravel(),
            upper_c=(program.upper_c[ends] * scale).ravel(),
            slack_weight=program.slack_weight,
            floor_free_c=np.pad(floor_c, ((0, 0), others), constant_values=_NO_SINK_C),
            floor_gain=by_move(np.pad(mean(sink_gain), ((0, 0), others) * 2)),
            kw_per_k=np.pad(kw_per_k, others),
            weight=weight * lengths / kw_per_k.mean(),
            cop_offset=offset,
            cop_slope=slope,
            heat_max_kw=np.minimum(max_kw or np.inf, allowed_kw),
            supply_min_c=limits.supply_min_c,
            supply_max_c=limits.supply_max_c,
            inverse_cop_per_kw=self._inverse_cop_per_kw,
            guess_k=guess_k,
            linear_cost=np.add.reduceat(program.linear_cost, starts),
            input_max=np.minimum.reduceat(program.input_max, starts),
            limit_rows=limit_rows,
            limit_max=limit_max,
        )

    def _costs(self, context: PlanContext) -> tuple[Array, Array, Array]:
        """For each step: the weight of a kelvin of drive, and the COP's offset and slope."""
        tuning, weights = self._settings.tuning, context.stage_weights * context.available
        if tuning.learning.physical:
            # Each zone pays for its own slack, so each is scaled to the reference house.
            weights = weights * len(self._sinks)
        if tuning.objective is Objective.HEAT:
            return weights, np.ones(len(weights)), np.zeros(len(weights))
        if tuning.learning.physical:
            fitted = fit_cop_with_load(context.history, context.heat_pump)
            self._cop, self._inverse_cop_per_kw = fitted
        elif self._cop is None:
            # As printed, it is fitted once, and the sum of drives over COP has no other factor.
            self._cop = fit_cop(context.history, context.heat_pump)
        scale = context.heat_pump.rated_inverse_cop if tuning.learning.physical else STEP_H
        lines = cop_lines(self._cop, context.outlook.outdoor_c, self._settings.heat_pump)
        return weights / scale, *lines

    def _supply_c(
        self, context: PlanContext, drive_k: Array, sinks_c: Array, kw_per_k: Array
    ) -> Array:
        """Just enough for the open loops, but no less than keeps the compressor running."""
        limits = self._settings.heat_pump
        supply_c = (sinks_c + drive_k).max(axis=1, where=drive_k > 0, initial=limits.supply_min_c)
        if self._kw_per_k is not None:
            sharing = kw_per_k * (drive_k >= MAIN_LOOP_SHARE * drive_k.max(axis=1, keepdims=True))
            least_kw = context.heat_pump.min_kw(limits)
            running_c = (least_kw + (sharing * sinks_c).sum(axis=1)) / sharing.sum(axis=1)
            supply_c = np.maximum(supply_c, running_c)
        return np.asarray(np.minimum(supply_c, limits.supply_max_c))


def _guess_k(context: PlanContext, program: QuadraticProgram) -> Array | None:
    """The previous plan, moved on to now."""
    if (previous := context.previous) is None:
        return None
    rows = program.blocks[0] + (context.outlook.start_s - previous.start_s) // STEP_S
    drive_k = previous.inputs[np.clip(rows, 0, len(previous.inputs) - 1)]
    return np.pad(drive_k, ((0, 0), (0, program.gain.shape[3] - drive_k.shape[1])))
