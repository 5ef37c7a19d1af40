"""The budget α in a household's terms, and the values that forms, numbers and actions accept."""

from __future__ import annotations

from typing import Final

from ..control.units import STEP_H, STEPS_PER_DAY

MIN_ALPHA_KH: Final = 0.001
# Two kelvin below the bound all day long: past that, lower the bound instead.
MAX_ALPHA_KH: Final = 0.5
MAX_RELAXATION_LIMIT_K: Final = 3.0

ALPHA_PRESETS_KH: Final = {"strict": 0.01, "balanced": 0.02, "thrifty": 0.05}


def household_terms(per_step_kh: float) -> dict[str, float]:
    """Kh per step as Kh a day, and as the mean distance below the bound that it amounts to."""
    return {
        "kh_per_day": round(per_step_kh * STEPS_PER_DAY, 2),
        "mean_shortfall_k": round(per_step_kh / STEP_H, 3),
    }


def settled_share(booked_steps: float) -> float:
    """What turns a young account's average into the Kh that its first day has really had.

    One cold quarter hour just after a reset would otherwise pass for a whole day of them.
    """
    return booked_steps / STEPS_PER_DAY if booked_steps < STEPS_PER_DAY else 1.0
