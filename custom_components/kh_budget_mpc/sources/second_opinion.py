"""A plausible reading that a second source contradicts, as the forecast may an outdoor probe."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Any

from .units import number

# Sun on a probe or a slab that warms up moves the two apart over hours, which is followed.
_USUAL_GAP_MEMORY_S = 1800.0
# Without the second source, the weather may have caught up with the reading after this long.
_UNWITNESSED_S = 6 * 3600.0


@dataclass(frozen=True)
class Tolerance:
    """How far a reading may leap while the second source stays, and how far they may ever part."""

    leap_k: float
    apart_k: float = inf


# A front moves both sources. Cold air in a valley, or sun on the probe, stays within 15 K.
OUTDOORS = Tolerance(leap_k=8.0, apart_k=15.0)
# An open window can cool the air by 10 K over a warm floor. A floor may be far warmer for days.
INDOORS = Tolerance(leap_k=12.0)


class SecondOpinion:
    """Doubts a reading that leaves a source with which it used to agree, until it comes back."""

    def __init__(self, tolerance: Tolerance) -> None:
        self._tolerance = tolerance
        self._contradicted = False
        # NaN until the two have agreed. Before that, the second source may be the wrong one.
        self._usual_gap_k = nan
        self._usual_c = self._other_c = nan
        self._unwitnessed_s = 0.0

    def contradicts(self, value_c: float, other_c: float, elapsed_s: float) -> bool:
        """Take one minute's reading and the second source's value, either of which may be NaN."""
        self._follow(other_c, elapsed_s)
        if isnan(gap_k := value_c - self._other_c):
            return False
        leap_k, apart_k = self._tolerance.leap_k, self._tolerance.apart_k
        if isnan(self._usual_gap_k):
            if abs(gap_k) < min(leap_k, apart_k) and elapsed_s > 0:
                self._usual_gap_k, self._usual_c = gap_k, value_c
        elif self._contradicted:
            back = abs(gap_k - self._usual_gap_k) < leap_k / 2 and abs(gap_k) < apart_k - leap_k / 2
            if back or abs(gap_k) < leap_k / 2:
                self._contradicted, self._usual_gap_k, self._usual_c = False, gap_k, value_c
        else:
            # A gap that the second source has opened says nothing against this reading.
            moved_k, parted_k = value_c - self._usual_c, gap_k - self._usual_gap_k
            leapt = abs(parted_k) > leap_k and abs(moved_k) > abs(parted_k) / 2
            self._contradicted = leapt or abs(gap_k) > apart_k
            if not self._contradicted:
                self._usual_c += moved_k * elapsed_s / _USUAL_GAP_MEMORY_S
                self._usual_gap_k += parted_k * elapsed_s / _USUAL_GAP_MEMORY_S
        return self._contradicted

    def _follow(self, other_c: float, elapsed_s: float) -> None:
        """A second source that leaps itself, or stays away, is no witness until they agree anew."""
        self._unwitnessed_s = self._unwitnessed_s + elapsed_s if isnan(other_c) else 0.0
        leapt = abs(other_c - self._other_c) > self._tolerance.leap_k / 2
        if self._unwitnessed_s > _UNWITNESSED_S or (leapt and not self._contradicted):
            self._contradicted, self._usual_gap_k, self._other_c = False, nan, nan
        if not isnan(other_c):
            self._other_c = other_c

    def to_dict(self) -> dict[str, Any] | None:
        """JSON values while the reading is in doubt, which a restart must not end."""
        doubt = {"usual_gap_k": self._usual_gap_k, "other_c": self._other_c}
        return doubt if self._contradicted else None

    def restore(self, stored: dict[str, Any] | None) -> None:
        """Read what `to_dict` wrote."""
        if stored is not None:
            self._contradicted = True
            self._usual_gap_k, self._other_c = (
                number(stored["usual_gap_k"]),
                number(stored["other_c"]),
            )
