"""Air and floor temperatures: one sensor, the mean of a room's, and the one outdoors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import isnan, nan
from statistics import fmean

from .channel import Channel
from .habits import Habits, Node
from .plausibility import SensorFault
from .second_opinion import INDOORS, SecondOpinion, Tolerance
from .units import GetState

_NO_NEWS = Node()
# Sensors in one room keep their distance over hours.
_OFFSET_MEMORY_S = 6 * 3600.0
# A sudden change of that distance is sun or a failure, and is not followed.
_OFFSET_LEAP_K = 1.5
# No two places in one room differ by more.
_DISCORD_K = 8.0
# Of two that disagree from the start, the one nearer to this is believed.
_USUAL_C = 20.0
# The outdoor unit's own probe is warmed by a defrost, and takes this long to cool.
_DEFROST_HOLD_S = 1200.0
# Defrosts can follow each other more closely than that; the weather moves on.
_MAX_HOLD_S = 5400.0


class Thermometer:
    """A temperature sensor that may be quiet, or dead."""

    def __init__(self, channel: Channel, tolerance: Tolerance = INDOORS) -> None:
        self.channel = channel
        self.second_opinion = SecondOpinion(tolerance)
        self.habits = Habits()
        # How much warmer it reads than its room's mean.
        self.offset_k = nan
        # That mean, when it was last known.
        self.room_c = nan

    def learn_offset(self, seen_k: float, elapsed_s: float) -> None:
        """Follow slow changes only: an offset outlives a sibling's failure."""
        if isnan(self.offset_k):
            self.offset_k = seen_k
        elif abs(error_k := seen_k - self.offset_k) < _OFFSET_LEAP_K:
            self.offset_k += error_k * elapsed_s / _OFFSET_MEMORY_S

    def read(
        self, time_s: float, elapsed_s: float, get_state: GetState, nodes: Mapping[str, Node]
    ) -> float:
        """The temperature, or NaN."""
        entity_id = self.channel.entity_id
        value_c = self.channel.read(time_s, get_state)
        state = get_state(entity_id)
        if state is None or self.channel.fault is not None:
            self.habits.interrupt()
            return nan if self.habits.dead else value_c
        self.habits.observe(elapsed_s, value_c, state.last_reported, nodes.get(entity_id, _NO_NEWS))
        if self.habits.dead:
            self.channel.fault = SensorFault.DEAD
            return nan
        return value_c

    def checked(self, value_c: float, other_c: float, elapsed_s: float) -> float:
        """The value that `read` gave, or NaN if the second source's `other_c` contradicts it."""
        if self.second_opinion.contradicts(value_c, other_c, elapsed_s):
            self.channel.fault = SensorFault.IMPLAUSIBLE
            return nan
        return value_c


def room_mean_c(
    thermometers: Sequence[Thermometer], values_c: Sequence[float], elapsed_s: float
) -> float:
    """The mean of a room's sensors, which does not step when a warm or a cool one drops out."""
    estimates_c = {
        t: c - (0.0 if isnan(t.offset_k) else t.offset_k)
        for t, c in zip(thermometers, values_c, strict=True)
        if not isnan(c)
    }
    if not estimates_c:
        return nan
    if max(estimates_c.values()) - min(estimates_c.values()) > _DISCORD_K:
        # One of them is broken, and more likely the one that has left the room's last mean.
        last_c = thermometers[0].room_c
        last_c = _USUAL_C if isnan(last_c) else last_c
        trusted_c = min(estimates_c.values(), key=lambda c: abs(c - last_c))
        for broken in [t for t, c in estimates_c.items() if abs(c - trusted_c) > _DISCORD_K / 2]:
            broken.channel.fault = SensorFault.IMPLAUSIBLE
            del estimates_c[broken]
    whole = len(estimates_c) == len(thermometers)
    mean_c = fmean(values_c if whole else estimates_c.values())
    for thermometer, value_c in zip(thermometers, values_c, strict=True):
        thermometer.room_c = mean_c
        if whole:
            thermometer.learn_offset(value_c - mean_c, elapsed_s)
    return mean_c


class DefrostHold:
    """Keeps the outdoor temperature from before a defrost until the probe has cooled again."""

    def __init__(self) -> None:
        self._held_c = nan
        self._held_s = 0.0
        self._remaining_s = 0.0

    def outdoor_c(self, value_c: float, defrosting: bool, elapsed_s: float) -> float:
        """The reading, or the held one. A colder reading is real: a defrost only warms."""
        self._remaining_s = _DEFROST_HOLD_S if defrosting else self._remaining_s - elapsed_s
        self._held_s += elapsed_s
        expired = self._held_s > _MAX_HOLD_S and not defrosting
        if self._remaining_s > 0 and value_c > self._held_c and not expired:
            return self._held_c
        self._held_c, self._held_s = value_c, 0.0
        return value_c
