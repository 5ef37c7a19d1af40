"""How a battery sensor reports, and whether its silence means that it is dead.

A dead sensor keeps showing its last value, and a healthy one can be quiet for half a day.
Silence is counted in minutes that we watched, so downtime and clock jumps do not add to it.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from datetime import datetime
from math import exp, isnan, nan
from statistics import median
from typing import Any

from ..control.units import DAY_S, HOUR_S, STEP_S
from .plausibility import is_open_probe

# Until habits are known: the slowest factory heartbeat, 12 h, may be missed once.
_FIRST_PATIENCE_S = 26 * HOUR_S
# Even a talkative sensor can be quiet through a steady night.
_MIN_PATIENCE_S = 8 * HOUR_S
# No sensor that is fit to heat by stays silent for four days.
_MAX_PATIENCE_S = 96 * HOUR_S
# A sensor whose smallest change is larger than this has wide notches.
_NOTCH_K = 0.25
# It can rest on one notch for a day or two, if it only reports changes.
_NOTCHED_PATIENCE_S = 48 * HOUR_S
# Two days show a sensor's silences by day and by night.
_LEARNING_S = 2 * DAY_S
# One long silence fades, so that it does not make us patient for ever.
_HABIT_MEMORY_S = 14 * DAY_S
# A small bias of the model must not add up to a verdict.
_DRIFT_MEMORY_S = 12 * HOUR_S
# (silent for, kelvin that the model expected beyond the sensor's own threshold)
_DISAGREEMENTS = ((5 * HOUR_S, 1.5), (2 * HOUR_S, 3.0))
# The same for one that repeats a value. The model soon learns to expect that, so little remains.
_FROZEN = ((12 * HOUR_S, 4.0), (18 * HOUR_S, 0.3))

# Few, so that a sensor whose settings were mended is soon judged anew.
_CHANGES_KEPT = 12
# Fewer changes show no habit.
_CHANGES_NEEDED = 6
# Until then a notch is taken to be at most 2 °F, a common factory threshold.
_UNPROVEN_NOTCH_K = 1.1
# Steps of 0.5 K hold the budget; 1 °F, the finest threshold that sensors ship with, is above.
_COARSE_K = 0.55
# A sensor that reports on a timer this seldom shows a dip only when it is over.
_SLOW_S = 3 * HOUR_S


@dataclass(frozen=True, slots=True)
class Node:
    """What the radio network knows of a sensor's device."""

    dead: bool = False
    # Only compared with the previous value, so the network's clock does not matter.
    last_seen: str | None = None


@dataclass(frozen=True, slots=True)
class Reporting:
    """The typical size of a sensor's changes, and the time between them."""

    change_k: float
    gap_s: float


