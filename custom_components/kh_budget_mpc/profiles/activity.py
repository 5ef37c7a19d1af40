"""What the heat pump is busy with, from binary, numeric and text flags, live or past."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

from ..control.signals import Activity
from . import Profile, keys, profile_of
from .base import plain
from .scale import as_number


class StateLike(Protocol):
    """A state from the state machine, the recorder or InfluxDB."""

    @property
    def state(self) -> str:
        """Its value as text."""

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Its attributes."""


GetState = Callable[[str], StateLike | None]

# The attribute that says what an entity of this domain is doing.
_STATUS_ATTRIBUTE = {"water_heater": "status", "climate": "hvac_action"}

# Whole phrases, as bridges publish them: "Heating Water" is not "Heating", nor "DHW off" "DHW".
# fmt: off
_HOT_WATER = frozenset({
    "acqua calda", "acs", "agua caliente", "brugsvand", "cwu", "dhw", "domestic hot water",
    "eau chaude", "ecs", "heat water", "heating water", "hot water", "hotwater",
    "käyttöveden lämmitys", "ohrev vody", "sww", "tank", "varmtvann", "varmvatten", "warm water",
    "warmwasser", "woda grzewcza",
})
_DEFROST = frozenset({
    "abtauen", "abtauung", "afrimning", "avfrostning", "avriming", "defrost", "defrosting",
    "dégivrage", "desescarche", "odmrażanie", "ontdooien", "sbrinamento", "sulatus",
    "wachten herstart", "waiting restart",
})
_DRYING = frozenset({
    "asciugatura massetto", "dry up", "estrichaufheizung", "floor dry up", "floor drying",
    "floor dryup", "golvtorkning", "gulvoptørring", "gulvtørking", "lattian kuivaus",
    "opstookprotocol", "séchage de la chape", "secado de suelo", "vloer drogen",
    "režim vysúšania poteru", "wygrzewanie posadzki",
})
# fmt: on
_LEGIONELLA = re.compile("l[eé]gionel")
_COOLING = re.compile(
    r"\bcool(ing)?\b|koel|kühl|\bclim(atisation)?\b|refroid|\braff|refrigeración|\bkyl|\bk.?øl"
    r"|jäähdyty|chłodz|chladen"
)
# Selectors such as "Heating/Cooling" name what a unit may do, not what it does.
_HEATING = re.compile(r"\bheat(ing)?\b")
_YES = frozenset({"on", "true", "yes", "active", "running"})


@lru_cache(maxsize=256)
def _named(text: str) -> Activity | None:
    """The activity that a phrase names."""
    phrase = plain(text)
    if phrase in _HOT_WATER or _LEGIONELLA.search(phrase):
        return Activity.HOT_WATER
    if phrase in _DEFROST:
        return Activity.DEFROST
    if phrase in _DRYING:
        return Activity.FLOOR_DRYING
    return Activity.COOLING if _COOLING.search(phrase) and not _HEATING.search(phrase) else None


def _canonical(values: Iterable[Any]) -> frozenset[str | float]:
    """So that "1" equals "1.0", and "Hot Water" equals "hot_water"."""
    texts = map(str, values)
    return frozenset(plain(t) if (number := as_number(t)) is None else number for t in texts)


def is_on(text: str) -> bool:
    """Whether a flag is set, be it binary, a number or a word."""
    number = as_number(text)
    return plain(text) in _YES if number is None else number > 0


