"""The data that a controller has when a two-zone episode starts.

It is gathered in a run of its own, so that every controller starts from BOPTEST's own state.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.settings import PAPER, Settings
from custom_components.kh_budget_mpc.control.signals import StepRecord
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, STEPS_PER_DAY, Array

from ...episodes.options import RunOptions
from ..plant import Plant
from .baselines import BangBang
from .session import Session, commands

PAPER_TRAINING_DAYS = 10
_WARMUP_S = 2 * DAY_S
# The last steps come from the episode's own warm-up, after a gap that hides the join from a fit.
_OWN_STEPS = 8


@dataclass(frozen=True)
class Past:
    """Steps up to the episode's start, and the forecasts made at their starts."""

    records: list[StepRecord]
    issued: dict[int, Array]


def gather(plant: Plant, options: RunOptions, settings: Settings) -> tuple[Past, Session]:
    """Gather the past, then bring the plant to the episode's start."""
    past = _gather(Session(plant, options, stream=1), options, settings)
    session = Session(plant, options)
    session.begin(options.first_day)
    if not past.records:
        return past, session
    own = aggregate(session.past_samples(_OWN_STEPS * STEP_S), settings)[1:]
    joined_s = own[0].end_s if own else session.now_s
    before = [record for record in past.records if record.end_s < joined_s - STEP_S]
    return Past(before + own, past.issued), session


def _gather(session: Session, options: RunOptions, settings: Settings) -> Past:
    """Under `paper`, the default history is the ten days of its fit, after five for ε."""
    days, paper = options.history_days, options.preset == "paper"
    if not days:
        return Past([], {})
    days += round(PAPER.calibration_days) * paper
    first_day = options.first_day - days
    session.begin(first_day % 365, _WARMUP_S)
    shift_s = first_day * DAY_S - session.now_s
    bang_bang, samples, issued = BangBang(options.seed), [session.sample], {}
    for _ in range(days):
        for _ in range(STEPS_PER_DAY):
            issued[session.now_s + shift_s] = session.forecast(settings.tuning.horizon_steps)
            session.hold(STEP_S, bang_bang.commands(session) if paper else commands())
        samples += session.past_samples(DAY_S)[1:]
    records = aggregate(samples, settings)[1:]
    return Past([replace(record, end_s=record.end_s + shift_s) for record in records], issued)
