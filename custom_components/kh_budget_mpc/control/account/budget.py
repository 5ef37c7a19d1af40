"""The Kelvin-hour account: the paper's v, η, δ and V(t)."""

from __future__ import annotations

from math import inf, nan
from typing import Any

import numpy as np

from ..packing import finite, pack, unpack
from ..units import STEP_H, STEPS_PER_DAY, STEPS_PER_HOUR, Array

WEEK_STEPS = 7 * STEPS_PER_DAY
# About how long a heated floor takes to answer.
_REACTION_STEPS = 4 * STEPS_PER_HOUR
# Beyond this, a higher price for each Kh repays a debt more cheaply than a wider margin.
_WIDEST_MARGIN_K = 0.8
# Spells of weather last about this long.
_USUAL_STEPS = 4 * STEPS_PER_DAY
# The share of a departure from the usual trend that moves η at once.
_NEWS_SHARE = 0.25
# The steady trend is never more than this above the real one.
_PATIENCE_KH = 1.0
# A week that heads over its budget by this share has no credit left, whatever the balance says.
_WEEK_SHARE = 0.12
# One cold night spends this much, so a small budget must be allowed as much.
_LEAST_WEEK_KH = 1.5
_SPENT, _ALPHA, _EXCUSED = range(3)


def violation_kh(comfort_c: float, lower_c: float, upper_c: float = inf) -> float:
    """v(t): how far outside the bounds, times the step."""
    return max(0.0, lower_c - comfort_c, comfort_c - upper_c) * STEP_H


def expected_kh(outside_k: Array, scatter_k: float) -> float:
    """The sum of v over planned steps, if each is missed by an error with this deviation."""
    # A logistic error, whose scale is √3 / π of its deviation, has this mean excess over zero.
    scale_k = max(0.55 * scatter_k, 1e-6)
    return STEP_H * scale_k * float(np.logaddexp(0.0, outside_k / scale_k).sum())


def margin_k(epsilon_k: Array) -> Array:
    """The part of the (N, zones) ε that is worth a margin, given that we plan again every step.

    Later plans see a far error coming and correct it. The largest errors come with the sun, in a
    room far above its bound. A margin for either would store heat against a cold that never comes.
    """
    near_k = epsilon_k[np.minimum(np.arange(len(epsilon_k)), _REACTION_STEPS - 1)]
    return np.asarray(np.minimum(near_k, np.maximum(epsilon_k[0], _WIDEST_MARGIN_K)))


def bound_shift_k(
    eta_kh: Array | float, epsilon_k: Array, max_relaxation_k: Array | float
) -> Array:
    """δ: −ε in debt, rising with η up to the maximum relaxation."""
    return np.asarray(np.minimum(np.maximum(eta_kh / STEP_H, 0.0) - epsilon_k, max_relaxation_k))


