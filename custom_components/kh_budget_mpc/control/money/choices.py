"""What the last week would have cost under other budgets, or in a slightly cooler house."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..units import STEPS_PER_HOUR
from .diary import WEEK_H, Rows, known
from .house import House
from .rehearsal import Terms, rehearse
from .twins import rehearsed_power_kw

PRESENT, COOLER = "present", "cooler"
COOLER_K = 0.5
# A restart costs an hour or two, for which a week is not cut down to six days.
_MISSING_H = 4


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Seven days under one choice. The cost is NaN without prices."""

    cost: float
    electricity_kwh: float
    mean_c: float


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Each choice by its name, scaled up from `days`. `alpha_kh` is the present budget."""

    days: int
    alpha_kh: float
    by_name: Mapping[str, Choice]


@dataclass(frozen=True, kw_only=True)
class Week:
    """All that is needed to price the choices, so that it can be done outside the minute loop."""

    hours: Rows
    house: House
    terms: Terms

    @classmethod
    def of(cls, hours: Rows, house: House, terms: Terms) -> Week | None:
        """The latest whole days' worth of known hours; None with less than a day."""
        hours = hours[known(hours)]
        days = 7 if len(hours) >= WEEK_H - _MISSING_H else len(hours) // 24
        return cls(hours=hours[-24 * days :], house=house, terms=terms) if days else None

    def is_like(self, other: Week) -> bool:
        """Whether pricing it again would be wasted."""
        return self.terms == other.terms and self.hours.tobytes() == other.hours.tobytes()

    def choices(self, alphas_kh: Mapping[str, float]) -> Choices:
        """The present terms, each named budget, and the cooler bound; raises SolveError."""
        wanted = {PRESENT: self.terms, COOLER: replace(self.terms, cooler_k=COOLER_K)}
        for name, alpha_kh in alphas_kh.items():
            wanted[name] = replace(self.terms, kh_per_h=alpha_kh * STEPS_PER_HOUR)
        priced = {terms: self._priced(terms) for terms in set(wanted.values())}
        present, hours, to_week = priced[self.terms], self.hours, WEEK_H / len(self.hours)
        if hours["driven"].mean() > 0.9:
            # We did heat this week, so the present choice is known, and the others are set off
            # from it by what the rehearsals differ.
            real = Choice(
                cost=float(hours["cost_per_h"].sum()) * to_week,
                electricity_kwh=float(hours["power_kw"].sum()) * to_week,
                mean_c=float(hours["comfort_c"].mean()),
            )
            priced = {terms: _moved(choice, present, real) for terms, choice in priced.items()}
        return Choices(
            days=round(len(hours) / 24),
            alpha_kh=self.terms.kh_per_h / STEPS_PER_HOUR,
            by_name={name: priced[terms] for name, terms in wanted.items()},
        )

    def _priced(self, terms: Terms) -> Choice:
        hours, to_week = self.hours, WEEK_H / len(self.hours)
        rehearsal = rehearse(hours, self.house, terms, None)
        power_kw = rehearsed_power_kw(hours, self.house, rehearsal, hours)
        return Choice(
            cost=float(power_kw @ hours["price_per_kwh"]) * to_week,
            electricity_kwh=float(power_kw.sum()) * to_week,
            mean_c=float(np.mean(hours["comfort_c"] + rehearsal.warmer_k)),
        )


def _moved(choice: Choice, origin: Choice, target: Choice) -> Choice:
    before, after = vars(origin), vars(target)
    return Choice(**{key: value - before[key] + after[key] for key, value in vars(choice).items()})
