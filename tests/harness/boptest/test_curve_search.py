from dataclasses import dataclass
from functools import partial

from simulation_harness.boptest.curve_search import best_curve
from simulation_harness.episodes.episode import EpisodeResult, RunOptions


@dataclass
class Curve:
    waste: float
    height: float


def trial(curve):
    kh = [0.01 * max(10 - curve.height, 0)]
    summary = {"kh_per_step": kh, "true_kh_per_step": kh, "overheat_kh": 0}
    return EpisodeResult(summary | {"electricity_kwh": curve.waste + curve.height}, {"time_s": [0]})


def test_the_cheapest_curve_that_spends_the_budget_wins():
    # The last family is cheapest, but never gets warm enough.
    families = [(partial(Curve, 5), 0, 20), (partial(Curve, 2), 0, 20), (partial(Curve, 0), 0, 3)]
    summary = best_curve(RunOptions(alpha=(0.02,)), families, trial).summary
    assert summary["curve"]["waste"] == 2
    assert 0.97 * 0.02 <= summary["kh_per_step"][0] <= 1.05 * 0.02
    assert summary["curve_within_budget"]


def test_a_budget_that_cannot_be_spent_is_reported():
    summary = best_curve(RunOptions(), [(partial(Curve, 0), 12, 20)], trial).summary
    assert not summary["curve_within_budget"]
