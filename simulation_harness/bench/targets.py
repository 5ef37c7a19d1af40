"""The product's long closed-loop promises, each measured beside its limit."""

from __future__ import annotations

import json
import multiprocessing
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions
from simulation_harness.progress import say

from .sections import BenchOptions

ALPHA_KH = 0.02
_WINDOW_DAYS, _WINDOW_STARTS = 28, (16, 65)
# Keys of `--house`. Whatever is left out is in proportion to the heat loss.
HOUSES: dict[str, dict[str, float]] = {
    "flat, 100 W/K, radiators": {
        "heat_loss_w_per_k": 100,
        "mass_mj_per_k": 12,
        "slab_mj_per_k": 0.3,
        "emitter_w_per_k": 170,
        "heat_pump_max_kw": 4,
        "heat_pump_min_kw": 1.5,
    },
    "flat, 100 W/K, slab, 0.2 K sensor": {"heat_loss_w_per_k": 100, "sensor_step_k": 0.2},
    "light house, 200 W/K, radiators, 0.5 K sensor": {
        "heat_loss_w_per_k": 200,
        "mass_mj_per_k": 12,
        "slab_mj_per_k": 0.6,
        "emitter_w_per_k": 330,
        "sensor_step_k": 0.5,
    },
    "300 W/K, 0.5 K sensor": {"sensor_step_k": 0.5},
    "300 W/K, heavy slab, no floor sensor": {"slab_mj_per_k": 45, "floor_sensor": False},
    "farmhouse, 600 W/K, radiators": {
        "heat_loss_w_per_k": 600,
        "slab_mj_per_k": 2,
        "emitter_w_per_k": 1000,
    },
    "farmhouse, 600 W/K, heavy slab, 0.5 K sensor": {
        "heat_loss_w_per_k": 600,
        "mass_mj_per_k": 150,
        "slab_mj_per_k": 70,
        "sensor_step_k": 0.5,
    },
}

Summary = dict[str, Any]
# What is measured, its value, and its upper limit if it has one.
Figure = tuple[str, float | None, float | None]


@dataclass(frozen=True)
class _Trial:
    """Runs, and the figures that their summaries give."""

    name: str
    runs: tuple[RunOptions, ...]
    figures: Callable[..., list[Figure]]


def _budget(ours: Summary, true_limit: float | None = None) -> list[Figure]:
    return [
        ("Kh / α", ours["kh_per_step"][0] / ALPHA_KH, 1.1),
        ("true Kh / α", ours["true_kh_per_step"][0] / ALPHA_KH, true_limit),
    ]


def _gentleness(ours: Summary) -> list[Figure]:
    return [
        ("writes a day", ours["writes_per_day"], 100),
        ("starts a day", ours["starts_per_day"], 16),
    ]


def _electricity(ours: Summary, curve: Summary) -> list[Figure]:
    ratio = ours["electricity_kwh"] / curve["electricity_kwh"]
    return [("electricity / tuned curve", ratio, 1.02), *_budget(ours, 1.25), *_gentleness(ours)]


def _cost(ours: Summary, curve: Summary) -> list[Figure]:
    return [
        ("cost / tuned curve", ours["cost"] / curve["cost"], 0.8),
        ("more overheating, Kh", ours["overheat_kh"] - curve["overheat_kh"], 2),
        *_budget(ours, 1.25),
        *_gentleness(ours),
    ]


def _empty_history(ours: Summary) -> list[Figure]:
    return [("hours to control", ours["hours_to_control"], 72), *_budget(ours, 1.25)]


def _year(ours: Summary) -> list[Figure]:
    return [
        ("worst week, Kh", ours["worst_week_kh"], 7 * STEPS_PER_DAY * ALPHA_KH + 3),
        ("most below the bound, K", ours["max_below_bound_k"], 1.5),
    ]


def _trials(options: BenchOptions, folder: Path) -> Iterator[tuple[str, _Trial]]:
    """Every trial with its group, the longest first."""
    base = RunOptions(
        alpha=(ALPHA_KH,),
        start_day=_WINDOW_STARTS[0],
        days=options.days or _WINDOW_DAYS,
        data=options.data_dir,
        seed=options.seed,
    )
    year = replace(base, start_day=152, days=options.days or 365)
    yield "year", _Trial(f"{year.days} days from day 152", (year,), _year)
    for day in _WINDOW_STARTS:
        for objective, tariff, figures in (
            ("electricity", "flat", _electricity),
            ("cost", "three-rate", _cost),
        ):
            ours = replace(base, start_day=day, objective=objective, tariff=tariff)
            runs = (ours, replace(ours, controller="tuned-curve"))
            yield "savings", _Trial(f"{objective} from day {day}", runs, figures)
    empty = replace(base, history_days=0)
    yield "empty-history", _Trial("empty history", (empty,), _empty_history)
    for index, (name, house) in enumerate(HOUSES.items()):
        path = folder / f"{index}.toml"
        path.write_text("\n".join(f"{k} = {json.dumps(v)}" for k, v in house.items()), "utf-8")
        yield "houses", _Trial(name, (replace(base, house=path),), _budget)


def _summary(run: RunOptions) -> Summary:
    return run_episode(run).summary


def measure(options: BenchOptions) -> dict[str, Any]:
    """One row for each figure. A figure that is missing has missed its limit."""
    rows, context = [], multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(options.jobs, context) as pool:
        trials = [t for group, t in _trials(options, Path(name)) if group in options.target_groups]
        started = [[pool.submit(_summary, run) for run in trial.runs] for trial in trials]
        try:
            for trial, futures in zip(trials, started, strict=True):
                say(f"Waiting for: {trial.name}")
                summaries = [future.result() for future in futures]
                for figure, value, limit in trial.figures(*summaries):
                    met = None if limit is None else value is not None and value <= limit
                    rows.append(
                        {
                            "run": trial.name,
                            "figure": figure,
                            "value": value,
                            "limit": limit,
                            "met": met,
                        }
                    )
        finally:
            pool.shutdown(cancel_futures=True)
    missed = sum(row["met"] is False for row in rows)
    return {"weather": summaries[0]["weather"], "missed": missed, "rows": rows}
