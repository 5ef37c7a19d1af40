"""Why a plan does what it does, and why a budget cannot be met."""

from __future__ import annotations

from collections import deque

import numpy as np

from .context import PlanContext
from .results import Intent, Plan, Shortfall
from .settings import Objective
from .units import STEPS_PER_DAY, STEPS_PER_HOUR

_AHEAD = 8 * STEPS_PER_HOUR
# Longer than a legionella run keeps heat from the house.
_UNANSWERED_STEPS = 4 * STEPS_PER_HOUR


def intent(plan: Plan, context: PlanContext) -> Intent:
    """The main reason for this step's heat."""
    outlook, ahead = context.outlook, slice(0, _AHEAD)
    total = plan.inputs.sum(axis=1)
    heating = total[0] > 0.1 * context.heat_pump.peak_input
    price_gap = 0.0
    prices = outlook.price_per_kwh
    if context.settings.tuning.objective is Objective.COST and prices is not None:
        price_gap = (prices[0] - prices[ahead].mean()) / (np.abs(prices).mean() + 1e-12)
    if not heating:
        if price_gap > 0.05 and total[ahead].max() > 0.1 * context.heat_pump.peak_input:
            return Intent.AVOIDING_PRICE
        sun_coming = outlook.ghi_w_m2[ahead].max() > max(outlook.ghi_w_m2[0] + 50, 150)
        near_bound = (plan.comfort_c[ahead] - plan.lower_c[ahead]).min() < 0.5
        return Intent.WAITING_FOR_SUN if sun_coming and near_bound else Intent.WARM_ENOUGH
    spare_k = (plan.comfort_c - plan.lower_c).min(axis=1)
    if spare_k[0] < -0.2:
        return Intent.RECOVERING
    if price_gap < -0.05:
        return Intent.PREHEATING_CHEAP
    if (outlook.lower_c[ahead].max(axis=0) > outlook.lower_c[0] + 0.4).any():
        return Intent.PREHEATING_FOR_BOUND
    if spare_k[ahead].max() > 0.3 and outlook.outdoor_c.min() < outlook.outdoor_c[0] - 2:
        return Intent.PREHEATING_FOR_COLD
    return Intent.HOLDING


class ShortfallWatch:
    """Notices a day on which the house stayed cold although we asked for all there is."""

    def __init__(self) -> None:
        self._causes: deque[Shortfall | None] = deque(maxlen=STEPS_PER_DAY)
        self.cause: Shortfall | None = None

    def observe(self, *, cold: bool, flat_out: bool, at_supply_limit: bool, in_debt: bool) -> None:
        """Take one step into account."""
        cause = Shortfall.SUPPLY_LIMIT_TOO_LOW if at_supply_limit else Shortfall.HEAT_PUMP_TOO_SMALL
        self._causes.append(cause if cold and (flat_out or at_supply_limit) else None)
        short_steps = len(self._causes) - self._causes.count(None)
        if in_debt and short_steps >= STEPS_PER_DAY // 2:
            self.cause = max(Shortfall, key=self._causes.count)
        elif not in_debt or short_steps < STEPS_PER_DAY // 12:
            self.cause = None


class SilenceWatch:
    """Notices a heat pump that takes our setpoints and does not heat, as when switched off."""

    def __init__(self) -> None:
        self._unanswered_steps = 0
        self.silent = False

    def observe(self, *, asked: bool, heat_kw: float, min_kw: float, cold: bool) -> None:
        """Take one step into account. In a warm house, the silence does no harm yet."""
        if heat_kw > 0.1 * min_kw:
            self._unanswered_steps = 0
        elif not asked:
            self._unanswered_steps = max(self._unanswered_steps - 1, 0)
        elif np.isfinite(heat_kw):
            self._unanswered_steps = min(self._unanswered_steps + 1, 2 * _UNANSWERED_STEPS)
        self.silent = (cold or self.silent) and self._unanswered_steps >= _UNANSWERED_STEPS
