"""The integration's controller on the one-zone case, with on/off allocation within each step."""

from __future__ import annotations

from dataclasses import replace
from math import isnan, nan
from statistics import median
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.money.accountant import Accountant
from custom_components.kh_budget_mpc.control.results import Command, Decision, Tick
from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Mode, Outlook, Sample, StepRecord
from custom_components.kh_budget_mpc.control.units import STEP_S, STEPS_PER_DAY

from ...episodes.episode import EpisodeResult
from ...episodes.money import boptest_wall_clock_s, money_summary
from ...episodes.options import RunOptions
from ...opponents.dad_dpc import DadController, controller_class
from ...outside.climate import load_climate
from ...outside.tariffs import price_per_kwh
from ...progress import tracked
from ..plant import Plant
from ..scoring import counts_upper
from . import CASE
from .baselines import SUPPLY_MAX_C, SUPPLY_MIN_C, Thermostat
from .past import gather, paper_training_days
from .scoring import score
from .session import Session, Step, bounds_c

MAX_RELAXATION_K = 1.0
# The data sheet at 2 °C, for as long as the compressor has not been seen at full speed.
_RATED_POWER_KW, _RATED_HEAT_KW = 3.6, 9.5


class _Input:
    """What is planned. The paper's own problem plans electric power; all others plan heat."""

    def __init__(self, options: RunOptions) -> None:
        self._electric = options.preset == "paper" and options.goal == "heat"
        self.full_speed_kw = _RATED_POWER_KW if self._electric else _RATED_HEAT_KW

    def running_kw(self, step: Step) -> float:
        return step.running_power_kw if self._electric else step.running_heat_kw

    def record(self, step: Step) -> StepRecord:
        return StepRecord(
            end_s=step.end_s,
            room_c=(step.seen_c,),
            outdoor_c=step.outdoor_c,
            ghi_w_m2=step.ghi_w_m2,
            heat_kw=step.power_kw if self._electric else step.heat_kw,
            supply_c=step.supply_c,
            running_heat_kw=self.running_kw(step),
            running_power_kw=nan if self._electric else step.running_power_kw,
            power_kw=step.power_kw,
        )


def _settings(options: RunOptions, full_speed_kw: float) -> Settings:
    """Only `paper` is told the heat pump's size; `product` has to learn it, as on a hub."""
    paper, tuning = options.preset == "paper", options.tuning()
    if paper:
        tuning = replace(tuning, training_days=paper_training_days(options.predictor))
    zone = ZoneSettings(
        zone_id="zone",
        alpha_kh=options.alpha[0],
        max_relaxation_k=MAX_RELAXATION_K,
        count_upper=counts_upper(options),
    )
    heat_pump = HeatPumpSettings(
        supply_min_c=SUPPLY_MIN_C,
        supply_max_c=SUPPLY_MAX_C,
        heat_max_kw=full_speed_kw if paper else None,
    )
    return Settings(zones=(zone,), heat_pump=heat_pump, tuning=tuning)


def _outlook(session: Session, options: RunOptions, steps: int) -> Outlook:
    weather = session.forecast(steps)
    edges_s = session.now_s + STEP_S * np.arange(steps + 1.0, dtype=np.float64)
    lower_c, upper_c = bounds_c(edges_s[:, None])
    climate = load_climate(CASE.city, options.data)
    return Outlook(
        start_s=session.now_s,
        outdoor_c=weather[:, 0],
        ghi_w_m2=weather[:, 1],
        lower_c=lower_c,
        upper_c=upper_c,
        price_per_kwh=price_per_kwh(options.tariff, climate, edges_s[:-1]),
    )


def _stance(decision: Decision) -> dict[str, Any]:
    plan, delta_k, epsilon_k = decision.plan, decision.delta_k, decision.epsilon_k
    return {
        "status": decision.status.value,
        "reason": decision.reason.value,
        "in_control": plan is not None,
        "planned_kw": float(plan.heat_kw[0]) if plan else nan,
        "predicted_c": float(plan.comfort_c[0, 0]) if plan else nan,
        "delta_k": nan if delta_k is None else float(delta_k[0, 0]),
        "epsilon_k": nan if epsilon_k is None else float(epsilon_k[0, 0]),
        "balance_kh": decision.zones[0].balance_kh,
    }


def _tick(record: StepRecord, decision: Decision) -> Tick:
    """This case has no minute loop, and the books need only know who heats the next step."""
    return Tick(
        status=decision.status,
        reason=decision.reason,
        command=Command(setpoint_c=nan) if decision.plan else None,
        setpoint_c=nan,
        target_heat_kw=nan,
        decision=decision,
        record=record,
    )


def run_planner(plant: Plant, options: RunOptions) -> EpisodeResult:
    """Gather data, then plan every quarter hour. Without a plan, the built-in PI heats."""
    past, session = gather(plant, options)
    planned = _Input(options)
    seen_kw = [kw for step in past.steps if not isnan(kw := planned.running_kw(step))]
    if options.preset == "paper" and len(seen_kw) > STEPS_PER_DAY:
        planned.full_speed_kw = median(seen_kw)
    settings = _settings(options, planned.full_speed_kw)
    controller = controller_class(options)(settings, None)
    records = [planned.record(step) for step in past.steps[:-1]]
    controller.seed(records, past.issued)
    # The paper gathers its data under a control that no household has.
    accountant = Accountant(new=options.preset != "paper")
    accountant.wall_clock = boptest_wall_clock_s
    accountant.seed(records)

    backup = Thermostat.plain()
    steps, stances, in_control = [past.steps[-1]], [], True
    for _ in tracked(range(options.duration_days * STEPS_PER_DAY), "Heating"):
        outlook = _outlook(session, options, settings.tuning.horizon_steps)
        record = planned.record(steps[-1])
        decision = controller.step(record, outlook, in_control)
        sample = Sample(time_s=record.end_s, room_c=record.room_c)
        accountant.observe(sample, Mode.ACTIVE, _tick(record, decision), outlook, controller)
        in_control, on_share = decision.plan is not None, None
        if decision.plan is not None:
            on_share = float(decision.plan.heat_kw[0]) / planned.full_speed_kw
        elif isinstance(controller, DadController) and controller.in_backup:
            on_share = float(backup.wants_heat(session))
        steps.append(session.run_step(on_share))
        stances.append(_stance(decision))
        if on_share is not None and not isnan(running_kw := planned.running_kw(steps[-1])):
            planned.full_speed_kw = running_kw
    episode = score(plant, options, steps[1:], stances)
    money = money_summary(accountant, episode.summary["cost"])
    return replace(episode, summary=episode.summary | money)
