"""The quarter-hour loop: Algorithm 1 of the paper, with the product's safeguards as options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from .account.budget import bound_shift_k, margin_k
from .account.ledger import Ledger
from .account.watches import ShortfallWatch, SilenceWatch
from .learning.heat_pump import frost_share
from .learning.hot_water_habit import HotWaterHabit
from .learning.learner import Learner
from .learning.margins import Margins
from .learning.predictors.base import Model
from .measure.comfort import comfort_c, comfort_map
from .measure.dataset import Dataset
from .measure.history import History
from .measure.stand_ins import Expectations, completed
from .planning.comfort import adapted_bounds_c, with_open_windows
from .planning.context import PlanContext
from .planning.heat_planner import HeatPlanner
from .planning.intent import intent
from .planning.moves.planner import MovePlanner
from .planning.objectives import stage_weights
from .planning.qp import QuadraticProgram, SolveError
from .planning.valves.planner import ValvePlanner
from .results import Decision, Plan, Reason, Shortfall, Status
from .settings import Objective, Settings
from .signals import Excuse, Outlook, StepRecord
from .units import STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array

# The past that a predictor is given, so that its estimate of the walls' heat has settled.
_PAST_STEPS = 7 * STEPS_PER_DAY
# This far ahead we plan by the quarter hour, and beyond it by the hour, which solves faster.
_FINE_STEPS = 4 * STEPS_PER_HOUR
# How long we plan on estimates before the heat pump's own control is the safer choice.
_BLIND_STEPS = {Reason.ROOM_SENSOR_MISSING: 8, Reason.HEAT_SENSOR_MISSING: 24}
# When the solver fails, the last plan is still good for an hour.
_STALE_PLAN_STEPS = 4
# A steered room misses its plan by about the one-hour error, whose ε is this many deviations.
_DEVIATIONS = 2.3


class Planner(Protocol):
    """Turns a context into a plan, or raises SolveError."""

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest inputs within the adapted bounds."""


def _planner(settings: Settings) -> Planner:
    if settings.heat_pump.has_valves:
        return ValvePlanner(settings)
    return (MovePlanner if settings.plans_moves else HeatPlanner)(settings)


