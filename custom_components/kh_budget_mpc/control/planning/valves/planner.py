"""Plans the shared supply temperature and every valve's duty."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...results import Plan
from ...settings import Objective, Settings
from ...units import STEP_H, STEP_S, Array
from ..context import PlanContext
from .hydraulics import cop_lines, fit_cop, fit_cop_with_load, loop_kw_per_k, typical_kw_per_k
from .problem import MAIN_LOOP_SHARE, MIN_LIFT_K, ValveProblem
from .sqp import ValveSolution, solve

_Steps = NDArray[np.int_]

_SHUT_BELOW_K = 0.02
_CONFLICT_K = 0.05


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
        steps = len(context.stage_weights)
        starts = np.array(context.block_starts or range(steps))
        lengths = np.diff(starts, append=steps)
        problem = self.last_problem = self._problem(context, starts, lengths)
        solution = solve(problem)
        if self._settings.tuning.account.warmth_first:
            solution = self._put_warmth_first(problem, solution, lengths)

        drive_k = np.repeat(solution.drive_k, lengths, axis=0)
        drive_k[drive_k < _SHUT_BELOW_K] = 0.0
        states_c = context.prediction.states_c(drive_k)
        sinks_c = np.vstack([context.past.states_c[-1], states_c[:-1]])[:, self._sinks]
        supply_c = self._supply_c(context, drive_k, sinks_c, problem.kw_per_k)
        lift_k = np.maximum(supply_c[:, None] - sinks_c, MIN_LIFT_K)
        return Plan(
            start_s=context.outlook.start_s,
            inputs=drive_k,
            heat_kw=drive_k @ problem.kw_per_k,
            comfort_c=states_c @ context.comfort_map.T,
            lower_c=context.lower_c,
            upper_c=context.upper_c,
            objective=solution.objective,
            supply_c=supply_c,
            duty=np.minimum(drive_k / lift_k, 1.0),
        )

    def _problem(self, context: PlanContext, starts: _Steps, lengths: _Steps) -> ValveProblem:
        """One move per block. Bounds hold at a block's end, weighted by its length."""
        tuning, limits = self._settings.tuning, self._settings.heat_pump

        def mean(values: Array) -> Array:
            return np.asarray((np.add.reduceat(values, starts).T / lengths).T)

        def by_move(gain: Array) -> Array:
            return np.add.reduceat(gain, starts, axis=2).reshape(-1, len(starts) * gain.shape[3])

        ends, scale = starts + lengths - 1, np.sqrt(lengths)[:, None]
        free_c, gain, lower_c, upper_c = (values[ends] for values in context.outputs())
        # During a step, a loop works against the temperature that the step began with.
        sink_free_c = np.vstack([context.past.states_c[-1], context.prediction.free_c[:-1]])
        sink_gain = np.roll(context.prediction.gain[:, self._sinks], 1, axis=0)
        sink_gain[0] = 0.0

        if (learned := loop_kw_per_k(context.history)) is not None:
            self._kw_per_k = learned
        kw_per_k = typical_kw_per_k(len(self._sinks)) if self._kw_per_k is None else self._kw_per_k
        max_kw = limits.heat_max_kw
        if not tuning.learning.physical:
            kw_per_k = np.full_like(kw_per_k, kw_per_k.mean())
        elif self._kw_per_k is not None:
            max_kw = context.heat_pump.flat_out_kw(limits)
        weight, offset, slope = (mean(values) for values in self._costs(context))
        # A negative price pays for heat, but must not reward making it badly.
        offset = np.where(weight < 0, offset + slope * limits.supply_min_c, offset)
        return ValveProblem(
            free_c=(free_c * scale).ravel(),
            gain=by_move(gain * scale[:, :, None, None]),
            lower_c=(lower_c * scale).ravel(),
            upper_c=(upper_c * scale).ravel(),
            slack_weight=tuning.slack_weight,
            floor_free_c=mean(sink_free_c[:, self._sinks]),
            floor_gain=by_move(mean(sink_gain)),
            kw_per_k=kw_per_k,
            weight=weight * lengths / kw_per_k.mean(),
            cop_offset=offset,
            cop_slope=np.where(weight < 0, 0.0, slope),
            heat_max_kw=np.full(len(starts), max_kw or np.inf),
            supply_min_c=limits.supply_min_c,
            supply_max_c=limits.supply_max_c,
            inverse_cop_per_kw=self._inverse_cop_per_kw,
            guess_k=_guess_k(context, starts),
        )

    def _costs(self, context: PlanContext) -> tuple[Array, Array, Array]:
        """For each step: the weight of a kelvin of drive, and the COP's offset and slope."""
        tuning, weights = self._settings.tuning, context.stage_weights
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

    def _put_warmth_first(
        self, problem: ValveProblem, solution: ValveSolution, lengths: _Steps
    ) -> ValveSolution:
        """An upper bound that does not count gives way as far as holding the lower ones takes."""
        moves = len(solution.drive_k)
        uncounted = [z for z, zone in enumerate(self._settings.zones) if not zone.count_upper]
        outputs = len(problem.free_c)
        yielding = np.isin(np.arange(outputs) % (outputs // moves), uncounted)
        outputs_c = problem.outputs_c(solution.drive_k)
        too_warm = yielding & (outputs_c > problem.upper_c + _CONFLICT_K)
        if not (too_warm.any() and (outputs_c < problem.lower_c - _CONFLICT_K).any()):
            return solution
        flat = lengths * np.abs(problem.weight).sum() / lengths.sum()
        unbounded_c = np.where(yielding, np.inf, problem.upper_c)
        least = solve(replace(problem, upper_c=unbounded_c, weight=flat, guess_k=solution.drive_k))
        needed_c = np.maximum(problem.upper_c, problem.outputs_c(least.drive_k))
        upper_c = np.where(yielding, needed_c, problem.upper_c)
        self.last_problem = replace(problem, upper_c=upper_c, guess_k=least.drive_k)
        return solve(self.last_problem)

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


def _guess_k(context: PlanContext, starts: _Steps) -> Array | None:
    """The previous plan, moved on to now."""
    if (previous := context.previous) is None:
        return None
    rows = starts + (context.outlook.start_s - previous.start_s) // STEP_S
    return np.asarray(previous.inputs[np.clip(rows, 0, len(previous.inputs) - 1)])
