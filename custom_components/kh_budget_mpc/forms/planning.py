"""What plans are made from: the weather, prices, and the expert's parameters."""

from __future__ import annotations

from homeassistant.helpers.selector import TextSelectorType

from .. import const
from ..comfort.settings import ComfortSettings
from ..control.settings import PRESETS, Objective
from ..sources import prices, weather
from . import prices as price_form
from .entity_fields import Entity, domains
from .fields import Choice, Number, Temperature, Text, Toggle
from .form import Draft, Errors, Form

# The neural predictor takes too long to train on a hub.
PREDICTORS = ("arx", "deepc", "rc")

_DEFAULTS = const.OPTION_DEFAULTS


async def _check(draft: Draft) -> Errors:
    hass, options = draft.hass, draft.options
    errors = await weather.async_check_weather(hass, options)
    errors |= await prices.async_check_prices(hass, options)
    has_prices = prices.PriceConfig.from_options(options).enabled
    if options.get(const.CONF_OBJECTIVE) == Objective.COST and not has_prices:
        errors[const.CONF_OBJECTIVE] = "prices_required"
    low_kw, high_kw = options.get(const.CONF_HEAT_MIN), options.get(const.CONF_HEAT_MAX)
    if low_kw and high_kw and low_kw >= high_kw:
        errors[const.CONF_HEAT_MIN] = "lower_above_upper"
    zones = [zone.data for zone in draft.entry.subentries.values()] if draft.entry else [draft.zone]
    safety_c = draft.option(const.CONF_SAFETY_TEMPERATURE)
    if any(ComfortSettings.from_data(zone).comfort.lower_c <= safety_c for zone in zones):
        errors[const.CONF_SAFETY_TEMPERATURE] = "safety_above_comfort"
    return errors


FORM = Form(
    fields=(
        Toggle(const.CONF_USE_OPEN_METEO, True, required=True),
        Entity(const.CONF_WEATHER_ENTITY, kind=domains("weather")),
    ),
    sections={
        "prices": price_form.FORM.all_fields(),
        "expert": (
            Temperature(
                const.CONF_SAFETY_TEMPERATURE,
                _DEFAULTS[const.CONF_SAFETY_TEMPERATURE],
                limits=(5, 20),
            ),
            Choice(const.CONF_OBJECTIVE, options=tuple(goal.value for goal in Objective)),
            Choice(const.CONF_PREDICTOR, _DEFAULTS[const.CONF_PREDICTOR], options=PREDICTORS),
            Number(const.CONF_HEAT_MAX, limits=(1, 100), unit="kW"),
            Number(const.CONF_HEAT_MIN, limits=(0.1, 50), unit="kW"),
            Number(const.CONF_HORIZON, limits=(4, 36), unit="h", step=1),
            Number(const.CONF_SLACK_WEIGHT, limits=(0.01, 1000)),
            Number(const.CONF_BUDGET_GAIN, limits=(0.01, 2)),
            Number(const.CONF_COVERAGE, limits=(0.5, 0.995)),
            *(
                Number(key, _DEFAULTS[key], limits=(0, 900), unit="s", step=1)
                for key in (const.CONF_VALVE_TRAVEL, const.CONF_VALVE_MIN_ON)
            ),
            Choice(const.CONF_PRESET, _DEFAULTS[const.CONF_PRESET], options=tuple(PRESETS)),
            Text(const.CONF_OPEN_METEO_URL, kind=TextSelectorType.URL),
        ),
    },
    check=_check,
)
