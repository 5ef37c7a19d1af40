"""Keeps the books: follows the minute loop, and runs the twins once an hour."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import Any

import numpy as np

from ..controller import Controller
from ..extras import Extras
from ..results import Tick
from ..settings import Objective, Settings
from ..signals import Mode, Outlook, Sample, StepRecord
from ..units import DAY_S, HOUR_S, STEP_S, STEPS_PER_HOUR
from .books import Books, day_of
from .choices import Week
from .diary import WEEK_H, Diary, Rows, blank, known, packed, unpacked
from .former import HEATING_LIMIT_C, LEARNED_FROM, FormerControl
from .house import House
from .intake import WallClock, learned_house, planned_hours, recorded_hours, step_rows
from .meter import Meter
from .rehearsal import Terms
from .tallies import Period, Use
from .twins import FormerTwin, OurTwin

# The former control is learned from this many of the latest hours that we watched it heat.
_WATCHED_H = 28 * 24
# The house model changes slowly, and asking for it costs a prediction.
_HOUSE_LASTS_S = 6 * HOUR_S
# A sample describes the minute before it, which is priced at its middle.
_HALF_MINUTE_S = 30


@dataclass(frozen=True, kw_only=True)
class Statement:
    """The books at one moment. Days and months are local, as 2027-01-31 and 2027-01."""

    today: str
    # Since set-up, up to this minute.
    total: Period
    # Up to the last step, the days before set-up that were recorded included.
    days: Mapping[str, Period]
    months: Mapping[str, Period]
    # How much of the former control we have seen. With none, there is no saving in active mode.
    watched_days: float
    # The last day whose prices and bounds were assumed, as it came before set-up.
    assumed_until: str | None

    @property
    def last_day(self) -> Use:
        """Today and yesterday: enough for a COP or a mean price that does not jump at midnight."""
        yesterday = str(np.datetime64(self.today) - 1)
        days = (self.days[day].use for day in (yesterday, self.today) if day in self.days)
        return sum(days, Use())


class Accountant:
    """One heat pump's books."""

    def __init__(self, stored: Mapping[str, Any] | None = None, *, new: bool = True) -> None:
        """`new` is False where we ran before there were books: the past may then be our own."""
        stored = stored or {}
        self.wall_clock: WallClock = float
        self.extras = Extras()
        self._books = Books(stored.get("books"))
        self._diary = Diary(stored.get("diary"))
        self._watched = (
            unpacked(stored["watched"])[-_WATCHED_H:] if "watched" in stored else blank(0)
        )
        self._former_twin = FormerTwin(stored.get("former_twin"))
        self._our_twin = OurTwin(stored.get("our_twin"))
        self._wants_past = bool(stored.get("wants_past", new))
        self._assumed_until: str | None = stored.get("assumed_until")
        # The ends of the last hours that the twins, and the record of the former control, have had.
        self._compared_s = int(stored.get("compared_s", 0))
        self._watched_s = int(stored.get("watched_s", 0))
        self._meter = Meter(stored.get("meter"))
        self._past: Sequence[StepRecord] = ()
        self._outlook: Outlook | None = None
        self._modes: list[tuple[bool, bool, bool]] = []
        self._house: House | None = None
        self._former: FormerControl | None = None
        self._house_s = self._former_s = 0.0

    def seed(self, records: Sequence[StepRecord]) -> None:
        """Take the recorded past. It is entered once there is an outlook to price it with."""
        if self._wants_past:
            self._past = records

    def observe(
        self,
        sample: Sample,
        mode: Mode,
        tick: Tick,
        outlook: Outlook | None,
        controller: Controller,
    ) -> None:
        """Follow one minute. `outlook` is the one that this tick planned on, if it did."""
        with self.extras.guard():
            price = self._price_at(sample.time_s - _HALF_MINUTE_S)
            self._meter.add(sample, price, controller.learner.heat_pump)
            if outlook is not None:
                self._after_plan(mode, tick, outlook, controller)
        self._outlook = outlook or self._outlook
        driven = tick.command is not None and sample.heat_pump_ok
        self._modes = [*self._modes[-30:], (mode is Mode.SHADOW, mode is Mode.ACTIVE, driven)]

    @property
    def failure(self) -> str | None:
        """What went wrong last under its guard, which it may share with other optional parts."""
        return self.extras.last_failure

    @property
    def total(self) -> Period:
        """All since set-up, up to this minute."""
        return self._books.total + Period(use=self._meter.use)

    def statement(self, time_s: float) -> Statement:
        """The books as they stand."""
        return Statement(
            today=day_of(self.wall_clock(time_s)),
            total=self.total,
            days=dict(self._books.days),
            months=dict(self._books.months),
            watched_days=len(self._watched) / 24,
            assumed_until=self._assumed_until,
        )

    def week(self, settings: Settings) -> Week | None:
        """The last week, to price other choices on; None while too little is known."""
        house = self._house
        return Week.of(self._diary.hours, house, _terms(settings)) if house else None

    def to_dict(self) -> dict[str, Any]:
        """The books and twins as JSON values."""
        return {
            "books": self._books.to_dict(),
            "meter": self._meter.use.to_dict(),
            "diary": self._diary.to_dict(),
            "watched": packed(self._watched, LEARNED_FROM),
            "former_twin": self._former_twin.to_dict(),
            "our_twin": self._our_twin.to_dict(),
            "wants_past": self._wants_past,
            "assumed_until": self._assumed_until,
            "compared_s": self._compared_s,
            "watched_s": self._watched_s,
        }

    def _price_at(self, time_s: float) -> float:
        outlook = self._outlook
        if outlook is None or outlook.price_per_kwh is None:
            return nan
        step = int((time_s - outlook.start_s) // STEP_S)
        # A replan in a step's first seconds looks back past the start of the outlook.
        step = 0 if step == -1 else step
        return float(outlook.price_per_kwh[step]) if 0 <= step < len(outlook.outdoor_c) else nan

    def _after_plan(self, mode: Mode, tick: Tick, outlook: Outlook, controller: Controller) -> None:
        settings, pump, diary = controller.settings, controller.learner.heat_pump, self._diary
        if (record := tick.record) is not None:
            self._books.enter(
                self.wall_clock(record.end_s - 1), Period(use=self._meter.empty(record))
            )
            bounds_c = outlook.lower_c[:1], outlook.upper_c[:1]
            price = np.array([self._price_at(record.end_s - 1)])
            step = step_rows([record], bounds_c, price, settings, pump, self.wall_clock)
            if self._modes:
                step["shadow"], step["active"], step["driven"] = np.mean(self._modes, axis=0)
            self._modes = []
            diary.add(record.end_s, step)
        if self._past and diary.end_s:
            self._enter_past(mode, outlook, controller)
        # A clock that was set back leaves these marks in the future.
        self._watched_s = min(self._watched_s, diary.end_s)
        self._compared_s = min(self._compared_s, diary.end_s)
        self._watch()
        if self._house is None or abs(outlook.start_s - self._house_s) >= _HOUSE_LASTS_S:
            self._house, self._house_s = learned_house(controller), outlook.start_s
        if self._house is None or self._compared_s == diary.end_s:
            return
        plan, ahead = tick.decision and tick.decision.plan, blank(0)
        if plan and plan.start_s == outlook.start_s and known(diary.hours[-1:]).any():
            ahead = planned_hours(plan, outlook, diary.hours[-1:], settings)
        self._compare(self._house, ahead, _terms(settings))

    def _enter_past(self, mode: Mode, outlook: Outlook, controller: Controller) -> None:
        """Enter the hours before the diary's first, as hours that were watched."""
        records, self._past, self._wants_past = self._past, (), False
        end_s = self._diary.start_s
        first_s = min(record.end_s for record in records) // HOUR_S * HOUR_S
        span_s = min(max(first_s, end_s - _WATCHED_H * HOUR_S), end_s), end_s
        pump = controller.learner.heat_pump
        hours = recorded_hours(records, span_s, outlook, controller.settings, pump, self.wall_clock)
        hours["shadow"], hours["active"], hours["driven"] = mode is Mode.SHADOW, 0.0, 0.0
        self._watched = np.concatenate([_heating(hours), self._watched])[-_WATCHED_H:]
        self._watched_s, self._house = max(self._watched_s, end_s), None
        self._diary.prepend(hours)
        week = hours[-WEEK_H:]
        for back in np.flatnonzero(known(week)[::-1])[::-1].tolist():
            local_s = self.wall_clock(end_s - HOUR_S * back - 1)
            self._books.enter(local_s, Period(use=_use(week[-1 - back])), in_total=False)
            self._assumed_until = day_of(local_s)

    def _watch(self) -> None:
        """Keep the hours under the former control, once it has had a whole day to itself."""
        diary = self._diary
        if self._watched_s == diary.end_s:
            return
        driven = np.flatnonzero(diary.hours["driven"] > 0)
        alone = diary.hours[driven[-1] + 1 :] if len(driven) else diary.hours
        if len(alone) < 24:
            return
        count = (diary.end_s - self._watched_s) // HOUR_S
        self._watched = np.concatenate([self._watched, _heating(alone, count)])[-_WATCHED_H:]
        self._watched_s = diary.end_s

    def _former_control(self, house: House) -> FormerControl | None:
        """Refitted daily, as its law is in terms of a house model that goes on improving."""
        stale = self._former is None or abs(self._diary.end_s - self._former_s) >= DAY_S
        if stale and len(self._watched) >= 24:
            self._former, self._former_s = (
                FormerControl.fit(
                    self._watched, house, self._diary.hours[known(self._diary.hours)]
                ),
                self._diary.end_s,
            )
        return self._former

    def _compare(self, house: House, ahead: Rows, terms: Terms) -> None:
        """Bring both twins up to date: by one hour as a rule, and at first by all that we have."""
        diary, good = self._diary, known(self._diary.hours)
        first = max(len(good) - (diary.end_s - self._compared_s) // HOUR_S, 0)
        self._compared_s, entries = diary.end_s, {}
        watching = [
            r for r in range(first, len(good)) if good[r] and diary.hours[r]["shadow"] > 0.5
        ]
        if watching:
            lived = self._our_twin.live(
                diary.hours[good], diary.hours[watching], ahead, house, terms
            )
            entries = {row: Period(would_save=c) for row, c in zip(watching, lived, strict=True)}
        for row in range(first, len(good)):
            if row not in entries:
                self._our_twin.idle(house)
            active = good[row] and diary.hours[row]["active"] >= 0.5
            if active and (former := self._former_control(house)):
                day = diary.hours[: row + 1][good[: row + 1]][-24:]
                entries[row] = Period(saved=self._former_twin.live(day, house, former))
            else:
                self._former_twin.idle(house)
        for row, entry in sorted(entries.items()):
            self._books.enter(self.wall_clock(diary.start_s + HOUR_S * (row + 1) - 1), entry)


def _terms(settings: Settings) -> Terms:
    zones = settings.zones
    return Terms(
        kh_per_h=sum(zone.alpha_kh for zone in zones) / len(zones) * STEPS_PER_HOUR,
        max_relaxation_k=min(zone.max_relaxation_k for zone in zones),
        by_price=settings.tuning.objective is Objective.COST,
    )


def _heating(hours: Rows, count: int = _WATCHED_H) -> Rows:
    """Of the last `count` hours, those on heating days: a summer must not push out a winter."""
    kept = np.arange(len(hours)) >= len(hours) - count
    good = known(hours)
    hours, kept = hours[good], kept[good]
    if len(hours) < 24:
        return hours[:0]
    day = np.full(24, 1 / 24)
    heat_kw, outdoor_c = (
        np.pad(np.convolve(hours[name], day, "valid"), (23, 0), "edge")
        for name in ("heat_kw", "outdoor_c")
    )
    return hours[kept & (heat_kw > 0) & (outdoor_c < HEATING_LIMIT_C)]


def _use(hour: np.void) -> Use:
    kwh, cost = float(hour["power_kw"]), float(hour["cost_per_h"])
    return Use(
        heat_kwh=float(hour["heat_kw"]),
        electricity_kwh=kwh,
        estimated_kwh=kwh * (1 - float(hour["metered"])),
        priced_kwh=kwh if isfinite(cost) else 0.0,
        cost=cost if isfinite(cost) else 0.0,
    )
