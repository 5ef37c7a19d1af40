"""Fill in the entities from the heat pump's device, for the user to confirm.

A role is filled only by the one entity that is certain to be it. Where several fit, or one only
looks right, the role stays empty and the candidates are named.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from . import PROFILES, generic, keys
from .base import Companion, Profile
from .matching import best, device_entries, every, label
from .validation import PLATFORM_REFUSALS, SETPOINT_DOMAINS, setpoint_error

# What makers call a flow setpoint, and what they call the limits and tanks in the same range.
_FLOW_WORDS = re.compile(r"flow|supply|control setpoint|leaving water|vorlauf|départ|aanvoer")
_OTHER_WORDS = re.compile(r"\b(max|min)|limit|offset|shift|curve|kurve|cool|dhw|tank|hot water")


@dataclass(frozen=True)
class Detection:
    """Suggested options by key, or in `refusal` the key of the reason why there are none."""

    profile: str = generic.PROFILE.key
    options: dict[str, Any] = field(default_factory=dict)
    refusal: str | None = None
    # The roles that are left to the user, with the entities that might fill each.
    undecided: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Entities that would fill an empty role if they were enabled.
    disabled: tuple[str, ...] = ()


@callback
def detect(hass: HomeAssistant, device_id: str) -> Detection:
    """Recognise a device. One that no profile knows is generic."""
    entries = device_entries(hass, device_id)
    if not entries:
        return Detection(refusal="device_has_no_entities")
    for profile in PROFILES.values():
        own = [entry for entry in entries if entry.platform in profile.platforms]
        if own and _is_recognised(hass, profile, own):
            found = _fill(hass, profile, own)
            return replace(found, disabled=_worth_enabling(hass, device_id, profile, found))
    for entry in entries:
        if entry.platform in PLATFORM_REFUSALS:
            return Detection(refusal=PLATFORM_REFUSALS[entry.platform])
        if entry.platform == "melcloud":
            return Detection(refusal="device_has_no_flow_setpoint")
    return _fill_generic(hass, entries)


def _is_recognised(hass: HomeAssistant, profile: Profile, own: list[er.RegistryEntry]) -> bool:
    roles = (best(hass, own, profile.entities[key]) for key in profile.recognised_by)
    return all(roles) or bool(every(hass, own, profile.signature))


def _fill(hass: HomeAssistant, profile: Profile, own: list[er.RegistryEntry]) -> Detection:
    options: dict[str, Any] = {}
    undecided = {}
    for key, alternatives in profile.entities.items():
        fitting = best(hass, own, alternatives)
        if len(fitting) == 1:
            options[key] = fitting[0].entity_id
            choices = (fitting[0].capabilities or {}).get("options") or ()
            if key == keys.CONF_MODE_SELECT and (flow := profile.modes.named_flow_option(choices)):
                options[keys.CONF_FLOW_OPTION] = flow
        elif candidates := fitting or every(hass, own, profile.resembles.get(key, ())):
            undecided[key] = tuple(
                entry.entity_id
                for entry in candidates
                if not profile.modes.is_foreign((entry.capabilities or {}).get("options") or ())
            )
    # Whoever installs our package does so for a stop in all weathers.
    has_lease = every(hass, own, profile.companions.get(Companion.LEASE, ()))
    if has_lease and {keys.CONF_PROHIBIT, keys.CONF_SERVER_CONTROL} <= options.keys():
        options[keys.CONF_ALLOW_PROHIBIT] = True
    return Detection(profile.key, options, undecided=undecided)


def _worth_enabling(
    hass: HomeAssistant, device_id: str, profile: Profile, found: Detection
) -> tuple[str, ...]:
    disabled = device_entries(hass, device_id, disabled=True)
    own = [entry for entry in disabled if entry.platform in profile.platforms]
    return tuple(
        entry.entity_id
        for key, alternatives in profile.entities.items()
        if key not in found.options
        for entry in best(hass, own, alternatives)
    )


def _fill_generic(hass: HomeAssistant, entries: list[er.RegistryEntry]) -> Detection:
    usable = [
        entry
        for entry in entries
        if entry.domain in SETPOINT_DOMAINS and setpoint_error(hass, entry.entity_id) is None
    ]
    name = label(hass, usable[0]) if len(usable) == 1 else ""
    if _FLOW_WORDS.search(name) and not _OTHER_WORDS.search(name):
        return Detection(options={keys.CONF_SETPOINT: usable[0].entity_id})
    candidates = tuple(entry.entity_id for entry in usable)
    return Detection(undecided={keys.CONF_SETPOINT: candidates} if candidates else {})
