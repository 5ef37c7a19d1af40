"""The Ecodan house with a true stop, between the tuned curves and the optimum."""

from __future__ import annotations

from dataclasses import replace
from itertools import product
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.ecodan.optimum import optimum
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions

from .comparison import Figures, against_curve, month, over_seeds
from .sections import BenchOptions


def measure(options: BenchOptions) -> dict[str, Any]:
    """From 17 January and from 7 March, on three rates and on one."""
    runs = {
        f"day {day}, {tariff}": month(options, start_day=day, tariff=tariff, prohibit=True)
        for tariff, day in product(("three-rate", "flat"), (16, 65))
    }
    return over_seeds(runs, _figures, options)


def _figures(run: RunOptions, shape_seed: int) -> Figures:
    """The optimum gets the Kh that we spent, and must leave as much heat in the house."""
    ours = run_episode(run)
    best = optimum(
        settled_site(replace(run, history_days=0)),
        run.duration_days * STEPS_PER_DAY,
        ours.summary["true_kh_per_step"][0],
        run.goal,
        run.tariff,
        ours.trace["stored_heat_kwh"][-1],
    ).summary
    key = "electricity_kwh" if run.tariff == "flat" else "cost"
    ratio = {"optimum": best[key], "ours / optimum": ours.summary[key] / best[key]}
    return against_curve(run, ours.summary, shape_seed) | ratio
