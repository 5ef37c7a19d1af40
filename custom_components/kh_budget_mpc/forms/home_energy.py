"""Solar panels and a battery."""

from __future__ import annotations

from ..sources.home import config as home
from ..sources.home.predbat import find_predbat
from ..sources.prices import PriceConfig
from .entity_fields import Entity, Kind
from .fields import Number, Toggle
from .form import Draft, Errors, Form


async def _check(draft: Draft) -> Errors:
    """Refuse what can never work. What is missing only for now becomes a repair issue."""
    config = home.HomeConfig.from_options(draft.options)
    if not config.enabled:
        return {}
    if not PriceConfig.from_options(draft.options).enabled:
        return {home.CONF_USE_HOME_ENERGY: "home_energy_needs_prices"}
    if find_predbat(draft.hass):
        return {}
    dashboard = await home.Dashboard.async_read(draft.hass, config)
    errors: Errors = {}
    if not dashboard.imported or not (dashboard.solar or dashboard.batteries):
        errors[home.CONF_USE_HOME_ENERGY] = "home_energy_missing"
    elif dashboard.solar and not dashboard.forecast_entries:
        errors[home.CONF_USE_HOME_ENERGY] = "solar_forecast_missing"
    if dashboard.solar and dashboard.export_price is None:
        errors[home.CONF_EXPORT_PRICE] = "not_on_energy_dashboard"
    for capacity_kwh, charge_entity in dashboard.batteries:
        if not capacity_kwh:
            errors[home.CONF_BATTERY_CAPACITY] = "not_on_energy_dashboard"
        if not charge_entity:
            errors[home.CONF_BATTERY_CHARGE] = "not_on_energy_dashboard"
    return errors


FORM = Form(
    fields=(
        Toggle(home.CONF_USE_HOME_ENERGY, False, required=True),
        Number(home.CONF_EXPORT_PRICE, limits=(0, 1000)),
        Number(home.CONF_BATTERY_CAPACITY, limits=(0.5, 500), unit="kWh"),
        Entity(home.CONF_BATTERY_CHARGE, kind=Kind(units=frozenset("%"))),
    ),
    check=_check,
)
