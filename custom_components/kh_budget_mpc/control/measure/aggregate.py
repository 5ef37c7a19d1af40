"""Turns minute samples into quarter-hour records."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf, isfinite, nan
from typing import NamedTuple

from ..settings import Settings
from ..signals import Activity, Excuse, Sample, StepRecord
from ..units import STEP_S, step_start_s
from .airing import Airing
from .drive import DriveMeter

# A mean of fewer minutes than this says too little about a quarter hour.
_MIN_SAMPLES = 5
# Meters show up to this much while only the circulation pump runs.
_RUNNING_KW = 0.2
# The diverter valve takes this long to turn from the tank to the house.
_CHANGEOVER_S = 90
# After hot water or a defrost, the probes mislead for about this long.
_SETTLING_S = 300
# Water that is still hot after this long is the heating's own.
_LONGEST_SETTLING_S = 1200
# Until then, water this much warmer than before the run has come from the tank's coil.
_TANK_WATER_K = 5.0


class Interruptions:
    """Hot water and defrost, and the minutes afterwards in which the probes still mislead."""

    def __init__(self) -> None:
        self.paused = False
        self.tank_water = False
        self._tank_s = self._defrost_s = -inf
        self._loop_c = nan
        self._unmetered_minutes = 0

    def observe(self, sample: Sample) -> None:
        """Take one minute into account."""
        now_s = sample.time_s
        if sample.activity is Activity.HOT_WATER:
            self._tank_s = now_s
        elif sample.activity is Activity.DEFROST:
            self._defrost_s = now_s
        since_s = abs(now_s - self._tank_s)
        if since_s <= _CHANGEOVER_S:
            self.tank_water = True
        elif isfinite(above_k := sample.supply_c - self._loop_c):
            self.tank_water &= above_k > _TANK_WATER_K and since_s <= _LONGEST_SETTLING_S
        else:
            self.tank_water = since_s <= _SETTLING_S
        self.paused = self.tank_water or min(since_s, abs(now_s - self._defrost_s)) <= _SETTLING_S
        if not self.paused:
            self._loop_c = sample.supply_c
            self._unmetered_minutes = 0 if isfinite(sample.heat_kw) else self._unmetered_minutes + 1

    def space_heat_kw(self, sample: Sample) -> float:
        """The heat that reached the house. A defrost can only take some away."""
        if self.paused and self._unmetered_minutes >= _MIN_SAMPLES:
            # The meter was dead before this pause. Counting the pause as zero heat would make
            # the step look measured, and the meter look mended.
            return nan
        if self.tank_water:
            return 0.0
        if sample.activity is Activity.DEFROST:
            return sample.heat_kw if sample.heat_kw < 0 else 0.0
        return nan if sample.activity is Activity.COOLING else sample.heat_kw


class _Minute(NamedTuple):
    sample: Sample
    heat_kw: float
    running: bool
    drives_k: tuple[float, ...]


class Aggregator:
    """A sample describes the minute before it, so the first one of a step closes the last."""

    def __init__(self, settings: Settings) -> None:
        self._zones = range(len(settings.zones))
        self._meter = DriveMeter(settings) if settings.heat_pump.has_valves else None
        self._airings = [Airing() for _ in self._zones]
        self.interruptions = Interruptions()
        self._start_s: int | None = None
        self._last_s = -inf
        self._minutes: list[_Minute] = []
        self._excuses: list[Excuse | None] = [None for _ in self._zones]

    def closes_step(self, time_s: float) -> bool:
        """Whether a sample at this time would give a record."""
        return step_start_s(time_s) != self._start_s

    def add(self, sample: Sample) -> StepRecord | None:
        """Take one sample, and return the record that it completes."""
        start_s = step_start_s(sample.time_s)
        if self._start_s not in (start_s, start_s - STEP_S):
            self._minutes.clear()
        self.interruptions.observe(sample)
        closes_empty_step = start_s != self._start_s and not self._minutes
        # Extra calls within a minute, as for a replan, must not weigh that minute twice.
        if abs(sample.time_s - self._last_s) >= 30 or closes_empty_step:
            self._last_s = sample.time_s
            heat_kw = self.interruptions.space_heat_kw(sample)
            drives_k = self._meter.drives_k(sample, heat_kw) if self._meter else ()
            running = heat_kw > _RUNNING_KW and not self.interruptions.paused
            self._minutes.append(_Minute(sample, heat_kw, running, drives_k))
            self._note_excuses(sample)
        if start_s == self._start_s:
            return None
        record = self._record(start_s, sample)
        self._start_s, self._minutes, self._excuses = start_s, [], [None for _ in self._zones]
        return record

    def _note_excuses(self, sample: Sample) -> None:
        for z in self._zones:
            dropped = self._airings[z].is_open(sample.time_s, sample.room_c[z], sample.outdoor_c)
            if dropped or (sample.window_open and sample.window_open[z]):
                self._excuses[z] = Excuse.WINDOW_OPEN
            elif not sample.heat_pump_ok and self._excuses[z] is None:
                self._excuses[z] = Excuse.HEAT_PUMP_FAULT

    def _record(self, end_s: int, last: Sample) -> StepRecord:
        minutes = self._minutes
        running = [minute.sample for minute in minutes if minute.running]
        return StepRecord(
            end_s=end_s,
            room_c=last.room_c,
            floor_c=last.floor_c,
            outdoor_c=_mean([minute.sample.outdoor_c for minute in minutes], 1),
            ghi_w_m2=_mean([minute.sample.ghi_w_m2 for minute in minutes], 1),
            heat_kw=_mean([minute.heat_kw for minute in minutes]),
            supply_c=_mean([s.supply_c for s in running]),
            running_heat_kw=_mean([s.heat_kw for s in running]),
            running_power_kw=_mean([s.power_kw for s in running]),
            power_kw=_mean([_space_power_kw(minute.sample) for minute in minutes]),
            drive_k=tuple(map(_mean, zip(*(minute.drives_k for minute in minutes), strict=True))),
            excuse=tuple(self._excuses),
            hot_water_share=_mean([m.sample.activity is Activity.HOT_WATER for m in minutes]),
        )


def aggregate(samples: Iterable[Sample], settings: Settings) -> list[StepRecord]:
    """The records of a run of minute samples."""
    aggregator = Aggregator(settings)
    return [record for sample in samples if (record := aggregator.add(sample)) is not None]


def _space_power_kw(sample: Sample) -> float:
    """Standby and defrosts count as space heating. The tank and cooling do not."""
    elsewhere = sample.activity in (Activity.HOT_WATER, Activity.COOLING)
    return 0.0 if elsewhere and isfinite(sample.power_kw) else sample.power_kw


def _mean(values: Sequence[float], at_least: int = _MIN_SAMPLES) -> float:
    known = [value for value in values if isfinite(value)]
    return sum(known) / len(known) if len(known) >= at_least else nan
