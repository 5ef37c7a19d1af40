"""The EnergyPlus houses under default settings, beside curves tuned in hindsight."""

from __future__ import annotations

from itertools import product
from typing import Any

from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions

from .comparison import Figures, against_curve, month, over_seeds
from .sections import BenchOptions


def measure(options: BenchOptions) -> dict[str, Any]:
    """A heated floor and radiators, in a mild and a cold climate, on three rates and on one."""
    runs = {
        f"{building}, {climate}, {tariff}": month(
            options, case="energyplus", building=building, climate=climate, tariff=tariff
        )
        for tariff, building, climate in product(
            ("three-rate", "flat"), ("floor", "radiators"), ("mild", "cold")
        )
    }
    return over_seeds(runs, _figures, options)


def _figures(run: RunOptions, shape_seed: int) -> Figures:
    ours = run_episode(run).summary
    learned = ours["learned_heat_loss_w_per_k"]
    return against_curve(run, ours, shape_seed) | {
        "learned / true heat loss": learned and learned / ours["true_heat_loss_w_per_k"],
        "heat while the plan is zero": ours["heat_share_while_plan_is_zero"],
    }
