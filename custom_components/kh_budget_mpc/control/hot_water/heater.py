"""Plans the tank's runs each step, and says each minute what its unit should do."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Any

import numpy as np

from ..packing import finite
from ..signals import Mode, Sample
from ..units import DAY_S, STEP_S, STEPS_PER_DAY, Array
from .draws import by_step_kwh
from .placement import Situation, place_runs
from .values import (
    TANK_STEPS,
    Run,
    TankCommand,
    TankReading,
    TankReport,
    TankSettings,
    TankState,
    TankWish,
)
from .watch import TankWatch

# A probe may drop out while its bridge reboots, or a cloud skips a poll.
_READING_PATIENCE_S = 1200.0
# A cloud shows a run up to two polls late.
_START_WITHIN_S = 1800.0
# An Ecodan cuts a run after two hours at most. A longer one is no longer ours.
_LONGEST_RUN_S = 7200.0
# After a run, an Ecodan may bar the next for half an hour, and a cloud's reading is as old.
_BETWEEN_RUNS_S = 2700.0
# When this many calls in a row go unanswered, something blocks them, such as a timer on the unit.
# The unit's own target is then the safer one, until we try again.
_UNANSWERED_CALLS = 2
_RETRY_S = DAY_S / 2
# A boost that has not been served by then is no longer wanted.
_BOOST_S = 7200.0
# A tank this near to the wish is full: a unit would not start, or stop again at once.
_FULL_WITHIN_K = 0.5
# We stay this far below the reading at which the immersion heater came on. The compressor reaches
# higher in milder weather, so the limit is raised again, by a kelvin in ten days.
_BELOW_HEATER_K = 1.0
_CEILING_RISE_K_PER_S = 0.1 / DAY_S
_BOILING_C = 100.0
# A target lifted to start a run clears the unit's drop by this much.
_LIFT_K = 1.0
# A forced run has a poor COP, so it is the last resort, when the gentler way has had this long.
_FORCE_AFTER_S = 1200.0


@dataclass(frozen=True, kw_only=True)
class Costs:
    """What a run is up against, for each step of the rooms' horizon."""

    outdoor_c: Array
    price_per_kwh: Array
    room_cost: Array
    barred: Array


@dataclass
class _Call:
    """A run that we have called for, or have taken over from the unit."""

    since_s: float
    target_c: float
    from_c: float
    # The target that starts it, where that must be higher.
    lifted_c: float = -inf
    force_s: float = inf
    answered: bool = False
    forced: bool = False


