"""What was chosen on a zone's thermostat, and the bounds that follow from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import tzinfo
from enum import StrEnum
from math import inf, isfinite
from typing import Any

import numpy as np

from ..control.units import DAY_S, STEP_S, Array
from .settings import Band, ComfortSettings
from .week import Week

# A cold slab can need longer than the horizon to warm up. So before a known return the lower
# bound climbs slowly to within the planner's reach, and the planner times the rest.
RETURN_RAMP_K_PER_H = 0.2
# The last kelvins, which a day's plan can deliver by itself.
RETURN_REACH_K = 3.0


class Preset(StrEnum):
    """The thermostat's presets, named as Home Assistant names them."""

    COMFORT = "comfort"
    ECO = "eco"
    AWAY = "away"
    BOOST = "boost"


@dataclass(frozen=True, kw_only=True)
class Hold:
    """A band that overrides all others for a while: a boost, or a change outside the schedule."""

    band: Band
    until_s: float
    boost: bool


@dataclass(frozen=True, kw_only=True)
class Wishes:
    """One zone's choices. Timed ones end by themselves, so nothing is missed in a restart."""

    heating: bool = True
    eco: bool = False
    away: bool = False
    return_s: float | None = None
    hold: Hold | None = None
    # The schedule as last read; None counts as always occupied, which errs on the warm side.
    week: Week | None = None

    def hold_at(self, time_s: float) -> Hold | None:
        """The hold, if it still runs."""
        return self.hold if self.hold and time_s < self.hold.until_s else None

    def away_at(self, time_s: float) -> bool:
        """Whether the household has not come back yet."""
        return self.away and time_s < (inf if self.return_s is None else self.return_s)

    def to_dict(self) -> dict[str, Any]:
        """JSON values."""
        week = None if self.week is None else [list(period) for period in self.week.periods]
        return asdict(self) | {"week": week}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Wishes:
        """The inverse of `to_dict`. Raises ValueError on anything else."""
        try:
            hold, week, return_s = stored["hold"], stored["week"], stored["return_s"]
            return cls(
                heating=bool(stored["heating"]),
                eco=bool(stored["eco"]),
                away=bool(stored["away"]),
                return_s=None if return_s is None else _finite(return_s),
                hold=None if hold is None else _hold_from_dict(hold),
                week=None if week is None else Week(tuple((int(a), int(b)) for a, b in week)),
            )
        except (KeyError, TypeError) as error:
            raise ValueError(f"malformed thermostat state: {error!r}") from error


def _hold_from_dict(stored: Mapping[str, Any]) -> Hold:
    band = Band(_finite(stored["band"]["lower_c"]), _finite(stored["band"]["upper_c"]))
    return Hold(band=band, until_s=_finite(stored["until_s"]), boost=bool(stored["boost"]))


def _finite(value: Any) -> float:
    if not isfinite(number := float(value)):
        raise ValueError(f"malformed thermostat state: {value!r} is not finite")
    return number


@dataclass(frozen=True, kw_only=True)
class ZoneComfort:
    """A zone's bands and wishes together: its preset, band and bounds at any time."""

    settings: ComfortSettings
    wishes: Wishes
    time_zone: tzinfo
    safety_c: float

    def preset(self, time_s: float) -> Preset:
        """The preset in force. Comfort is everyday life, and so follows the schedule."""
        hold = self.wishes.hold_at(time_s)
        if hold and hold.boost:
            return Preset.BOOST
        if self.wishes.away_at(time_s):
            return Preset.AWAY
        return Preset.ECO if self.wishes.eco else Preset.COMFORT

    def occupied(self, time_s: float) -> bool:
        """What the schedule says."""
        week = self.wishes.week
        return week is None or week.occupied(time_s, self.time_zone)

    def band(self, time_s: float) -> Band:
        """The band that the thermostat shows."""
        if hold := self.wishes.hold_at(time_s):
            return hold.band
        if self.wishes.away_at(time_s):
            return self.settings.away
        if self.wishes.eco or not self.occupied(time_s):
            return self.settings.eco
        return self.settings.comfort

    def hold_for(self, band: Band, time_s: float) -> Hold | None:
        """The hold that a band set by hand amounts to, or None if it is meant to last."""
        if hold := self.wishes.hold_at(time_s):
            return replace(hold, band=band)
        week = self.wishes.week
        if week is None or self.preset(time_s) is not Preset.COMFORT or self.occupied(time_s):
            return None
        until_s = week.next_change_s(time_s, self.time_zone) or time_s + DAY_S
        return Hold(band=band, until_s=until_s, boost=False)

    def bounds(self, start_s: int, ghi_w_m2: Array) -> tuple[Array, Array]:
        """Lower and upper bounds at the N + 1 boundaries of the N steps of `ghi_w_m2`."""
        times_s = range(start_s, start_s + (len(ghi_w_m2) + 1) * STEP_S, STEP_S)
        sunlit_c = self.settings.sun.lower_c(self.settings.comfort.lower_c, ghi_w_m2)
        bands = [self._bound(*point) for point in zip(times_s, sunlit_c, strict=True)]
        return np.array([b.lower_c for b in bands]), np.array([b.upper_c for b in bands])

    def _bound(self, time_s: int, sunlit_c: float) -> Band:
        band = self.band(time_s)
        if not self.wishes.heating:
            return band.with_lower(self.safety_c)
        lower_c = band.lower_c
        if not self.wishes.hold_at(time_s):
            if self.wishes.away_at(time_s) and self.wishes.return_s is not None:
                lower_c = max(lower_c, self._homecoming_c(time_s, self.wishes.return_s))
            lower_c = min(lower_c, sunlit_c)
        return band.with_lower(max(lower_c, self.safety_c))

    def _homecoming_c(self, time_s: int, return_s: float) -> float:
        wanted_c = self.band(return_s).lower_c
        if return_s < time_s + STEP_S:
            return wanted_c
        return wanted_c - max(RETURN_REACH_K, RETURN_RAMP_K_PER_H * (return_s - time_s) / 3600)
