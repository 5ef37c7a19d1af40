"""Numbers and times as people and spreadsheets write them.

What one cell leaves open, such as 1,234 or 01/02/2024, the rest of the file has to settle.
"""

from __future__ import annotations

import re
from array import array
from contextlib import suppress
from datetime import UTC, datetime
from math import isfinite, nan

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array
from simulation_harness.errors import InputError

MISSING = frozenset(
    {"", "-", "--", "–", "—", "?", "#n/a", "#nv", "n/a", "na", "nan", "none", "null"}
    | {"unavailable", "unknown"}
)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "’": "'", "\xa0": " ", "\u202f": " "})
_DATE = re.compile(
    r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})"
    r"(?:[ ,T]+(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?)?"
)
_WORDY_DATES = [
    f"{date} {clock}"
    for date in ("%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
    for clock in ("%H:%M:%S", "%H:%M", "%I:%M:%S %p", "%I:%M %p")
]
_TIME_OF_DAY = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M|Z|[+-]\d\d:?\d\d)?", re.I)
# Spreadsheets count days from 1900; these are the years 1982 to 2091.
_SPREADSHEET_DAYS = (30_000, 70_000)


class NumberColumn:
    """Collects one column's numbers, with NaN for a missing reading."""

    def __init__(self, name: str, units: tuple[str, ...] = (), *, small: bool = False) -> None:
        """`units` may follow a number. A `small` quantity never reaches a thousand."""
        self.name = name
        self.decimal_marks: set[str] = set()
        self._units, self._small = units, small
        self._values = array("d")
        self._undecided = {".": array("q"), ",": array("q")}
        self._example = ""

    def add(self, text: str, line: int) -> None:
        """Append a cell, or raise InputError."""
        try:
            value = self._parse(text, line)
        except ValueError:
            value = self._parse_decorated(text, line)
        self._values.append(value if isfinite(value) else nan)

    def _parse(self, text: str, line: int) -> float:
        value = float(text.replace(",", "."))
        mark = "." if "." in text else "," if "," in text else ""
        if mark and not self._small and text[-4:-3] == mark and _EITHER_WAY.fullmatch(text):
            self._undecided[mark].append(len(self._values))
            self._example = self._example or f"line {line}: {text!r}"
        elif mark:
            self.decimal_marks.add(mark)
        return value

    def _parse_decorated(self, text: str, line: int) -> float:
        plain = text.translate(_TYPOGRAPHY).lstrip("'").casefold()
        if plain in MISSING:
            return nan
        for unit in self._units:
            plain = plain.removesuffix(unit.casefold()).rstrip()
        with suppress(ValueError):
            return self._parse(plain, line)
        if grouped := _GROUPED.fullmatch(plain):
            self.decimal_marks.update(grouped[2] or "")
            return float(plain.replace(grouped[1], "").replace(",", "."))
        raise InputError(
            f"line {line}: {text[:40]!r} in {self.name!r} is not a number; "
            "write a plain number, or leave the cell empty"
        )

    def values(self, file_marks: set[str]) -> Array:
        """The numbers, given the decimal marks that the whole file is known to use."""
        values = np.array(self._values)
        marks = self.decimal_marks or file_marks
        for mark, rows in self._undecided.items():
            if rows and len(marks) != 1:
                raise InputError(
                    f"{self._example} in {self.name!r} could have a decimal mark or a thousands "
                    "separator; save the file without thousands separators"
                )
            if mark not in marks:
                values[rows] = np.round(values[rows] * 1000)
        return values


