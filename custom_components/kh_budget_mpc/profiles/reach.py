"""The bridge as a device: its other entities, and whether what they show is current."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.const import ATTR_RESTORED, STATE_OFF, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State, callback
from homeassistant.helpers import entity_registry as er

from . import keys, profile_of
from .base import Companion, Profile, Rival
from .matching import device_entries, every

GetState = Callable[[str], State | None]


def _down_states(witness: State) -> tuple[str, str]:
    return STATE_UNAVAILABLE, STATE_OFF if witness.domain == "binary_sensor" else "offline"


@dataclass(frozen=True, kw_only=True)
class Reach:
    """What the registry knew at one moment. It needs no hub after that, so it can read the past.

    Some bridges' sensors keep their last values through an outage, and only the controls go
    unavailable. So one entity's word counts for the whole device.
    """

    members: frozenset[str] = frozenset()
    mode_entity: str | None = None
    companions: Mapping[Companion, tuple[str, ...]] = field(default_factory=dict)
    rivals: Mapping[str, Rival] = field(default_factory=dict)

    @classmethod
    @callback
    def of(
        cls, hass: HomeAssistant, profile: Profile, setpoint_entity: str, mode_entity: str | None
    ) -> Reach:
        """Look up the device that the setpoint belongs to."""
        setpoint = er.async_get(hass).async_get(setpoint_entity)
        if setpoint is None or setpoint.device_id is None:
            return cls()
        entries = device_entries(hass, setpoint.device_id)
        # A helper or a meter of the household's own may have been attached to the device.
        own = [entry for entry in entries if entry.platform == setpoint.platform]
        members = frozenset(entry.entity_id for entry in own)
        return cls(
            members=members,
            # An unknown make may hide its selector for reasons of its own, such as standby.
            mode_entity=mode_entity if mode_entity in members and profile.needs_mode else None,
            companions={
                role: tuple(entry.entity_id for entry in every(hass, own, matches))
                for role, matches in profile.companions.items()
            },
            rivals={
                entry.entity_id: rival
                for rival in profile.rivals
                for entry in every(hass, own, (rival.match,))
            },
        )

    @classmethod
    @callback
    def from_options(cls, hass: HomeAssistant, options: Mapping[str, Any]) -> Reach:
        """The same, for an entry's options."""
        setpoint, mode = options.get(keys.CONF_SETPOINT), options.get(keys.CONF_MODE_SELECT)
        return cls.of(hass, profile_of(options), setpoint or "", mode)

    @property
    def witnesses(self) -> tuple[str, ...]:
        """The entities that show an outage."""
        return tuple(filter(None, (self.mode_entity, *self.companions.get(Companion.LINK, ()))))

    def is_offline(self, get_state: GetState) -> bool:
        """Whether the bridge cannot be reached."""
        states = [state for state in map(get_state, self.witnesses) if state]
        # An entity that the firmware no longer has stays behind as "restored", and knows nothing.
        return any(
            state.state in _down_states(state) and ATTR_RESTORED not in state.attributes
            for state in states
        )

    def current(self, get_state: GetState) -> GetState:
        """The states as of now, with all of an unreachable bridge's unavailable."""
        if not self.is_offline(get_state):
            return get_state

        def get_current_state(entity_id: str) -> State | None:
            state = get_state(entity_id)
            if state is None or entity_id not in self.members:
                return state
            return State(entity_id, STATE_UNAVAILABLE, state.attributes)

        return get_current_state
