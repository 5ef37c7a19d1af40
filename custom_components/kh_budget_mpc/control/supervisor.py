"""The one loop that the hub, the demo and the harness all run, once a minute."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import nan
from typing import Any

from .bill import Bill
from .controller import Controller
from .extras import Extras
from .measure.aggregate import Aggregator
from .packing import finite
from .results import Command, Decision, Plan, Reason, Shortfall, Status, Tick
from .settings import Settings
from .signals import Activity, Mode, Outlook, Sample, StepRecord
from .steering.choice import steering_for
from .steering.safeguards import SummerRest
from .units import STEP_S

_STAND_DOWN = {Activity.COOLING: Reason.COOLING, Activity.FLOOR_DRYING: Reason.FLOOR_DRYING}
_NO_CONTROL: dict[Shortfall | None, Reason] = {
    Shortfall.HEAT_PUMP_NOT_FOLLOWING: Reason.HEAT_PUMP_NOT_FOLLOWING,
    Shortfall.HEAT_PUMP_NOT_HEATING: Reason.HEAT_PUMP_NOT_HEATING,
}
# A plan is followed this long when no new one comes, as when the forecast has failed.
_MAX_PLAN_AGE_S = 4 * STEP_S


def _plumbing(settings: Settings) -> tuple[Any, ...]:
    """The settings that the steering and the minute records are built around."""
    pump = settings.heat_pump
    zones = [(zone.zone_id, zone.has_floor) for zone in settings.zones]
    horizon_steps = settings.tuning.horizon_steps
    lever = pump.lever, settings.plans_moves, pump.max_writes_per_day
    return (
        zones,
        horizon_steps,
        settings.tuning.learning,
        pump.has_valves,
        pump.valve_travel_s,
        lever,
    )


class Supervisor:
    """Readings in, a command out, and a reason for it."""

    def __init__(
        self,
        settings: Settings,
        stored: dict[str, Any] | None = None,
        controller_class: Callable[[Settings, dict[str, Any] | None], Controller] = Controller,
    ) -> None:
        """Start afresh or from `to_dict`'s values; raises ValueError if those are malformed."""
        self._controller_class = controller_class
        self.extras = Extras()
        try:
            self._build(settings, stored)
        except (KeyError, TypeError, IndexError, AttributeError, OverflowError) as error:
            raise ValueError(f"the stored state is malformed: {error!r}") from error

    def _build(self, settings: Settings, stored: dict[str, Any] | None) -> None:
        self.controller = self._controller_class(settings, stored)
        self._aggregator = Aggregator(settings)
        self._steering = steering_for(settings)
        self._summer = SummerRest()
        self._bill = Bill(settings, stored)
        self._decision: Decision | None = None
        self._outlook: Outlook | None = None
        # The outlook as it came, before the steering added its limits.
        self._given_outlook: Outlook | None = None
        self._in_control = False
        if stored is not None:
            self._steering.writes.tokens = finite(stored["writes_left"])
            self._steering.load(stored)
            if "plumbing" in stored:
                self._steering.delivery.load(stored["plumbing"])

    @property
    def history_steps(self) -> int:
        """How many steps the history spans."""
        return len(self.controller.history)

    @property
    def wanted_history_days(self) -> float:
        """How much past data is of use."""
        return self.controller.history_days

    def plan_due(self, time_s: float) -> bool:
        """Whether the tick at this time closes a step, and so needs an outlook."""
        return self._aggregator.closes_step(time_s)

    def seed(self, records: Sequence[StepRecord]) -> None:
        """Learn from past steps."""
        self.controller.seed(records)
        self._steering.seed(records)

    def reconfigure(self, settings: Settings) -> None:
        """Use new settings from now on, keeping history, model and accounts."""
        old = self.controller.settings
        zones = tuple(
            replace(before, alpha_kh=zone.alpha_kh, max_relaxation_k=zone.max_relaxation_k)
            for before, zone in zip(old.zones, settings.zones, strict=False)
        )
        if replace(old, zones=zones) == settings and len(old.zones) == len(zones):
            self.controller.set_budgets(settings)
        elif _plumbing(old) == _plumbing(settings):
            # The device's grid, range and stop change while we run. A rescue, a compressor's
            # run and the minutes of this step must all outlast that.
            before, self.controller = (
                self.controller,
                self._controller_class(settings, self.to_dict()),
            )
            self.controller.carry_on_from(before)
            self._steering.reconfigure(settings)
            self._bill.reconfigure(settings)
        else:
            self._build(settings, self.to_dict())

    def reset_account(self, zone_id: str | None = None) -> None:
        """Start one zone's account afresh, or every zone's."""
        self.controller.ledger.reset(zone_id)

    def to_dict(self) -> dict[str, Any]:
        """All that should survive a restart, as JSON values."""
        bill = {}
        with self.extras.guard():
            bill = self._bill.to_dict()
        return (
            self.controller.to_dict()
            | bill
            | self._steering.to_dict()
            | {
                "writes_left": self._steering.writes.tokens,
                "plumbing": self._steering.delivery.to_dict(),
            }
        )

    def tick(self, sample: Sample, mode: Mode, outlook: Outlook | None = None) -> Tick:
        """One minute. An outlook within a step plans that step again."""
        record = self._aggregator.add(sample)
        with self.extras.guard():
            self._bill.observe(sample, self.controller.learner.heat_pump)
        pump, delivery = self.controller.learner.heat_pump, self._steering.delivery
        self._steering.observe(sample, pump, self._aggregator.interruptions)
        record = record and delivery.close_step(record)
        if record is not None:
            self._steering.learn(record)
            history, learning = self.controller.history, self.controller.settings.tuning.learning
            if delivery.correct_past(history, record):
                self.controller.learner.heat_pump = pump.refitted(history, learning.physical)
        if outlook is None and delivery.lock_out.is_news:
            outlook = self._given_outlook
        if outlook is not None:
            self._given_outlook = outlook
            outlook = self._steering.foresee(sample, outlook)
            last = self._decision.plan if self._decision else None
            with self.extras.guard():
                outlook = self._bill.foresee(outlook, self.controller.settings, pump, last, mode)
            self._plan(record, outlook)
            with self.extras.guard():
                self._decision = self._decision and self._bill.explain(self._decision, pump)
        if mode is not Mode.ACTIVE:
            delivery.try_again()

        rescue = self.rescue(sample)
        status, reason, plan = self._standing(sample, mode, rescuing=rescue is not None)
        command, setpoint_c = None, nan
        active = mode is Mode.ACTIVE
        if reason is Reason.BELOW_SAFETY_TEMPERATURE and rescue is not None:
            setpoint_c = rescue.setpoint_c
            if active:
                command = rescue
                self._steering.take_rescue(sample.time_s, rescue)
        elif plan is not None and not (active and self._summer.resting):
            assert self._outlook is not None
            command = self._steering.follow(sample, plan, self._outlook) if active else None
            setpoint_c = command.setpoint_c if command else self._steering.preview_c(plan)
        if command is None:
            self._steering.hand_back()
        self._in_control = active and plan is not None
        hot_water = None
        with self.extras.guard():
            hot_water = self._bill.hot_water(mode)
        if command and hot_water and hot_water.command and hot_water.command.ours:
            # The bridges start a run through server control, which a stop of ours would hold.
            command = replace(command, prohibit=False)
        return Tick(
            status=status,
            reason=reason,
            command=command,
            setpoint_c=setpoint_c,
            target_heat_kw=nan if plan is None else float(plan.heat_kw[0]),
            decision=self._diagnosed(),
            record=record,
            hot_water=hot_water,
            waiting=self._steering.waiting(sample.time_s),
        )

    def rescue(self, sample: Sample) -> Command | None:
        """What a room below the safety temperature needs. It asks neither model nor planner."""
        upper_c = None if self._outlook is None else self._outlook.upper_c[0].tolist()
        command = self._steering.rescue(sample, upper_c)
        return None if sample.activity in _STAND_DOWN else command

    def _diagnosed(self) -> Decision | None:
        """The decision. What the steering has seen explains more than the account can."""
        decision, cause = self._decision, self._steering.delivery.cause
        if decision and not cause:
            cause = self._steering.shortfall(decision)
        return replace(decision, shortfall=cause) if decision and cause else decision

    def _plan(self, record: StepRecord | None, outlook: Outlook) -> None:
        self._outlook = outlook
        if record is not None:
            self._decision = self.controller.step(record, outlook, self._in_control)
        elif self._decision is not None:
            self._decision = self.controller.replan(outlook)
        if (
            self._decision
            and self._decision.plan
            and self.controller.settings.tuning.account.rests_in_summer
        ):
            heat_kw = record.heat_kw if record else nan
            pump = self.controller.learner.heat_pump
            self._summer.update(self._decision.plan, outlook, heat_kw, pump)

    def _standing(
        self, sample: Sample, mode: Mode, *, rescuing: bool
    ) -> tuple[Status, Reason, Plan | None]:
        """Our status, and the plan if it may be followed."""
        decision = self._decision
        if mode is Mode.OFF:
            return Status.OFF, Reason.SWITCHED_OFF, None
        if sample.activity in _STAND_DOWN:
            return Status.FALLBACK, _STAND_DOWN[sample.activity], None
        if rescuing:
            return Status.DEGRADED, Reason.BELOW_SAFETY_TEMPERATURE, None
        if decision is None or abs(sample.time_s - decision.start_s) > _MAX_PLAN_AGE_S:
            return Status.FALLBACK, Reason.FORECAST_MISSING, None
        if decision.plan is not None and not sample.heat_pump_ok:
            return Status.FALLBACK, Reason.HEAT_PUMP_UNAVAILABLE, None
        delivery = self._steering.delivery
        if decision.plan is not None and delivery.cause in _NO_CONTROL:
            if delivery.retry_s is not None:
                return Status.FALLBACK, _NO_CONTROL[delivery.cause], None
            return Status.DEGRADED, _NO_CONTROL[delivery.cause], decision.plan
        reason = decision.reason
        if reason is Reason.FOLLOWING_PLAN and mode is Mode.SHADOW:
            reason = Reason.SHADOWING
        elif reason is Reason.FOLLOWING_PLAN and self._summer.resting:
            reason = Reason.RESTING
        return decision.status, reason, decision.plan
