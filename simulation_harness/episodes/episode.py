"""One closed-loop episode of any case."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .options import RunOptions
from .trace import Trace

__all__ = ["EpisodeResult", "RunOptions", "run_episode"]

# Each has `run(options) -> EpisodeResult`.
_CASES = {
    "ecodan": "ecodan.episode",
    "energyplus": "ecodan.episode",
    "one-zone": "boptest.one_zone_episode",
    "two-zone": "boptest.two_zone_episode",
}


@dataclass(frozen=True)
class EpisodeResult:
    """The keys of `run --json`, and columns with one value per step."""

    summary: dict[str, Any]
    trace: Trace


def run_episode(options: RunOptions) -> EpisodeResult:
    """Run it, and head the summary with what was run."""
    case = import_module(f"simulation_harness.{_CASES[options.case]}")
    result: EpisodeResult = case.run(options)
    heading = {
        "case": options.case,
        "controller": options.controller,
        "preset": options.preset,
        "objective": options.goal,
        "tariff": options.tariff,
        "alpha": list(options.zone_alphas_kh),
        "start_day": options.first_day,
        "days": options.duration_days,
        "seed": options.seed,
        "via_home_assistant": options.via_home_assistant,
    }
    if options.case == "energyplus":
        heading |= zip(("building", "climate"), options.energyplus_house, strict=True)
    return EpisodeResult(heading | result.summary, result.trace)