class Controller:
    """Accounts for the step that ended, learns from it, and plans the next ones."""

    def __init__(self, settings: Settings, stored: dict[str, Any] | None = None) -> None:
        self.settings = settings
        tuning = settings.tuning
        days = tuning.training_days + (
            0 if tuning.learning.on_probation else tuning.calibration_days
        )
        self.history_days = max(days, 7.0)
        self.history = History(settings, round(self.history_days * STEPS_PER_DAY))
        self.ledger = Ledger(settings)
        self.learner = Learner(settings)
        self._planner = _planner(settings)
        self._comfort_map = comfort_map(settings)
        self._expectations = Expectations(_PAST_STEPS)
        self._shortfall, self._silence = ShortfallWatch(), SilenceWatch()
        self._hot_water = HotWaterHabit()
        self._plan: Plan | None = None
        self._booked_s: int | None = None
        self._issue_due = False
        self._aired: tuple[bool, ...] = ()
        if stored is not None:
            self.history.load(stored["history"])
            self.ledger.load(stored["accounts"])
            self.learner.load(stored["learning"])
            if "hot_water_habit" in stored:
                self._hot_water.load(stored["hot_water_habit"])
            self._booked_s = None if stored["booked_s"] is None else int(stored["booked_s"])

    @property
    def margins(self) -> Margins:
        """The residuals behind ε."""
        return self.learner.margins

    @property
    def last_problem(self) -> QuadraticProgram | None:
        """The last QP that was put to the solver."""
        return getattr(self._planner, "last_problem", None)

    def seed(
        self, records: Sequence[StepRecord], issued: Mapping[int, Array] | None = None
    ) -> None:
        """Learn from past steps. `issued` holds the (N, 2) forecasts made at their starts."""
        self.history.merge(records)
        for record in sorted(records, key=lambda record: record.end_s):
            self._hot_water.observe(record)
        if len(self.history):
            self.learner.learn(self.history, issued)

    def carry_on_from(self, before: Controller) -> None:
        """Take over what is not stored, from a controller of the same zones and horizon."""
        self._expectations, self._aired, self._plan = (
            before._expectations,
            before._aired,
            before._plan,
        )
        self._shortfall, self._silence = before._shortfall, before._silence

    def set_budgets(self, settings: Settings) -> None:
        """Take settings that differ only in α and the maximum relaxation."""
        self.settings = settings
        self.ledger.reconfigure(settings)

    def step(self, record: StepRecord, outlook: Outlook, in_control: bool = True) -> Decision:
        """Close the step in `record`, and plan from its end."""
        self.ledger.notice_bounds(outlook)
        # A restart or a slightly corrected clock repeats a step, whose first reading stands.
        # Merging older ones would leave us planning from a stale last row.
        if not 0 <= self.history.end_s - record.end_s <= STEP_S:
            self.history.append(record)
            self._hot_water.observe(record)
        else:
            self.history.merge([record])
        if self.learner.is_due(self.history.end_s):
            self.learner.learn(self.history)
            self._issue_due = True
        if self.settings.tuning.bounds.kept_safe:
            self._aired = tuple(excuse is Excuse.WINDOW_OPEN for excuse in record.excuse)
        past = self._expectations.past(self.history.dataset())
        self._book(record, outlook, past, in_control)
        return self._decide(outlook, past)

    def replan(self, outlook: Outlook) -> Decision:
        """Plan the running step again, after a change of bounds, budget or forecast."""
        self.ledger.notice_bounds(outlook)
        return self._decide(outlook, self._expectations.past(self.history.dataset()))

    def bound_shift_k(self, epsilon_k: Array) -> Array:
        """δ for each horizon step and zone."""
        if not self.settings.tuning.budget_feedback:
            return np.zeros_like(epsilon_k)
        if self.ledger.prices_kh:
            epsilon_k = margin_k(epsilon_k)
        limits_k = np.array([zone.max_relaxation_k for zone in self.settings.zones])
        return bound_shift_k(self.ledger.eta_kh, epsilon_k, limits_k)

    def to_dict(self) -> dict[str, Any]:
        """History, learning and accounts as JSON values."""
        return {
            "history": self.history.to_dict(),
            "accounts": self.ledger.to_dict(),
            "learning": self.learner.to_dict(),
            "booked_s": self._booked_s,
            "hot_water_habit": self._hot_water.to_dict(),
        }

    @property
    def _miss_k(self) -> Array:
        """Each zone's ε one hour ahead."""
        epsilon_k = self.margins.epsilon_k(self.settings.tuning.coverage)
        return np.asarray(epsilon_k[:STEPS_PER_HOUR][-1])

    def _comfort_now_c(self, past: Dataset) -> Array:
        """A missing floor is estimated, but a missing room stays missing."""
        states_c = past.states_c[-1].copy()
        states_c[: past.zone_count] = self.history.column("room_c")[-1]
        return comfort_c(states_c, self._comfort_map)

    def _book(self, record: StepRecord, outlook: Outlook, past: Dataset, in_control: bool) -> None:
        before_s = self._booked_s
        if before_s == record.end_s:
            return  # A restart within the step must not book it twice.
        self._booked_s = record.end_s
        if before_s is None or before_s > record.end_s:
            return  # η(0) = 0, and no quarter hour passes when a clock is set back.
        if (missed := (record.end_s - before_s) // STEP_S - 1) > 0:
            self.ledger.skip(missed)
        now_c = self._comfort_now_c(past)
        cold = bool((now_c < outlook.lower_c[0]).any())
        min_kw = self.learner.heat_pump.min_kw(self.settings.heat_pump)
        wanted = in_control and self._plan is not None and bool(self._plan.heat_kw[0] >= min_kw)
        self._silence.observe(asked=wanted, heat_kw=record.heat_kw, min_kw=min_kw, cold=cold)
        fault = Excuse.HEAT_PUMP_FAULT if self._silence.silent else None
        common = fault if in_control else Excuse.NOT_IN_CONTROL
        excuses = [excuse or common for excuse in record.excuse or (None,) * past.zone_count]
        epsilon_k = self.margins.epsilon_k(self.settings.tuning.coverage)
        self.ledger.book(now_c, outlook, excuses, margin_k(epsilon_k).max(axis=0), in_control)

        asked = 0.0 if self._plan is None else float(self._plan.inputs[0].sum())
        flat_out = self._plan is not None and self._plan.flat_out
        unhindered = not (any(excuses) or record.held_back or record.hot_water_share > 0)
        if unhindered and self.settings.tuning.learning.lifelong:
            mild_kw = record.heat_kw / float(frost_share(record.outdoor_c))
            self.learner.heat_pump = self.learner.heat_pump.after_step(mild_kw, flat_out)
        self._shortfall.observe(
            cold=cold and not (any(excuses) or record.held_back),
            flat_out=flat_out or asked > 0.85 * self.learner.heat_pump.peak_input,
            at_supply_limit=record.supply_c > self.settings.heat_pump.supply_max_c - 1.5,
            in_debt=any(account.overspent for account in self.ledger.accounts.values()),
        )

    def _decide(self, outlook: Outlook, past: Dataset) -> Decision:
        epsilon_k = self.margins.epsilon_k(self.settings.tuning.coverage)
        delta_k = self.bound_shift_k(epsilon_k)
        report, model, silent = self.learner.report, self.learner.model, self._silence.silent
        shown_k = delta_k[0] if report.ready else np.full(past.zone_count, np.nan)
        decision = Decision(
            start_s=outlook.start_s,
            status=Status.LEARNING,
            reason=self.learner.waiting_for,
            zones=self.ledger.reports(self._comfort_now_c(past), outlook, shown_k),
            model=report,
            shortfall=Shortfall.HEAT_PUMP_NOT_HEATING if silent else self._shortfall.cause,
        )
        status, reason = self._health(outlook)
        if status is Status.FALLBACK:
            self._plan = None
            return replace(decision, status=status, reason=reason)
        if model is None:
            return decision if status is Status.CONTROLLING else replace(decision, reason=reason)

        outlook = with_open_windows(outlook, self._aired, self._comfort_now_c(past))
        context = self._context(model, completed(outlook, past), past, delta_k)
        if self._issue_due:
            self._issue_due = False
            self.learner.issue(outlook.start_s, context.prediction)
        if not report.ready:
            self._plan = None
            return decision
        try:
            plan = self._plan = self._planner.plan(context)
        except SolveError:
            if (left := self._rest_of_plan(outlook.start_s)) is None:
                return replace(decision, status=Status.FALLBACK, reason=Reason.SOLVE_FAILED)
            plan, status, reason = left, Status.DEGRADED, Reason.SOLVE_FAILED
        self.ledger.foresee(plan, outlook, self._miss_k / _DEVIATIONS)
        weather = np.array([context.outlook.outdoor_c[0], context.outlook.ghi_w_m2[0]])
        expected_c = (
            context.prediction.free_c[0] + context.prediction.gain[0, :, 0] @ plan.inputs[0]
        )
        self._expectations.expect(outlook.start_s + STEP_S, expected_c, plan.inputs[0], weather)
        return replace(
            decision,
            status=status,
            reason=reason,
            plan=plan,
            intent=intent(plan, context),
            epsilon_k=epsilon_k,
            delta_k=delta_k,
        )

    def _health(self, outlook: Outlook) -> tuple[Status, Reason]:
        """The worst thing that is missing."""
        data = self.history.dataset()
        rooms = np.isnan(data.states_c[:, : data.zone_count])
        # A new zone has no past inputs, which says nothing against the heat sensor.
        inputs = np.asarray(np.isnan(data.inputs).all(axis=1))
        for reason, missing in (
            (Reason.ROOM_SENSOR_MISSING, np.asarray(rooms.all(axis=1))),
            (Reason.HEAT_SENSOR_MISSING, inputs),
        ):
            # Just after a long outage every sensor looks dead; only a room is needed to start.
            blind = missing[-_BLIND_STEPS[reason] :].all()
            if blind and (reason is Reason.ROOM_SENSOR_MISSING or not rooms[-2:-1].all()):
                return Status.FALLBACK, reason
        prices = outlook.price_per_kwh
        needs_prices = self.settings.tuning.objective is Objective.COST
        problems = {
            Reason.ROOM_SENSOR_MISSING: rooms[-1].any(),
            Reason.HEAT_SENSOR_MISSING: inputs[-2:].all() and not rooms[-2:-1].all(),
            Reason.FORECAST_MISSING: np.isnan(outlook.outdoor_c + outlook.ghi_w_m2).any(),
            Reason.FLOOR_SENSOR_MISSING: np.isnan(data.states_c[-1]).any(),
            Reason.OUTDOOR_SENSOR_MISSING: np.isnan(data.weather[-1, 0]),
            Reason.PRICES_MISSING: needs_prices and (prices is None or np.isnan(prices[0])),
            Reason.MODEL_NOT_ACCURATE: self.learner.report.health == "poor",
        }
        for reason, present in problems.items():
            if present:
                return Status.DEGRADED, reason
        return Status.CONTROLLING, Reason.FOLLOWING_PLAN

    def _context(
        self, model: Model, outlook: Outlook, past: Dataset, delta_k: Array
    ) -> PlanContext:
        tuning, pump = self.settings.tuning, self.learner.heat_pump
        weather = np.column_stack([outlook.outdoor_c, outlook.ghi_w_m2])
        if outlook.tank_share is None and tuning.learning.lifelong:
            usual = self._hot_water.share(outlook.start_s, len(weather))
            outlook = replace(outlook, tank_share=usual)
        previous = self._rest_of_plan(outlook.start_s)
        around = previous.inputs if previous else np.zeros((len(weather), past.inputs.shape[1]))
        lower_c, upper_c = adapted_bounds_c(self.settings, outlook, delta_k)
        block_starts = None
        if tuning.move_blocking:
            first = outlook.start_s // STEP_S
            block_starts = tuple(
                i
                for i in range(len(weather))
                if i < _FINE_STEPS or not (first + i) % STEPS_PER_HOUR
            )
        return PlanContext(
            settings=self.settings,
            prediction=model.predict(past, weather, around),
            around=around,
            predict_near=None if model.linear else partial(model.predict, past, weather),
            comfort_map=self._comfort_map,
            lower_c=lower_c,
            upper_c=upper_c,
            outlook=outlook,
            history=self.history,
            past=past,
            heat_pump=pump,
            stage_weights=stage_weights(tuning, outlook, pump, probing=self.learner.probing),
            block_starts=block_starts,
            previous=self._plan,
            miss_k=self._miss_k,
            balance_kh=np.array([one.spendable_kh for one in self.ledger.accounts.values()]),
        )

    def _rest_of_plan(self, start_s: int) -> Plan | None:
        """The last plan moved on to `start_s`, while it is fresh."""
        plan = self._plan
        if (
            plan is None
            or not 0 <= (age := (start_s - plan.start_s) // STEP_S) <= _STALE_PLAN_STEPS
        ):
            return None
        rows = np.minimum(np.arange(len(plan.inputs)) + age, len(plan.inputs) - 1)
        moved = {key: v[rows] for key, v in vars(plan).items() if isinstance(v, np.ndarray)}
        return replace(plan, start_s=start_s, **moved)
