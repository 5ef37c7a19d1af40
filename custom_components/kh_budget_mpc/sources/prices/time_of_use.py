"""A fixed tariff as people type it: days, times and a price on each line, in local time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from ...control.units import STEP_S, STEPS_PER_DAY, Array
from .tariff_line import DAY_MINUTES, Period, Rate, day_names, is_title, plain, read_line

MAX_TABLE_CHARACTERS = 10_000
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEK_MINUTES = len(_DAYS) * DAY_MINUTES
_QUOTED_CHARACTERS = 60


class TableError(ValueError):
    """The table cannot be used. `key` is the flow's error, and the message names the place."""

    def __init__(self, key: str, message: str, **placeholders: str) -> None:
        super().__init__(message)
        self.key = key
        self.placeholders = placeholders


@dataclass(frozen=True)
class Rule:
    """One price, the minutes of the week in which it holds, and the line that says so."""

    line: int
    text: str
    per_kwh: float
    minutes: np.typing.NDArray[np.bool_]
    small_currency: bool | None

    @property
    def place(self) -> dict[str, str]:
        """The line, for an error's text."""
        return _place(self.line, self.text)


@dataclass(frozen=True)
class TimeOfUse:
    """A price for each minute of the week, from Monday 00:00."""

    week_per_kwh: Array

    @classmethod
    def parse(cls, text: str, *, default: float = np.nan) -> TimeOfUse:
        """Read a table. Where lines overlap, the one that covers less of the week wins."""
        week_per_kwh = np.full(_WEEK_MINUTES, default, dtype=float)
        for rule in sorted(read_rules(text), key=lambda rule: -np.count_nonzero(rule.minutes)):
            week_per_kwh[rule.minutes] = rule.per_kwh
        if len(gaps := np.flatnonzero(np.isnan(week_per_kwh))):
            day, minute = divmod(int(gaps[0]), DAY_MINUTES)
            clock = f"{minute // 60:02}:{minute % 60:02}"
            message = f"no price for {_DAYS[day]} {clock}"
            raise TableError("price_table_incomplete", message, time=clock)
        return cls(week_per_kwh)

    def step_prices(self, start_s: int, steps: int, zone: tzinfo) -> Array:
        """The mean price of each step, by the wall clock at its start."""
        starts = (datetime.fromtimestamp(start_s + step * STEP_S, zone) for step in range(steps))
        first = np.array([at.weekday() * DAY_MINUTES + at.hour * 60 + at.minute for at in starts])
        minutes = first[:, None] + np.arange(DAY_MINUTES // STEPS_PER_DAY)
        return np.asarray(self.week_per_kwh.take(minutes, mode="wrap").mean(axis=1))


def read_rules(text: str) -> Iterator[Rule]:
    """Each rate of a table, in the order typed. Raises TableError."""
    if len(text) > MAX_TABLE_CHARACTERS:
        raise TableError("price_table_too_long", f"over {MAX_TABLE_CHARACTERS} characters")
    typed = text.splitlines()
    lines = [plain(line.partition("#")[0]) for line in typed]
    names = day_names(" ".join(lines))
    # The days of a heading such as "Weekends:". They hold down to the next empty line.
    heading: set[int] = set()
    for index, line in enumerate(lines):
        if not line.strip(" ,;|-") or is_title(line):
            heading = heading if typed[index].strip() else set()
            continue
        try:
            for rate in read_line(line, names):
                if rate.per_kwh is None:
                    heading = _heading(rate, "".join(lines[index + 1 : index + 2]))
                    continue
                minutes = _minutes(rate.periods, heading)
                yield Rule(index + 1, typed[index], rate.per_kwh, minutes, rate.small_currency)
        except ValueError as error:
            place = _place(index + 1, typed[index])
            message = f"cannot read line {place['line']}, {place['text']!r}"
            raise TableError("price_table_invalid", message, **place) from error


def _place(line: int, text: str) -> dict[str, str]:
    return {"line": str(line), "text": text.strip()[:_QUOTED_CHARACTERS]}


def _heading(rate: Rate, next_line: str) -> set[int]:
    period, *others = rate.periods
    if others or period.times or not period.days or not any(map(str.isdigit, next_line)):
        raise ValueError("no price")
    return period.days


def _minutes(periods: list[Period], heading: set[int]) -> np.typing.NDArray[np.bool_]:
    # Sunday night runs on into an eighth day, which is folded back onto Monday.
    minutes = np.zeros(_WEEK_MINUTES + DAY_MINUTES, dtype=bool)
    for period in periods:
        for day in period.days or heading or range(len(_DAYS)):
            for first, length in period.times or [(0, DAY_MINUTES)]:
                start = day * DAY_MINUTES + first
                minutes[start : start + length] = True
    minutes[:DAY_MINUTES] |= minutes[_WEEK_MINUTES:]
    return minutes[:_WEEK_MINUTES]
