"""One episode of the two-zone case, on the twin or on a server, under any controller."""

from __future__ import annotations

from custom_components.kh_budget_mpc.control.units import STEP_S, STEPS_PER_DAY

from ..episodes.episode import EpisodeResult
from ..episodes.options import RunOptions
from ..progress import tracked
from .case_episode import run_case
from .plant import Plant
from .two_zone import CASE
from .two_zone.baselines import CURVE_FAMILIES, Curve, Thermostats
from .two_zone.planning import run_planner
from .two_zone.scoring import score
from .two_zone.session import Session, commands
from .two_zone.wiring import Wiring


def run(options: RunOptions) -> EpisodeResult:
    """Run it where the options say."""
    return run_case(
        CASE,
        options,
        hub_target=f"{__package__}.two_zone.hub_episode:run",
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
    session, steps = Session(plant, options), []
    session.begin(options.first_day)
    thermostats = Thermostats() if options.controller == "thermostat" else None
    for _ in tracked(range(options.duration_days * STEPS_PER_DAY), "Heating"):
        session.hold(STEP_S, commands(valves=thermostats.valves(session) if thermostats else ()))
        steps.append(session.close_step())
    return score(plant, options, steps)
