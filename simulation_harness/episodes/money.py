"""What the integration's own books say of an episode, as keys of `run --json`."""

from __future__ import annotations

from math import isfinite
from typing import Any

from custom_components.kh_budget_mpc.control.money.accountant import Accountant
from custom_components.kh_budget_mpc.control.money.diary import FIRST_MONDAY_S

from ..errors import RunError


def boptest_wall_clock_s(time_s: float) -> float:
    """BOPTEST counts from the start of a year that begins on a Monday."""
    return time_s + FIRST_MONDAY_S


def baseline_keys(cost: float, saving: float, doubt: float) -> dict[str, Any]:
    """The episode's cost plus the saving that we claim. NaN means that we claim none."""
    known, baseline = isfinite(saving), cost + saving
    return {
        "estimated_baseline_cost": baseline if known else None,
        "estimated_baseline_range": [baseline - doubt, baseline + doubt] if known else None,
    }


def money_summary(accountant: Accountant, cost: float) -> dict[str, Any]:
    """The keys for an episode that cost this much."""
    if accountant.failure:
        raise RunError(f"the bookkeeping failed: {accountant.failure}")
    if (watched := accountant.total.would_save).hours:
        saving = watched.saving(in_money=True)
        active = cost - saving.amount
        return {
            "estimated_active_cost": active,
            "estimated_active_range": [active - saving.doubt, active + saving.doubt],
        }
    compared = accountant.total.saved
    saving = compared.saving(in_money=True)
    return baseline_keys(cost, saving.amount if compared.hours else float("nan"), saving.doubt)
