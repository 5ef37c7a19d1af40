"""The best weather curve in hindsight, with or without a timer: what an MPC has to beat.

Every trial runs the full plant from the episode's own starting state, so trials are dear. Each is
therefore judged by what it would have cost had the whole house been just warm enough to spend the
budget, which its trace tells. A pattern search finds the best shape on that measure, and only the
winner is then moved up or down until it really does spend the budget.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_H, Array
from simulation_harness.episodes.metrics import SPEND

from .baselines import Baseline, Timer, raised
from .scoring import lower_bounds_c, step_prices
from .site import Site, installer_curve

# The share of the budget to aim at, and from which a trial is close enough.
_AIM, _CLOSE_ENOUGH = 1.04, 1.02
_MAX_LEVELLING_TRIALS = 7
# A kelvin warmer needs warmer water, which costs about this share of the COP.
_COP_LOSS_PER_K = 0.03
# The estimate is trusted for a house that was at most this much too warm or too cold. Beyond that
# the trial is corrected and run again, unless even a generous error leaves it no chance.
_TRUSTED_K, _DOUBT_PER_K = 0.12, 0.04
_MAX_CORRECTIONS = 2
# A smaller gain is the noise of thermostats and defrosts.
_WORTH_MOVING = 0.001
# The size of the moves in each round of the search, and how often one is repeated.
_ROUNDS, _MAX_REPEATS = (1.0, 0.5), 4
# A setback deeper than this stops the compressor anyway, and so is the same as off.
_DEEPEST_SETBACK_K = 8.0

# A baseline changed by so many of one setting's steps; None if that leaves its range.
_Move = Callable[[Baseline, float], Baseline | None]


@dataclass(frozen=True)
class Trial:
    """A baseline, the share of the budget that it spent, and its value of the objective."""

    baseline: Baseline
    spend: float
    value: float
    # How much warmer the house should have been to spend the budget, and the value then.
    warmer_k: float = 0.0
    levelled_value: float = math.nan

    @property
    def within_budget(self) -> bool:
        """Whether it spent what it is asked to."""
        return SPEND[0] <= self.spend <= SPEND[1]

    @property
    def rank(self) -> tuple[float, bool, float]:
        """Lower is better. Where none spends the right amount, the nearest from below wins."""
        return max(self.spend, SPEND[1]), not self.within_budget, self.value

    def doubted_value(self, sign: int) -> float:
        """The levelled value at its worst, or with a `sign` of −1 at its best."""
        return self.levelled_value * (1 + sign * _DOUBT_PER_K * abs(self.warmer_k))


class CurveSearch:
    """Finds the curve for the `steps` that follow the site's present state."""

    def __init__(self, site: Site, steps: int, alpha_kh: float, goal: str, tariff: str) -> None:
        self._site = site
        self._steps = steps
        self._alpha_kh = alpha_kh
        self._goal = goal
        self._tariff = tariff
        self._lower_c = lower_bounds_c(site, site.time_s, steps)
        self._prices = step_prices(site, tariff, site.time_s, steps)
        self._installer = installer_curve(site.house)
        self._tried: dict[Baseline, Trial] = {}

    @property
    def trials(self) -> int:
        """How often the episode has been run."""
        return len(self._tried)

    def best(self, *, timed: bool = False) -> Trial:
        """Search, and return the winner. Where prices do not vary, a timer does nothing."""
        best = None
        for start in self._starts(timed=timed and bool(np.ptp(self._prices))):
            best = self._better(best, start)
        assert best is not None
        for size in _ROUNDS:
            for move in self._moves(best.baseline):
                best = self._follow(best, move, size)
        return self.levelled(best.baseline)

    def levelled(self, baseline: Baseline) -> Trial:
        """Move this shape up or down until it spends the budget. The best of all trials wins."""
        low_k, high_k, shift_k, gain = -math.inf, math.inf, 0.0, 1.0
        trial = self.try_out(baseline)
        for _ in range(_MAX_LEVELLING_TRIALS):
            if _CLOSE_ENOUGH <= trial.spend <= SPEND[1]:
                break
            low_k, high_k = (shift_k, high_k) if trial.warmer_k > 0 else (low_k, shift_k)
            last, last_k = trial, shift_k
            shift_k += trial.warmer_k / gain
            if not low_k < shift_k < high_k:
                shift_k = (low_k + high_k) / 2
            trial = self.try_out(self._warmer(baseline, shift_k))
            gain = min(max((last.warmer_k - trial.warmer_k) / (shift_k - last_k), 0.25), 2.0)
        return min(self._tried.values(), key=lambda trial: trial.rank)

    def try_out(self, baseline: Baseline) -> Trial:
        """Run one candidate."""
        if baseline not in self._tried:
            self._tried[baseline] = self._run(baseline)
        return self._tried[baseline]

    def _run(self, baseline: Baseline) -> Trial:
        site = self._site.fork()
        comfort_c, electricity_kwh, heat_kwh = np.transpose(
            [
                (site.sensors.comfort_c, site.electricity_kwh, site.heat_kwh)
                for _ in baseline.steps(site, self._steps, self._tariff)
            ]
        )
        step_kwh = np.diff(electricity_kwh, prepend=self._site.electricity_kwh)
        values = {
            "heat": heat_kwh[-1] - self._site.heat_kwh,
            "electricity": step_kwh.sum(),
            "cost": step_kwh @ self._prices,
        }
        below_k = self._lower_c - comfort_c
        spend = np.maximum(below_k, 0.0).mean() * STEP_H / self._alpha_kh
        warmer_k = _warmer_k(below_k, _AIM * self._alpha_kh / STEP_H)
        kwh_per_k = site.house.heat_loss_w_per_k * self._steps * STEP_H / 1000
        share_per_k = kwh_per_k / max(values["heat"], kwh_per_k) + _COP_LOSS_PER_K
        value = float(values[self._goal])
        levelled = value * math.exp(share_per_k * warmer_k)
        return Trial(baseline, float(spend), value, warmer_k, levelled)

    def _warmer(self, baseline: Baseline, room_k: float) -> Baseline:
        """A room warmer by 1 K loses what it would in weather colder by 1 K, hence the slope."""
        curve = raised(baseline.curve, room_k * (1 + self._installer.slope))
        on_c = baseline.thermostat_c
        return replace(baseline, curve=curve, thermostat_c=None if on_c is None else on_c + room_k)

    def _better(self, best: Trial | None, baseline: Baseline) -> Trial:
        """The candidate's trial if it beats the best so far, or else that."""
        bar = math.inf if best is None else best.doubted_value(1) * (1 - _WORTH_MOVING)
        trial = self.try_out(baseline)
        for _ in range(_MAX_CORRECTIONS):
            if abs(trial.warmer_k) <= _TRUSTED_K or trial.doubted_value(-1) >= bar:
                break
            trial = self.try_out(self._warmer(trial.baseline, trial.warmer_k))
        return trial if best is None or trial.doubted_value(1) < bar else best

    def _follow(self, best: Trial, move: _Move, size: float) -> Trial:
        """Change one setting for as long as that helps: up, or failing that down."""
        start = best
        for steps in (size, -size):
            for _ in range(_MAX_REPEATS):
                moved = move(self._warmer(best.baseline, best.warmer_k), steps)
                if moved is None or (better := self._better(best, moved)) is best:
                    break
                best = better
            if best is not start:
                break
        return best

    def _starts(self, *, timed: bool) -> Iterator[Baseline]:
        """From the curve in charge to the thermostat in charge; a timer from gentle to bold."""
        lower_c = self._site.house.lower_c
        curve = self._warmer(Baseline(self._installer), -1.0).curve
        if not timed:
            yield Baseline(curve)
            yield Baseline(raised(curve, 0.5), lower_c + 0.5)
            yield Baseline(raised(replace(curve, slope=curve.slope / 2), 1.5), lower_c)
            return
        yield Baseline(raised(curve, -1.0), lower_c + 2.0, Timer(3.0, 1.0, -3.0))
        yield Baseline(raised(curve, -1.5), lower_c + 2.0, Timer(7.0, 1.0))
        yield Baseline(curve, lower_c - 0.2, Timer(9.0, 2.0))

    def _moves(self, baseline: Baseline) -> Iterator[_Move]:
        if baseline.timer:
            yield from (_move_boost, _move_setback)
        yield self._move_slope
        if baseline.thermostat_c is not None:
            yield _move_level
            if baseline.timer:
                yield _move_cheap_room

    def _move_slope(self, baseline: Baseline, steps: float) -> Baseline | None:
        """The curve turns about the episode's mean outdoor temperature."""
        site, curve = self._site, baseline.curve
        change = 0.3 * steps * self._installer.slope
        outdoor_c = site.weather.step_means(math.inf, site.time_s, self._steps)[0].mean()
        turned = raised(replace(curve, slope=curve.slope + change), change * float(outdoor_c - 5))
        return replace(baseline, curve=turned) if turned.slope >= 0 else None


