"""Stage costs: heat, electricity and money.

Costs are scaled to the kWh of heat that a 300 W/K house would use, the size for which the paper
chose ρ = 5. One α then behaves alike in any house and any currency.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..learning.predictors.base import toeplitz_gain
from ..series import low_pass, low_pass_weights
from ..settings import Objective, Tuning
from ..signals import Outlook
from ..units import STEP_H, STEP_S, Array
from .context import PlanContext

# The heat loss of the paper's house.
_REFERENCE_KW_PER_K = 0.3
# So a room that is one kelvin warmer costs about this much more in each step.
COST_PER_K = _REFERENCE_KW_PER_K * STEP_H
# A pretend price holds for this long, about the time that a floor takes to answer.
_PROBE_BLOCK_S = 3 * 3600
# It is this far from the real one: enough to move heat, too little to beat a real tariff.
_PROBE_DEPTH = 0.15


def stage_weights(
    tuning: Tuning, outlook: Outlook, heat_pump: HeatPumpModel, *, probing: bool
) -> Array:
    """What a unit of input costs in each step, before the COP."""
    weights = np.full(len(outlook.outdoor_c), STEP_H)
    prices = outlook.price_per_kwh
    if tuning.objective is Objective.COST and prices is not None and prices.any():
        weights *= prices / np.abs(prices).mean()
    if tuning.learning.physical:
        weights *= _REFERENCE_KW_PER_K / heat_pump.input_per_k
    if probing:
        # Pretend price ripples move heat about, unrelated to the weather and inside the bounds.
        blocks = (outlook.start_s + STEP_S * np.arange(len(weights))) // _PROBE_BLOCK_S
        coin = ((blocks % 65521) ** 2 * 40503 % 65521) % 2
        weights *= 1 + _PROBE_DEPTH * (2 * coin - 1)
    return weights


def cheap_tier(context: PlanContext) -> tuple[Array, Array] | None:
    """The (N,) electric power that is cheaper than the rest, and how much lower its weight is."""
    outlook, tuning = context.outlook, context.settings.tuning
    prices, cheap = outlook.price_per_kwh, outlook.cheap_price_per_kwh
    if prices is None or cheap is None or outlook.cheap_kw is None or not prices.any():
        return None
    cheap_kw = np.nan_to_num(outlook.cheap_kw, posinf=1e3).clip(0.0)
    # A first tier that is dearer than the second would not be convex, and is left out.
    saving = np.where(cheap_kw > 0, np.nan_to_num(prices - cheap).clip(0.0), 0.0)
    if tuning.objective is Objective.HEAT or not saving.any():
        return None
    unit = stage_weights(
        tuning, replace(outlook, price_per_kwh=None), context.heat_pump, probing=False
    )
    return cheap_kw, unit * saving / np.abs(prices).mean()


def stage_cost(context: PlanContext) -> tuple[Array, Array | None]:
    """The linear (N,) and quadratic (N, N) cost of one shared heat input, as in the paper preset.

    Electricity is heat / COP. 1 / COP rises with the supply temperature, and that rises with
    the heat of this step and of the hours before, which makes the cost a convex quadratic.
    """
    weights, pump = context.stage_weights, context.heat_pump
    if context.settings.tuning.objective is Objective.HEAT:
        return weights, None
    steps, past = len(weights), context.past
    room_c = float(past.states_c[-1, : past.zone_count].mean())
    lag = low_pass_weights(pump.lag_h, steps)
    stored_kw = low_pass(past.inputs[:, 0], pump.lag_h)[-1] * (1 - np.cumsum(lag))
    sink_c = pump.sink_c(room_c, 0.0) + pump.slow_k_per_kw * stored_kw
    inverse_cop = pump.inverse_cop(sink_c, context.outlook.outdoor_c)

    rise_k_per_kw = pump.slow_k_per_kw * toeplitz_gain(lag[:, None, None])[:, 0, :, 0]
    rise_k_per_kw += pump.fast_k_per_kw * np.eye(steps)
    # Weighting by the root of both steps' prices keeps the matrix convex, at any price.
    roots = np.sqrt(np.maximum(weights, 0.05 * np.abs(weights).mean()))
    quadratic = (rise_k_per_kw + rise_k_per_kw.T) * np.outer(roots, roots)
    reference = pump.rated_inverse_cop
    return weights * inverse_cop / reference, quadratic * pump.inverse_cop_per_supply_k / reference