class Account:
    """One zone's spending. η is the budget gain times `steady_kh`, or the paper's balance."""

    def __init__(self) -> None:
        self.balance_kh = 0.0
        # What the plan will add to the balance by the end of its horizon; negative if it spends.
        self.foreseen_kh = 0.0
        # Where the balance has been heading over the last days.
        self.usual_kh = 0.0
        self.steps = 0
        self.total_kh = 0.0
        self.excused_total_kh = 0.0
        self.overspent = False
        self._week: Array = np.empty((0, 3))

    def book(self, spent_kh: float, alpha_kh: float, *, excused: bool = False) -> None:
        """Enter one step. An excused step neither earns nor costs."""
        self.usual_kh += (self.trend_kh - self.usual_kh) / _USUAL_STEPS
        self.steps += 1
        self.total_kh += spent_kh
        if excused:
            self.excused_total_kh += spent_kh
        else:
            self.balance_kh += alpha_kh - spent_kh
        row = (0.0, alpha_kh, spent_kh) if excused else (spent_kh, alpha_kh, 0.0)
        self._week = np.vstack([self._week[1 - WEEK_STEPS :], row])
        # The balance hovers near zero in normal life, so the flag waits for a real debt.
        threshold_kh = 0.0 if self.overspent else -max(1.5, 0.75 * alpha_kh * STEPS_PER_DAY)
        self.overspent = self.balance_kh < threshold_kh

    def skip(self, steps: int) -> None:
        """Let steps pass that nobody measured; they count in no average."""
        unknown = np.full((min(steps, WEEK_STEPS), 3), nan)
        self._week = np.vstack([self._week, unknown])[-WEEK_STEPS:]

    def cap(self, debt_kh: float, credit_kh: float) -> None:
        """Forget a balance beyond these limits. The averages keep the whole story."""
        self.balance_kh = min(max(self.balance_kh, -debt_kh), credit_kh)

    @property
    def trend_kh(self) -> float:
        """Where the balance is heading."""
        return self.balance_kh + self.foreseen_kh

    @property
    def spendable_kh(self) -> float:
        """The trend, as far as the weeks that end within a day have room for it.

        A full credit and then a debt would otherwise all be spent within the same seven days.
        """
        return min(self.trend_kh, self._week_left_kh)

    @property
    def _week_left_kh(self) -> float:
        """Never below zero: the cap on debt, not the week, says how much is to be made up."""
        # Row i is what has been earned in the week that ends i steps from now.
        earned_kh = np.nancumsum((self._week[:, _ALPHA] - self._week[:, _SPENT])[::-1])[::-1]
        ending_kh = earned_kh[: max(len(earned_kh) - WEEK_STEPS + STEPS_PER_DAY, 1)]
        # What a plan hopes to earn is not counted on: in dull weather it hopes so every day.
        left_kh = float(ending_kh.min(initial=inf)) + min(self.foreseen_kh, 0.0)
        over_kh = max(_WEEK_SHARE * float(np.nansum(self._week[:, _ALPHA])), _LEAST_WEEK_KH)
        return max(left_kh + over_kh, 0.0)

    @property
    def steady_kh(self) -> float:
        """The trend, with most of one day's news left out unless it is bad.

        A sunny day's credit would otherwise be spent by letting the house cool, and the next dull
        day would have to warm it again at whatever the price then is.
        """
        steady_kh = self.usual_kh + _NEWS_SHARE * (self.trend_kh - self.usual_kh)
        return min(steady_kh, self.trend_kh + _PATIENCE_KH, self._week_left_kh)

    @property
    def lifetime_average_kh(self) -> float:
        """The paper's V(t), excused Kh included."""
        return self.total_kh / self.steps if self.steps else nan

    def week(self) -> tuple[float, float, float]:
        """Over the last seven days: mean unexcused Kh per step, mean α, and excused Kh in all."""
        known = self._week[~np.isnan(self._week[:, _ALPHA])]
        if not len(known):
            return nan, nan, 0.0
        sums = known.sum(axis=0).tolist()
        return sums[_SPENT] / len(known), sums[_ALPHA] / len(known), sums[_EXCUSED]

    def to_dict(self) -> dict[str, Any]:
        """The account as JSON values."""
        return {
            "balance_kh": self.balance_kh,
            "trend_kh": self.trend_kh,
            "usual_kh": self.usual_kh,
            "steps": self.steps,
            "total_kh": self.total_kh,
            "excused_total_kh": self.excused_total_kh,
            "overspent": self.overspent,
            "week": pack(self._week),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Account:
        """The inverse of `to_dict`."""
        account = cls()
        account.balance_kh = finite(stored["balance_kh"])
        account.foreseen_kh = finite(stored["trend_kh"]) - account.balance_kh
        account.usual_kh = finite(stored.get("usual_kh", stored["trend_kh"]))
        account.steps = int(stored["steps"])
        account.total_kh = finite(stored["total_kh"])
        account.excused_total_kh = finite(stored["excused_total_kh"])
        account.overspent = bool(stored["overspent"])
        account._week = unpack(stored["week"]).reshape(-1, 3)
        return account
