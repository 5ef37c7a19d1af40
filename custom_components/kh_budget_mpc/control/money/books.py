"""The tallies by local day and month, bounded in size."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..units import DAY_S
from .tallies import Period

# This month and all of the last.
KEPT_DAYS = 62
# Two whole years to set this month beside.
KEPT_MONTHS = 25


def day_of(local_s: float) -> str:
    """The date, as 2027-01-31, of seconds since 1970 on the wall clock."""
    return str(np.datetime64(int(local_s // DAY_S), "D"))


class Books:
    """Periods are dropped in the order they came, so a wrong clock cannot wipe them."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self.total = Period()
        self.days: dict[str, Period] = {}
        self.months: dict[str, Period] = {}
        if stored is not None:
            self.total = Period.from_dict(stored["total"])
            self.days = {str(key): Period.from_dict(day) for key, day in stored["days"]}
            self.months = {str(key): Period.from_dict(month) for key, month in stored["months"]}

    def enter(self, local_s: float, entry: Period, *, in_total: bool = True) -> None:
        """Add what happened at this time on the wall clock.

        Raises ValueError for a NaN, which would stay in the sums for good.
        """
        Period.from_dict(entry.to_dict())
        if in_total:
            self.total += entry
        day = day_of(local_s)
        for periods, key, kept in (
            (self.days, day, KEPT_DAYS),
            (self.months, day[:7], KEPT_MONTHS),
        ):
            periods[key] = periods[key] + entry if key in periods else entry
            if len(periods) > kept:
                del periods[next(iter(periods))]

    def to_dict(self) -> dict[str, Any]:
        """The books as JSON values."""
        return {
            "total": self.total.to_dict(),
            "days": [[key, day.to_dict()] for key, day in self.days.items()],
            "months": [[key, month.to_dict()] for key, month in self.months.items()],
        }
