"""Files as people save them give the same steps, or a message that names the cause."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from simulation_harness.errors import InputError
from simulation_harness.fit import table
from simulation_harness.fit.reader import FileFormat, read_recording
from simulation_harness.fit.resample import resample

FORM = FileFormat(time="time", columns={"room": "room", "heat": "heat", "outdoor": "out"})
START = datetime(2026, 1, 12, tzinfo=UTC)
HEADER = ["time", "room", "heat", "out"]
ROWS = [(600 * i, 20 + i % 7 / 8, 1250.0 * (i % 3), i % 5 - 2.5) for i in range(200)]


def text(rows=ROWS, *, time=str, number=str, separator=",", header=HEADER):
    lines = [header, *([time(row[0]), *map(number, row[1:])] for row in rows)]
    return "".join(separator.join(line) + "\n" for line in lines)


def dated(pattern):
    return text(time=lambda seconds: (START + timedelta(seconds=seconds)).strftime(pattern))


def european(number):
    return number.translate(str.maketrans(".,", ",."))


@pytest.fixture
def read(tmp_path):
    def read(content, form=FORM, **changes):
        path, form = tmp_path / "house.csv", replace(form, **changes)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        data = resample(read_recording(path, form), form).data
        return np.hstack([data.states_c, data.inputs, data.weather[:, :1]])

    return read


def test_states_are_taken_at_the_end_of_a_step_and_the_rest_as_means(read):
    steps = read(text([(600 * i, 20 + i, 600 * i, 5) for i in range(7)]))
    np.testing.assert_allclose(steps[:, 0], [21.5, 23, 24.5, 26])
    np.testing.assert_allclose(steps[:, 1], [0.45, 1.35, 2.25, 3.15])


SAME = {
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16": text(separator="\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "Windows": ("Température\n" + text()).replace("\n", "\r\n").encode("cp1252"),
    "old Mac": text().replace("\n", "\r"),
    "decimal commas": text(separator=";", number=lambda x: european(str(x))),
    "quoted decimal commas": text(number=lambda x: f'"{european(str(x))}"'),
    "thousands": text(number=lambda x: f'"{x:,}"'),
    "thousands alone": text(separator=";", number=lambda x: european(f"{x:,g}")),
    "title and empty rows": "My house, 2026\n\n,,,\n" + text().replace("\n600,", "\n\n,,,\n600,"),
    "row of units": text().replace("out\n", "out\ns,°C,W,°C\n"),
    "letter case": text(header=["Time", " ROOM ", "Heat", "Out"]),
    "unsorted": text(ROWS[::-1]),
    "two exports joined": text(ROWS[:120]) + text(ROWS[100:]),
    "typographic minus": text().replace("-", "−"),
    "unavailable": text() + "300,unavailable,unknown,\n",
    "spike": text() + "300,85,,-127\n",
    "epoch": text(time=lambda seconds: str(seconds + 1768176000)),
    "epoch milliseconds": text(time=lambda seconds: str(1000 * (seconds + 1768176000))),
    "spreadsheet days": text(time=lambda seconds: f"{46034 + seconds / 86400:.8f}"),
    "ISO": dated("%Y-%m-%dT%H:%M:%S.000Z"),
    "ISO without a zone": dated("%Y-%m-%d %H:%M"),
    "clock change": text(
        time=lambda seconds: (
            (START + timedelta(seconds=seconds))
            .astimezone(timezone(timedelta(hours=1 + (seconds > 50000))))
            .isoformat()
        )
    ),
    "German dates": dated("%d.%m.%Y %H:%M"),
    "American dates": dated("%m/%d/%y %I:%M %p"),
    "month names": dated("%d %b %Y %H:%M"),
    "date and time apart": dated("%H:%M:%S,%Y-%m-%d").replace("time,", "time,day,"),
    "time and date apart": dated("%d.%m.%Y,%I:%M %p").replace("time,", "time,clock,"),
    "a zero for no reading": text() + "300,0.0,,\n",
    "an open probe": text() + "300,25.0,,\n",
    "kilowatts": text([(t, room, heat / 1000, out) for t, room, heat, out in ROWS]),
}


@pytest.mark.parametrize("name", SAME)
def test_gives_the_same_steps(read, name):
    np.testing.assert_allclose(read(SAME[name]), read(text()), atol=1e-9)


REFUSED = {
    "is empty": "\n\n",
    "header but no rows": text([]),
    "no column 'heat'.*'power'": text(header=["time", "room", "power", "out"]),
    "2 columns are called 'room'": text(header=[*HEADER, "room"]),
    "line 3: 'warm' in 'room'": text().replace("20.125", "warm", 1),
    "line 202: 'Total' in 'time'": text() + "Total,1,2,3\n",
    "line 2 has 7 cells": text(number=lambda x: european(str(x))),
    "never closed": text().replace("600,", '"600,', 1),
    "--date-order": dated("%d/%m/%Y %H:%M").replace("13/01", "11/01"),
    "without a time zone": dated("%Y-%m-%dT%H:%M:%SZ") + "2026-01-20T00:00:00,20,0,0\n",
    "thousands separator": "time;room;heat;out\n0;20;1,250;3\n",
    "workbook": b"PK\x03\x04rest",
    "dates with no time of day": dated("%Y-%m-%d"),
    "no column has their dates": dated("%H:%M"),
    "keep one date and one time": dated("%Y-%m-%d,%H:%M,%H:%M").replace("time,", "time,on,off,"),
    "limit is 1830": text() + "999999999,20,0,0\n",
    "'room' has no readings": text([(t, "unknown", *rest) for t, _, *rest in ROWS]),
    "--temperature-unit": text([(t, 70, *rest) for t, _, *rest in ROWS]),
    "--heat-unit kWh": text([(t, room, t / 1000, out) for t, room, _, out in ROWS]),
    "never above zero": text([(t, room, 0, out) for t, room, _, out in ROWS]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_names_the_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


def test_refuses_a_heat_unit_that_the_numbers_contradict(read):
    with pytest.raises(InputError, match="pass --heat-unit W"):
        read(text(), heat_unit="kW")


def test_refuses_a_file_above_the_limit_unread(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_FILE_MB", 0.001)
    with pytest.raises(InputError, match="the limit is"):
        read(text())


def test_fahrenheit_and_an_energy_meter(read):
    rows = [(900 * i, 68, 0.5 * (i % 60), 41) for i in range(100)]
    steps = read(text(rows), temperature_unit="F", heat_unit="kWh")
    assert np.flatnonzero(np.isnan(steps[:, 1])).tolist() == [59]  # The meter's reset.
    np.testing.assert_allclose(np.delete(steps, 59, axis=0), np.tile([20, 2, 5], (98, 1)))


def test_a_long_gap_stays_missing(read):
    steps = read(text(ROWS[:30] + ROWS[90:]))
    assert np.isnan(steps[25:59]).all()
    assert np.isfinite(steps[:19]).all()
    assert np.isfinite(steps[60:]).all()


HISTORY = """entity_id,state,last_changed,current_temperature
climate.hall,heat,2026-01-12T00:00:00.000Z,20.5
climate.hall,heat,2026-01-12T00:40:00.000Z,21
sensor.heat,0,2026-01-12T00:00:00.000Z,
sensor.heat,3000,2026-01-12T00:20:00.000Z,
sensor.heat,unavailable,2026-01-12T00:45:00.000Z,
sensor.heat,1500,2026-01-12T01:00:00.000Z,
sensor.other,on,2026-01-12T00:00:00.000Z,
sensor.out,4,2026-01-12T00:00:00.000Z,
sensor.out,5,2026-01-12T05:00:00.000Z,
"""
ENTITIES = {"room": "climate.hall", "heat": "sensor.heat", "outdoor": "sensor.out"}


@pytest.mark.parametrize("time", [None, "last_changed"])
def test_in_a_history_a_state_holds_until_it_changes(read, time):
    steps = read(HISTORY, time=time, columns=ENTITIES)
    np.testing.assert_allclose(steps[:5, 0], [20.5, 20.5, 21, 21, 21])
    np.testing.assert_allclose(steps[:5, 1], [0, 2, 3, np.nan, 1.5])
    np.testing.assert_allclose(steps[-1], [21, 1.5, 4])


def test_a_history_lists_its_entities_when_one_is_absent(read):
    with pytest.raises(InputError, match=r"no entity 'sensor\.room'.*'climate\.hall'"):
        read(HISTORY, columns=ENTITIES | {"room": "sensor.room"})
