"""What one shared heat input costs in electricity, and what idling delivers anyway."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..learning.predictors.base import toeplitz_gain
from ..series import low_pass, low_pass_weights
from ..units import Array
from .builder import Builder
from .context import PlanContext
from .end_value import replacement_cost, share_left
from .objectives import cheap_tier

# A price at or below zero still pays this share of the mean for a poor COP, to stay convex.
_LEAST_PRICE_SHARE = 0.05
# A resting unit restarts only once the flow is about 2 K below its setpoint, and a slab then takes
# the minimum output without getting far above it. So idling holds a flow this much lower.
_IDLE_SAG_K = 1.0
# The share of ρ for each kelvin by which a plan's flow would fall below the idle setpoint.
_IDLE_SHARE = 0.1


class Flow(NamedTuple):
    """In each step, flow = room + above_room_k + slow · heat + the step's own fast rise."""

    above_room_k: Array  # (N,): what is left of the past hours' heat
    slow_k_per_kw: Array  # (N, N)

    @classmethod
    def of(cls, context: PlanContext) -> Flow:
        """The emitters as they are now."""
        pump = context.heat_pump
        lag = low_pass_weights(pump.lag_h, len(context.stage_weights))
        stored_kw = low_pass(context.past.inputs[:, 0], pump.lag_h)[-1] * (1 - np.cumsum(lag))
        slow = pump.slow_k_per_kw * toeplitz_gain(lag[:, None, None])[:, 0, :, 0]
        return cls(pump.offset_k + pump.slow_k_per_kw * stored_kw, slow)


class Electricity:
    """Power = fixed load + heat / COP, where 1 / COP rises with the flow and with the load.

    Below its best output, the compressor runs part of the time at that output, since fan and pump
    cost the same at any load and it cannot go under its minimum. So heat has one price up to
    there, and a rising one above. Heat from the hours before makes the flow warmer still.
    """

    def __init__(self, context: PlanContext, max_kw: Array) -> None:
        self._context, self._max_kw = context, max_kw
        pump, outlook = context.heat_pump, context.outlook
        self._flow = Flow.of(context)
        sink_c = _room_c(context) + self._flow.above_room_k
        self._per_kw2 = pump.inverse_cop_per_supply_k * pump.fast_k_per_kw + pump.inverse_cop_per_kw
        self._best_kw = max(
            pump.min_kw(context.settings.heat_pump), np.sqrt(pump.fixed_kw / self._per_kw2)
        )
        unloaded = pump.unloaded_inverse_cop(sink_c, outlook.outdoor_c)
        self._unloaded = unloaded
        self._at_best = unloaded + self._per_kw2 * self._best_kw + pump.fixed_kw / self._best_kw
        # Each tier: the heat above which it begins, and how much dearer its electricity is.
        self._weights, self._dear = context.stage_weights, None
        if (tier := cheap_tier(context)) is not None:
            cheap_kw, saving = tier
            self._weights = context.stage_weights - saving
            self._dear = self._heat_for_kw(cheap_kw), saving

    def inputs(self) -> dict[str, Array]:
        """The parts of the heat that cost extra: above the best output, and past a cheap tier."""
        starts_kw = {"hard": np.full(len(self._max_kw), self._best_kw)}
        if self._dear is not None:
            starts_kw["dear"] = self._dear[0]
        self._starts_kw = starts_kw
        return dict.fromkeys(starts_kw, self._max_kw[:, None])

    def charge(self, builder: Builder, available: Array) -> None:
        """Add the costs. The compressor is ours for the (N,) `available` share of each step."""
        context, pump = self._context, self._context.heat_pump
        scale = available / pump.rated_inverse_cop
        weights = self._weights * scale
        least = _LEAST_PRICE_SHARE * np.abs(context.stage_weights).mean() * scale
        paid = np.maximum(weights, least)
        usual = paid
        if self._dear is not None:
            start_kw, saving = self._dear
            builder.cost(
                "dear",
                (saving * scale * self._marginal(start_kw))[:, None],
                np.diag(2 * saving * scale * self._per_kw2 * (start_kw >= self._best_kw)),
            )
            usual = paid + saving * scale * np.clip(1 - start_kw / self._best_kw, 0.0, 1.0)
        # Weighting by the root of both steps' prices keeps the matrix convex, at any price.
        roots, slow = np.sqrt(usual * available), self._flow.slow_k_per_kw
        warmer = pump.inverse_cop_per_supply_k * (slow + slow.T) * np.outer(roots, roots)
        builder.cost("heat", (weights * self._at_best)[:, None], warmer)
        step_up = self._marginal(self._best_kw) - self._at_best
        builder.cost("hard", (paid * step_up)[:, None], np.diag(2 * paid * self._per_kw2))
        for name, start_kw in self._starts_kw.items():
            builder.limit({"heat": 1.0, name: -1.0}, start_kw)

        if context.needs_no_heat:
            return
        need_kw = float(context.past.inputs[:, 0].mean())
        slab = 2 * pump.inverse_cop_per_supply_k * pump.slow_k_per_kw
        first = (usual - paid + weights) / available * (self._unloaded + slab * need_kw / 2)
        rise = usual / available * (2 * self._per_kw2 + slab / 2)
        value = replacement_cost(first, rise / available, self._max_kw * available, need_kw)
        impulse = context.prediction.gain[:, :, 0, 0] @ context.comfort_map.mean(axis=0)
        builder.cost("heat", -(value * share_left(impulse) * available)[:, None])

    def _marginal(self, heat_kw: Array | float) -> Array:
        """The electricity for one more kW of heat."""
        rising = self._unloaded + 2 * self._per_kw2 * heat_kw
        return np.where(heat_kw < self._best_kw, self._at_best, rising)

    def _heat_for_kw(self, power_kw: Array) -> Array:
        """The heat that this electric power gives."""
        spare_kw = np.maximum(power_kw - self._context.heat_pump.fixed_kw, 0.0)
        root = np.sqrt(self._unloaded**2 + 4 * self._per_kw2 * spare_kw)
        running_kw = (root - self._unloaded) / (2 * self._per_kw2)
        heat_kw = np.where(running_kw > self._best_kw, running_kw, power_kw / self._at_best)
        return np.asarray(np.minimum(heat_kw, self._max_kw))


def allow_for_idling(builder: Builder, context: PlanContext, available: Array) -> None:
    """Where the heat cannot be stopped, the flow does not fall below the idle setpoint.

    The plan then counts on that heat and pays for it, and may warm the slab while it is cheap so
    that it takes none later. A house that needs no heat at all is left to the summer rest.
    """
    if (idle_c := context.outlook.idle_supply_c) is None:
        return
    lowest_c = np.where(np.isnan(idle_c), -np.inf, idle_c - _IDLE_SAG_K)
    if context.needs_no_heat or (lowest_c <= context.lower_c.min(axis=1)).all():
        return
    free_c, gain, *_ = context.outputs()
    rooms, flow = slice(len(context.settings.zones)), Flow.of(context)
    unheated_c = free_c[:, rooms].mean(axis=1) + flow.above_room_k
    per_kw = (gain[:, rooms, :, 0].mean(axis=1) + flow.slow_k_per_kw) * available
    per_kw += context.heat_pump.fast_k_per_kw * np.eye(len(available))
    gains = {"heat": per_kw[:, None, :, None]}
    builder.bound(unheated_c[:, None], gains, lowest_c[:, None], share=_IDLE_SHARE)


def _room_c(context: PlanContext) -> float:
    return float(context.past.states_c[-1, : context.past.zone_count].mean())
