"""Our controller beside its opponents, over several seeds."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import fmean
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.episodes.options import RunOptions
from simulation_harness.progress import say

from .sections import BenchOptions
from .stored_curves import tuned

Figures = dict[str, float | None]
_DAYS = 28


def month(options: BenchOptions, **flags: Any) -> RunOptions:
    """A run of four weeks, with the benchmark's data and first seed."""
    return RunOptions(days=options.days or _DAYS, data=options.data_dir, seed=options.seed, **flags)


def against_curve(run: RunOptions, ours: Mapping[str, Any], shape_seed: int) -> Figures:
    """Cost beside the timed curve's, or at a flat rate electricity beside the tuned curve's."""
    flat = run.tariff == "flat"
    controller = "tuned-curve" if flat else "timed-curve"
    curve = tuned(replace(run, controller=controller, prohibit=False), shape_seed)
    value, alpha_kh = ours["electricity_kwh" if flat else "cost"], run.alpha[0]
    week_kh = alpha_kh * STEPS_PER_DAY * min(7, run.duration_days)
    return {
        "ours": value,
        "curve": curve.value,
        "ours / curve": value / curve.value,
        "curve's Kh / α": curve.spend,
        "Kh / α": ours["true_kh_per_step"][0] / alpha_kh,
        "worst week / α": ours["worst_week_kh"] / week_kh,
        "deepest dip, K": ours["max_below_bound_k"],
    }


def over_seeds(
    runs: Mapping[str, RunOptions],
    figures: Callable[[RunOptions, int], Figures],
    options: BenchOptions,
) -> dict[str, Any]:
    """A row for each run, with each figure's mean and range. `figures` gets the first seed too."""
    seeds = range(options.seed, options.seed + options.seeds)
    rows = []
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        # One process takes all of a run's seeds, since the later ones reuse the first's curve.
        started = {name: pool.submit(_each_seed, figures, run, seeds) for name, run in runs.items()}
        try:
            for name, future in started.items():
                found = future.result()
                row = {key: _spread([one[key] for one in found]) for key in found[0]}
                say(f"{name}: ours / curve is {fmean(o['ours / curve'] or 0 for o in found):.3f}")
                rows.append({"run": name, **row})
        finally:
            pool.shutdown(cancel_futures=True)
    return {"seeds": list(seeds), "rows": rows}


def _each_seed(
    figures: Callable[[RunOptions, int], Figures], run: RunOptions, seeds: range
) -> list[Figures]:
    return [figures(replace(run, seed=seed), seeds[0]) for seed in seeds]


def _spread(values: Sequence[float | None]) -> dict[str, float] | None:
    """A figure that one seed lacks is missing, since a mean of the others would flatter it."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return None
    return {"mean": fmean(known), "low": min(known), "high": max(known)}
