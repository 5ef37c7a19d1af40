"""A zone's bands and budget, and their conversion to and from what the subentry stores."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from homeassistant.const import CONF_NAME
from homeassistant.helpers.selector import SelectSelectorMode

from .. import const
from ..comfort import settings
from ..comfort.budget_units import (
    ALPHA_PRESETS_KH,
    MAX_ALPHA_KH,
    MAX_RELAXATION_LIMIT_K,
    MIN_ALPHA_KH,
)
from ..control.bounds import FIELD_TRIAL_SUN
from ..control.units import STEPS_PER_DAY
from ..entity import UNIT_KH, UNIT_KH_PER_STEP
from .entity_fields import Entity, domains
from .fields import Choice, Difference, Number, Temperature, Toggle
from .form import Draft, Errors, Form

# Fields that exist only in the form.
BUDGET = "budget"
BUDGET_CUSTOM = "custom"
KH_PER_DAY = "kh_per_day"
SUN_ALLOWANCE = "sun_allowance"
_SUN_KEYS = (("sun_w_m2", "sun_drop_k"), ("bright_sun_w_m2", "bright_sun_drop_k"))


def _flat_sun(steps: Any) -> dict[str, float]:
    return {
        key: value
        for keys, step in zip(_SUN_KEYS, steps, strict=False)
        for key, value in zip(keys, step, strict=True)
    }


_DEFAULTS = const.ZONE_DEFAULTS | settings.BAND_DEFAULTS | _flat_sun(FIELD_TRIAL_SUN.steps)


def to_form(title: str, data: Mapping[str, Any]) -> dict[str, Any]:
    """A subentry as the values of the zone's forms."""
    values = {**data, CONF_NAME: title}
    # An upper bound that has given way to a single target is shown as it holds now.
    held = settings.ComfortSettings.from_data(data)
    values[settings.CONF_UPPER_C] = held.comfort.upper_c
    values[settings.CONF_ECO_UPPER_C] = held.eco.upper_c
    steps = values.pop(settings.CONF_SUN_STEPS, ())
    alpha_kh = values.get(const.CONF_ALPHA, _DEFAULTS[const.CONF_ALPHA])
    preset = next((name for name, kh in ALPHA_PRESETS_KH.items() if kh == alpha_kh), BUDGET_CUSTOM)
    return values | {BUDGET: preset, SUN_ALLOWANCE: bool(steps)} | _flat_sun(steps)


def to_subentry(values: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The title and data of the subentry that these values describe."""
    data = dict(values)
    data.pop(KH_PER_DAY, None)
    if (preset := data.pop(BUDGET)) != BUDGET_CUSTOM:
        data[const.CONF_ALPHA] = ALPHA_PRESETS_KH[preset]
    steps = [[data.pop(key, _DEFAULTS[key]) for key in keys] for keys in _SUN_KEYS]
    if data.pop(SUN_ALLOWANCE, False):
        data[settings.CONF_SUN_STEPS] = steps
    return data.pop(CONF_NAME), data


async def _check(draft: Draft) -> Errors:
    values, errors = {**_DEFAULTS, **draft.zone}, {}
    for lower, upper in (
        (settings.CONF_LOWER_C, settings.CONF_UPPER_C),
        (settings.CONF_ECO_LOWER_C, settings.CONF_ECO_UPPER_C),
    ):
        if values[lower] >= values[upper]:
            errors[lower] = "lower_above_upper"
        elif round(values[upper] - values[lower], 2) < settings.MIN_BAND_K:
            errors[upper] = "band_too_narrow"
    if values[settings.CONF_LOWER_C] <= draft.option(const.CONF_SAFETY_TEMPERATURE):
        errors[settings.CONF_LOWER_C] = "below_safety"
    (sun, _), (bright_sun, _) = _SUN_KEYS
    if values.get(SUN_ALLOWANCE) and values[bright_sun] <= values[sun]:
        errors[bright_sun] = "sun_not_ascending"
    floor_max_c = values.get(const.CONF_FLOOR_MAX)
    if floor_max_c is not None and const.CONF_FLOOR_ENTITY not in values:
        errors[const.CONF_FLOOR_MAX] = "floor_sensor_required"
    elif floor_max_c is not None and floor_max_c <= values[settings.CONF_LOWER_C]:
        errors[const.CONF_FLOOR_MAX] = "floor_limit_too_low"
    return errors


def _bound(key: str, required: bool = False) -> Temperature:
    limits = (settings.MIN_BOUND_C, settings.MAX_BOUND_C)
    return Temperature(key, _DEFAULTS[key], required, limits=limits)


FORM = Form(
    for_zone=True,
    fields=(
        _bound(settings.CONF_LOWER_C, required=True),
        _bound(settings.CONF_UPPER_C, required=True),
        Choice(
            BUDGET,
            "balanced",
            required=True,
            options=(*ALPHA_PRESETS_KH, BUDGET_CUSTOM),
            mode=SelectSelectorMode.LIST,
        ),
    ),
    sections={
        "schedule": (
            Entity(settings.CONF_SCHEDULE_ENTITY, kind=domains("schedule")),
            _bound(settings.CONF_ECO_LOWER_C),
            _bound(settings.CONF_ECO_UPPER_C),
            _bound(settings.CONF_AWAY_LOWER_C),
        ),
        "sun": (
            Toggle(SUN_ALLOWANCE),
            *(
                item
                for ghi, drop in _SUN_KEYS
                for item in (
                    Number(ghi, _DEFAULTS[ghi], limits=(10, 1200), unit="W/m²", step=1),
                    Difference(drop, _DEFAULTS[drop], limits=(0, 5)),
                )
            ),
        ),
        "expert": (
            Difference(
                const.CONF_MAX_RELAXATION,
                _DEFAULTS[const.CONF_MAX_RELAXATION],
                limits=(0, MAX_RELAXATION_LIMIT_K),
            ),
            Temperature(const.CONF_FLOOR_MAX, limits=(20, 45)),
            Number(const.CONF_FLOOR_WEIGHT, limits=(0, 1)),
            Toggle(const.CONF_COUNT_UPPER),
        ),
    },
    check=_check,
)


def with_daily_budget(draft: Draft) -> Draft:
    """The draft for `BUDGET_FORM`, with α as Kh a day."""
    zone = dict(draft.zone)
    alpha_kh = zone.pop(const.CONF_ALPHA, _DEFAULTS[const.CONF_ALPHA])
    return replace(draft, zone=zone | {KH_PER_DAY: round(alpha_kh * STEPS_PER_DAY, 6)})


def with_alpha(draft: Draft) -> Draft:
    """The draft after `BUDGET_FORM`. An α that was typed counts before the Kh a day."""
    alpha_kh = round(draft.zone[KH_PER_DAY] / STEPS_PER_DAY, 8)
    return replace(draft, zone={const.CONF_ALPHA: alpha_kh, **draft.zone})


async def _check_alpha(draft: Draft) -> Errors:
    key = const.CONF_ALPHA if const.CONF_ALPHA in draft.zone else KH_PER_DAY
    alpha_kh = with_alpha(draft).zone[const.CONF_ALPHA]
    if alpha_kh < MIN_ALPHA_KH:
        return {key: "alpha_too_small"}
    return {key: "alpha_too_large"} if alpha_kh > MAX_ALPHA_KH else {}


BUDGET_FORM = Form(
    for_zone=True,
    fields=(Number(KH_PER_DAY, required=True, unit=UNIT_KH),),
    sections={"expert": (Number(const.CONF_ALPHA, unit=UNIT_KH_PER_STEP),)},
    check=_check_alpha,
)
