"""The first step: a name, and the heat pump's device, from which the next steps are filled in."""

from __future__ import annotations

from dataclasses import replace

from homeassistant.const import CONF_NAME

from ..const import CONF_HEAT_PUMP_DEVICE, CONF_PROFILE
from ..profiles import generic
from ..profiles.detection import detect
from . import heat_pump
from .fields import Device, Text
from .form import Draft, Errors, Form
from .named_sensors import named_sensors
from .texts import Texts

# More would push the fields off a phone's screen.
_MOST_CANDIDATES = 4


async def _check(draft: Draft) -> Errors:
    device_id = draft.options.get(CONF_HEAT_PUMP_DEVICE)
    refusal = detect(draft.hass, device_id).refusal if device_id else None
    return {CONF_HEAT_PUMP_DEVICE: refusal} if refusal else {}


FORM = Form(
    fields=(Device(CONF_HEAT_PUMP_DEVICE), Text(CONF_NAME, "Heating", required=True)), check=_check
)


def with_detected(draft: Draft) -> Draft:
    """The draft with a newly picked device's entities, in place of the former device's."""
    device_id = draft.options.get(CONF_HEAT_PUMP_DEVICE)
    known_id = draft.entry.options.get(CONF_HEAT_PUMP_DEVICE) if draft.entry else None
    if not device_id or device_id == known_id:
        return draft
    found = detect(draft.hass, device_id)
    # Separate meters and thermometers outlive a change of bridge; its controls do not.
    stale = {item.key for item in heat_pump.FORM.all_fields()}
    stale -= heat_pump.LIMIT_KEYS
    kept = {key: value for key, value in draft.options.items() if key not in stale}
    if found.profile == generic.PROFILE.key:
        kept = named_sensors(draft.hass, device_id) | kept
    return replace(draft, options=kept | dict(found.options) | {CONF_PROFILE: found.profile})


def undecided(draft: Draft) -> dict[str, tuple[str, ...]]:
    """The empty roles that the device has no certain entity for, with those that might fit."""
    device_id = draft.options.get(CONF_HEAT_PUMP_DEVICE)
    roles = detect(draft.hass, device_id).undecided if device_id else {}
    return {key: entity_ids for key, entity_ids in roles.items() if key not in draft.options}


async def async_note(draft: Draft, complete: bool) -> str:
    """What came of picking the device, as Markdown for the top of the heat pump's form."""
    if CONF_HEAT_PUMP_DEVICE not in draft.options:
        return ""
    texts = await Texts.async_load(draft.hass, "common", "selector")
    if complete:
        connection = texts.get(f"selector.profile.options.{draft.options[CONF_PROFILE]}")
        note = texts.get("common.device_recognised", connection=connection)
    else:
        doubts = await async_doubts(draft, "heat_pump", heat_pump.FORM)
        note = doubts or texts.get("common.device_incomplete")
    disabled = detect(draft.hass, draft.options[CONF_HEAT_PUMP_DEVICE]).disabled
    names = [f"- {texts.name(entity_id)}" for entity_id in disabled]
    return "\n".join([note, "", texts.get("common.device_disabled"), "", *names]) if names else note


async def async_doubts(draft: Draft, step_id: str, form: Form) -> str:
    """Markdown that names each of the form's undecided fields, its section and its candidates."""
    texts, roles = await Texts.async_load(draft.hass, "common", "config"), undecided(draft)
    lines = []
    for section, fields in form.groups():
        group = f"config.step.{step_id}" + (f".sections.{section}" if section else "")
        for key in (item.key for item in fields if item.key in roles):
            place = f"{texts.get(f'{group}.name')} → " if section else ""
            names = [texts.name(entity_id) for entity_id in roles[key][:_MOST_CANDIDATES]]
            names += ["…"] * (len(roles[key]) > _MOST_CANDIDATES)
            candidates = f": {', '.join(names)}" if names else ""
            lines.append(f"- **{place}{texts.get(f'{group}.data.{key}')}**{candidates}")
    return "\n".join([texts.get("common.device_undecided"), "", *lines]) if lines else ""
