"""What a profile can say about one way of reaching a heat pump."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import lru_cache
from math import inf

from ..control.settings import Lever
from ..control.signals import Activity


@lru_cache(maxsize=2048)
def plain(text: str) -> str:
    """Lower-case words without punctuation, which firmwares and ESPHome each write their way."""
    return " ".join(re.split(r"[\W_]+", text.casefold())).strip()


@dataclass(frozen=True, kw_only=True)
class Match:
    """An entity, by what its user cannot change. Every given condition must hold.

    `labels` are the names that the firmware gives it, one per language. A device name may stand
    before them. They stay in the registry when the user renames the entity.
    """

    domain: str
    unique_id: str | None = None  # a regular expression
    labels: tuple[str, ...] = ()
    # For a select: it has one of these options.
    offers: tuple[str, ...] = ()
    icon: str | None = None
    device_class: str | None = None
    lowest_c: tuple[float, float] = (-inf, inf)  # the range in which its minimum lies
    highest_c: tuple[float, float] = (-inf, inf)
    min_options: int = 0
    not_zone_2: bool = False
    translation_key: str | None = None
    # For integrations that list a probe whether or not it is fitted: it shows a value now.
    has_value: bool = False


@dataclass(frozen=True, kw_only=True)
class Modes:
    """A mode selector, whose options are known by name, or else by the controller's order."""

    # What the option for a fixed flow temperature is called, in every firmware and language.
    flow_names: tuple[str, ...] = ()
    room_position: int | None = None
    flow_position: int | None = None
    curve_position: int | None = None
    activity_at: Mapping[int, Activity] = field(default_factory=dict)
    # For selectors whose options are fixed keys, of which some may be left out.
    flow_key: str | None = None
    curve_key: str | None = None
    # A regular expression for an option that only the bridge's other selects have.
    foreign_option: str | None = None

    def is_foreign(self, options: Sequence[str]) -> bool:
        """Whether these are the options of some other setting."""
        pattern = self.foreign_option
        return pattern is not None and any(re.search(pattern, option) for option in options)

    def named_flow_option(self, options: Sequence[str]) -> str | None:
        """The option that says by its name that it is a fixed flow temperature."""
        names = {plain(name) for name in (*self.flow_names, self.flow_key) if name}
        return next((option for option in options if plain(option) in names), None)

    def flow_option(self, options: Sequence[str], chosen: str | None = None) -> str | None:
        """The option for a fixed flow temperature. The user's choice holds while it exists.

        Set-up accepts only a chosen or a known name. The position serves a selector that was
        accepted once, and whose options have been translated since.
        """
        if self.is_foreign(options):
            return None
        if chosen in options:
            return chosen
        return self.named_flow_option(options) or _at(options, self.flow_position)

    def in_order(self, options: Sequence[str], chosen: str | None = None) -> bool:
        """Whether the options stand in the controller's order, so that positions mean modes."""
        flow_option = self.flow_option(options, chosen)
        return flow_option is not None and flow_option == _at(options, self.flow_position)

    def curve_option(self, options: Sequence[str]) -> str | None:
        """The option for weather compensation."""
        if self.curve_key in options:
            return self.curve_key
        return _at(options, self.curve_position) if self.in_order(options) else None

    def room_option(self, options: Sequence[str]) -> str | None:
        """The option that lets the unit's own room thermostat decide."""
        known = self.named_flow_option(options) is not None and self.in_order(options)
        return _at(options, self.room_position) if known else None


def _at(options: Sequence[str], position: int | None) -> str | None:
    return options[position] if position is not None and position < len(options) else None


class Companion(StrEnum):
    """Entities that need no choice: they are looked up on the bridge's device as we run."""

    # A sensor that is "offline", off or unavailable while other entities keep their last values.
    LINK = "link"
    BACKUP_HEATER = "backup_heater"
    # Flags that show one of the unit's timers at work, which server control would suspend.
    TIMER = "timer"
    # The unit's own room thermostat: what sets its target, and what shows its reading.
    ROOM_TARGET = "room_target"
    ROOM_READING = "room_reading"
    # A number of minutes, after which the bridge takes the heat pump back unless we renew it.
    LEASE = "lease"


