"""The Ecodan house on three rates, under an expertly configured EMHASS and under us."""

from __future__ import annotations

import json
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.environment import cache_dir
from simulation_harness.opponents import emhass
from simulation_harness.opponents.emhass_environment import REQUIREMENT, emhass_python
from simulation_harness.opponents.emhass_house import fitted_house

from .comparison import Figures, against_curve, month, over_seeds
from .sections import BenchOptions


def measure(options: BenchOptions) -> dict[str, Any]:
    """From 17 January and from 7 March. Both controllers may stop the heat pump."""
    emhass_python()
    runs = {
        f"day {day}, three-rate": month(options, start_day=day, tariff="three-rate", prohibit=True)
        for day in (16, 65)
    }
    return {"opponent": REQUIREMENT} | over_seeds(runs, _figures, options)


def _figures(run: RunOptions, shape_seed: int) -> Figures:
    ours, theirs = run_episode(run).summary, emhass_summary(run)
    return against_curve(run, ours, shape_seed) | {
        "EMHASS": theirs["cost"],
        "ours / EMHASS": ours["cost"] / theirs["cost"],
        "EMHASS's Kh / α": theirs["true_kh_per_step"][0] / run.alpha[0],
        "EMHASS's failed plans": theirs["failed_plans"],
    }


def emhass_summary(run: RunOptions) -> dict[str, Any]:
    """A month takes minutes, so its result is kept for as long as nothing that it rests on changes.

    The fitted constants stand for the plant and the weather: any change to those moves them.
    """
    site = settled_site(replace(run, history_days=0))
    steps = run.duration_days * STEPS_PER_DAY
    house = fitted_house(site, steps)
    code = [path.read_bytes() for path in sorted(Path(emhass.__file__).parent.glob("emhass*.py"))]
    key = sha256(repr((house, code, run.alpha, run.tariff, run.seed)).encode()).hexdigest()
    path = cache_dir() / "emhass-results" / f"{key[:16]}.json"
    try:
        summary: dict[str, Any] = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        with emhass.emhass_planner() as planner:
            result = emhass.heat_with(planner, house, site, steps, run.tariff, run.alpha[0])
        summary = result.summary
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(summary), "utf-8")
    return summary
