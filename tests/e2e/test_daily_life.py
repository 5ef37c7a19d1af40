"""The simulated Ecodan house under a schedule helper and a thermostat, in a real hub."""

import shutil
import sys
from itertools import pairwise, takewhile
from pathlib import Path

import pytest
import pytest_socket

from simulation_harness.ecodan.scenario import history_start_s
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub import config_dir as folder
from simulation_harness.hub.launch import run_job

pytestmark = [pytest.mark.e2e, pytest.mark.xdist_group("daily_life")]

JOB = {"start_day": 30, "days": 2, "night_c": 19.5, "day_c": 21.5, "raised_c": 22.5}


@pytest.fixture(scope="module")
def lived(tmp_path_factory):
    config_dir = tmp_path_factory.mktemp("hub")
    folder.install_integration(config_dir)
    folder.install_simulated_house(config_dir)
    folder.write_configuration(config_dir)
    shutil.copy(Path(__file__).with_name("daily_life.py"), config_dir)
    options = RunOptions(case="ecodan", start_day=JOB["start_day"], days=JOB["days"])
    job = {"target": "daily_life:live", "start_s": history_start_s(options), "skip_pip": True}
    # Only to find a free port on loopback.
    pytest_socket.enable_socket()
    result = run_job(Path(sys.executable), config_dir, job | {"payload": JOB})
    assert result["errors"] == []
    return result


def test_a_morning_rise_of_two_kelvin_is_met_at_its_start(lived):
    rows = lived["scheduled"]
    assert {row["state"] for row in rows} == {"controlling"}
    mornings = [(row, after) for row, after in pairwise(rows) if row["clock"] == "07:00"]
    assert len(mornings) == JOB["days"] + 1
    for row, after in mornings:
        assert (row["lower_bound"], after["lower_bound"]) == (JOB["night_c"], JOB["day_c"])
        assert row["adapted_lower_bound"] >= JOB["day_c"] - 0.5
        assert row["true_c"] >= row["adapted_lower_bound"] - 0.3
    # The night was used, and a scheduled rise is no excuse.
    assert min(row["true_c"] for row in rows) < JOB["day_c"] - 0.5
    assert rows[-1]["week_excused"] == 0


def test_raising_the_bound_by_hand_runs_up_no_debt(lived):
    before, *rows = lived["raised"]
    catching_up = list(takewhile(lambda row: row["true_c"] < JOB["raised_c"] - 0.3, rows))
    assert 4 <= len(catching_up) < len(rows)
    assert {row["balance"] for row in catching_up} == {before["balance"]}
    assert catching_up[-1]["week_excused"] > 1
