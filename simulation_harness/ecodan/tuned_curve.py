"""The best weather curve in hindsight: the opponent that an MPC has to beat.

For each slope and thermostat setting tried, the curve is lowered until it spends the whole budget.
A coarse grid over those two is followed by a pattern search. Every trial runs the full plant from
the episode's own starting state.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from simulation_harness.episodes.metrics import SPEND, violation_kh

from .baselines import Baseline
from .heat_pump import SUPPLY_MAX_C, SUPPLY_MIN_C
from .scoring import lower_bounds_c, step_prices
from .site import Site, installer_curve

_AIM, _CLOSE_ENOUGH = 1.03, 1.0
_TRIALS_PER_SHAPE = 6
# Slopes are multiples of the installer's; thermostats are in K above the lower bound.
_SLOPES = (0.5, 1.0, 1.5)
_THERMOSTATS_K = (None, 0.0, 0.4, 1.0)
_REFINEMENTS = ((0.25, 0.2), (0.25, 0.2), (0.125, 0.1))

_Shape = tuple[float, float | None]


@dataclass(frozen=True)
class Trial:
    """A baseline, the share of the budget that it spent, and its value of the objective."""

    baseline: Baseline
    spend: float
    value: float

    @property
    def within_budget(self) -> bool:
        """Whether it spent what it is asked to."""
        return SPEND[0] <= self.spend <= SPEND[1]

    @property
    def rank(self) -> tuple[float, bool, float]:
        """Lower is better. Where none spends the right amount, the nearest from below wins."""
        return max(self.spend, SPEND[1]), not self.within_budget, self.value


class CurveSearch:
    """Finds the curve for the `steps` that follow the site's present state."""

    def __init__(self, site: Site, steps: int, alpha_kh: float, goal: str, tariff: str) -> None:
        self._site = site
        self._steps = steps
        self._alpha_kh = alpha_kh
        self._goal = goal
        self._lower_c = lower_bounds_c(site, site.time_s, steps)
        self._prices = step_prices(site, tariff, site.time_s, steps)
        self._installer = installer_curve(site.house)
        self._shapes: dict[_Shape, Trial] = {}
        self.trials = 0

    def best(self) -> Trial:
        """Search, and return the winner."""
        for thermostat_k, slope in product(_THERMOSTATS_K, _SLOPES):
            self._tune((slope, thermostat_k))
        for slope_step, thermostat_step_k in _REFINEMENTS:
            slope, thermostat_k = min(self._shapes, key=lambda shape: self._shapes[shape].rank)
            for sign in (-1, 1):
                self._tune((max(0.0, slope + sign * slope_step), thermostat_k))
                if thermostat_k is not None:
                    self._tune((slope, round(thermostat_k + sign * thermostat_step_k, 3)))
        return min(self._shapes.values(), key=lambda trial: trial.rank)

    def try_out(self, baseline: Baseline) -> Trial:
        """Run one candidate."""
        self.trials += 1
        site = self._site.fork()
        comfort_c, electricity_kwh, heat_kwh = np.transpose(
            [
                (site.sensors.comfort_c, site.electricity_kwh, site.heat_kwh)
                for _ in baseline.steps(site, self._steps)
            ]
        )
        step_kwh = np.diff(electricity_kwh, prepend=self._site.electricity_kwh)
        values = {
            "heat": heat_kwh[-1] - self._site.heat_kwh,
            "electricity": step_kwh.sum(),
            "cost": step_kwh @ self._prices,
        }
        kh_per_step = violation_kh(comfort_c, self._lower_c, self._lower_c).mean()
        return Trial(baseline, float(kh_per_step / self._alpha_kh), float(values[self._goal]))

    def _tune(self, shape: _Shape) -> None:
        """Find this shape's offset, by the secant method within a shrinking bracket."""
        if shape in self._shapes:
            return
        slope = shape[0] * self._installer.slope
        thermostat_c = None if shape[1] is None else self._site.house.lower_c + shape[1]
        low_c, high_c = SUPPLY_MIN_C - 15 * slope - 1, SUPPLY_MAX_C + 10 * slope
        at_5_c = self._first_guess_c(shape)
        # Roughly, the root of the spend falls in a straight line as the curve rises.
        gradient = -0.2 / math.sqrt(self._alpha_kh) / (1 + self._installer.slope)
        trials: list[Trial] = []
        for _ in range(_TRIALS_PER_SHAPE):
            trial = self.try_out(
                Baseline(replace(self._installer, at_5_c=at_5_c, slope=slope), thermostat_c)
            )
            if trials:
                last = trials[-1]
                change = math.sqrt(trial.spend) - math.sqrt(last.spend)
                secant = change / (at_5_c - last.baseline.curve.at_5_c)
                gradient = min(secant, gradient / 3)
            trials.append(trial)
            if _CLOSE_ENOUGH <= trial.spend <= SPEND[1]:
                break
            low_c, high_c = (at_5_c, high_c) if trial.spend > _AIM else (low_c, at_5_c)
            at_5_c += (math.sqrt(_AIM) - math.sqrt(trial.spend)) / gradient
            if not low_c < at_5_c < high_c:
                at_5_c = (low_c + high_c) / 2
        self._shapes[shape] = min(trials, key=lambda trial: trial.rank)

    def _first_guess_c(self, shape: _Shape) -> float:
        """The offset of the most similar shape that was tuned with success."""

        def distance(other: _Shape) -> float:
            one_k, other_k = (2.0 if k is None else k for k in (shape[1], other[1]))
            return abs(shape[0] - other[0]) + abs(one_k - other_k)

        tuned = [other for other, trial in self._shapes.items() if trial.within_budget]
        if not tuned:
            return self._installer.at_5_c - 0.5
        return self._shapes[min(tuned, key=distance)].baseline.curve.at_5_c