@dataclass(frozen=True, kw_only=True)
class Rival:
    """A controller in the bridge's own firmware that writes what we write."""

    match: Match
    off_state: str = "off"
    # True for one that sets every flow temperature, so that we could only fight it.
    takes_over: bool = False


@dataclass(frozen=True, kw_only=True)
class Profile:
    """How to find a heat pump's entities, and how they behave."""

    key: str
    # The integrations that provide such a device, and the options that it must be able to fill.
    platforms: tuple[str, ...] = ()
    recognised_by: tuple[str, ...] = ()
    # For a heat pump that is spread over several devices of a config entry: a regular expression
    # for the part of the unique ids that its entities share. An empty one takes in the whole entry.
    shared_id: str | None = None
    # Entities that only this bridge has, which give it away when the rest has unknown names.
    signature: tuple[Match, ...] = ()
    # By option key: the alternatives, best first. Each tells its entity for certain.
    entities: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)
    # By option key: what such an entity looks like. These are named to the user, never filled in.
    resembles: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)
    companions: Mapping[Companion, tuple[Match, ...]] = field(default_factory=dict)
    rivals: tuple[Rival, ...] = ()
    # True for a bridge with a weather curve of its own that no entity shows.
    has_hidden_curve: bool = False
    # Entities whose range does not show that they are no flow setpoint, by the error that says so.
    not_a_setpoint: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)
    # Switches that are easily taken for the heating prohibit, by the error that says what they are.
    not_a_prohibit: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)

    # What the setpoint entity may be. The first applies unless the entry's options name another.
    levers: tuple[Lever, ...] = (Lever.FLOW,)
    # For a curve offset: about how far an offset of one moves the flow temperature, and how far
    # from zero we go, whatever range the entity advertises.
    offset_k_per_unit: float = 1.0
    offset_reach: float = 10.0
    # For an entity that is an offset in only one of the unit's modes: above this, it is not.
    highest_offset: float = inf

    modes: Modes = field(default_factory=Modes)
    # What the unit does in a mode that the selector cannot show: it keeps its former option.
    hidden_mode: Activity | None = None
    needs_mode: bool = True
    can_prohibit: bool = True
    needs_server_control: bool = False
    status_codes: Mapping[int, Activity] = field(default_factory=dict)
    defrost_codes: tuple[int, ...] = ()

    lowest_setpoint_c: float = -inf
    # The setpoint entity shows this for any lower value, so only a read-back can confirm one.
    lowest_shown_c: float = -inf
    # A write of the value on display is dropped, even if the unit holds another.
    skips_equal_write: bool = False
    can_keep_alive: bool = False
    # The time after which a write that was not taken shows as such.
    confirm_s: float = 90.0
    min_write_interval_s: float = 180.0
    max_writes_per_day: int = 96
    # Where only some households may write that often: the budget of those that set none.
    usual_writes_per_day: int | None = None
    # True where the two limits above spare the unit's memory, so that they can only be tightened.
    wears: bool = False
    # A cloud's budget can only be tightened, and its readings come too late to steer by.
    cloud: bool = False
    # The first pause after an outage, and after writes that failed. Both double when repeated.
    outage_pause_s: float = 120.0
    failure_pause_s: float = 900.0

    @property
    def feedback(self) -> bool:
        """Whether water readings come soon enough to steer by."""
        return not self.cloud

    @property
    def limits_writes(self) -> bool:
        """Whether the household may only tighten the write limits."""
        return self.cloud or self.wears

    def lever(self, chosen: str | None = None) -> Lever:
        """The household's choice if this route offers it, and else the usual one."""
        return next((lever for lever in self.levers if lever == chosen), self.levers[0])

    def lowest_c(self, has_readback: bool) -> float:
        """The lowest setpoint that can be written and confirmed."""
        return max(self.lowest_setpoint_c, -inf if has_readback else self.lowest_shown_c)
