"""Learn the steps and the range that a unit really keeps, which its entity may not tell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf

from ..control.units import DAY_S, HOUR_S
from ..profiles.scale import Scale
from .timing import Pause

# Covers a display in whole °F, and is still less than the smallest step.
TOLERANCE_K = 0.3
_STEPS_K = (1.0, 2.0)
# A coarse step learned from a stray write costs precision, so it is put to the test again.
_STEP_KEPT_S = 7 * DAY_S
# Every heat pump that we know of takes this, and some ignore anything lower.
_ALWAYS_TAKEN_C = 25.0
# No unit's range starts above this, and a false floor there would overheat a house.
_HIGHEST_FLOOR_C = 30.0
# No unit's range ends below this, and a false ceiling there would chill a house.
_LOWEST_CEILING_C = 35.0
# A unit that ignores a write this close to its last one is taken to be at the end of its range.
_NEAR_K = 3.0


@dataclass(frozen=True)
class _Limit:
    """One end of the range: `side` is 1 for the upper and -1 for the lower."""

    side: int
    value_c: float


@dataclass(frozen=True)
class _Hint:
    """A write that looked as if it had been rounded to `step_k`."""

    time_s: float
    step_k: float
    asked_c: float
    kept_c: float


class Grain:
    """A write that comes back changed is rounded, out of range, rejected or overwritten.

    Rounding shows in the value. The end of the range looks like a unit that takes no write at
    all, so it is believed only once a trial write just inside it has held.
    """

    def __init__(self) -> None:
        self._step_k: float | None = None
        self._step_learned_s = -inf
        self._step_seen_at_c: float | None = None
        self._no_step_at_c: float | None = None
        self._floor_c, self._ceiling_c = -inf, inf
        # A ceiling that is false leaves the house short of heat, so we try beyond it again.
        self._ceiling_holds = Pause(HOUR_S, DAY_S)
        self._now_s = 0.0
        self._missed: _Limit | None = None
        self._trial: _Limit | None = None
        self._reached_c: float | None = None
        self._hint: _Hint | None = None
        self._clamped = False

    def advance(self, now_s: float) -> None:
        """Let what was learned grow old."""
        self._now_s = now_s
        if now_s - self._step_learned_s > _STEP_KEPT_S:
            self._step_k = None

    def scale(self, shown: Scale) -> Scale:
        """The entity's scale, with the unit's own step."""
        if self._step_k is None or self._step_k <= shown.step_k:
            return shown
        return replace(shown, step_k=self._step_k, origin_c=0.0)

    @property
    def range_c(self) -> tuple[float, float]:
        """What the unit is known to take."""
        return self._floor_c, self._ceiling_c if self._ceiling_holds.active(self._now_s) else inf

    def on_trial_c(self, value_c: float, step_k: float) -> float:
        """A value that tests the suspected limit, in place of one that would miss again."""
        if (trial := self._trial) is None:
            return value_c
        # The limit itself proves nothing if the unit already holds it.
        inside_c = trial.value_c - trial.side * step_k * _same(trial.value_c, self._reached_c)
        return min(value_c, inside_c) if trial.side > 0 else max(value_c, inside_c)

    def note_held(self, value_c: float) -> bool:
        """A write has held. True if that explains the misses before it."""
        trial, self._trial, self._missed = self._trial, None, None
        self._reached_c, self._clamped = value_c, False
        if trial is not None:
            self._adopt(trial)
        return trial is not None

    def note_kept(
        self, asked_c: float, kept_c: float, before_c: float | None, step_k: float
    ) -> bool:
        """A write has come back as another value. True if the unit's own grain explains it."""
        side = 1 if asked_c > kept_c else -1
        moved = before_c is not None and not _same(kept_c, before_c)
        miss = _Limit(side, round(2 * kept_c) / 2)
        repeated, self._missed = self._missed == miss, miss
        if self._learns_step(asked_c, kept_c, step_k, moved):
            return True
        if self._trial is not None:
            self._trial = self._missed = self._reached_c = None
            return False
        if side > 0 and _same(kept_c, self._ceiling_c):
            self._adopt(miss)
            return True
        if moved and before_c is not None and side * (kept_c - before_c) > 0:
            self._reached_c, self._clamped = kept_c, True
        if repeated:
            self._trial = self._suspect(miss, asked_c)
        return False

    def _learns_step(self, asked_c: float, kept_c: float, step_k: float, moved: bool) -> bool:
        coarse_k = _rounding_step_k(asked_c, kept_c, step_k)
        if coarse_k is None and _same(kept_c, self._step_seen_at_c):
            # A value on the new step has ended there too, so that was no rounding.
            self._step_k, self._no_step_at_c = None, kept_c
        if coarse_k is None or _same(kept_c, self._no_step_at_c):
            return False
        # A value that has not moved may be one dropped write. So it must happen again soon: to the
        # same write, or at another value, which shows that the unit does take writes.
        last, self._hint = self._hint, _Hint(self._now_s, coarse_k, asked_c, kept_c)
        again = last is not None and last.step_k == coarse_k and self._now_s - last.time_s < HOUR_S
        if not moved and not (
            last and again and (last.asked_c == asked_c or last.kept_c != kept_c)
        ):
            return False
        self._step_k, self._step_learned_s = coarse_k, self._now_s
        self._step_seen_at_c = self._reached_c = kept_c
        return True

    def _suspect(self, miss: _Limit, asked_c: float) -> _Limit | None:
        near = self._clamped or abs(asked_c - miss.value_c) <= _NEAR_K
        at_the_end = near and _same(miss.value_c, self._reached_c)
        if miss.side > 0:
            return miss if at_the_end and miss.value_c >= _LOWEST_CEILING_C else None
        if at_the_end and miss.value_c <= _HIGHEST_FLOOR_C:
            return miss
        return _Limit(-1, _ALWAYS_TAKEN_C) if asked_c < _ALWAYS_TAKEN_C <= miss.value_c else None

    def _adopt(self, limit: _Limit) -> None:
        if _same(limit.value_c, self._step_seen_at_c):
            self._step_k = None
        if limit.side < 0:
            self._floor_c = limit.value_c
        else:
            self._ceiling_c = limit.value_c
            self._ceiling_holds.start(self._now_s)


def _same(first_c: float, second_c: float | None) -> bool:
    return second_c is not None and abs(first_c - second_c) <= TOLERANCE_K


def _rounding_step_k(asked_c: float, kept_c: float, step_k: float) -> float | None:
    """The finest step, coarser than the one in use, on which `kept_c` is next to `asked_c`."""

    def explains(grid_k: float) -> bool:
        asked, kept = (_same(c, round(c / grid_k) * grid_k) for c in (asked_c, kept_c))
        return grid_k > step_k and kept and not asked and abs(asked_c - kept_c) < grid_k

    return next(filter(explains, _STEPS_K), None)
