"""Where prices come from, and whether that choice can work."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan, nan
from typing import Any

from homeassistant.core import HomeAssistant

from ...health.form_error import FormError
from .feed import PriceError
from .plausibility import check_rules, implausible_median
from .registry import find_feed
from .time_of_use import TableError, TimeOfUse, read_rules

CONF_PRICE_ENTITY = "price_entity"
CONF_PRICE_TABLE = "price_table"
CONF_PRICE_VAT = "price_vat_percent"


@dataclass(frozen=True, kw_only=True)
class PriceConfig:
    """The price is the entity's, plus tax on it, plus the table's."""

    entity_id: str | None = None
    table: str = ""
    vat_percent: float = 0.0

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> PriceConfig:
        """Read an entry's options."""
        return cls(
            entity_id=options.get(CONF_PRICE_ENTITY) or None,
            table=(options.get(CONF_PRICE_TABLE) or "").strip(),
            vat_percent=float(options.get(CONF_PRICE_VAT) or 0),
        )

    @property
    def enabled(self) -> bool:
        """Whether there is any price source."""
        return bool(self.entity_id or self.table)

    def time_of_use(self) -> TimeOfUse:
        """The table, or raise TableError. Fees may leave hours out; a whole tariff may not."""
        return TimeOfUse.parse(self.table, default=0.0 if self.entity_id else nan)


async def async_check_prices(hass: HomeAssistant, options: Mapping[str, Any]) -> dict[str, str]:
    """The flow's errors by field."""
    config = PriceConfig.from_options(options)
    errors: dict[str, str] = {}
    if config.table:
        try:
            check_rules(read_rules(config.table), hass.config.currency)
            config.time_of_use()
        except TableError as error:
            errors[CONF_PRICE_TABLE] = FormError(error.key, **error.placeholders)
    if config.entity_id and (problem := await _async_entity_problem(hass, config.entity_id)):
        errors[CONF_PRICE_ENTITY] = problem
    return errors


async def _async_entity_problem(hass: HomeAssistant, entity_id: str) -> str | None:
    problem = "price_entity_unsupported"
    try:
        feed, state = find_feed(hass, entity_id)
        problem = "price_entity_empty"
        rates = await feed.read(hass, state)
    except PriceError:
        return problem
    if all(isnan(rate.per_kwh) for rate in rates):
        return problem
    if median := implausible_median(rates, state, hass.config.currency):
        return FormError("price_entity_implausible", entity_price=f"{median:.3g}")
    return None
