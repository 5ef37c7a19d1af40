"""The bounds that a plan is held to, and how firmly."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..settings import AIRED_SAFETY_C, Settings
from ..signals import Outlook
from ..units import STEPS_PER_HOUR, Array
from .builder import Builder
from .context import PlanContext
from .objectives import COST_PER_K

# Shifted bounds leave at least this much room between them.
_MIN_BAND_K = 0.5
# The rescue heats at 40 °C or more, so no plan may come near the temperature that starts it.
_ABOVE_SAFETY_K = 0.5
# A dip costs ρ only for as long as it lasts, so a light house would still drop far through its
# firm bound for a hot water run or a spike in the price. A last bound lies this much lower,
_LAST_BOUND_K = 0.15
# and is held with this many times ρ.
_LAST_BOUND_SHARE = 30.0
# A room that can miss its plan by more than this has its last bound raised by the rest.
_BEARABLE_MISS_K = 0.5
# A floor's limit protects its covering, and must not be outweighed by that.
_FLOOR_SHARE = 300.0
# The price of a Kh is lowest from the first balance up, and highest from the second down. Between
# them δ already stands near −ε, so only the price is left to repay a debt with.
_CHEAPEST_FROM_KH = 0.4
_DEAREST_FROM_KH = -1.0
# A bound that climbs by more than this in a step is a scheduled rise, not the ramp before a return.
_RISE_K = 0.25
# For this long after a rise, the house is to be really warm.
_PUNCTUAL_STEPS = 2 * STEPS_PER_HOUR
# An open window lowers the bound by at least this, even before the sensor has felt it.
_AIRING_K = 1.0


def with_open_windows(outlook: Outlook, aired: tuple[bool, ...], now_c: Array) -> Outlook:
    """The outlook in which each aired zone's lower bound has fallen with the room.

    Heat that fights an open window goes outdoors, and overheats the rooms on the same circuit.
    Nobody knows when it will be shut, so the bound stays down over the whole horizon.
    """
    if not any(aired):
        return outlook

    def lowered(lower_c: Array) -> Array:
        fallen_c = np.maximum(np.fmin(lower_c - _AIRING_K, now_c), AIRED_SAFETY_C)
        return np.where(aired, np.minimum(fallen_c, lower_c), lower_c)

    return replace(
        outlook,
        lower_c=lowered(outlook.lower_c),
        sunless_lower_c=lowered(outlook.wished_lower_c),
        aired=aired,
    )


def _safe_c(settings: Settings, outlook: Outlook) -> Array:
    """The (zones,) lowest temperature that is planned, a little above where a rescue starts."""
    aired = outlook.aired or (False,) * len(settings.zones)
    aired_c = min(settings.safety_c, AIRED_SAFETY_C)
    return np.where(aired, aired_c, settings.safety_c) + _ABOVE_SAFETY_K


def adapted_bounds_c(settings: Settings, outlook: Outlook, delta_k: Array) -> tuple[Array, Array]:
    """The (N, zones) lower and upper bounds, shifted by δ."""
    counted = np.array([zone.count_upper for zone in settings.zones])
    nominal_c = outlook.upper_c[1:]
    lower_c = outlook.lower_c[1:] - delta_k
    # An upper bound that costs no Kh needs no margin for the hours ahead, which would only take
    # away the room to store heat in.
    uncounted_k = delta_k[:1] if settings.tuning.bounds.kept_safe else delta_k
    upper_c = nominal_c + np.where(counted, delta_k, np.minimum(uncounted_k, 0.0))
    if settings.tuning.bounds.kept_safe:
        # Where margins would cross the bounds, the upper one gives way first.
        ceiling_c = np.maximum(nominal_c - _MIN_BAND_K, outlook.lower_c[1:])
        lower_c = np.minimum(lower_c, ceiling_c)
        lower_c = np.maximum(lower_c, _safe_c(settings, outlook))
        upper_c = np.maximum(upper_c, np.minimum(lower_c + _MIN_BAND_K, nominal_c))
        upper_c = np.maximum(upper_c, lower_c)
    return lower_c, upper_c


def firm_lower_c(context: PlanContext) -> Array:
    """The (N, zones) bound that is held with the full ρ.

    It is the deepest relaxation, but never near the safety temperature, and around a scheduled
    rise it is the adapted bound. A bound that rises because the sun sets is no such rise.
    """
    outlook, adapted_c = context.outlook, context.lower_c
    firm_c: Array = np.minimum(_deepest_c(context), adapted_c)
    for step, z in np.argwhere(np.diff(outlook.wished_lower_c, axis=0) > _RISE_K):
        # Arriving a step early leaves time to make up for a defrost.
        early, after = slice(max(step - 1, 0), step), slice(step, step + _PUNCTUAL_STEPS)
        firm_c[early, z] = np.maximum(firm_c[early, z], adapted_c[step, z])
        firm_c[after, z] = np.maximum(firm_c[after, z], adapted_c[after, z])
    return firm_c


def hold_comfort(
    builder: Builder, context: PlanContext, name: str, delivered: Array, *, eased: bool
) -> None:
    """Bound each zone's comfort, then each limited floor. Call this before any other bound.

    `delivered` is the (N,) share of the input `name` that reaches the house.

    At the full ρ, every flicker is answered with a burst of heat at any price and COP, to save Kh
    that the budget has to spare. So with `eased`, only the firm bound gets it. The adapted bound
    gets a share, which is the price of a Kh: it rises as the account heads for debt.
    """
    free_c, gain, lower_c, upper_c = context.outputs()
    gain = gain * delivered[:, None]
    tuning, rooms = context.settings.tuning, slice(len(context.settings.zones))
    if not (eased and tuning.eased_slack_share < 1 and tuning.budget_feedback):
        builder.bound(free_c, {name: gain}, lower_c, upper_c)
        return
    lower_c[:, rooms] = firm_lower_c(context)
    shares = np.where(np.arange(free_c.shape[1]) < rooms.stop, 1.0, _FLOOR_SHARE)
    builder.bound(free_c, {name: gain}, lower_c, upper_c, shares)
    ease = np.interp(context.balance_kh, (_DEAREST_FROM_KH, _CHEAPEST_FROM_KH), (0.0, 1.0))
    share = tuning.eased_slack_share**ease
    # A room sinks below so soft a bound until a kelvin more would save less heat than it costs.
    # Without making up for that, even the full margin would leave it below the real bound.
    # At the deepest relaxation the firm bound catches it instead.
    give_k = COST_PER_K / (2 * tuning.slack_weight * tuning.eased_slack_share)
    above_k = np.clip(context.lower_c - _deepest_c(context), 0.0, min(give_k, _MIN_BAND_K))
    soft_c = context.lower_c + above_k
    builder.bound(free_c[:, rooms], {name: gain[:, rooms]}, soft_c, share=share)
    # No later plan can make up for a hot water run that overruns, so the last bound allows a step.
    overrun = np.minimum(np.append(delivered[0], delivered[:-1]) / delivered, 1.0)
    gains = {name: gain[:, rooms] * overrun[:, None]}
    last_c = _deepest_c(context, _LAST_BOUND_K)
    # It stays in the lower half of the relaxation, or no Kh could be spent.
    highest_c = np.maximum((_deepest_c(context) + context.outlook.lower_c[1:]) / 2, last_c)
    last_c = np.minimum(last_c + np.maximum(context.miss_k - _BEARABLE_MISS_K, 0.0), highest_c)
    builder.bound(free_c[:, rooms], gains, last_c, share=_LAST_BOUND_SHARE)


def _deepest_c(context: PlanContext, further_k: float = 0.0) -> Array:
    """The lower bound less the maximum relaxation, but clear of the safety temperature."""
    relaxations_k = [zone.max_relaxation_k + further_k for zone in context.settings.zones]
    safe_c = _safe_c(context.settings, context.outlook)
    return np.maximum(context.outlook.lower_c[1:] - relaxations_k, safe_c)
