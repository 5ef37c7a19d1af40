"""What electricity costs."""

from __future__ import annotations

from dataclasses import replace

from .. import const
from ..control.settings import Objective
from ..sources import prices
from ..sources.prices.energy_dashboard import async_suggest_prices
from .entity_fields import Entity, domains
from .fields import Number, Text
from .form import Draft, Errors, Form
from .price_preview import async_preview


def config_of(draft: Draft) -> prices.PriceConfig:
    """The draft's prices."""
    return prices.PriceConfig.from_options(draft.options)


async def async_with_suggested(draft: Draft) -> Draft:
    """The draft with the Energy dashboard's price, if it has none of its own."""
    if config_of(draft).enabled:
        return draft
    return replace(draft, options={**draft.options, **await async_suggest_prices(draft.hass)})


async def _check(draft: Draft) -> Errors:
    if draft.options.get(const.CONF_OBJECTIVE) == Objective.COST and not config_of(draft).enabled:
        return {prices.CONF_PRICE_ENTITY: "prices_required"}
    return await prices.async_check_prices(draft.hass, draft.options)


async def _describe(draft: Draft) -> dict[str, str]:
    return {"preview": await async_preview(draft)}


FORM = Form(
    fields=(
        Text(prices.CONF_PRICE_TABLE, multiline=True),
        Entity(prices.CONF_PRICE_ENTITY, kind=domains("sensor", "event")),
    ),
    sections={"details": (Number(prices.CONF_PRICE_VAT, limits=(0, 100), unit="%"),)},
    check=_check,
    describe=_describe,
)
