"""What happened hour by hour, with the zones reduced to one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..packing import pack, unpack
from ..units import HOUR_S, STEPS_PER_HOUR, Array

WEEK_H = 7 * 24
# 5 January 1970.
FIRST_MONDAY_S = 4 * 24 * HOUR_S

# These hold at the end of the hour. `spare_k` is how far the house is above its lower bound, and
# `headroom_k` how far below its upper one. `clock_h` counts from Monday's midnight.
_AT_END = ("air_c", "comfort_c", "spare_k", "headroom_k", "clock_h")
# These are means. The last three are the shares of the hour in each mode, and under our commands.
_MEANS = (
    *("outdoor_c", "heat_kw", "power_kw", "metered", "price_per_kwh", "cost_per_h", "cold_k"),
    *("shadow", "active", "driven"),
)
_NAMES = (*_AT_END, *_MEANS)
COLUMNS = np.dtype([(name, np.float64) for name in _NAMES])

# Rows with the fields of `COLUMNS`, oldest first: of hours or, on their way there, of steps.
Rows = NDArray[np.void]


def blank(count: int) -> Rows:
    """Rows of which nothing is known."""
    return _rows(np.full((count, len(_NAMES)), nan))


def known(rows: Rows) -> NDArray[np.bool_]:
    """The rows that have all that a comparison needs."""
    needed = rows["comfort_c"] + rows["spare_k"] + rows["outdoor_c"] + rows["heat_kw"]
    return np.asarray(np.isfinite(needed + rows["power_kw"]))


def hourly(steps: Rows) -> Rows:
    """Each four steps as one hour. Up to half of them may be missing."""
    values = _values(steps).reshape(-1, STEPS_PER_HOUR, len(_NAMES))
    found = np.isfinite(values)
    count = found.sum(axis=1)
    hours = np.where(found, values, 0.0).sum(axis=1) / np.where(count >= 2, count, nan)
    last = values[:, -1, : len(_AT_END)]
    hours[:, : len(_AT_END)] = np.where(np.isnan(last), hours[:, : len(_AT_END)], last)
    return _rows(hours)


def packed(rows: Rows, names: Sequence[str] = _NAMES) -> dict[str, Any]:
    """These columns of the rows, as JSON values."""
    return {"columns": list(names), "rows": pack(np.column_stack([rows[n] for n in names]), "<f4")}


def unpacked(stored: Mapping[str, Any]) -> Rows:
    """The inverse of `packed`. A column that was not stored is unknown."""
    values = unpack(stored["rows"])
    rows = blank(len(values))
    names: Sequence[str] = stored["columns"]
    for name, column in zip(names, values.T, strict=True):
        if name in _NAMES:
            rows[name] = column
    return rows


def _values(rows: Rows) -> Array:
    return np.ascontiguousarray(rows).view(np.float64).reshape(len(rows), len(_NAMES))


def _rows(values: Array) -> Rows:
    return np.ascontiguousarray(values).view(COLUMNS).reshape(len(values))


class Diary:
    """The consecutive hours of the last week, up to `end_s`, and the steps of the running one."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self.hours = blank(0)
        self.end_s = 0
        self._steps = blank(STEPS_PER_HOUR)
        if stored is not None:
            self.hours, self.end_s = unpacked(stored["hours"])[-WEEK_H:], int(stored["end_s"])
            self._steps[:] = unpacked(stored["steps"])

    @property
    def start_s(self) -> int:
        """When the first hour began."""
        return self.end_s - HOUR_S * len(self.hours)

    def add(self, end_s: int, step: Rows) -> None:
        """Take the step that ends at `end_s`."""
        hour_s, into_s = divmod(end_s - 1, HOUR_S)
        begun = hour_s - self.end_s // HOUR_S
        if begun == -1:
            return  # A restart or a corrected clock repeats a step of an hour that is closed.
        if not 0 <= begun <= WEEK_H:
            self.hours, self._steps = blank(0), blank(STEPS_PER_HOUR)
            self.end_s, begun = hour_s * HOUR_S, 0
        if begun:
            self._close(begun)
        slot = into_s * STEPS_PER_HOUR // HOUR_S
        if not known(self._steps)[slot]:
            self._steps[slot] = step[0]
        if slot == STEPS_PER_HOUR - 1:
            self._close(1)

    def prepend(self, earlier: Rows) -> None:
        """Take the hours that end where the first one begins."""
        self.hours = np.concatenate([earlier, self.hours])[-WEEK_H:]

    def to_dict(self) -> dict[str, Any]:
        """The diary as JSON values."""
        return {"end_s": self.end_s, "hours": packed(self.hours), "steps": packed(self._steps)}

    def _close(self, count: int) -> None:
        """End the running hour, and after it `count` − 1 in which we did not run."""
        self.hours = np.concatenate([self.hours, hourly(self._steps), blank(count - 1)])[-WEEK_H:]
        self._steps = blank(STEPS_PER_HOUR)
        self.end_s += count * HOUR_S
