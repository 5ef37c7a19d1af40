"""Follows the tank minute by minute, and learns from each run, whoever started it.

A low probe falls at the first draws while the top is still hot, so its reading is not what the
tank holds. We keep the temperature of the hot layer and the heat drawn from it apart.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from math import ceil, inf, isfinite, log, nan
from typing import Any

import numpy as np

from ..packing import finite
from ..signals import Activity, Sample
from ..units import DAY_S
from .draws import first_guess_kwh, habit
from .evidence import Evidence
from .physics import AMBIENT_C, KWH_PER_L_K, LEAST_FALL, MIXED_SHARE, MOST_FALL, probe_fall
from .values import TankReading, TankSettings, TankWish

# Without a hot water flag, a run shows as a rise that mixing in the tank cannot explain.
_RISE_K = 2.0
_RISE_MINUTES = 10
# A run is over once neither sign has shown for this long: a defrost may interrupt it.
_OVER_S = 600.0
# After a longer gap in the readings, a run may have been missed.
_LONGEST_GAP_S = 1200.0
# The standing loss is timed from one fall of the reading to a later one, so that its rounding
# cancels. They are this far apart, and the water has stopped swirling by the first.
_LOSS_FALL_K = 0.45
_SWIRL_S = 1800.0
# A timing counts once for each hour of it, up to this many times.
_MOST_LOSS_COUNTS = 4
# Five times the loss of energy class C. Anything faster is a draw.
_FASTEST_LOSS_PER_H = 0.04
# The probe's fall at which the time is noted: clear of the standing loss, and before a reheat.
_MARKED_FALL = 0.2
# A heat meter that shows less than this during a run counts room heat only.
_LEAST_RUN_KW = 0.5
# Shorter runs are false flags, or were cut off.
_SHORTEST_RUN_MIN = 5.0
# The drops that units can be set to. A start outside them came from a timer or a person.
_DROPS_K = (4.0, 30.0)
# A unit may bar a run for half an hour after the last, and a cloud shows it a poll later.
_OVERDUE_S = 3600.0
# The target is met at the unit's own probe, which ours may trail by its resolution.
_DISINFECTED_WITHIN_K = 1.0


@dataclass
class _OpenRun:
    """A run that is not yet known to be over, and the tank as it found it."""

    start_s: float
    hot_c: float
    cold_share: float
    top_c: float
    top_share: float
    fall: float
    seen_s: float
    reached_c: float
    flagged: bool = False
    heater_on: bool = False
    minutes: float = 0.0
    heat_kwh: float = 0.0
    electricity_kwh: float = 0.0
    outdoor_c: float = nan


class TankWatch:
    """`hot_c` and `cold_share` are NaN until the probe has been read."""

    def __init__(self, settings: TankSettings, stored: dict[str, Any] | None = None) -> None:
        self._settings = settings
        self._evidence = Evidence(stored["evidence"] if stored else None)
        self.model = self._evidence.model(settings.volume_l * KWH_PER_L_K)
        self._guess_kwh = first_guess_kwh(0, np.zeros(96, dtype=bool))
        self.hourly_kwh, self.lump_kwh = habit(self._guess_kwh, self._evidence.spans)
        self.hot_c = self.cold_share = self.probe_c = nan
        # What the probe would read if nothing had been drawn since the last run.
        self.full_c = nan
        # A run to a lower target leaves hotter water on top: its excess over `hot_c`, and the
        # cold share at which it will have been drawn.
        self.top_k = self.top_share = 0.0
        self.running = False
        self.ran_s = self.read_s = -inf
        self.not_disinfected_s = finite(stored["not_disinfected_s"]) if stored else 0.0
        self._run: _OpenRun | None = None
        self._recent_c: deque[float] = deque(maxlen=_RISE_MINUTES)
        # When the tank was last filled; the second only if the household has been in since.
        self._filled_s = self._drawing_s = nan
        self._overdue_s = 0.0
        self._mark: tuple[float, float] | None = None
        self._quiet: tuple[float, float] | None = None
        if stored and stored["layers"]:
            self.read_s, self.hot_c, self.full_c, self.cold_share = map(finite, stored["layers"])

    @property
    def tap_c(self) -> float:
        """The water that leaves next."""
        return self.hot_c + (self.top_k if self.top_share > self.cold_share else 0.0)

    def expect(self, start_s: int, wish: TankWish) -> None:
        """Take the times at which water is wanted as a hint of when it is drawn."""
        if wish.away:
            self._drawing_s = nan
            return
        guess_kwh = first_guess_kwh(start_s, wish.ready)
        if not np.array_equal(guess_kwh, self._guess_kwh):
            self._guess_kwh = guess_kwh
            self.hourly_kwh, self.lump_kwh = habit(guess_kwh, self._evidence.spans)

    def observe(self, sample: Sample, reading: TankReading, *, asked: bool) -> None:
        """Take one minute into account. `asked` says that we have called for a run."""
        now_s, probe_c = sample.time_s, reading.probe_c
        flagged = sample.activity is Activity.HOT_WATER
        if not isfinite(probe_c):
            self.running = flagged
            return
        elapsed_s, self.read_s, self.probe_c = now_s - self.read_s, now_s, probe_c
        if not 0 <= elapsed_s <= _LONGEST_GAP_S:
            self._resume(elapsed_s)
            elapsed_s = 0.0
        if elapsed_s >= 30:
            self._recent_c.append(probe_c)
        self.not_disinfected_s += elapsed_s
        if probe_c >= self._settings.disinfected_c - _DISINFECTED_WITHIN_K:
            self.not_disinfected_s = 0.0

        rising = probe_c - min(self._recent_c, default=probe_c) >= _RISE_K
        if self._run is None and (flagged or rising):
            self._begin(now_s, reading, own=flagged and not asked)
        if (run := self._run) is None:
            self._stand(now_s, elapsed_s / 3600)
            self._doubt_drop(reading.target_c - probe_c, elapsed_s)
            return
        run.flagged |= flagged
        run.heater_on |= reading.heater_on
        defrosting = self.running and sample.activity is Activity.DEFROST
        self.running = flagged or defrosting or (rising and not run.flagged)
        if self.running:
            self.ran_s = now_s
            self._meter(run, sample, elapsed_s)
        if self.running or rising:
            run.seen_s = now_s
        self._fill(run)
        if now_s - run.seen_s > _OVER_S:
            self._learn(run)

    def to_dict(self) -> dict[str, Any]:
        """What should survive a restart, as JSON values."""
        layers = [self.read_s, self.hot_c, self.full_c, self.cold_share]
        return {
            "evidence": self._evidence.to_dict(),
            "layers": layers if all(map(isfinite, layers)) else None,
            "not_disinfected_s": self.not_disinfected_s,
        }

    def _resume(self, gap_s: float) -> None:
        """Start from the reading alone, unless the layers that we knew can still be there."""
        self._run = self._mark = self._quiet = None
        self._filled_s, self._drawing_s, self.running = nan, nan, False
        self._recent_c.clear()
        if 0 <= gap_s < DAY_S / 4:
            self._cool(gap_s / 3600)
        else:
            self.hot_c = self.full_c = self.probe_c
            self.top_share = 0.0
            self.cold_share = float(self.model.cold_share(LEAST_FALL))

    def _cool(self, hours: float) -> None:
        kept = float(np.exp(-self.model.loss_per_h * hours))
        self.hot_c = AMBIENT_C + (self.hot_c - AMBIENT_C) * kept
        self.full_c = AMBIENT_C + (self.full_c - AMBIENT_C) * kept
        self.top_k *= kept

    def _stand(self, now_s: float, hours: float) -> None:
        """Between runs, the usual draws go, as far as the probe agrees."""
        model = self.model
        self._cool(hours)
        self.full_c = max(self.full_c, self.probe_c)
        self.hot_c = max(self.hot_c, self.probe_c)
        drawn_kwh = self.hourly_kwh[int(now_s % DAY_S // 3600)] * hours
        expected = min(self.cold_share + float(drawn_kwh / model.full_kwh(self.hot_c)), 1.0)
        fall = float(probe_fall(self.full_c, self.probe_c))
        shown = float(model.cold_share(fall))
        if fall < LEAST_FALL:
            self.cold_share = min(expected, shown)
        else:
            self.cold_share = shown if fall < MOST_FALL else max(expected, shown)
        if fall >= _MARKED_FALL and self._mark is None:
            self._mark = now_s, shown * float(model.full_kwh(self.hot_c))
        fell = len(self._recent_c) > 1 and self.probe_c < self._recent_c[-2]
        if fell and fall < _MARKED_FALL and now_s - self._filled_s > _SWIRL_S:
            self._time_loss(now_s)

    def _doubt_drop(self, below_k: float, elapsed_s: float) -> None:
        """A unit that lets the reading stay further below its target has a larger drop."""
        overdue = self.model.drop_k + 1 < below_k < _DROPS_K[1]
        self._overdue_s = self._overdue_s + elapsed_s if overdue else 0.0
        if self._overdue_s > _OVERDUE_S:
            self._overdue_s = 0.0
            self._evidence.add("drop_k", below_k)
            self.model = self._evidence.model(self.model.kwh_per_k)

    def _time_loss(self, now_s: float) -> None:
        since_s, from_c = self._quiet = self._quiet or (now_s, self.probe_c)
        if from_c - self.probe_c < _LOSS_FALL_K or now_s <= since_s:
            return
        self._quiet, hours = (now_s, self.probe_c), (now_s - since_s) / 3600
        per_h = log(max(from_c - AMBIENT_C, 1.0) / max(self.probe_c - AMBIENT_C, 1.0)) / hours
        if 0 < per_h < _FASTEST_LOSS_PER_H:
            # A draw ends a timing early, so the long ones are the true ones, and count more.
            for _ in range(min(ceil(hours), _MOST_LOSS_COUNTS)):
                self._evidence.add("loss_per_h", per_h)
            self.model = self._evidence.model(self.model.kwh_per_k)

    def _begin(self, now_s: float, reading: TankReading, *, own: bool) -> None:
        self._quiet = None
        lowest_c = min(self._recent_c, default=self.probe_c)
        if own and _DROPS_K[0] <= reading.target_c - lowest_c <= _DROPS_K[1]:
            self._evidence.add("drop_k", reading.target_c - lowest_c)
        self._run = _OpenRun(
            start_s=now_s,
            hot_c=self.hot_c,
            cold_share=self.cold_share,
            top_c=self.tap_c,
            top_share=self.top_share if self.top_share > self.cold_share else 1 - MIXED_SHARE,
            fall=float(probe_fall(self.full_c, lowest_c)),
            seen_s=now_s,
            reached_c=self.probe_c,
        )

    @staticmethod
    def _meter(run: _OpenRun, sample: Sample, elapsed_s: float) -> None:
        """One missing reading makes a total NaN, and nothing is then learned from it."""
        run.minutes += elapsed_s / 60
        run.heat_kwh += sample.heat_kw * elapsed_s / 3600
        run.electricity_kwh += sample.power_kw * elapsed_s / 3600
        run.outdoor_c = sample.outdoor_c

    def _fill(self, run: _OpenRun) -> None:
        """The coil brings the cold layer to the probe's reading, and then the whole tank."""
        run.reached_c = self.probe_c if self.running else max(run.reached_c, self.probe_c)
        if run.minutes < _SHORTEST_RUN_MIN:
            return
        self.full_c, self.cold_share = run.reached_c, 0.0
        above_k = max(run.hot_c - run.reached_c, 0.0)
        self.hot_c = run.reached_c + (1 - run.cold_share) * above_k
        self.top_k = max(run.top_c - self.hot_c, 0.0)
        self.top_share = run.top_share - run.cold_share if run.top_c > run.reached_c else 0.0

    def _learn(self, run: _OpenRun) -> None:
        self._run, evidence, model = None, self._evidence, self.model
        if run.minutes < _SHORTEST_RUN_MIN:
            return
        full_kwh, hours = float(model.full_kwh(run.hot_c)), run.minutes / 60
        # An immersion heater's heat passes no meter.
        if run.flagged and not run.heater_on and run.heat_kwh > _LEAST_RUN_KW * hours:
            warmed_kwh = model.kwh_per_k * (self.hot_c - run.hot_c)
            drawn_kwh = min(max(run.heat_kwh - model.start_kwh - warmed_kwh, 0.0), full_kwh)
            if LEAST_FALL < run.fall < MOST_FALL:
                evidence.add("falls", run.fall, drawn_kwh / full_kwh)
        else:
            drawn_kwh = run.cold_share * full_kwh
        if self._mark is None:
            evidence.add("spans", self._drawing_s, self.ran_s, drawn_kwh)
        elif isfinite(self._drawing_s):
            marked_s, marked_kwh = self._mark[0], min(self._mark[1], drawn_kwh)
            evidence.add("spans", self._drawing_s, marked_s, marked_kwh)
            evidence.add("spans", marked_s, self.ran_s, drawn_kwh - marked_kwh)
        self._filled_s, self._drawing_s, self._mark = self.ran_s, self.ran_s, None

        if run.flagged and not run.heater_on:
            evidence.add("run_min", run.minutes)
            expected_kwh = model.run_kwh(
                run.hot_c, drawn_kwh / full_kwh, self.full_c, run.outdoor_c
            )
            if run.electricity_kwh > 0:
                evidence.add("run_kw", run.electricity_kwh / hours)
                ratio = run.electricity_kwh / float(expected_kwh)
                evidence.add("electricity_factor", model.electricity_factor * ratio)
        self.model = evidence.model(model.kwh_per_k)
        self.hourly_kwh, self.lump_kwh = habit(self._guess_kwh, evidence.spans)