def _warmer_k(below_k: Array, allowed_k: float) -> float:
    """The shift of all temperatures after which the mean shortfall is `allowed_k`."""
    deepest_k = np.sort(below_k)[::-1]
    counts = np.arange(1, len(deepest_k) + 1)
    return float(np.max((np.cumsum(deepest_k) - allowed_k * len(deepest_k)) / counts))


def _move_level(baseline: Baseline, steps: float) -> Baseline:
    """Warmer water under the same thermostat, which then does more of the work."""
    return replace(baseline, curve=raised(baseline.curve, steps))


def _move_boost(baseline: Baseline, steps: float) -> Baseline | None:
    """The other hours give up about the heat that the cheap ones gain."""
    assert baseline.timer
    timer = replace(baseline.timer, cheap_flow_k=baseline.timer.cheap_flow_k + 2 * steps)
    moved = replace(baseline, curve=raised(baseline.curve, -0.6 * steps), timer=timer)
    return moved if timer.cheap_flow_k >= 0 else None


def _move_setback(baseline: Baseline, steps: float) -> Baseline | None:
    assert baseline.timer
    dear_k = baseline.timer.dear_flow_k
    setback_k = (_DEEPEST_SETBACK_K if dear_k is None else -dear_k) + 4 * steps
    off = setback_k >= _DEEPEST_SETBACK_K
    timer = replace(baseline.timer, dear_flow_k=None if off else min(-setback_k, 0.0))
    return None if timer == baseline.timer else replace(baseline, timer=timer)


def _move_cheap_room(baseline: Baseline, steps: float) -> Baseline | None:
    assert baseline.timer
    timer = replace(baseline.timer, cheap_room_k=baseline.timer.cheap_room_k + 0.8 * steps)
    return replace(baseline, timer=timer) if timer.cheap_room_k >= 0 else None
