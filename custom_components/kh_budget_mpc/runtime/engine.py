"""The controller and its curves. Every method blocks, so call them in the executor."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from math import nan
from threading import Lock
from time import perf_counter
from typing import Any

from ..comfort.budget_units import ALPHA_PRESETS_KH
from ..control.money.accountant import Accountant
from ..control.money.choices import Choices, Week
from ..control.results import Command, Tick
from ..control.settings import Settings
from ..control.signals import Mode, Outlook, Sample, StepRecord
from ..control.supervisor import Supervisor
from ..control.units import STEP_S
from ..store.timeline import Curves, PastStep, comfort_c
from .clock import wall_clock_s
from .snapshot import Snapshot
from .solver_process import SolverProcess


class Engine:
    """Turns samples into ticks and snapshots."""

    def __init__(self, settings: Settings, stored: Mapping[str, Any] | None = None) -> None:
        self.settings = settings
        self._zone_ids = tuple(zone.zone_id for zone in settings.zones)
        self._supervisor = Supervisor(settings, stored["supervisor"] if stored else None)
        self.extras = self._supervisor.extras
        self._curves = Curves(self._zone_ids, stored.get("curves") if stored else None)
        self._accountant = Accountant(stored.get("money") if stored else None, new=not stored)
        self._accountant.wall_clock, self._accountant.extras = wall_clock_s, self.extras
        self._priced: tuple[Week, Choices] | None = None
        self._pricing_lock = Lock()
        # Cancelling a task does not stop the thread that works for it.
        self._lock = Lock()
        self._solver = SolverProcess()
        self._last: Snapshot | None = None
        self._past: tuple[PastStep, ...] = ()
        self._outlook: Outlook | None = None
        self._solve_time_s = nan

    def plan_due(self, time_s: float) -> bool:
        """Whether the next tick needs an outlook. This one does not block."""
        return self._supervisor.plan_due(time_s)

    @property
    def has_ticked(self) -> bool:
        """Whether it has been given a sample since it was loaded."""
        return self._last is not None

    @property
    def history_steps(self) -> int:
        """How many steps the controller can learn from."""
        return self._supervisor.history_steps

    @property
    def wanted_history_days(self) -> float:
        """How much past data the controller can use."""
        return self._supervisor.wanted_history_days

    def tick(
        self,
        settings: Settings,
        sample: Sample,
        mode: Mode,
        outlook: Outlook | None,
        weather_source: str | None,
    ) -> tuple[Tick, Snapshot]:
        """Run one minute. An outlook makes it plan."""
        with self._lock:
            if settings != self.settings:
                self._supervisor.reconfigure(settings)
                self.settings = settings
            started_s = perf_counter()
            with self._solver.in_use():
                tick = self._supervisor.tick(sample, mode, outlook)
            if tick.record and tick.record.end_s == self._curves.last_end_s:
                # After a restart within a step, the step before it is closed a second time.
                tick = replace(tick, record=None)
            if tick.record and tick.decision:
                self._curves.add(tick.record, tick.decision, *self._intended(tick.record.end_s))
            if outlook is not None:
                self._outlook, self._solve_time_s = outlook, perf_counter() - started_s
                self._past = self._curves.until(sample.time_s)
            with self._solver.in_use():
                self._accountant.observe(sample, mode, tick, outlook, self._supervisor.controller)
            self._last = Snapshot(
                time_s=sample.time_s,
                mode=mode,
                status=tick.status,
                reason=tick.reason,
                zone_ids=self._zone_ids,
                sample=sample,
                comfort_c=comfort_c(settings.zones, sample.room_c, sample.floor_c),
                in_control=tick.command is not None and sample.heat_pump_ok,
                setpoint_c=tick.setpoint_c,
                target_heat_kw=tick.target_heat_kw,
                decision=tick.decision,
                hot_water=tick.hot_water,
                outlook=self._outlook,
                weather_source=weather_source,
                solve_time_s=self._solve_time_s,
                past=self._past,
                waiting=tick.waiting,
                money=self._accountant.statement(sample.time_s),
            )
            return tick, self._last

    def choices(self) -> Choices | None:
        """What a week costs under each budget; None while too little is known.

        It is worked out only when asked for, and never holds up a tick. Raises SolveError.
        """
        with self._pricing_lock:
            with self._lock:
                week = self._accountant.week(self.settings)
            if week is None:
                return None
            if self._priced is None or not week.is_like(self._priced[0]):
                with closing(SolverProcess()) as solver, solver.in_use():
                    self._priced = week, week.choices(ALPHA_PRESETS_KH)
            return self._priced[1]

    def rescue(self, sample: Sample) -> Command | None:
        """The safety command alone, for when a tick has failed. This one does not block."""
        return self._supervisor.rescue(sample)

    def _intended(self, end_s: int) -> tuple[float, float, bool]:
        """The planned heat and the price of the step that has ended, and whether we drove it."""
        last = self._last
        if last is None or last.outlook is None or last.outlook.start_s != end_s - STEP_S:
            return nan, nan, False
        plan = last.decision.plan if last.decision else None
        prices = last.outlook.price_per_kwh
        return (
            nan if plan is None else float(plan.heat_kw[0]),
            nan if prices is None else float(prices[0]),
            last.in_control,
        )

    def seed(self, records: Sequence[StepRecord]) -> None:
        """Learn from past data."""
        with self._lock:
            self._supervisor.seed(records)
            self._accountant.seed(records)
            self._curves.add_measured(records, self.settings.zones)

    def reset_account(self, zone_id: str | None) -> None:
        """Start one zone's account, or all, from zero."""
        with self._lock:
            self._supervisor.reset_account(zone_id)

    def close(self) -> None:
        """End the solver's process. A later tick would start it again."""
        with self._lock:
            self._solver.close()

    def to_dict(self) -> dict[str, Any]:
        """JSON values that later ticks do not change."""
        with self._lock:
            stored = {"supervisor": self._supervisor.to_dict(), "curves": self._curves.to_dict()}
            with self.extras.guard():
                stored["money"] = self._accountant.to_dict()
            return stored

    def diagnostics(self) -> dict[str, Any]:
        """The controller's memory and the last problem that it gave the solver."""
        with self._lock:
            problem = self._supervisor.controller.last_problem
            return {
                "supervisor": self._supervisor.to_dict(),
                "money": self._accountant.to_dict() | {"failure": self._accountant.failure},
                "last_problem": None if problem is None else problem.to_dict(),
            }
