"""A fixed tariff, typed as one rate a line: `[days] [from-to] price`, in local time."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from ...control.units import STEP_S, STEPS_PER_DAY, Array

MAX_TABLE_CHARACTERS = 10_000
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_MINUTES = 24 * 60
_LINE = re.compile(
    r"(?:(?P<days>[a-z]{3}(?: ?[-,] ?[a-z]{3})*):? )?"
    r"(?:(?P<start>\d\d?(?::\d\d)?) ?- ?(?P<end>\d\d?(?::\d\d)?):? )?"
    r"(?P<price>-?\d{1,6}(?:[.,]\d+)?)"
)


class TableError(ValueError):
    """The table cannot be used. `key` is the flow's error, and the message names the place."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class TimeOfUse:
    """A price for each minute of the week, from Monday 00:00."""

    week_per_kwh: Array

    @classmethod
    def parse(cls, text: str, *, default: float = np.nan) -> TimeOfUse:
        """Read a table. Where lines overlap, the one that covers less of the week wins."""
        if len(text) > MAX_TABLE_CHARACTERS:
            raise TableError("price_table_too_long", f"over {MAX_TABLE_CHARACTERS} characters")
        lines = (line.partition("#")[0] for line in text.lstrip("\ufeff").splitlines())
        rules = [_parse_line(line) for line in lines if line.strip()]
        week_per_kwh = np.full(len(_DAYS) * _DAY_MINUTES, default)
        for minutes, per_kwh in sorted(rules, key=lambda rule: -len(rule[0])):
            week_per_kwh[minutes] = per_kwh
        if len(gaps := np.flatnonzero(np.isnan(week_per_kwh))):
            day, minute = divmod(int(gaps[0]), _DAY_MINUTES)
            place = f"{_DAYS[day]} {minute // 60:02}:{minute % 60:02}"
            raise TableError("price_table_incomplete", f"no price for {place}")
        return cls(week_per_kwh)

    def step_prices(self, start_s: int, steps: int, zone: tzinfo) -> Array:
        """The mean price of each step, by the wall clock at its start."""
        starts = (datetime.fromtimestamp(start_s + step * STEP_S, zone) for step in range(steps))
        first = np.array([at.weekday() * _DAY_MINUTES + at.hour * 60 + at.minute for at in starts])
        minutes = first[:, None] + np.arange(_DAY_MINUTES // STEPS_PER_DAY)
        return np.asarray(self.week_per_kwh.take(minutes, mode="wrap").mean(axis=1))


def _parse_line(line: str) -> tuple[np.typing.NDArray[np.intp], float]:
    match = _LINE.fullmatch(" ".join(re.sub("[–—−]", "-", line).lower().split()))
    try:
        if match is None:
            raise ValueError(line)
        days = _days(match["days"] or "mon-sun")
        start, end = _minute(match["start"] or "0"), _minute(match["end"] or "24")
    except ValueError as error:
        raise TableError("price_table_invalid", f"cannot read {line.strip()!r:.80}") from error
    # A range that ends before it starts runs into the next day.
    length = (end - start) % _DAY_MINUTES or _DAY_MINUTES
    minutes = np.array(days)[:, None] * _DAY_MINUTES + start + np.arange(length)
    return minutes.ravel() % (len(_DAYS) * _DAY_MINUTES), float(match["price"].replace(",", "."))


def _days(text: str) -> list[int]:
    days: set[int] = set()
    for part in text.replace(" ", "").split(","):
        first_name, _, last_name = part.partition("-")
        first, last = _DAYS.index(first_name), _DAYS.index(last_name or first_name)
        days.update((first + ahead) % 7 for ahead in range((last - first) % 7 + 1))
    return sorted(days)


def _minute(text: str) -> int:
    hours, _, minutes = text.partition(":")
    minute = int(hours) * 60 + int(minutes or 0)
    if int(minutes or 0) > 59 or minute > _DAY_MINUTES:
        raise ValueError(text)
    return minute
