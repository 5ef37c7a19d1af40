"""The two levers: the flow setpoint alone, and the flow setpoint with a valve on every loop."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

from ..learning.heat_pump import HeatPumpModel
from ..measure.aggregate import Interruptions
from ..results import Command, Plan
from ..settings import Settings
from ..signals import Outlook, Sample
from .base import Steering
from .rationing import RationedSetpoint
from .safeguards import RescueLadder, frost_free, idle_setpoint_c
from .tracker import Tracker
from .valve_tracker import ValveTracker


class FlowSteering(Steering):
    """One flow setpoint heats every zone."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._limits = settings, settings.heat_pump
        self._setpoint = RationedSetpoint(settings.heat_pump)
        self.writes = self._setpoint.allowance
        self._tracker = Tracker(settings.heat_pump, self._setpoint)
        self._rescue = RescueLadder(settings)
        self._prohibited = False

    def observe(self, sample: Sample, pump: HeatPumpModel, pauses: Interruptions) -> None:
        """See `Steering`."""
        self._pump, self._paused, self._heat_kw = pump, pauses.paused, pauses.space_heat_kw(sample)
        self.writes.refill(sample.time_s)
        self._tracker.observe(sample, pump, self._heat_kw, paused=self._paused)

    def follow(self, sample: Sample, plan: Plan, outlook: Outlook) -> Command:
        """See `Steering`."""
        if self._setpoint.value_c is None:
            self._tracker.take_over(sample.time_s)
        outdoor_c = sample.outdoor_c if isfinite(sample.outdoor_c) else outlook.outdoor_c[0]
        idle_c = self.idle_c(float(outdoor_c))
        if self._paused:
            self._tracker.hold(sample, float(plan.heat_kw[0]), self._heat_kw, idle_c)
        heating, valves = self._steer(sample, plan, idle_c)
        # A prohibit that began during hot water or a defrost could cut either short.
        self._prohibited = (
            self._limits.may_prohibit
            and not heating
            and (self._prohibited or not self._paused)
            and frost_free(sample.outdoor_c, outlook, prohibited=self._prohibited)
        )
        assert self._setpoint.value_c is not None
        return Command(
            setpoint_c=self._setpoint.value_c,
            prohibit=self._prohibited,
            valve_open=valves,
            survival_c=idle_c if idle_c > self._limits.supply_min_c else None,
        )

    def idle_c(self, outdoor_c: float) -> float:
        """See `Steering`."""
        return idle_setpoint_c(self._settings, self._pump, outdoor_c)

    def preview_c(self, plan: Plan) -> float:
        """See `Steering`."""
        heat_kw, wanted_c = float(plan.heat_kw[0]), self._limits.supply_min_c
        if heat_kw > 0.3 * self._pump.min_kw(self._limits):
            wanted_c = self._tracker.feed_forward_c(self._pump, plan.comfort_c.item(0), heat_kw)
            wanted_c = wanted_c if plan.supply_c is None else float(plan.supply_c[0])
        return self._setpoint.on_grid_c(wanted_c)

    def rescue(self, sample: Sample, upper_c: Sequence[float] | None) -> Command | None:
        """See `Steering`."""
        command = self._rescue.command(sample, upper_c, self._rescue_valves)
        return command and replace(command, setpoint_c=self._setpoint.on_grid_c(command.setpoint_c))

    def take_rescue(self, time_s: float, command: Command) -> None:
        """See `Steering`."""
        self._setpoint.force(time_s, command.setpoint_c)
        self._tracker.take_over(time_s)
        self._prohibited = False

    def hand_back(self) -> None:
        """See `Steering`."""
        self._setpoint.value_c, self._prohibited = None, False

    def _steer(self, sample: Sample, plan: Plan, idle_c: float) -> tuple[bool, tuple[bool, ...]]:
        """Move the setpoint. Returns whether heat is wanted, and which valves are open."""
        if not self._paused:
            self._tracker.steer(sample, self._pump, plan, idle_c)
        return self._tracker.heating, ()

    def _rescue_valves(self, too_warm: list[bool]) -> tuple[bool, ...]:
        return ()


class ValveSteering(FlowSteering):
    """The plan names the flow temperature, and each zone's valve shares the heat out."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._valves = ValveTracker(settings)

    def idle_c(self, outdoor_c: float) -> float:
        """See `Steering`."""
        return self._limits.supply_min_c

    def _steer(self, sample: Sample, plan: Plan, idle_c: float) -> tuple[bool, tuple[bool, ...]]:
        valves, supply_c = self._valves.valves(sample, plan), self._valves.supply_c(sample, plan)
        if not self._paused:
            self._tracker.steer_supply(sample, supply_c, idle_c)
        return supply_c is not None, valves

    def _rescue_valves(self, too_warm: list[bool]) -> tuple[bool, ...]:
        """Rooms that are too warm are shut off, unless the water would have nowhere to go."""
        return tuple(not warm or all(too_warm) for warm in too_warm)


def steering_for(settings: Settings) -> Steering:
    """The lever that these settings describe."""
    return (ValveSteering if settings.heat_pump.has_valves else FlowSteering)(settings)