class TimeColumn:
    """Collects times: all of them numbers, or all of them dates."""

    def __init__(self, name: str) -> None:
        self.numbers = NumberColumn(name)
        self._name = name
        self._day_first, self._month_first = array("d"), array("d")
        self._kind = ""
        self._example = ""

    def add(self, text: str, line: int) -> None:
        """Append a cell, or raise InputError."""
        if ":" not in text and "/" not in text and self._kind in ("", "a number"):
            with suppress(InputError):
                self.numbers.add(text, line)
                self._kind = "a number"
                return
        first, second = _read_date(text)
        date = first or second
        if date is None:
            raise InputError(
                f"line {line}: {text[:40]!r} in {self._name!r} is not a time; "
                "use ISO 8601 (2026-01-31T18:00:00Z), epoch seconds or plain seconds"
            )
        kind = "a date with a time zone" if date.tzinfo else "a date without a time zone"
        if kind != (self._kind or kind):
            raise InputError(f"line {line}: {text!r} is {kind}, but earlier times are {self._kind}")
        self._kind = kind
        self._day_first.append(seconds := _epoch_s(first))
        self._month_first.append(seconds if second is first else _epoch_s(second))
        if first != second and not self._example:
            self._example = f"line {line}: {text!r}"

    def seconds(self, file_marks: set[str], date_order: str | None) -> Array:
        """The times in seconds, on any origin."""
        if self._kind in ("", "a number"):
            return _as_seconds(self.numbers.values(file_marks))
        readings = {"dmy": np.array(self._day_first), "mdy": np.array(self._month_first)}
        possible = [
            times_s
            for order, times_s in readings.items()
            if date_order in (None, order) and not np.isnan(times_s).any()
        ]
        if not possible:
            raise InputError(
                f"{self._example}: the dates in {self._name!r} are not all "
                + (f"in {date_order} order" if date_order else "day first or all month first")
            )
        if len(possible) == 2 and self._example:
            raise InputError(
                f"{self._example} could be day first or month first; "
                "pass --date-order dmy or --date-order mdy"
            )
        return possible[0]


def is_time_of_day(text: str) -> bool:
    """Whether a cell is a clock's reading with no date."""
    return bool(_TIME_OF_DAY.fullmatch(" ".join(text.split())))


def is_plain_date(text: str) -> bool:
    """Whether a cell is a date with no time of day."""
    return ":" not in text and any(_read_date(f"{text} 00:00"))


def _epoch_s(date: datetime | None) -> float:
    if date is None:
        return nan
    return (date if date.tzinfo else date.replace(tzinfo=UTC)).timestamp()


def _read_date(text: str) -> tuple[datetime | None, datetime | None]:
    """The date if the day comes first, and if the month does."""
    with suppress(ValueError):
        return (date := datetime.fromisoformat(text)), date
    text = " ".join(text.upper().split())
    with suppress(ValueError):
        zoned = re.sub(r" ?(UTC|GMT)$", "Z", text).replace(" +", "+").replace(" -", "-")
        return (date := datetime.fromisoformat(zoned)), date
    if match := _DATE.fullmatch(text):
        return _read_numeric_date(match)
    for pattern in _WORDY_DATES:
        with suppress(ValueError):
            return (date := datetime.strptime(text, pattern)), date  # noqa: DTZ007
    return None, None


def _read_numeric_date(match: re.Match[str]) -> tuple[datetime | None, datetime | None]:
    left, middle, right = int(match[1]), int(match[3]), int(match[4])
    hour, minute = int(match[5] or 0), int(match[6] or 0)
    second = int(float((match[7] or "0").replace(",", ".")))
    if match[8]:
        hour = hour % 12 + 12 * (match[8] == "PM")

    def build(year: int, month: int, day: int) -> datetime | None:
        with suppress(ValueError):
            return datetime(year + 2000 * (year < 100), month, day, hour, minute, second)  # noqa: DTZ001
        return None

    if len(match[1]) == 4:
        return (date := build(left, middle, right)), date
    if match[2] == ".":
        return (date := build(right, middle, left)), date
    return build(right, middle, left), build(right, left, middle)


def _as_seconds(numbers: Array) -> Array:
    """Tell seconds from finer epoch units and from spreadsheet days, by their size."""
    if not len(numbers):
        return numbers
    low, high = numbers.min(), numbers.max()
    if _SPREADSHEET_DAYS[0] < low and high < _SPREADSHEET_DAYS[1] and (numbers % 1).any():
        return np.round(numbers * DAY_S)
    for _ in range(3):
        if np.median(numbers) > 1e11:
            numbers = numbers / 1000
    return numbers
