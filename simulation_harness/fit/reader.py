"""Read a wide table, or Home Assistant's history download, into one series per quantity."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array
from simulation_harness.errors import InputError

from .cells import MISSING, NumberColumn, TimeColumn, is_plain_date, is_time_of_day
from .table import Table, fold, open_table

TEMPERATURES = ("room", "floor", "outdoor")
_SENSORS = dict.fromkeys(TEMPERATURES, "a temperature sensor") | {
    "heat": "a power sensor or an energy meter",
    "ghi": "an irradiance sensor",
}
_HISTORY_COLUMNS = ("entity_id", "state", "last_changed")
# A thermostat's state is its mode; the download has its reading in a column of its own.
_THERMOSTAT_READING = "current_temperature"


@dataclass(frozen=True, kw_only=True)
class FileFormat:
    """Where the quantities are in a file, and how they are written."""

    time: str | None
    # Quantity ("room", "heat", "outdoor", and perhaps "ghi" and "floor") -> column or entity.
    columns: dict[str, str]
    heat_unit: str | None = None
    temperature_unit: str = "C"
    date_order: str | None = None
    # For heat as the energy of each row's interval: whether the row's time is its start or end.
    row_time: str = "start"


@dataclass(frozen=True)
class Series:
    """Readings in order of time, in seconds after the file's earliest row. NaN is no reading."""

    time_s: Array
    values: Array


@dataclass(frozen=True)
class Recording:
    """A file's series in its own units."""

    series: dict[str, Series]
    # True where a row is written only on a change, so that a value holds until the next.
    on_change: bool
    # The earliest row's time as it was written: epoch seconds, if the file has dates.
    start_s: float = 0.0


def read_recording(path: Path, form: FileFormat) -> Recording:
    """Read the file, or raise InputError naming what is wrong with it."""
    if len({fold(name) for name in form.columns.values()}) < len(form.columns):
        raise InputError("two of the flags name the same column")
    wide = [form.time] if form.time else []
    with open_table(path, [[*wide, *form.columns.values()], _HISTORY_COLUMNS]) as table:
        on_change = all(table.has(name) for name in _HISTORY_COLUMNS)
        numbers = {quantity: _number_column(quantity, form) for quantity in form.columns}
        if on_change:
            times, rows = _read_history(table, numbers)
        elif form.time:
            times, rows = _read_wide(table, form.time, numbers), {}
        else:
            raise InputError("name the time column with --time")
    marks = set().union(*(column.decimal_marks for column in (times.numbers, *numbers.values())))
    if not marks and table.delimiter == ",":
        marks = {"."}
    time_s = times.seconds(marks, form.date_order)
    if not len(time_s):
        raise InputError(f"{path} has a header but no rows")
    if (distinct := len(np.unique(time_s))) > 1 and not (time_s % DAY_S).any():
        raise InputError(f"the times are {distinct} dates with no time of day; add it to each row")
    # Rounding to milliseconds gives the same grid however the times were written.
    start_s = float(time_s.min())
    time_s = np.round(time_s - start_s, 3)
    series = {}
    for quantity, column in numbers.items():
        own_s = time_s[rows[quantity]] if on_change else time_s
        series[quantity] = _in_order(own_s, column.values(marks))
    return Recording(series, on_change, start_s)


def _number_column(quantity: str, form: FileFormat) -> NumberColumn:
    name, unit = form.columns[quantity], form.temperature_unit
    if quantity in TEMPERATURES:
        return NumberColumn(name, (f"°{unit}", unit, "°"), small=True)
    if quantity == "ghi":
        return NumberColumn(name, ("W/m²", "W/m2"))
    return NumberColumn(name, (form.heat_unit,) if form.heat_unit else ())


def _read_wide(table: Table, time: str, numbers: dict[str, NumberColumn]) -> TimeColumn:
    times, time_index = TimeColumn(time), table.index(time)
    places = [(table.index(column.name), column) for column in numbers.values()]
    parts: list[int] = []
    for line, cells in table.rows:
        stamp = cells[time_index]
        if stamp.casefold() in MISSING or stamp.lstrip("\ufeff") == table.header[time_index]:
            continue
        # A row of units may follow the header.
        if not parts and any(map(str.isdigit, stamp)):
            parts = _time_parts(table.header, cells, time_index)
        if parts:
            times.add(" ".join(cells[index] for index in parts), line)
            for index, column in places:
                column.add(cells[index], line)
    return times


def _time_parts(header: list[str], cells: list[str], named: int) -> list[int]:
    """The named column, or the date's and the time of day's if the first row has them apart."""
    dates = [index for index, cell in enumerate(cells) if is_plain_date(cell)]
    clocks = [index for index, cell in enumerate(cells) if is_time_of_day(cell)]
    if named in clocks:
        clocks = [named]
    elif named in dates and clocks:
        dates = [named]
    else:
        return [named]
    if not dates:
        raise InputError(f"{header[named]!r} has times of day, and no column has their dates")
    if len(dates) + len(clocks) > 2:
        names = ", ".join(repr(header[index]) for index in dates + clocks if index < len(header))
        raise InputError(f"the time could be made of any of {names}; keep one date and one time")
    return dates + clocks


def _read_history(
    table: Table, numbers: dict[str, NumberColumn]
) -> tuple[TimeColumn, dict[str, array[int]]]:
    entity_index, state_index, time_index = map(table.index, _HISTORY_COLUMNS)
    wanted = {}
    for quantity, column in numbers.items():
        thermostat = fold(column.name).startswith("climate.") and table.has(_THERMOSTAT_READING)
        index = table.index(_THERMOSTAT_READING) if thermostat else state_index
        wanted[fold(column.name)] = (quantity, index)
    times, count = TimeColumn("last_changed"), 0
    rows = {quantity: array("q") for quantity in numbers}
    entities: dict[str, tuple[str, int] | None] = {}
    for line, cells in table.rows:
        entity = cells[entity_index]
        if entity not in entities:
            entities[entity] = wanted.get(fold(entity))
        if (place := entities[entity]) and cells[time_index].casefold() not in MISSING:
            quantity, index = place
            times.add(cells[time_index], line)
            try:
                numbers[quantity].add(cells[index], line)
            except InputError as error:
                if any(map(str.isdigit, cells[index])):
                    raise
                raise InputError(
                    f"line {line}: the states of {entity!r} are words, such as "
                    f"{cells[index][:40]!r}; pick {_SENSORS[quantity]} for --{quantity}"
                ) from error
            rows[quantity].append(count)
            count += 1
    if absent := [numbers[quantity].name for quantity, found in rows.items() if not found]:
        if any(entities.values()) and not count:
            raise InputError("no row of these entities has a time in 'last_changed'")
        present = ", ".join(repr(entity[:60]) for entity in sorted(entities)[:30]) or "no rows"
        raise InputError(
            f"the history has no entity {', '.join(map(repr, absent))}; it has {present}"
        )
    return times, rows


def _in_order(time_s: Array, values: Array) -> Series:
    """Sort by time. Rows with the same time are averaged, so that their order does not matter."""
    unique_s, group = np.unique(time_s, return_inverse=True)
    known = np.isfinite(values)
    counts = np.bincount(group, known)
    sums = np.bincount(group, np.where(known, values, 0))
    return Series(unique_s, np.where(counts > 0, sums / np.maximum(counts, 1), np.nan))
