"""One episode of the one-zone case, on the twin or on a server, under any controller."""

from __future__ import annotations

from functools import partial

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY

from ..climate import load_climate
from ..episode import EpisodeResult
from ..hub.launch import run_in_hub
from ..options import RunOptions
from ..progress import tracked
from .connect import open_plant
from .curve_search import best_curve
from .one_zone import CASE
from .one_zone.baselines import CURVE_FAMILIES, Curve, Thermostat
from .one_zone.planning import run_planner
from .one_zone.scoring import score
from .one_zone.session import Session
from .one_zone.wiring import Wiring
from .plant import Plant


def run(options: RunOptions) -> EpisodeResult:
    """Run it where the options say."""
    # A bad --data is refused before a hub starts or a server's worker is taken.
    load_climate(CASE.city, options.data)
    if options.via_home_assistant:
        return run_in_hub(
            f"{__package__}.one_zone.hub_episode:run", options, Wiring.hub_start_s(options)
        )
    with open_plant(CASE, options) as plant:
        if options.uses_planner:
            return run_planner(plant, options)
        if options.controller == "tuned-curve":
            return best_curve(options, CURVE_FAMILIES, partial(_run_curve, plant, options))
        return _run_baseline(plant, options)


def _run_curve(plant: Plant, options: RunOptions, curve: Curve) -> EpisodeResult:
    session = Session(plant, options)
    session.begin(options.first_day)
    return score(plant, options, curve.run(session, options.duration_days * STEPS_PER_DAY))


def _run_baseline(plant: Plant, options: RunOptions) -> EpisodeResult:
    session = Session(plant, options)
    session.begin(options.first_day)
    thermostat = Thermostat.plain() if options.controller == "thermostat" else None
    steps = [
        session.run_step(thermostat.wants_heat(session) if thermostat else None)
        for _ in tracked(range(options.duration_days * STEPS_PER_DAY), "Heating")
    ]
    result = score(plant, options, steps)
    return EpisodeResult(result.summary | {"boptest_kpis": _scores(plant)}, result.trace)


def _scores(plant: Plant) -> dict[str, float | None]:
    """Without the wall-clock ratio, so that a rerun gives the same result."""
    return {key: value for key, value in plant.kpis().items() if key != "time_rat"}
