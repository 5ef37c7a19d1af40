"""Steering by the minute: the flow setpoint alone, or with a valve on every loop."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite, nan

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..measure.aggregate import Interruptions
from ..results import Command, Plan, Waiting, WaitingFor
from ..settings import Settings
from ..signals import Activity, Outlook, Sample
from .base import Steering
from .delivery import Delivery, Demand
from .paper_tracker import PaperTracker
from .rationing import RationedSetpoint
from .safeguards import RescueLadder, frost_free, holding_heat_kw, idle_setpoint_c, steady_supply_c
from .tracker import Leeway, Tracker
from .valve_tracker import ValveTracker

# Wind, a cycling compressor and an error of the forecast each cost the house about a degree.
_COLD_MARGIN_K = 3.0
_PAUSES = {Activity.HOT_WATER: WaitingFor.HOT_WATER, Activity.DEFROST: WaitingFor.DEFROST}


class FlowSteering(Steering):
    """One flow setpoint heats every zone."""

    _paper_tracker: type[Tracker] = PaperTracker

    def __init__(self, settings: Settings) -> None:
        self._settings, self._limits = settings, settings.heat_pump
        self._setpoint = RationedSetpoint(settings.heat_pump)
        self.writes = self._setpoint.allowance
        tracker_class = Tracker if settings.tuning.learning.lifelong else self._paper_tracker
        self._tracker = tracker_class(settings.heat_pump, self._setpoint)
        self.delivery = Delivery(self._tracker.seen, self._setpoint)
        self._demand: Demand | None = None
        self._pause: WaitingFor | None = None
        self._rescue = RescueLadder(settings)
        self._prohibited = False
        # The heating water's last temperature. The probe also sees tank water at times.
        self._flow_c = nan

    def reconfigure(self, settings: Settings) -> None:
        """See `Steering`."""
        self._settings = self._rescue.settings = settings
        self._limits = settings.heat_pump
        self._setpoint.reconfigure(self._limits)
        self._tracker.reconfigure(self._limits)

    def observe(self, sample: Sample, pump: HeatPumpModel, pauses: Interruptions) -> None:
        """See `Steering`."""
        self._pump, self._paused, self._heat_kw = pump, pauses.paused, pauses.space_heat_kw(sample)
        if not self._paused:
            self._flow_c = sample.supply_c
        self.writes.refill(sample.time_s)
        self._tracker.observe(sample, pump, self._heat_kw, paused=self._paused)
        if self._settings.tuning.learning.lifelong:
            self.delivery.observe(sample, pump, self._demand, paused=self._paused)
        if self._paused:
            # A pause outlasts its cause by some minutes, in which the probes settle.
            self._pause = _PAUSES.get(sample.activity) or self._pause or WaitingFor.HOT_WATER
        else:
            self._pause = WaitingFor.LOCK_OUT if self.delivery.lock_out.active else None

    def foresee(self, sample: Sample, outlook: Outlook) -> Outlook:
        """See `Steering`."""
        idle_c = self._setpoint.on_grid_c(self.idle_c(coldest_c(sample, outlook)))
        idle_c = nan if self._may_stop(sample, outlook) else idle_c
        return replace(
            outlook,
            idle_supply_c=np.full(len(outlook.outdoor_c), idle_c),
            max_heat_kw=self.delivery.max_heat_kw(outlook),
        )

    def follow(self, sample: Sample, plan: Plan, outlook: Outlook) -> Command:
        """See `Steering`."""
        if self._setpoint.value_c is None:
            self._tracker.take_over(sample.time_s)
        idle_c = self.idle_c(coldest_c(sample, outlook))
        demand = Demand(
            heat_kw=nan,
            planned_kw=float(plan.heat_kw[0]) if plan.supply_c is None else nan,
            idle_c=idle_c,
            room_c=float(plan.comfort_c[0].mean()),
            cold_k=float((outlook.lower_c[0] - plan.comfort_c[0]).max()),
            outdoor_c=_mean_outdoor_c(outlook),
            holding_c=self._holding_c(outlook),
        )
        checked = self._settings.tuning.learning.lifelong
        self._tracker.leeway = self.delivery.leeway(sample, demand) if checked else Leeway()
        if self._pause:
            self._tracker.hold(sample, float(plan.heat_kw[0]), self._heat_kw, idle_c)
        heating, valves = self._steer(sample, plan, idle_c)
        self._demand = demand._replace(heat_kw=self._tracker.asked_kw)
        # A prohibit that began during hot water or a defrost could cut either short.
        self._prohibited = (
            not heating
            and (self._prohibited or not self._paused)
            and self._may_stop(sample, outlook)
        )
        assert self._setpoint.value_c is not None
        return Command(
            setpoint_c=self._setpoint.value_c,
            prohibit=self._prohibited,
            valve_open=valves,
            survival_c=idle_c if idle_c > self._limits.supply_min_c else None,
            holding_c=self._setpoint.on_grid_c(demand.holding_c),
        )

    def waiting(self, time_s: float) -> Waiting | None:
        """See `Steering`."""
        if (retry_s := self.delivery.retry_s) is not None:
            return Waiting(WaitingFor.RETRY, retry_s)
        if self._demand is None:
            return None
        return Waiting(self._pause) if self._pause else self._rest_or_run(time_s, self._demand)

    def idle_c(self, outdoor_c: float) -> float:
        """See `Steering`."""
        return idle_setpoint_c(self._settings, self._pump, outdoor_c - _COLD_MARGIN_K)

    def preview_c(self, plan: Plan) -> float:
        """See `Steering`."""
        heat_kw, wanted_c = float(plan.heat_kw[0]), self._limits.supply_min_c
        if heat_kw > 0.3 * self._pump.min_kw(self._limits):
            wanted_c = self._tracker.feed_forward_c(self._pump, plan.comfort_c.item(0), heat_kw)
            wanted_c = wanted_c if plan.supply_c is None else float(plan.supply_c[0])
        return self._setpoint.on_grid_c(wanted_c)

    def rescue(self, sample: Sample, upper_c: Sequence[float] | None) -> Command | None:
        """See `Steering`."""
        command = self._rescue.command(sample, self._flow_c, upper_c, self._rescue_valves)
        return command and replace(command, setpoint_c=self._setpoint.on_grid_c(command.setpoint_c))

    def take_rescue(self, time_s: float, command: Command) -> None:
        """See `Steering`."""
        self._setpoint.force(time_s, command.setpoint_c)
        self._tracker.take_over(time_s)
        self._prohibited, self._demand = False, None

    def hand_back(self) -> None:
        """See `Steering`."""
        self._setpoint.value_c, self._prohibited, self._demand = None, False, None

    def _steer(self, sample: Sample, plan: Plan, idle_c: float) -> tuple[bool, tuple[bool, ...]]:
        """Move the setpoint. Returns whether heat is wanted, and which valves are open."""
        if not self._pause:
            self._tracker.steer(sample, self._pump, plan, idle_c)
        return self._tracker.heating, ()

    def _holding_c(self, outlook: Outlook) -> float:
        """What a well-set weather curve would ask for over the horizon."""
        room_c = float(outlook.lower_c.max())
        heat_kw = holding_heat_kw(self._pump, room_c, _mean_outdoor_c(outlook))
        return steady_supply_c(self._pump, room_c + self._pump.offset_k, heat_kw)

    def _rest_or_run(self, time_s: float, demand: Demand) -> Waiting | None:
        return self._tracker.waiting(time_s, demand.planned_kw, self._pump)

    def _may_stop(self, sample: Sample, outlook: Outlook) -> bool:
        """Whether the house would survive a prohibit that we never lift."""
        return self._limits.may_prohibit and (
            self._limits.stop_fails_safe
            or frost_free(sample.outdoor_c, outlook, prohibited=self._prohibited)
        )

    def _rescue_valves(self, too_warm: list[bool]) -> tuple[bool, ...]:
        return ()


class ValveSteering(FlowSteering):
    """The plan names the flow temperature, and each zone's valve shares the heat out."""

    _paper_tracker = Tracker

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._valves = ValveTracker(settings)

    def reconfigure(self, settings: Settings) -> None:
        """See `Steering`."""
        super().reconfigure(settings)
        self._valves.limits = settings.heat_pump

    def _steer(self, sample: Sample, plan: Plan, idle_c: float) -> tuple[bool, tuple[bool, ...]]:
        valves, supply_c = self._valves.valves(sample, plan), self._valves.supply_c(sample, plan)
        if not self._pause:
            self._tracker.steer_supply(sample, supply_c, idle_c)
        return supply_c is not None, valves

    def _rest_or_run(self, time_s: float, demand: Demand) -> Waiting | None:
        return self._valves.waiting()

    def _rescue_valves(self, too_warm: list[bool]) -> tuple[bool, ...]:
        """Rooms that are too warm are shut off, unless the water would have nowhere to go."""
        return tuple(not warm or all(too_warm) for warm in too_warm)


def _mean_outdoor_c(outlook: Outlook) -> float:
    """Without any forecast, a usual winter's day."""
    known_c = outlook.outdoor_c[np.isfinite(outlook.outdoor_c)]
    return float(known_c.mean()) if known_c.size else 0.0


def coldest_c(sample: Sample, outlook: Outlook) -> float:
    """The coldest weather that a setpoint would meet if the hub died now, as far as we know."""
    return min(filter(isfinite, (sample.outdoor_c, *outlook.outdoor_c.tolist())), default=nan)
