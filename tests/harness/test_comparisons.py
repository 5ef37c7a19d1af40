"""The benchmarks against opponents, on runs of a day or two."""

from dataclasses import replace

import pytest

from simulation_harness.bench import comparison, optimum
from simulation_harness.bench.sections import BenchOptions
from simulation_harness.bench.stored_curves import tuned
from simulation_harness.cli.bench import render
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.tuned_curve import CurveSearch
from simulation_harness.episodes.options import RunOptions
from simulation_harness.opponents.emhass import heat_with
from simulation_harness.opponents.emhass_house import fitted_house

RUN = RunOptions(controller="timed-curve", tariff="three-rate", start_day=30, days=1)


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("KH_BUDGET_MPC_CACHE", str(tmp_path))


def test_a_stored_curve_is_run_again_and_only_a_lost_one_is_searched_for(monkeypatch, tmp_path):
    searches, best = [], CurveSearch.best
    monkeypatch.setattr(CurveSearch, "best", lambda s, **k: searches.append(1) or best(s, **k))

    first, again, other = tuned(RUN, 0), tuned(RUN, 0), tuned(replace(RUN, seed=1), 0)
    assert (again, len(searches)) == (first, 1)
    assert other.value != first.value
    assert other.baseline.timer == first.baseline.timer

    for path in tmp_path.rglob("*.json"):
        path.write_text("[1")
    assert (tuned(RUN, 0), len(searches)) == (first, 2)


def test_a_row_holds_the_mean_and_the_range_over_seeds():
    run = replace(RUN, controller="budget", prohibit=True)

    result = comparison.over_seeds({"a day": run}, optimum._figures, BenchOptions(seeds=2))

    (row,) = result["rows"]
    assert row["ours"]["low"] < row["ours"]["mean"] < row["ours"]["high"]
    assert row["ours / optimum"]["low"] > 1
    spread = {"rows": [{"ratio": {"mean": 1.012, "low": 0.99, "high": 1.03}}]}
    assert "| 1.01 (0.99–1.03) |" in render({"machine": "", "optimum": spread})


@pytest.mark.parametrize("heat_kw", [0.0, 1.5, 7.0])
def test_emhass_gets_the_heat_that_it_plans(heat_kw):
    site = settled_site(RunOptions(start_day=100, history_days=0))
    house = fitted_house(site, 96)

    summary = heat_with(lambda _: [heat_kw] * 48, house, site, 96, "flat", 0.02).summary

    assert summary["heat_kwh"] == pytest.approx(24 * heat_kw, rel=0.06)
