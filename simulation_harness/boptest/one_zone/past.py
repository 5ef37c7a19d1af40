"""The data that a controller has when a one-zone episode starts.

It is gathered in a run of its own over the days before, so that every controller then starts from
the state that BOPTEST's scenario starts from.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from custom_components.kh_budget_mpc.control.settings import PAPER
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, STEPS_PER_DAY, Array

from ...episodes.options import RunOptions
from ..plant import Plant
from .baselines import Thermostat
from .session import OCCUPIED_C, Session, Step

# The paper's days of training data: (pseudo-random, bang-bang).
_PAPER_TRAINING_DAYS = {"arx": (0, 5), "deepc": (0, 5), "rc": (0, 30), "nnarx": (30, 30)}
_WARMUP_S = 2 * DAY_S
# The last steps come from the episode's own warm-up, after a gap that hides the join from a fit.
_OWN_STEPS = 8
_BANG_BANG_HYSTERESIS_K = 1.0
_RANDOM_BLOCK_STEPS = 4
_RANDOM_LIMITS_C = (18.0, 26.0)


@dataclass(frozen=True)
class Past:
    """Steps up to the episode's start, and the forecasts made at their starts."""

    steps: list[Step]
    issued: dict[int, Array]


def bang_bang() -> Thermostat:
    """The paper's data-gathering controller. It gives no thresholds, so these are ours."""
    return Thermostat((OCCUPIED_C[0], OCCUPIED_C[0]), _BANG_BANG_HYSTERESIS_K)


def paper_training_days(predictor: str) -> int:
    """How much data the paper fits this predictor to."""
    return sum(_PAPER_TRAINING_DAYS[predictor])


def gather(plant: Plant, options: RunOptions) -> tuple[Past, Session]:
    """Gather the past, then bring the plant to the episode's start."""
    past = _gather(Session(plant, options, stream=1), options)
    session = Session(plant, options)
    session.begin(options.first_day)
    # A cold start on the year's first day has no warm-up to look back on.
    last = session.past_steps(_OWN_STEPS) or [Step(end_s=session.now_s)]
    last[-1] = replace(last[-1], seen_c=session.seen_c)
    before = [step for step in past.steps if step.end_s < last[0].end_s - STEP_S]
    return Past(before + last, past.issued), session


def _gather(session: Session, options: RunOptions) -> Past:
    days, random_days = options.history_days, range(0)
    if options.preset == "paper" and days:
        random_count, bang_bang_count = _PAPER_TRAINING_DAYS[options.predictor]
        days += random_count + bang_bang_count - round(PAPER.training_days)
        random_days = range(days - bang_bang_count - random_count, days - bang_bang_count)
    past = Past([], {})
    if not days:
        return past
    first_day = options.first_day - days
    session.begin(first_day % 365, _WARMUP_S)
    shift_s = first_day * DAY_S - session.now_s
    thermostat = bang_bang()
    coins = np.random.default_rng([options.seed, 3]).integers(2, size=days * STEPS_PER_DAY)
    horizon = options.tuning().horizon_steps
    for index in range(days * STEPS_PER_DAY):
        on: bool | None = None
        if index // STEPS_PER_DAY in random_days:
            low_c, high_c = _RANDOM_LIMITS_C
            on = session.seen_c < (high_c if coins[index // _RANDOM_BLOCK_STEPS] else low_c)
        elif options.preset == "paper":
            on = thermostat.wants_heat(session)
        # Under `paper`, only the first days calibrate ε.
        if options.preset != "paper" or index < options.history_days * STEPS_PER_DAY:
            past.issued[session.now_s + shift_s] = session.forecast(horizon)
        step = session.run_step(on)
        past.steps.append(replace(step, end_s=step.end_s + shift_s))
    return past
