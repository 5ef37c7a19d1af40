"""The `fit` command, end to end."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from simulation_harness.cli import main
from tests.control.toy_house import record_house

MEASURED = Path(__file__).parents[4] / "shared/data/measured-house/o5_2013_10min.csv"
FLAGS = ["--time", "t", "--room", "room", "--heat", "kw", "--outdoor", "out", "--ghi", "sun"]
DAY_S = 86400


def house_rows(days=6.5, every_s=420):
    """Rows that do not fall on the hour, so that careless interpolation would leak."""
    house = record_house(days, floor=True)
    ends_s, time_s = 900 * np.arange(len(house)), np.arange(0, days * DAY_S - 900, every_s)
    steps = np.ceil(time_s / 900).astype(int)
    states = [np.interp(time_s, ends_s, state) for state in house.states_c.T]
    return np.column_stack([time_s + 12345, *states, house.inputs[steps], house.weather[steps]])


@pytest.fixture
def fit(tmp_path, capsys):
    def fit(rows, *flags, status=0):
        path, header = tmp_path / "house.csv", "t,room,floor,kw,out,sun"
        np.savetxt(path, rows, "%.3f", ",", header=header, comments="")
        assert main(["fit", str(path), *FLAGS, *map(str, flags)]) == status
        output = capsys.readouterr()
        return output.err if status else output.out

    return fit


def predictions(path):
    with path.open() as file:
        rows = csv.reader(file)
        assert next(rows) == ["origin", "hours_ahead", "predicted_c"]
        return np.array(list(rows), dtype=float)


def test_the_errors_are_those_of_the_written_predictions(fit, tmp_path):
    # Rounded as in the file, so that both sides score against the same readings.
    rows, path = house_rows(every_s=300).round(3), tmp_path / "predicted.csv"
    result = json.loads(fit(rows, "--floor", "floor", "--json", "--predictions", path))

    origin_s, hours, predicted_c = predictions(path).T
    assert origin_s[0] == 5 * DAY_S
    assert set(np.diff(origin_s)) == {0, 3600}
    errors_k = predicted_c - np.interp(origin_s + 3600 * hours, rows[:, 0] - rows[0, 0], rows[:, 1])
    expected = {str(h): np.sqrt(np.mean(errors_k[hours == h] ** 2)) for h in (1, 4, 8, 24)}
    assert result["bias_k"]["24"] == pytest.approx(errors_k[hours == 24].mean(), abs=1e-4)
    assert result["rmse_k"] == pytest.approx(expected, abs=1e-4)
    assert result["rmse_k"]["8"] < 0.5 * result["persistence_rmse_k"]["8"]
    assert result["grade"] == "good"
    # Two days of data are the least that the controller takes over with.
    assert 48 <= result["hours_to_control"] <= 52
    assert result["hours_handed_back"] == 0
    assert not any("No heating" in note for note in result["notes"])


def test_no_prediction_sees_a_later_temperature(fit, tmp_path):
    rows, cut_s = house_rows(), 5 * DAY_S + 12 * 3600
    changed = rows.copy()
    changed[rows[:, 0] - rows[0, 0] > cut_s, 1:3] += 2
    fit(rows, "--floor", "floor", "--json", "--predictions", tmp_path / "a.csv")
    fit(changed, "--floor", "floor", "--json", "--predictions", tmp_path / "b.csv")

    before, after = predictions(tmp_path / "a.csv"), predictions(tmp_path / "b.csv")
    early = before[:, 0] <= cut_s
    np.testing.assert_array_equal(before[early], after[early])
    assert np.abs(before - after)[~early].max() > 1


def test_people_get_a_verdict_its_limits_and_a_plot(fit, tmp_path):
    rows = house_rows()
    rows[:, 1], rows[:, 5] = np.round(2 * rows[:, 1]) / 2, 0
    text = fit(np.delete(rows, slice(500, 700), axis=0), "--plot", tmp_path / "fit.png")
    assert text.startswith("This house is predictable")
    assert "would have taken over after" in text
    assert "no irradiance" in text
    assert "lack a reading" in text
    assert "steps of about 0.5 K" in text
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_room_that_follows_nothing_is_called_hard_to_predict(fit):
    rows = house_rows()
    rows[:, 1] += np.random.default_rng(0).normal(0, 2, len(rows) // 20 + 1).repeat(20)[: len(rows)]
    result = json.loads(fit(rows, "--json"))
    assert result["grade"] in ("poor", "no_model")
    assert result["hours_to_control"] is None


def test_says_when_no_heating_was_scored_and_leaves_a_day_ahead_open(fit):
    rows = house_rows(5.5)
    rows[rows[:, 0] - rows[0, 0] > 4.9 * DAY_S, 3] = 0
    result = json.loads(fit(rows, "--json"))
    assert any(note.startswith("No heating was scored") for note in result["notes"])
    assert result["rmse_k"]["24"] is None


def test_refuses_too_short_a_file(fit):
    assert "covers 4.0 days" in fit(house_rows(4), status=2)


def test_never_overwrites_the_recording(fit, tmp_path):
    message = fit(house_rows(1), "--predictions", tmp_path / "house.csv", status=2)
    assert "the recording itself" in message


@pytest.mark.skipif(not MEASURED.exists(), reason="the measured house is not in ../shared/data")
def test_beats_both_baselines_on_a_measured_house(capsys):
    columns = "--time time_s --room t_in_mean_c --heat q_heaters_w --outdoor t_out_c --ghi ghi_w_m2"
    assert main(["fit", str(MEASURED), *columns.split(), "--heat-unit", "W", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["rmse_k"]["8"] < result["paper_arx_rmse_k"]["8"]
    assert result["rmse_k"]["8"] < result["persistence_rmse_k"]["8"]
