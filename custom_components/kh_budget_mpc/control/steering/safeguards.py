"""What keeps a house safe whatever the model says, and whether or not the hub lives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, isfinite

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..results import Command, Plan
from ..settings import AIRED_SAFETY_C, Settings
from ..signals import Outlook, Sample
from ..units import DAY_S, STEPS_PER_DAY, STEPS_PER_HOUR

# A house that is kept this warm has no frozen pipes, even in its outer walls.
_SURVIVAL_C = 10.0
# What sun and people add to the room temperature. The model of the house's size assumes the same.
_FREE_LIFT_K = 3.0
# Water in an outdoor unit or its pipes can freeze in air that reads this warm.
_FROST_C = 3.0
# A clear night can be this much colder than the afternoon before it.
_NIGHTFALL_K = 8.0
# Hot enough to warm a room through radiators, and still harmless to a floor.
_RESCUE_START_C = 40.0
# Below this the water would not warm a cold room at all.
_RESCUE_LOWEST_C = 25.0
# From the start, two notches reach the usual limit of 50 °C.
_RESCUE_NOTCH_K = 5.0
# The upper bound that a rescue assumes before there is a plan.
_WARM_ROOM_C = 24.0
# The hottest surface that EN 1264 allows any part of a heated floor.
_HOT_FLOOR_C = 35.0
# With a daily mean above this, sun and people keep a usual house warm.
_SUMMER_C = 14.0

# From which rooms are too warm, to which valves are open. Without valves, the tuple is empty.
_ValvesFor = Callable[[list[bool]], tuple[bool, ...]]


def steady_heat_kw(pump: HeatPumpModel, lift_k: float) -> float:
    """The heat that keeps the house `lift_k` above the outdoor air, with nobody at home."""
    # With valves the model's input is a drive in K. The two peaks give its worth in kW.
    return pump.input_per_k * pump.peak_kw / pump.peak_input * max(lift_k, 0.0)


def steady_supply_c(pump: HeatPumpModel, room_c: float, heat_kw: float) -> float:
    """The flow temperature that gives `heat_kw` for good."""
    return room_c + (pump.fast_k_per_kw + pump.slow_k_per_kw) * heat_kw


def holding_heat_kw(pump: HeatPumpModel, room_c: float, outdoor_c: float) -> float:
    """The heat that keeps a lived-in house at `room_c`."""
    return steady_heat_kw(pump, room_c - outdoor_c - _FREE_LIFT_K)


def idle_setpoint_c(settings: Settings, pump: HeatPumpModel, outdoor_c: float) -> float:
    """The lowest setpoint, or in hard weather one that would keep the pipes safe for good."""
    lowest_c = settings.heat_pump.supply_min_c
    if not outdoor_c < _SURVIVAL_C:
        return lowest_c
    needed_c = steady_supply_c(pump, _SURVIVAL_C, steady_heat_kw(pump, _SURVIVAL_C - outdoor_c))
    return min(max(lowest_c, needed_c), settings.heat_pump.supply_max_c)


def frost_free(outdoor_c: float, outlook: Outlook, *, prohibited: bool) -> bool:
    """Whether a prohibit that nobody lifts would do no harm for a day. Unknown counts as frost."""
    limit_c = _FROST_C if prohibited else _FROST_C + 1
    if len(outlook.outdoor_c) < STEPS_PER_DAY:
        limit_c += _NIGHTFALL_K  # The night may lie beyond a short horizon.
    return outdoor_c > limit_c and bool(outlook.outdoor_c.min() > limit_c)


class RescueLadder:
    """Heats while any room is below the safety temperature, until it is 1 K above.

    Each hour the setpoint rises a notch, or falls one if that would only overheat the rest.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._level_c: float | None = None
        self._changed_s = self._confirmed_s = -inf

    def command(
        self, sample: Sample, flow_c: float, upper_c: Sequence[float] | None, valves_for: _ValvesFor
    ) -> Command | None:
        """What a cold room needs, if there is one.

        `flow_c` is the heating water's temperature, and `upper_c` are the zones' upper bounds.
        """
        if not self._is_needed(sample):
            self._level_c = None
            return None
        limits = self.settings.heat_pump
        warm = [self._is_too_warm(sample, z, upper_c) for z in range(len(sample.room_c))]
        valves = valves_for(warm)
        if self._level_c is None:
            # The room got cold at the present flow temperature, so start no lower than that.
            self._level_c = max(
                _RESCUE_START_C, *filter(isfinite, (0.0, sample.setpoint_c, flow_c))
            )
            self._changed_s = sample.time_s
        elif abs(sample.time_s - self._changed_s) >= 3600:
            overheats = all(warm) if valves else any(warm)
            self._level_c += -_RESCUE_NOTCH_K if overheats else _RESCUE_NOTCH_K
            self._changed_s = sample.time_s
        self._level_c = min(max(self._level_c, _RESCUE_LOWEST_C), limits.supply_max_c)
        return Command(setpoint_c=self._level_c, valve_open=valves, urgent=True)

    def _is_needed(self, sample: Sample) -> bool:
        running, safety_c = self._level_c is not None, self.settings.safety_c
        aired = sample.window_open or (False,) * len(sample.room_c)
        spare_k = [
            room_c - (min(safety_c, AIRED_SAFETY_C) if is_aired else safety_c)
            for room_c, is_aired in zip(sample.room_c, aired, strict=True)
            if isfinite(room_c)
        ]
        if not spare_k:
            # A sensor that dies in a cold room does not end the rescue at once.
            return running and abs(sample.time_s - self._confirmed_s) <= 3600
        self._confirmed_s = sample.time_s
        return min(spare_k) < (1 if running else 0)

    def _is_too_warm(self, sample: Sample, z: int, upper_c: Sequence[float] | None) -> bool:
        floor_max_c = self.settings.zones[z].floor_max_c or _HOT_FLOOR_C
        hot_floor = bool(sample.floor_c) and sample.floor_c[z] > floor_max_c
        return hot_floor or sample.room_c[z] > (upper_c[z] if upper_c else _WARM_ROOM_C)


class SummerRest:
    """Flow mode heats all summer, so the heat pump controls itself while no heat is needed."""

    def __init__(self) -> None:
        self.resting = False
        self._not_before_s = -inf

    def update(self, plan: Plan, outlook: Outlook, heat_kw: float, pump: HeatPumpModel) -> None:
        """Reconsider after each plan. `heat_kw` is what the last step delivered."""
        wanted = plan.inputs.sum(axis=1) > 0.05 * pump.peak_input
        now_s = outlook.start_s
        if not self.resting:
            warm = np.mean(outlook.outdoor_c) > _SUMMER_C and not wanted.any()
            self.resting = bool(warm) and not 0 < self._not_before_s - now_s <= DAY_S
        elif wanted[: 6 * STEPS_PER_HOUR].any():
            self.resting, self._not_before_s = False, now_s + DAY_S / 4
        elif heat_kw > 0.2 * pump.peak_kw:
            # Its own curve still heats the warm house, so take over again: idling wastes less.
            self.resting, self._not_before_s = False, now_s + DAY_S
