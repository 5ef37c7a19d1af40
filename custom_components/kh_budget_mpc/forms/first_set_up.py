"""The forms as a newcomer sees them: a question or two in view, and the rest folded away."""

from __future__ import annotations

from dataclasses import replace

from .. import const
from ..comfort.settings import CONF_LOWER_C
from ..profiles import generic
from . import comfort, device, heat_pump, planning, prices, sensors, summary, zone
from .form import Draft, Errors


async def _check_known_bridge(draft: Draft) -> Errors:
    return await heat_pump.FORM.check(draft) or await sensors.FORM.check(draft)


_EMITTER = tuple(item for item in heat_pump.FORM.fields if item.key == heat_pump.CONF_EMITTER)
_LIMITS = heat_pump.FORM.sections["limits"]
# The heat pump's step and the sensors' step in one, when the device has answered both.
KNOWN_BRIDGE = replace(
    heat_pump.FORM,
    fields=_EMITTER,
    sections={
        "limits": _LIMITS,
        "controls": tuple(f for f in heat_pump.FORM.all_fields() if f not in _EMITTER + _LIMITS),
        "sensors": sensors.FORM.all_fields(),
    },
    check=_check_known_bridge,
)
ZONE = zone.FORM.asking_only(const.CONF_ROOM_ENTITIES)
COMFORT = comfort.FORM.asking_only(CONF_LOWER_C, comfort.BUDGET)
SUMMARY = replace(
    planning.FORM,
    fields=(),
    sections={"weather": planning.FORM.fields, **planning.FORM.sections},
    describe=summary.async_describe,
)
PRICES = replace(prices.FORM, formerly=SUMMARY)


async def async_is_known_bridge(draft: Draft) -> bool:
    """Whether what the device has filled in would be accepted as it is."""
    if draft.option(const.CONF_PROFILE) == generic.PROFILE.key or device.undecided(draft):
        return False
    emitter = {heat_pump.CONF_EMITTER: draft.options[heat_pump.CONF_EMITTER]}
    _, errors = await KNOWN_BRIDGE.async_take(draft, emitter)
    return not errors
