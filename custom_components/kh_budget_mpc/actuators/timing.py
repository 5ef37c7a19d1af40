"""Durations that survive a clock jump, and pauses that grow."""

from __future__ import annotations

from math import inf

from homeassistant.util import dt as dt_util

from ..control.units import HOUR_S

# Ticks come once a minute, but not on the second.
JITTER_S = 20.0
# After failed writes we wait ever longer, but still try a few times a day.
LONGEST_PAUSE_S = 6 * HOUR_S


class Stopwatch:
    """Seconds that never run backwards, so that a clock set back freezes no retry."""

    def __init__(self) -> None:
        self._wall_s = dt_util.utcnow().timestamp()
        self._elapsed_s = 0.0

    def __call__(self) -> float:
        """The time since it was made."""
        wall_s = dt_util.utcnow().timestamp()
        self._elapsed_s += max(0.0, wall_s - self._wall_s)
        self._wall_s = wall_s
        return self._elapsed_s


class Pause:
    """A pause that doubles each time the trouble returns, until it has stayed away."""

    def __init__(self, first_s: float, longest_s: float = LONGEST_PAUSE_S) -> None:
        self._first_s = first_s
        self._longest_s = longest_s
        self._length_s = 0.0
        self.until_s = -inf

    def start(self, now_s: float) -> None:
        """Begin a pause."""
        returned = now_s - self.until_s < 2 * self._longest_s
        self._length_s = min(2 * self._length_s, self._longest_s) if returned else self._first_s
        self.until_s = now_s + self._length_s

    def active(self, now_s: float) -> bool:
        """Whether it still lasts."""
        return now_s < self.until_s


class Spell:
    """How long a condition has held without a break."""

    def __init__(self) -> None:
        self._since_s: float | None = None

    def update(self, holds: bool, now_s: float) -> float:
        """Note whether it holds now, and return for how long it has."""
        if not holds:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = now_s
        return 0.0 if self._since_s is None else now_s - self._since_s
