"""Whole episodes on the one-zone twin."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from simulation_harness.boptest.one_zone import CASE
from simulation_harness.boptest.one_zone.baselines import Curve
from simulation_harness.boptest.one_zone.past import gather
from simulation_harness.boptest.one_zone.session import Session, bounds_c
from simulation_harness.boptest.one_zone.wiring import Wiring, occupied_week
from simulation_harness.boptest.twin import Twin
from simulation_harness.cli import main
from simulation_harness.episodes.episode import RunOptions, run_episode
from simulation_harness.outside.climate import load_climate
from tests.harness.boptest.recorded import DATA, needs_data


def run(**flags):
    return run_episode(RunOptions(case="one-zone", **flags))


@pytest.fixture
def twin():
    return Twin(CASE, load_climate("brussels"))


@pytest.fixture
def session(twin):
    session = Session(twin, RunOptions(case="one-zone"))
    session.begin(20, 86400)
    return session


@needs_data
@pytest.mark.parametrize(("alpha", "kwh_m2"), [(0.02, 2.32), (0.05, 2.24)])
def test_the_papers_result_is_reproduced(alpha, kwh_m2):
    summary = run(preset="paper", alpha=(alpha,), data=DATA).summary
    assert 0.88 <= summary["kh_per_step"][0] / alpha <= 1.03
    assert summary["electricity_kwh_per_m2"] == pytest.approx(kwh_m2, rel=0.05)
    assert summary["plant"].startswith("twin")


def test_our_energy_is_boptests_own_score_and_is_labelled_a_twins(capsys):
    flags = ["--case", "one-zone", "--controller", "thermostat", "--start-day", "20", "--days", "2"]
    assert main(["run", *flags, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert "no live BOPTEST server" in summary["note"]
    scored = summary["boptest_kpis"]["ener_tot"]
    assert summary["electricity_kwh_per_m2"] == pytest.approx(scored, rel=1e-3)
    assert summary["weather"] == "synthetic Brussels"


def test_on_time_gives_its_share_of_full_power(session):
    step = session.run_step(0.4)
    assert step.power_kw == pytest.approx(0.4 * step.running_power_kw)
    assert session.run_step(-1).power_kw == 0
    assert session.run_step(2).starts == 1


def test_the_supply_loop_reaches_its_setpoint(session):
    assert Curve(30, 0).run(session, 12)[-1].supply_c == pytest.approx(30, abs=0.2)


def test_the_past_ends_at_the_start_with_one_gap_even_across_new_year(twin):
    past, session = gather(twin, RunOptions(case="one-zone", start_day=1, history_days=2))
    ends_s = np.array([step.end_s for step in past.steps])
    assert (ends_s[0], ends_s[-1], session.now_s) == (-86400 + 900, 86400, 86400)
    assert np.diff(ends_s).tolist().count(900) == len(ends_s) - 2
    forecast_c = np.array([past.issued[step.end_s - 900][0, 0] for step in past.steps])
    assert 0.1 < np.std(forecast_c - [step.outdoor_c for step in past.steps]) < 1.2


def test_with_no_past_the_built_in_controller_heats():
    flags = {"start_day": 0, "days": 1, "history_days": 0}
    learning, default = run(**flags).summary, run(controller="default", **flags).summary
    assert learning["share_in_control"] == 0
    assert learning["electricity_kwh"] == pytest.approx(default["electricity_kwh"])


def test_the_hubs_schedule_is_the_cases():
    time_s = np.arange(0.0, 7 * 86400, 900)
    local = [datetime.fromtimestamp(Wiring.epoch_s + s, UTC) + timedelta(hours=1) for s in time_s]
    week = occupied_week()
    scheduled = [
        any(span["from"] <= f"{at:%H:%M:%S}" < span["to"] for span in week[f"{at:%A}".lower()])
        for at in local
    ]
    assert scheduled == (bounds_c(time_s)[0] == 21).tolist()
