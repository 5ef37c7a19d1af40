"""What a profile can say about one way of reaching a heat pump."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf

from ..control.signals import Activity


@lru_cache(maxsize=512)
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
    icon: str | None = None
    device_class: str | None = None
    lowest_c: tuple[float, float] = (-inf, inf)  # the range in which its minimum lies
    highest_c: tuple[float, float] = (-inf, inf)
    min_options: int = 0
    not_zone_2: bool = False


@dataclass(frozen=True, kw_only=True)
class Modes:
    """A mode selector. Its options get translated, but they keep their order."""

    flow_position: int | None = None
    curve_position: int | None = None
    activity_at: Mapping[int, Activity] = field(default_factory=dict)
    # For selectors whose options are fixed keys, of which some may be left out.
    flow_key: str | None = None
    curve_key: str | None = None

    def flow_option(self, options: Sequence[str], chosen: str | None = None) -> str | None:
        """The option for a fixed flow temperature. The user's choice holds while it exists."""
        return chosen if chosen in options else _pick(options, self.flow_key, self.flow_position)

    def curve_option(self, options: Sequence[str]) -> str | None:
        """The option for weather compensation."""
        return _pick(options, self.curve_key, self.curve_position)


def _pick(options: Sequence[str], key: str | None, position: int | None) -> str | None:
    if key in options:
        return key
    return options[position] if position is not None and position < len(options) else None


@dataclass(frozen=True, kw_only=True)
class Profile:
    """How to find a heat pump's entities, and how they behave."""

    key: str
    # The integrations that provide such a device, and the option that it must be able to fill.
    platforms: tuple[str, ...] = ()
    recognised_by: tuple[str, ...] = ()
    # By option key: the alternatives, best first.
    entities: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)
    # Entities whose range does not show that they are no flow setpoint, by the error that says so.
    not_a_setpoint: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)
    # Switches that are easily taken for the heating prohibit, by the error that says what they are.
    not_a_prohibit: Mapping[str, tuple[Match, ...]] = field(default_factory=dict)

    modes: Modes = field(default_factory=Modes)
    needs_mode: bool = True
    can_prohibit: bool = True
    needs_server_control: bool = False
    status_codes: Mapping[int, Activity] = field(default_factory=dict)
    defrost_codes: tuple[int, ...] = ()

    lowest_setpoint_c: float = -inf
    # A write of the value on display is dropped, even if the unit holds another.
    skips_equal_write: bool = False
    can_keep_alive: bool = False
    # The time after which a write that was not taken shows as such.
    confirm_s: float = 90.0
    min_write_interval_s: float = 180.0
    max_writes_per_day: int = 96
    # A cloud's budget can only be tightened, and its readings come too late to steer by.
    cloud: bool = False
    # The first pause after an outage, and after writes that failed. Both double when repeated.
    outage_pause_s: float = 120.0
    failure_pause_s: float = 900.0

    @property
    def feedback(self) -> bool:
        """Whether water readings come soon enough to steer by."""
        return not self.cloud
