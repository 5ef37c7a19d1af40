"""What is measured outdoors and at the heat pump."""

from __future__ import annotations

from dataclasses import replace

from .. import const
from ..profiles.keys import CONF_SETPOINT
from . import entity_fields as kinds
from .entity_fields import Entity
from .fields import Number, Toggle
from .form import Draft, Errors, Form

CONF_HEAT_FROM_FLOW = "heat_from_flow_temperature"
_FLAG = kinds.domains("binary_sensor", "input_boolean", "schedule", "switch")


def _without_idle_consent(_before: Draft, after: Draft) -> Draft:
    """It is stored only while it is on, so that entries which never needed it stay as they are."""
    options = {k: v for k, v in after.options.items() if v or k != CONF_HEAT_FROM_FLOW}
    return replace(after, options=options)


async def _check(draft: Draft) -> Errors:
    options = draft.options
    # The setpoint is listed too: it is what was asked for, never what was measured.
    seen = {options[CONF_SETPOINT]}
    for _, fields in FORM.groups():
        for item in fields:
            if isinstance(item, Entity) and item.key in options:
                if options[item.key] in seen:
                    return {item.key: "entity_used_twice"}
                seen.add(options[item.key])
    if const.CONF_HEAT_ENTITY in options:
        return {}
    if const.CONF_FLOW_ENTITY not in options:
        # From the flow alone, every figure in kW or money is a guess, which has to be agreed to.
        if const.CONF_POWER_ENTITY in options or options.get(CONF_HEAT_FROM_FLOW):
            return {}
        return {const.CONF_HEAT_ENTITY: "heat_source_required"}
    if const.CONF_RETURN_ENTITY not in options:
        return {const.CONF_RETURN_ENTITY: "return_required"}
    return {}


FORM = Form(
    fields=(
        Entity(const.CONF_OUTDOOR_ENTITY, required=True, kind=kinds.OUTDOOR_TEMPERATURE),
        Entity(const.CONF_SUPPLY_ENTITY, required=True, kind=kinds.TEMPERATURE),
        Entity(const.CONF_HEAT_ENTITY, kind=kinds.HEAT),
        Entity(const.CONF_RETURN_ENTITY, kind=kinds.TEMPERATURE),
        Entity(const.CONF_FLOW_ENTITY, kind=kinds.FLOW_RATE),
    ),
    sections={
        "more": (
            Entity(const.CONF_POWER_ENTITY, kind=kinds.POWER),
            Toggle(CONF_HEAT_FROM_FLOW),
            Entity(const.CONF_IRRADIANCE_ENTITY, kind=kinds.IRRADIANCE),
            Entity(const.CONF_LOCK_OUT_ENTITY, kind=_FLAG),
            Entity(const.CONF_POWER_LIMIT_ENTITY, kind=kinds.POWER),
            Number(const.CONF_POWER_LIMIT, limits=(0.5, 100), unit="kW"),
            Number(
                const.CONF_FLUID_HEAT_CAPACITY,
                const.OPTION_DEFAULTS[const.CONF_FLUID_HEAT_CAPACITY],
                limits=(3, 4.3),
                unit="kJ/(L·K)",
            ),
        )
    },
    derive=_without_idle_consent,
    check=_check,
)
