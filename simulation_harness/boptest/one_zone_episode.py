"""One episode of the one-zone case, on the twin or on a server, under any controller."""

from __future__ import annotations

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY

from ..episodes.episode import EpisodeResult
from ..episodes.options import RunOptions
from ..progress import tracked
from .case_episode import run_case
from .one_zone import CASE
from .one_zone.baselines import CURVE_FAMILIES, Curve, Thermostat
from .one_zone.planning import run_planner
from .one_zone.scoring import score
from .one_zone.session import Session
from .one_zone.wiring import Wiring
from .plant import Plant
from .scoring import repeatable_kpis


def run(options: RunOptions) -> EpisodeResult:
    """Run it where the options say."""
    return run_case(
        CASE,
        options,
        hub_target=f"{__package__}.one_zone.hub_episode:run",
        wiring=Wiring,
        run_planner=run_planner,
        run_baseline=_run_baseline,
        run_curve=_run_curve,
        curves=CURVE_FAMILIES,
    )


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
    return EpisodeResult(result.summary | {"boptest_kpis": repeatable_kpis(plant)}, result.trace)