class HotWater:
    """Call `observe`, then `plan` if there is a new outlook, then `report`."""

    def __init__(self, settings: TankSettings, stored: dict[str, Any] | None = None) -> None:
        self.settings = settings
        self.watch = TankWatch(settings, stored)
        self._ceiling_c = finite(stored["ceiling_c"]) if stored else _BOILING_C
        self._served_boost_s = finite(stored["served_boost_s"]) if stored else 0.0
        self._wish: TankWish | None = None
        self._reading = TankReading()
        self._runs: tuple[Run, ...] = ()
        self._call: _Call | None = None
        self._now_s = self._called_off_s = -inf
        self._unanswered = 0
        # The reading at which the heater came on, until a later run confirms or refutes it.
        self._heater_c: float | None = None

    def observe(self, sample: Sample, reading: TankReading) -> None:
        """Follow the tank, and the run that we called for."""
        watch, call, now_s = self.watch, self._call, sample.time_s
        elapsed_s = min(max(now_s - self._now_s, 0.0), STEP_S)
        self._now_s, self._reading = now_s, reading
        self._ceiling_c = min(self._ceiling_c + _CEILING_RISE_K_PER_S * elapsed_s, _BOILING_C)
        watch.observe(sample, reading, asked=call is not None)
        if call is None:
            return
        call.forced |= not call.answered and now_s > call.force_s
        call.answered |= watch.running
        waited_s = abs(now_s - call.since_s)
        # Beyond our target, the heater belongs to a legionella run.
        if reading.heater_on and call.answered and watch.probe_c < call.target_c:
            self._note_heater(call)
            self._end_call()
        elif (
            waited_s > _LONGEST_RUN_S
            or (call.answered and not watch.running)
            or (
                not call.answered
                and waited_s > _START_WITHIN_S + _FORCE_AFTER_S * self.settings.can_force
            )
        ):
            self._end_call()

    def plan(self, start_s: int, wish: TankWish | None, costs: Costs, mode: Mode) -> None:
        """Place the runs from `start_s` on, and call for one that is due."""
        self._wish, watch, settings = wish, self.watch, self.settings
        if wish is not None:
            watch.expect(start_s, wish)
        if wish is None or self._hindrance(mode) is not None:
            self._runs, self._call = (), None
            return
        wish = replace(wish, hot_c=min(wish.hot_c, self._highest_c))
        # A unit starts only towards a target above its reading, however much has been drawn.
        least_c = float(np.ceil(watch.probe_c + _LIFT_K))
        if self._boosting and not watch.running and least_c > self._highest_c:
            self._served_boost_s = wish.boost_s
        boost = self._boosting
        barred = _extended(costs.barred) > 0
        times_s = start_s + STEP_S * np.arange(TANK_STEPS)
        barred |= np.abs(times_s - max(watch.ran_s, self._called_off_s)) < _BETWEEN_RUNS_S
        lift_k = watch.model.drop_k + _LIFT_K
        startable = settings.can_start or settings.can_force
        under_way = watch.running or self._call is not None
        self._runs = place_runs(
            Situation(
                start_s=start_s,
                model=watch.model,
                wish=wish,
                hot_c=watch.hot_c,
                full_c=watch.full_c,
                cold_share=watch.cold_share,
                tap_c=watch.tap_c,
                top_share=watch.top_share,
                rest_c=settings.rest_c,
                highest_c=self._highest_c,
                draw_kwh=by_step_kwh(watch.hourly_kwh * (not wish.away), start_s, TANK_STEPS),
                lump_kwh=watch.lump_kwh,
                outdoor_c=_extended(costs.outdoor_c),
                price_per_kwh=_extended(costs.price_per_kwh),
                room_cost=_extended(costs.room_cost),
                barred=barred,
                run_now=under_way or boost,
                least_c=max(wish.hot_c, least_c) if boost else -inf,
                startable_c=inf if startable else self._highest_c - lift_k,
                previous=self._runs,
            )
        )
        if self._runs and self._runs[0].start_s == start_s:
            self._call_for(self._runs[0], mode)

    def busy_share(self, start_s: int, steps: int) -> Array | None:
        """The share of each step in which the tank has the compressor, if we are planning it."""
        if self._wish is None or self._hindrance(Mode.ACTIVE) is not None:
            return None
        edges_s = start_s + STEP_S * np.arange(steps + 1.0)
        share = np.zeros(steps)
        for run in self._runs:
            share += np.diff(np.clip(edges_s, run.start_s, run.end_s)) / STEP_S
        return np.minimum(share, 1.0)

    def report(self, mode: Mode) -> TankReport:
        """The state and the command for this minute."""
        watch, call = self.watch, self._call
        state, command = self._hindrance(mode), None
        if state is not None:
            self._runs, self._call = (), None
        elif mode is not Mode.ACTIVE:
            state, self._call = TankState.SHADOWING, None
        elif call is None:
            state = TankState.UNIT_HEATING if watch.running else TankState.WAITING
            command = TankCommand(target_c=self.settings.rest_c)
        else:
            state = TankState.BOOSTING if self._boosting else TankState.HEATING
            command = TankCommand(
                target_c=call.target_c if call.answered else max(call.target_c, call.lifted_c),
                start=not call.answered and self.settings.can_start,
                force=not call.answered and self._now_s >= call.force_s,
                ours=True,
            )
        return TankReport(
            state=state,
            command=command,
            runs=tuple(run for run in self._runs if run.end_s > self._now_s or call),
            hot_c=watch.tap_c,
            hot_share=1 - watch.cold_share,
            daily_draw_kwh=float(watch.hourly_kwh.sum()),
            loss_w_per_k=1000 * watch.model.kwh_per_k * watch.model.loss_per_h,
            highest_c=self._highest_c,
            boosting=self._boosting,
            not_disinfected_s=watch.not_disinfected_s,
        )

    def to_dict(self) -> dict[str, Any]:
        """What has been learned, as JSON values."""
        ours = {"ceiling_c": self._ceiling_c, "served_boost_s": self._served_boost_s}
        return self.watch.to_dict() | ours

    @property
    def _highest_c(self) -> float:
        settings = self.settings
        return max(min(self._ceiling_c // 0.5 * 0.5, settings.highest_c), settings.rest_c)

    @property
    def _boosting(self) -> bool:
        boost_s = -inf if self._wish is None else self._wish.boost_s
        return boost_s != self._served_boost_s and abs(self._now_s - boost_s) < _BOOST_S

    def _hindrance(self, mode: Mode) -> TankState | None:
        """Why the tank is left to the unit, if it is."""
        if mode is Mode.OFF or self._wish is None or not self._wish.planned:
            return TankState.LEFT_TO_UNIT
        stale = abs(self._now_s - self.watch.read_s) > _READING_PATIENCE_S
        if stale or not isfinite(self.watch.probe_c):
            return TankState.READING_MISSING
        if not self._reading.ok:
            return TankState.UNAVAILABLE
        given_up = abs(self._now_s - self._called_off_s) < _RETRY_S and not self._boosting
        return (
            TankState.NOT_STARTING if given_up and self._unanswered >= _UNANSWERED_CALLS else None
        )

    def _call_for(self, run: Run, mode: Mode) -> None:
        watch, call = self.watch, self._call
        if call is not None:
            # One write sets a run's target. Only a boost is worth a second.
            call.target_c = max(call.target_c, run.target_c) if self._boosting else call.target_c
            end_s = max(int(call.since_s) + run.end_s - run.start_s, run.start_s + STEP_S // 3)
            run = replace(run, start_s=int(call.since_s), end_s=end_s, target_c=call.target_c)
            self._runs = (run, *self._runs[1:])
        elif mode is not Mode.ACTIVE:
            return
        elif not watch.running:
            if watch.probe_c < run.target_c - _FULL_WITHIN_K:
                self._call = self._new_call(run.target_c)
        elif not self._reading.heater_on and run.target_c > max(
            self.settings.rest_c, watch.probe_c
        ):
            # The unit has started by itself. Going on to our target saves a second start.
            self._call = _Call(self._now_s, run.target_c, watch.probe_c, answered=True)

    def _new_call(self, target_c: float) -> _Call:
        settings, probe_c = self.settings, self.watch.probe_c
        call = _Call(self._now_s, target_c, probe_c)
        lifted_c = float(np.ceil(probe_c + self.watch.model.drop_k + _LIFT_K))
        liftable = not settings.can_start and lifted_c - _LIFT_K <= self._highest_c
        if liftable:
            call.lifted_c = min(lifted_c, self._highest_c)
        if settings.can_force:
            call.force_s = self._now_s + (_FORCE_AFTER_S if settings.can_start or liftable else 0.0)
        return call

    def _note_heater(self, call: _Call) -> None:
        """Lower the highest target once two ordinary runs have met the heater.

        In a forced run, far down, or just once as after a defrost, it has come on for another
        reason, which no lower target would mend.
        """
        probe_c = self.watch.probe_c
        if call.forced or probe_c <= self.settings.rest_c:
            return
        if self._heater_c is None:
            self._heater_c = probe_c
        else:
            self._ceiling_c = min(self._ceiling_c, max(probe_c, self._heater_c) - _BELOW_HEATER_K)
            self._heater_c = None

    def _end_call(self) -> None:
        call = self._call
        assert call is not None
        if self._heater_c is not None and self.watch.probe_c > self._heater_c:
            self._heater_c = None
        # A run that the probe does not show is as bad as none: we would call again and again.
        worked = call.answered and self.watch.probe_c > min(call.from_c, call.target_c - _LIFT_K)
        self._unanswered = 0 if worked else self._unanswered + 1
        if not worked and self.watch.probe_c < self.settings.rest_c - self.watch.model.drop_k:
            self._unanswered = _UNANSWERED_CALLS  # The tank is running cold, so try no further.
        self._call, self._called_off_s = None, self._now_s
        self._runs = self._runs[1:]
        if self._boosting and self._wish is not None:
            self._served_boost_s = self._wish.boost_s


def _extended(values: Array) -> Array:
    """Beyond the rooms' horizon, the day before stands in, or the last value if it is shorter."""
    rows = np.arange(TANK_STEPS)
    rows = np.where(rows < len(values), rows, rows - STEPS_PER_DAY)
    return np.asarray(values[np.where((rows < 0) | (rows >= len(values)), len(values) - 1, rows)])