@dataclass(frozen=True, kw_only=True)
class ActivityDecoder:
    """Reads the status, the two flags and the mode selector, of which any may be left out."""

    profile: Profile
    status_entity: str | None
    # The flow setpoint, if it is a climate: its state tells heating from cooling.
    climate_entity: str | None
    mode_entity: str | None
    flow_option: str | None
    flag_entities: Mapping[Activity, str]
    # The user's own words for an activity, which replace ours.
    flag_states: Mapping[Activity, frozenset[str | float]]

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> ActivityDecoder:
        """Read an entry's options."""
        flags = (
            (Activity.HOT_WATER, keys.CONF_HOT_WATER, keys.CONF_HOT_WATER_STATES),
            (Activity.DEFROST, keys.CONF_DEFROST, keys.CONF_DEFROST_STATES),
        )
        setpoint = options.get(keys.CONF_SETPOINT) or ""
        return cls(
            profile=profile_of(options),
            status_entity=options.get(keys.CONF_ACTIVITY) or None,
            climate_entity=setpoint if setpoint.startswith("climate.") else None,
            mode_entity=options.get(keys.CONF_MODE_SELECT) or None,
            flow_option=options.get(keys.CONF_FLOW_OPTION) or None,
            flag_entities={kind: options[key] for kind, key, _ in flags if options.get(key)},
            flag_states={kind: _canonical(options.get(key) or ()) for kind, _, key in flags},
        )

    @property
    def entity_ids(self) -> tuple[str, ...]:
        """Every entity that `decode` asks for."""
        entities = (
            self.status_entity,
            *self.flag_entities.values(),
            self.mode_entity,
            self.climate_entity,
        )
        return tuple(dict.fromkeys(entity for entity in entities if entity))

    def decode(self, get_state: GetState) -> Activity:
        """The activity. What cannot be read counts as heating."""
        for entity_id in filter(None, (self.climate_entity, self.status_entity)):
            if (state := get_state(entity_id)) and state.state == "cool":
                return Activity.COOLING
        status = self._status(get_state)
        # Cooling comes first, or each hot-water run in summer would invite us back.
        for activity in (self._mode(get_state), status):
            if activity in (Activity.COOLING, Activity.FLOOR_DRYING):
                return activity
        for activity in (Activity.HOT_WATER, Activity.DEFROST):
            if status is activity or self._flag(get_state, activity):
                return activity
        return Activity.HEATING

    def _text(self, entity_id: str, state: StateLike) -> str:
        attribute = _STATUS_ATTRIBUTE.get(entity_id.partition(".")[0])
        return str(state.attributes.get(attribute, "") if attribute else state.state)

    def _mode(self, get_state: GetState) -> Activity | None:
        if not self.mode_entity or (state := get_state(self.mode_entity)) is None:
            return None
        modes = self.profile.modes
        options = list(state.attributes.get("options") or ())
        flow_option = modes.flow_option(options, self.flow_option)
        if state.state == flow_option:
            # A flow setpoint that hides in flow mode shows that the selector is out of date.
            setpoint = get_state(self.climate_entity) if self.climate_entity else None
            hidden = setpoint is not None and setpoint.state == "unavailable"
            restored = setpoint is not None and "restored" in setpoint.attributes
            return self.profile.hidden_mode if hidden and not restored else None
        # Positions mean something only on a selector that has the profile's order.
        in_order = state.state in options and modes.in_order(options, self.flow_option)
        by_position = modes.activity_at.get(options.index(state.state)) if in_order else None
        return _named(state.state) or by_position

    def _status(self, get_state: GetState) -> Activity | None:
        if not self.status_entity or (state := get_state(self.status_entity)) is None:
            return None
        text = self._text(self.status_entity, state)
        for activity, states in self.flag_states.items():
            if _canonical([text]) & states:
                return activity
        number = as_number(text)
        return _named(text) if number is None else self.profile.status_codes.get(int(number))

    def _flag(self, get_state: GetState, activity: Activity) -> bool:
        entity_id = self.flag_entities.get(activity)
        if entity_id is None or (state := get_state(entity_id)) is None:
            return False
        text = self._text(entity_id, state)
        if states := self.flag_states[activity]:
            return bool(_canonical([text]) & states)
        if (number := as_number(text)) is not None:
            codes = self.profile.defrost_codes if activity is Activity.DEFROST else ()
            return number in codes if codes else number > 0
        if entity_id.startswith("climate.") and activity is Activity.HOT_WATER:
            return text == "heating"
        return plain(text) in _YES or _named(text) is activity
