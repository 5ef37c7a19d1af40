"""The best weather curve in hindsight, for either test case."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from ..episodes.episode import EpisodeResult
from ..episodes.metrics import SPEND
from ..episodes.options import RunOptions
from ..progress import tracked

_CLOSE_ENOUGH = 0.97
_BISECTIONS = 9
_OBJECTIVE_KEYS = {"heat": "heat_kwh", "electricity": "electricity_kwh", "cost": "cost"}

Curve = TypeVar("Curve")
# A curve as a function of one setting that makes it warmer, and that setting's range.
Family = tuple[Callable[[float], Curve], float, float]


def best_curve(
    options: RunOptions, families: Sequence[Family[Curve]], trial: Callable[[Curve], EpisodeResult]
) -> EpisodeResult:
    """Tune each family until its worst zone spends the budget, and keep the cheapest that does."""

    def spend(result: EpisodeResult) -> float:
        return float(np.max(np.divide(result.summary["kh_per_step"], options.zone_alphas_kh)))

    def tune(make: Callable[[float], Curve], low: float, high: float) -> Iterator[EpisodeResult]:
        for _ in range(_BISECTIONS):
            curve = make(setting := (low + high) / 2)
            result = trial(curve)
            yield EpisodeResult(result.summary | {"curve": vars(curve)}, result.trace)
            if _CLOSE_ENOUGH <= spend(result) <= SPEND[1]:
                return
            too_cold = spend(result) > 1 and not _mostly_overheats(result, options)
            low, high = (setting, high) if too_cold else (low, setting)

    def rank(result: EpisodeResult) -> tuple[float, bool, float]:
        value = result.summary[_OBJECTIVE_KEYS[options.goal]]
        return max(spend(result), SPEND[1]), spend(result) < SPEND[0], value

    results = [result for family in tracked(families, "Trying curves") for result in tune(*family)]
    winner = min(results, key=rank)
    within = SPEND[0] <= spend(winner) <= SPEND[1]
    details = {"curves_tried": len(results), "curve_within_budget": within}
    return EpisodeResult(winner.summary | details, winner.trace)


def _mostly_overheats(result: EpisodeResult, options: RunOptions) -> bool:
    """`paper` counts the upper bound too, so overspending may call for a cooler curve."""
    total_kh = max(result.summary["true_kh_per_step"]) * len(result.trace["time_s"])
    return options.preset == "paper" and bool(result.summary["overheat_kh"] > total_kh / 2)
