"""Why a plan does what it does."""

from __future__ import annotations

import numpy as np

from ..results import Intent, Plan
from ..settings import Objective
from ..units import STEPS_PER_HOUR
from .context import PlanContext

# What lies further ahead seldom explains this step's heat.
_AHEAD = 8 * STEPS_PER_HOUR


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
