"""One episode in the Ecodan house or an EnergyPlus house, under any controller."""

from __future__ import annotations

from dataclasses import asdict
from importlib.util import find_spec
from typing import Any

from custom_components.kh_budget_mpc.control.signals import Mode
from custom_components.kh_budget_mpc.control.units import DAY_MIN, STEPS_PER_DAY
from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import RunError
from simulation_harness.hub.launch import run_in_hub
from simulation_harness.progress import say, tracked

from .baselines import plain_thermostat, weather_compensation
from .scenario import controller_settings, settled_site
from .scoring import Scorer, Stance
from .site import Site
from .tuned_curve import CurveSearch


def run(options: RunOptions) -> EpisodeResult:
    """Live through the history under weather compensation, then score the episode."""
    # Also for a run through the hub, so that a bad house is refused before that starts.
    site = settled_site(options)
    if options.via_home_assistant:
        return run_in_hub(f"{__package__}.hub_episode:run", options, site.time_s)
    return _run_planner(site, options) if options.uses_planner else _run_baseline(site, options)


def _run_planner(site: Site, options: RunOptions) -> EpisodeResult:
    from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
    from custom_components.kh_budget_mpc.control.supervisor import Supervisor
    from simulation_harness.episodes.money import money_summary
    from simulation_harness.opponents.dad_dpc import controller_class

    from .closed_loop import ClosedLoop
    from .lever import Controls, prepare
    from .whole_bill import BillWiring

    settings = controller_settings(options, site.house)
    controls = Controls(site, options)
    samples = [controls.sample()]
    for _ in range(options.history_days * DAY_MIN):
        site.step()
        samples.append(controls.sample())
    supervisor = Supervisor(settings, controller_class=controller_class(options))
    records = aggregate(samples, settings)
    supervisor.seed(records)

    loop = ClosedLoop(
        site,
        supervisor,
        settings.tuning.horizon_steps,
        options.tariff,
        BillWiring(site, options),
        controls,
    )
    if options.shadow:
        # Given the past, the books would also say what we would have saved before the episode.
        loop.mode = Mode.SHADOW
    else:
        prepare(site, options)
        loop.accountant.seed(records)
    scorer = Scorer(site, options.tariff)
    for _ in tracked(range(options.duration_days * STEPS_PER_DAY), "Heating"):
        stance = loop.run_step()
        scorer.close_step(stance, loop.writes)
    result = scorer.result()
    money = money_summary(loop.accountant, result.summary["cost"])
    return EpisodeResult(result.summary | money, result.trace)


def _run_optimum(site: Site, steps: int, options: RunOptions) -> EpisodeResult:
    if find_spec("casadi") is None:
        raise RunError("--controller optimum needs CasADi: install kh-budget-mpc[reference]")
    from .optimum import optimum

    return optimum(site, steps, options.alpha[0], options.goal, options.tariff)


def _run_baseline(site: Site, options: RunOptions) -> EpisodeResult:
    for _ in range(options.history_days * DAY_MIN):
        site.step()
    steps = options.duration_days * STEPS_PER_DAY
    if options.controller == "optimum":
        return _run_optimum(site, steps, options)
    details: dict[str, Any] = {}
    if options.controller in ("tuned-curve", "timed-curve"):
        say("Searching for the best weather curve")
        search = CurveSearch(site, steps, options.alpha[0], options.goal, options.tariff)
        winner = search.best(timed=options.controller == "timed-curve")
        baseline = winner.baseline
        details = {"curves_tried": search.trials, "curve_within_budget": winner.within_budget}
    elif options.controller == "thermostat":
        baseline = plain_thermostat(site.house)
    else:
        baseline = weather_compensation(site.house)

    scorer = Scorer(site, options.tariff)
    for _ in baseline.steps(site, steps, options.tariff):
        scorer.close_step(Stance())
    result = scorer.result()
    curve = {
        "supply_at_5_c": baseline.curve.at_5_c,
        "slope": baseline.curve.slope,
        "thermostat_c": baseline.thermostat_c,
        **(asdict(baseline.timer) if baseline.timer else {}),
    }
    return EpisodeResult(result.summary | {"curve": curve} | details, result.trace)
