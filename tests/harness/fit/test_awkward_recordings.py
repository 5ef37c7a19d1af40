"""Dead sensors, energy in place of power, wrong units and workbooks."""

import zipfile
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from simulation_harness.errors import InputError
from simulation_harness.fit import table
from simulation_harness.fit.reader import FileFormat, read_recording
from simulation_harness.fit.resample import resample

NAMES = ("room", "heat", "outdoor", "ghi")
FORM = FileFormat(time="time", columns={name: name for name in NAMES})
START = datetime(2026, 1, 5, tzinfo=UTC)
STEPS = np.arange(4 * 96)
HOUSE = {
    "room": np.round(20 + np.sin(STEPS / 9), 2),
    "heat": np.maximum(np.round(1 + 2 * np.sin(STEPS / 5), 2), 0),
    "outdoor": np.round(3 + 4 * np.sin(STEPS / 15), 1),
    "ghi": np.maximum(np.round(-400 * np.cos(STEPS * np.pi / 48)), 0),
}
METER_KWH = np.append(0, np.cumsum(HOUSE["heat"] / 4))[:-1]


def moment(step):
    return START + timedelta(minutes=15 * int(step))


def wide(steps=STEPS, **changed):
    rows = ([moment(s), *((HOUSE | changed)[name][s] for name in NAMES)] for s in steps)
    return "\n".join(",".join(map(str, row)) for row in [["time", *NAMES], *rows])


def history(steps=STEPS, **changed):
    """As Home Assistant writes it: a row only where a state changed."""
    lines = ["entity_id,state,last_changed"]
    for name, values in (HOUSE | changed).items():
        shown = np.asarray(values)[steps]
        changes = steps[np.append(True, shown[1:] != shown[:-1])]
        lines += [f"{name},{values[step]},{moment(step)}" for step in changes]
    return "\n".join(lines)


def with_room(rows, value_c):
    room_c = HOUSE["room"].copy()
    room_c[rows] = value_c
    return room_c


@pytest.fixture
def read(tmp_path):
    def read(content, **changes):
        path, form = tmp_path / "house", replace(FORM, **changes)
        content.save(path) if isinstance(content, openpyxl.Workbook) else path.write_text(content)
        return resample(read_recording(path, form), form)

    return read


@pytest.mark.parametrize("saved", [wide, history])
@pytest.mark.parametrize("glitch_c", [0.0, 25.0, 38.5, -127.0])
def test_a_glitch_is_left_out_and_counted(read, saved, glitch_c):
    source = read(saved(room=with_room(200, glitch_c)))
    assert source.implausible_readings == 1
    assert np.nanmax(np.abs(source.data.states_c - 20)) <= 1


@pytest.mark.parametrize("saved", [wide, history])
def test_a_fall_that_lasts_is_believed(read, saved):
    source = read(saved(room=with_room(slice(200, 208), 13.0)))
    np.testing.assert_allclose(source.data.states_c[201:206, 0], 13.0)


@pytest.mark.parametrize("saved", [wide, history])
def test_a_dead_sensor_is_left_out_from_its_last_change(read, saved):
    source = read(saved(room=with_room(slice(250, 342), 20.0)))
    assert np.flatnonzero(np.isnan(source.data.states_c)).tolist() == list(range(250, 341))
    assert source.notes == (
        "'room' stood still like a dead sensor for 23 hours, which are left out.",
    )


def test_a_coarse_sensor_may_rest_on_one_notch_for_a_day(read):
    source = read(history(room=np.round(2 * with_room(slice(250, 342), 20.0)) / 2))
    assert np.isfinite(source.data.states_c).all()
    assert not source.notes


@pytest.mark.parametrize(("row_time", "rows"), [("start", slice(-1)), ("end", slice(1, None))])
def test_the_energy_of_each_row_becomes_its_power(read, row_time, rows):
    source = read(wide(heat=HOUSE["heat"] / 4), heat_unit="kWh", row_time=row_time)
    np.testing.assert_allclose(source.data.inputs[:, 0], HOUSE["heat"][rows], atol=1e-9)
    assert "--row-time" in source.notes[0]


def test_missing_rows_of_energy_stay_missing(read):
    source = read(wide(np.delete(STEPS, range(40, 60)), heat=HOUSE["heat"] / 4), heat_unit="kWh")
    assert np.flatnonzero(np.isnan(source.data.inputs)).tolist() == list(range(40, 60))


def test_a_column_named_as_energy_needs_its_unit(read):
    content, columns = wide().replace("heat", "Heat kWh"), FORM.columns | {"heat": "Heat kWh"}
    with pytest.raises(InputError, match="sounds like energy"):
        read(content, columns=columns)


@pytest.mark.parametrize("saved", [wide, history])
def test_an_hourly_meter_is_spread_over_its_hours(read, saved):
    data = read(saved(STEPS[::4], heat=METER_KWH), heat_unit="kWh").data
    hourly_kw = HOUSE["heat"].reshape(-1, 4).mean(axis=1).repeat(4)
    np.testing.assert_allclose(data.inputs[:, 0], hourly_kw[: len(data)], atol=1e-9)
    room_c = np.interp(STEPS[1:41], STEPS[::4], HOUSE["room"][::4])
    np.testing.assert_allclose(data.states_c[:40, 0], room_c, atol=1e-9)


def test_a_meter_that_is_unavailable_gives_no_heat_meanwhile(read):
    meter = METER_KWH.astype(str)
    meter[40:60] = "unavailable"
    heat_kw = read(history(heat=meter), heat_unit="kWh").data.inputs[:, 0]
    assert np.flatnonzero(np.isnan(heat_kw)).tolist() == list(range(39, 60))
    np.testing.assert_allclose(heat_kw[62:200], HOUSE["heat"][62:200], atol=1e-9)


def test_irradiance_in_kilowatts_is_converted_and_in_lux_refused(read):
    source = read(wide(ghi=HOUSE["ghi"] / 1000))
    np.testing.assert_allclose(source.data.weather, read(wide()).data.weather)
    assert "read as kW/m²" in source.notes[0]
    with pytest.raises(InputError, match="impossible for --ghi"):
        read(wide(ghi=HOUSE["ghi"] * 120))


def test_a_weather_entity_is_no_thermometer(read):
    with pytest.raises(InputError, match="'cloudy'; pick a temperature sensor for --outdoor"):
        read(history(outdoor=["cloudy"] * len(STEPS)))


def workbook(*, apart=False):
    book = openpyxl.Workbook()
    book.active.append(["Exported from my logger"])
    sheet = book.create_sheet()
    sheet.append(["January"])
    sheet.append(["time", *NAMES, "clock"])
    for step in STEPS:
        when = moment(step).replace(tzinfo=None)
        values = [float(HOUSE[name][step]) for name in NAMES]
        sheet.append([when.date(), *values, when.time()] if apart else [when, *values])
    return book


@pytest.mark.parametrize("apart", [False, True])
def test_a_workbook_gives_the_same_steps(read, apart):
    found, expected = read(workbook(apart=apart)).data, read(wide()).data
    assert found.end_s == expected.end_s == moment(STEPS[-1]).timestamp()
    for name in ("states_c", "inputs", "weather"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name))


def test_a_workbook_is_limited_by_its_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_FILE_MB", 0.05)
    with pytest.raises(InputError, match="unpacks to"):
        read(workbook())


def test_another_zip_file_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("house.csv", wide())
    with pytest.raises(InputError, match="another kind of ZIP"):
        read_recording(tmp_path / "export.zip", FORM)
