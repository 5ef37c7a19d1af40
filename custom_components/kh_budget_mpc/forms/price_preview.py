"""The next 24 hours' prices as a small table, so that a misread tariff is seen in time."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from homeassistant.util import dt as dt_util

from ..control.units import STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array, step_start_s
from ..sources.prices import PriceConfig, PriceSource, async_check_prices
from .form import Draft
from .texts import Texts, escaped

# What fits a phone. A market's prices, which change more often, are shown in blocks of 3 hours.
_MOST_ROWS = 8
_BLOCK_STEPS = STEPS_PER_DAY // _MOST_ROWS
_LONGEST_BAR = 8


async def async_preview(draft: Draft) -> str:
    """Markdown. It is empty without prices, and for prices that the form would refuse."""
    hass, config = draft.hass, PriceConfig.from_options(draft.options)
    if not config.enabled or await async_check_prices(hass, draft.options):
        return ""
    texts = await Texts.async_load(hass, "common")
    start_s = step_start_s(dt_util.utcnow().timestamp())
    prices = await PriceSource(hass, config).async_prices(start_s, STEPS_PER_DAY)
    if prices.per_kwh is None:
        return texts.get("common.no_present_price")
    per_kwh = prices.per_kwh
    rows = [f"| {texts.get('common.next_24_hours')} | {_unit(draft, config)} | |", "|:--|:--|:--|"]
    edges = _edges(per_kwh, start_s)
    means = [float(per_kwh[first:end].mean()) for first, end in pairwise(edges)]
    for (first, end), mean in zip(pairwise(edges), means, strict=True):
        clocks = (_clock(start_s + step * STEP_S) for step in (first, end))
        mark = "\\*" if end > prices.published_steps else ""
        bar = "▇" * round(_LONGEST_BAR * mean / max(means)) if mean > 0 else ""
        rows.append(f"| {'–'.join(clocks)} | {texts.number(mean, 3)}{mark} | {bar} |")
    if prices.published_steps < STEPS_PER_DAY:
        rows.append(f"\n\\* {texts.get('common.price_estimated')}")
    return "\n".join(rows)


def _edges(per_kwh: Array, start_s: int) -> list[int]:
    """The steps at which rows start, and the end of the last."""
    changes = (np.flatnonzero(~np.isclose(per_kwh[1:], per_kwh[:-1])) + 1).tolist()
    if len(changes) >= _MOST_ROWS:
        past_the_hour = start_s // STEP_S % STEPS_PER_HOUR
        changes = [row * _BLOCK_STEPS - past_the_hour for row in range(1, _MOST_ROWS)]
    return [0, *changes, STEPS_PER_DAY]


def _clock(time_s: int) -> str:
    return f"{dt_util.as_local(dt_util.utc_from_timestamp(time_s)):%H:%M}"


def _unit(draft: Draft, config: PriceConfig) -> str:
    """The hub's currency, unless the entity names another by its code."""
    state = draft.hass.states.get(config.entity_id or "")
    money = str(state.attributes.get("unit_of_measurement") if state else "").partition("/")[0]
    named = len(money) == 3 and money.isupper()
    return f"{escaped(money if named else draft.hass.config.currency)}/kWh"
