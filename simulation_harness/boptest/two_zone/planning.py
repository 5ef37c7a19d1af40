"""The integration's supervisor wired straight to the two-zone case, minute by minute."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.money.accountant import Accountant
from custom_components.kh_budget_mpc.control.results import Tick
from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Mode, Outlook
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from custom_components.kh_budget_mpc.control.units import STEP_S, STEPS_PER_DAY

from ...episodes.episode import EpisodeResult
from ...episodes.money import boptest_wall_clock_s, money_summary
from ...episodes.options import RunOptions
from ...opponents.dad_dpc import DadController, controller_class
from ...outside.climate import load_climate
from ...outside.tariffs import price_per_kwh
from ...progress import tracked
from ..one_zone.planning import MAX_RELAXATION_K
from ..plant import Plant
from ..scoring import counts_upper
from . import CASE
from .baselines import Thermostats
from .past import PAPER_TRAINING_DAYS, gather
from .scoring import score
from .session import SUPPLY_MAX_C, SUPPLY_MIN_C, Session, bounds_c, commands

# The data sheet at 2/35 °C. Only `paper` is told it; `product` has to learn it, as on a hub.
RATED_KW = 5.0
VALVE_TRAVEL_S = 120.0
# The paper's figure shows δ this far ahead, where it is not saturated.
_SHOWN_STEP = 23


def settings_for(options: RunOptions) -> Settings:
    """Two rooms with floor probes, whose comfort is the air temperature."""
    paper, tuning = options.preset == "paper", options.tuning()
    zones = tuple(
        ZoneSettings(
            zone_id=zone.key,
            alpha_kh=alpha_kh,
            max_relaxation_k=MAX_RELAXATION_K,
            has_floor=True,
            count_upper=counts_upper(options),
        )
        for zone, alpha_kh in zip(CASE.zones, options.zone_alphas_kh, strict=True)
    )
    heat_pump = HeatPumpSettings(
        supply_min_c=SUPPLY_MIN_C,
        supply_max_c=SUPPLY_MAX_C,
        heat_max_kw=RATED_KW if paper else None,
        has_valves=True,
        valve_travel_s=VALVE_TRAVEL_S,
    )
    tuning = replace(tuning, training_days=PAPER_TRAINING_DAYS) if paper else tuning
    return Settings(zones=zones, heat_pump=heat_pump, tuning=tuning)


def run_planner(
    plant: Plant, options: RunOptions, watch: Callable[[Controller], object] | None = None
) -> EpisodeResult:
    """Gather data, then control. `watch` sees the controller after each quarter hour's plan."""
    settings = settings_for(options)
    past, session = gather(plant, options, settings)
    supervisor = Supervisor(settings, controller_class=controller_class(options))
    controller, backup = supervisor.controller, Thermostats()
    controller.seed(past.records, past.issued)
    # The paper gathers its data under a control that no household has.
    accountant = Accountant(new=options.preset != "paper")
    accountant.wall_clock = boptest_wall_clock_s
    accountant.seed(past.records)

    steps, stances, writes, setpoint_c = [], [], 0, nan
    for _ in tracked(range(options.duration_days * STEPS_PER_DAY), "Heating"):
        outlook: Outlook | None = _outlook(session, options, settings.tuning.horizon_steps)
        for _ in range(STEP_S // 60):
            tick = supervisor.tick(
                replace(session.sample, setpoint_c=setpoint_c), Mode.ACTIVE, outlook
            )
            accountant.observe(session.sample, Mode.ACTIVE, tick, outlook, controller)
            outlook, inputs = None, commands()
            if tick.command is not None:
                writes += tick.command.setpoint_c != setpoint_c
                setpoint_c = tick.command.setpoint_c
                inputs = commands(setpoint_c, tick.command.valve_open)
            elif isinstance(controller, DadController) and controller.in_backup:
                inputs = commands(valves=backup.valves(session))
            session.hold(60, inputs)
        steps.append(session.close_step())
        stances.append(_stance(tick))
        if watch:
            watch(controller)
    episode = score(plant, options, steps, stances)
    extra = money_summary(accountant, episode.summary["cost"])
    extra["writes_per_day"] = writes / options.duration_days
    return replace(episode, summary=episode.summary | extra)


def _outlook(session: Session, options: RunOptions, steps: int) -> Outlook:
    outdoor_c, ghi_w_m2 = session.forecast(steps).T
    edges_s = session.now_s + STEP_S * np.arange(steps + 1, dtype=np.float64)
    lower_c, upper_c = bounds_c(edges_s)
    climate = load_climate(CASE.city, options.data)
    return Outlook(
        start_s=session.now_s,
        outdoor_c=outdoor_c,
        ghi_w_m2=ghi_w_m2,
        lower_c=lower_c,
        upper_c=upper_c,
        price_per_kwh=price_per_kwh(options.tariff, climate, edges_s[:-1]),
    )


def _stance(tick: Tick) -> dict[str, Any]:
    decision, unknown = tick.decision, np.full(2, nan)
    assert decision is not None
    plan, delta_k, epsilon_k = decision.plan, decision.delta_k, decision.epsilon_k
    return {
        "status": tick.status.value,
        "reason": tick.reason.value,
        "in_control": tick.command is not None,
        "planned_kw": tick.target_heat_kw,
        "setpoint_c": tick.setpoint_c,
        "predicted_c": plan.comfort_c[0] if plan else unknown,
        "delta_k": unknown if delta_k is None else delta_k[0],
        "delta_6h_k": unknown if delta_k is None else delta_k[_SHOWN_STEP],
        "epsilon_6h_k": unknown if epsilon_k is None else epsilon_k[_SHOWN_STEP],
        "balance_kh": [zone.balance_kh for zone in decision.zones],
    }