class Habits:
    """Watches one temperature sensor."""

    def __init__(self) -> None:
        self.dead = False
        self.watched_s = 0.0
        self.silent_s = 0.0
        self._unchanged_s = 0.0
        self._longest_silence_s = 0.0
        self._drift_k = self._peak_drift_k = 0.0
        self._value_c = nan
        self._changes: deque[tuple[float, float]] = deque(maxlen=_CHANGES_KEPT)
        self._reported: datetime | None = None
        self._last_seen: str | None = None

    def observe(self, elapsed_s: float, value_c: float, reported: datetime, node: Node) -> None:
        """Take one minute's look at a sensor that shows a value."""
        self.watched_s += elapsed_s
        self.silent_s += elapsed_s
        self._unchanged_s += elapsed_s
        self._longest_silence_s *= exp(-elapsed_s / _HABIT_MEMORY_S)
        # Showing the same reading in another unit rounds it differently.
        changed = not abs(value_c - self._value_c) < 0.005
        # A cached value gets a fresh time stamp at start-up, so the first one says nothing.
        repeated = self._reported not in (None, reported)
        seen = None not in (self._last_seen, node.last_seen) and self._last_seen != node.last_seen
        self._reported, self._last_seen = reported, node.last_seen
        if changed:
            if not isnan(self._value_c) and not self.dead:
                self._changes.append((abs(value_c - self._value_c), self._unchanged_s))
            self._value_c, self._unchanged_s, self._drift_k = value_c, 0.0, 0.0
            self._peak_drift_k = 0.0
        if changed or repeated or seen:
            self._longest_silence_s = max(self._longest_silence_s, self.silent_s)
            self.silent_s = 0.0
        self.dead = (node.dead and self.silent_s > 0) or self._overdue()

    def interrupt(self) -> None:
        """Note that the sensor shows no value, so that its return is not taken for a report."""
        self._reported = None

    def expect(self, change_k: float) -> None:
        """Add the change that the model predicts for the coming step."""
        if not isnan(change_k) and not self.dead:
            self._drift_k = self._drift_k * exp(-STEP_S / _DRIFT_MEMORY_S) + change_k
            self._peak_drift_k = max(self._peak_drift_k, abs(self._drift_k))

    def _patience_s(self) -> float:
        least_s = _MIN_PATIENCE_S
        if min((size_k for size_k, _ in self._changes), default=0.0) > _NOTCH_K:
            least_s = _NOTCHED_PATIENCE_S
        elif self.watched_s - self.silent_s < _LEARNING_S:
            least_s = _FIRST_PATIENCE_S
        return min(max(3 * self._longest_silence_s, least_s), _MAX_PATIENCE_S)

    def _overdue(self) -> bool:
        if self._unchanged_s < _DISAGREEMENTS[-1][0]:
            return False
        if self.silent_s > self._patience_s():
            return True
        if self._unchanged_s > _NOTCHED_PATIENCE_S and is_open_probe(self._value_c):
            return True
        # A healthy sensor can be a notch behind, and the model's view of the room another.
        notch_k = median(size_k for size_k, _ in self._changes) if self._changes else 0.0
        if len(self._changes) < _CHANGES_NEEDED:
            # One leap is no habit, and may be the very failure that we are looking for.
            notch_k = min(notch_k, _UNPROVEN_NOTCH_K)
        excess_k = abs(self._drift_k) - 2 * notch_k
        peak_k = max(excess_k, self._peak_drift_k - 2 * notch_k)
        if any(self._unchanged_s > s and peak_k > k for s, k in _FROZEN):
            return True
        return any(self.silent_s > s and excess_k > k for s, k in _DISAGREEMENTS)

    @property
    def coarse(self) -> Reporting | None:
        """How the sensor reports, if that is too coarse to hold a budget by."""
        if len(self._changes) < _CHANGES_NEEDED:
            return None
        sizes_k, gaps_s = zip(*self._changes, strict=True)
        typical = Reporting(median(sizes_k), median(gaps_s))
        if typical.change_k >= _COARSE_K:
            return typical
        # A fine sensor in a steady room is slow too, but moves one notch, and at no fixed pace.
        on_the_beat = sum(abs(gap_s / max(typical.gap_s, 1) - 1) < 0.03 for gap_s in gaps_s)
        skipped_notches = sum(size_k > 2.5 * min(sizes_k) for size_k in sizes_k)
        by_timer = max(on_the_beat, skipped_notches) >= len(gaps_s) / 2
        return typical if typical.gap_s >= _SLOW_S and by_timer else None

    def learn_from(self, past: Habits) -> None:
        """Take over what a longer look at the same sensor's past has shown."""
        if past.watched_s > self.watched_s:
            self.watched_s = past.watched_s
            self._longest_silence_s = max(self._longest_silence_s, past._longest_silence_s)
            self._changes = past._changes.copy()

    def to_dict(self) -> dict[str, Any]:
        """JSON values."""
        return {
            "dead": self.dead,
            "watched_s": self.watched_s,
            "silent_s": self.silent_s,
            "unchanged_s": self._unchanged_s,
            "longest_silence_s": self._longest_silence_s,
            "drift_k": self._drift_k,
            "value_c": None if isnan(self._value_c) else self._value_c,
            "changes": [list(change) for change in self._changes],
        }

    def restore(self, stored: dict[str, Any]) -> None:
        """Read what `to_dict` wrote."""
        self.dead = bool(stored["dead"])
        self.watched_s = float(stored["watched_s"])
        self.silent_s = float(stored["silent_s"])
        self._unchanged_s = float(stored["unchanged_s"])
        self._longest_silence_s = float(stored["longest_silence_s"])
        self._drift_k = float(stored["drift_k"])
        self._value_c = nan if stored["value_c"] is None else float(stored["value_c"])
        self._changes.extend((float(size_k), float(gap_s)) for size_k, gap_s in stored["changes"])
