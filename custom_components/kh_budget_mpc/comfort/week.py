"""A weekly timetable in local time, read ahead on the UTC quarter-hour grid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from typing import Any

from ..control.units import DAY_S, STEP_S, step_start_s

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class Week:
    """Occupied periods as (from, to), in seconds of wall-clock time after Monday 00:00."""

    periods: tuple[tuple[int, int], ...]

    @classmethod
    def from_schedule(cls, days: Mapping[str, Any]) -> Week:
        """Read one helper's part of the response to `schedule.get_schedule`."""
        return cls(
            tuple(
                (day * DAY_S + _seconds(block["from"]), day * DAY_S + _seconds(block["to"]))
                for day, name in enumerate(_WEEKDAYS)
                for block in days.get(name, ())
            )
        )

    def occupied(self, time_s: float, zone: tzinfo) -> bool:
        """Whether any part of the quarter hour around `time_s` is occupied.

        Rounding outwards has the house warm by 06:30 for a start at 06:40. Each instant is
        converted by itself, so a repeated hour counts twice and a skipped one not at all.
        """
        local = datetime.fromtimestamp(step_start_s(time_s), zone)
        start_s = local.weekday() * DAY_S + _seconds(local.time())
        return any(from_s < start_s + STEP_S and start_s < to_s for from_s, to_s in self.periods)

    def next_change_s(self, time_s: float, zone: tzinfo) -> int | None:
        """The next quarter hour whose occupancy differs from that at `time_s`, if any does."""
        occupied = self.occupied(time_s, zone)
        first_s = step_start_s(time_s) + STEP_S
        steps_s = range(first_s, first_s + 8 * DAY_S, STEP_S)
        return next((s for s in steps_s if self.occupied(s, zone) != occupied), None)


def _seconds(clock: time) -> int:
    # The helper writes 24:00 as the day's last microsecond.
    if clock == time.max:
        return DAY_S
    return clock.hour * 3600 + clock.minute * 60 + clock.second
