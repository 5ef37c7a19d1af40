"""Where an episode of either case runs, and under which controller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from ..episodes.episode import EpisodeResult
from ..episodes.options import RunOptions
from ..hub.launch import run_in_hub
from ..outside.climate import load_climate
from .case import Case
from .connect import open_plant
from .curve_search import Curve, Family, best_curve
from .plant import Plant
from .wiring import CaseWiring


def run_case(
    case: Case,
    options: RunOptions,
    *,
    hub_target: str,
    wiring: type[CaseWiring],
    run_planner: Callable[[Plant, RunOptions], EpisodeResult],
    run_baseline: Callable[[Plant, RunOptions], EpisodeResult],
    run_curve: Callable[[Plant, RunOptions, Curve], EpisodeResult],
    curves: Sequence[Family[Curve]],
) -> EpisodeResult:
    """Run it where the options say."""
    # A bad --data is refused before a hub starts or a server's worker is taken.
    load_climate(case.city, options.data)
    if options.via_home_assistant:
        return run_in_hub(hub_target, options, wiring.hub_start_s(options))
    with open_plant(case, options) as plant:
        if options.uses_planner:
            return run_planner(plant, options)
        if options.controller == "tuned-curve":
            return best_curve(options, curves, partial(run_curve, plant, options))
        return run_baseline(plant, options)
