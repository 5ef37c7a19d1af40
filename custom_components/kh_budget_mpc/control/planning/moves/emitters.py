"""The heat that flows while the unit holds a flow temperature, and nobody corrects it."""

from __future__ import annotations

import numpy as np

from ...positions import Positions
from ...series import low_pass
from ...units import STEP_H, STEPS_PER_DAY, Array
from ..context import PlanContext
from ..electricity import Flow

# A resting unit starts once its target is this far above the water,
_STARTS_AT_K = 2.2
# and a running one carries on down to this.
_STOPS_AT_K = 1.0
# The emitter model's present error is the mean of its misses over about this long,
_ERROR_MEMORY_H = 1.5
# is only half believed on so little evidence, in steps,
_HALF_BELIEVED = 0.3
# and lasts for about this long.
_ERROR_LASTS_H = 4.0


class Emitters:
    """Heat is in proportion to how far the flow target is above a sink, which past heat warms."""

    def __init__(self, context: PlanContext, positions: Positions, *, cold: bool) -> None:
        """The peak is only the most ever asked for, so a `cold` house may ask for more."""
        pump, limits = context.heat_pump, context.settings.heat_pump
        prediction, flow = context.prediction, Flow.of(context)
        rooms, steps = slice(context.past.zone_count), len(context.stage_weights)
        warming = (prediction.gain[:, rooms, :, 0].mean(axis=1) + flow.slow_k_per_kw) * (
            context.available
        )
        sink_c = prediction.free_c[:, rooms].mean(axis=1) + flow.above_room_k
        error_k = _error_k(context)
        if positions.resting and positions.now is not None:
            # Or the plan would go on counting on heat that does not come, and make no move.
            error_k = max(error_k, positions.flow_c[0, positions.now] - _STOPS_AT_K - sink_c[0])
        self._unheated_c = sink_c + error_k * np.exp(-STEP_H * np.arange(steps) / _ERROR_LASTS_H)
        self.k_per_kw = pump.fast_k_per_kw + np.diag(warming).clip(0.0)
        self._warming = np.tril(warming, -1)
        self.min_kw = pump.min_kw(limits)
        self._running = bool(context.past.inputs[-1, 0] > self.min_kw / 2)
        most_kw = max(pump.max_kw(limits), self.min_kw, cold * pump.flat_out_kw(limits))
        self.max_kw = np.minimum(most_kw, context.allowed_kw)

    def run(self, flow_c: Array) -> tuple[Array, Array]:
        """For K schedules of (N, K) targets: the heat, and the heat if the unit had no limits."""
        k_per_kw = self.k_per_kw[:, None]
        wanted_kw = (np.maximum(flow_c, 0.0) - self._unheated_c[:, None]) / k_per_kw
        warming, heat_kw = self._warming / k_per_kw, np.empty_like(wanted_kw)
        running = np.full(flow_c.shape[1], self._running)
        for step, (most_kw, k) in enumerate(zip(self.max_kw, self.k_per_kw, strict=True)):
            now_kw = wanted_kw[step]
            now_kw -= warming[step, :step] @ heat_kw[:step]
            running = (now_kw > _STARTS_AT_K / k) | (running & (now_kw > _STOPS_AT_K / k))
            np.multiply(np.minimum(now_kw, most_kw), running, out=heat_kw[step])
        return heat_kw, wanted_kw

    def instead(self, heat_kw: Array, flow_c: Array) -> Array:
        """What each of (N, L) targets would give in its step, after the (N,) `heat_kw` before."""
        lead_k = np.maximum(flow_c - (self._unheated_c + self._warming @ heat_kw)[:, None], 0.0)
        given_kw = np.minimum(lead_k / self.k_per_kw[:, None], self.max_kw[:, None])
        return np.asarray(given_kw * (lead_k > _STOPS_AT_K))


def _error_k(context: PlanContext) -> float:
    """How much warmer the flow has lately been than the emitter model says for its heat."""
    pump, past, history = context.heat_pump, context.past, context.history
    steps = min(len(past), len(history), STEPS_PER_DAY)
    supply_c, running_kw = (history.column(n)[-steps:] for n in ("supply_c", "running_heat_kw"))
    room_c = past.states_c[-steps:, : past.zone_count].mean(axis=1)
    slow_k = pump.slow_k_per_kw * low_pass(past.inputs[:, 0], pump.lag_h)[-steps:]
    miss_k = supply_c - (room_c + pump.offset_k + slow_k + pump.fast_k_per_kw * running_kw)
    weights = np.exp(-STEP_H * np.arange(steps)[::-1] / _ERROR_MEMORY_H) * np.isfinite(miss_k)
    return float(weights @ np.nan_to_num(miss_k) / (weights.sum() + _HALF_BELIEVED))
