"""Tuned curves, kept in the cache so that a benchmark need not search for them again.

Only the settings are reused. Every figure comes from running them on today's plant.
"""

from __future__ import annotations

import json
import math
from dataclasses import asdict, replace
from pathlib import Path

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.ecodan.baselines import Baseline, Timer
from simulation_harness.ecodan.heat_pump import Curve
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.tuned_curve import CurveSearch, Trial
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.environment import cache_dir

# If stored settings now give a value that differs by more, the plant has changed too much for
# their shape to be trusted.
_SAME_PLANT = 0.02


def tuned(run: RunOptions, shape_seed: int) -> Trial:
    """The winner of a `tuned-curve` or `timed-curve` run.

    Seeds change people and noise but not the weather. So only `shape_seed` gets a whole search,
    and other seeds take its winner's shape, moved up or down to spend their own budget.
    """
    site = settled_site(replace(run, history_days=0))
    steps = run.duration_days * STEPS_PER_DAY
    search = CurveSearch(site, steps, run.alpha[0], run.goal, run.tariff)
    house = "-".join(run.energyplus_house) if run.case == "energyplus" else site.climate.name
    words = (run.controller, house, run.tariff, run.goal, run.first_day, steps, run.alpha[0])
    path = cache_dir() / "curves" / f"{'_'.join(map(str, words))}_{shape_seed}_{run.seed}.json"

    stored = _read(path)
    if stored and math.isclose(search.try_out(stored[0]).value, stored[1], rel_tol=_SAME_PLANT):
        if search.try_out(stored[0]).value == stored[1]:
            return search.try_out(stored[0])
        winner = search.levelled(stored[0])
    elif run.seed == shape_seed:
        winner = search.best(timed=run.controller == "timed-curve")
    else:
        winner = search.levelled(tuned(replace(run, seed=shape_seed), shape_seed).baseline)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(asdict(winner)), "utf-8")
    return winner


def _read(path: Path) -> tuple[Baseline, float] | None:
    """The settings and their value. A file that is missing or damaged only costs a search."""
    try:
        stored = json.loads(path.read_text("utf-8"))
        parts = stored["baseline"]
        timer = Timer(**parts["timer"]) if parts["timer"] else None
        baseline = Baseline(Curve(**parts["curve"]), parts["thermostat_c"], timer)
        return baseline, float(stored["value"])
    except (OSError, ValueError, KeyError, TypeError):
        return None
