"""What both cases show a hub: a clock, a supply setpoint, and a mode that hands control back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from custom_components.kh_budget_mpc.control.units import DAY_S

from ..episodes.options import RunOptions
from ..hub.points import Device, Number, Point, Select
from .plant import Plant
from .weather_feed import WeatherFeed

# After seven years, both the weather and the weekdays repeat.
_CYCLE_DAYS = 7 * 365
_BUILT_IN, _FLOW = "Built-in controller", "Flow temperature"


class CaseWiring(ABC):
    """A plant as the hub sees it."""

    # The case's day 0 on the hub's clock, which must be the same day of the week.
    epoch_s: ClassVar[int]
    supply_limits_c: ClassVar[tuple[float, float]]

    def __init__(self, plant: Plant, options: RunOptions) -> None:
        self._options = options
        first_day = options.first_day - options.history_days
        # BOPTEST has no time before its first day.
        self._ahead_s = _CYCLE_DAYS * DAY_S if first_day < 0 else 0
        self._first_day = first_day + self._ahead_s // DAY_S
        self._mode, self._setpoint_c = _BUILT_IN, 30.0
        self.weather = WeatherFeed(plant, lambda: self.hub_time_s)
        self.writes = 0

    @classmethod
    def hub_start_s(cls, options: RunOptions) -> int:
        """When the recorded past begins, on the hub's clock."""
        return cls.epoch_s + (options.first_day - options.history_days) * DAY_S

    @property
    def hub_time_s(self) -> int:
        """The plant's time, on the hub's clock."""
        return self.epoch_s + self._plant_time_s() - self._ahead_s

    @property
    def in_control(self) -> bool:
        """Whether the plant follows the hub."""
        return self._mode == _FLOW

    @abstractmethod
    def devices(self) -> list[Device]:
        """Its sensors and controls."""

    @abstractmethod
    def step(self) -> None:
        """One minute."""

    @abstractmethod
    def _plant_time_s(self) -> int: ...

    def _controls(self) -> list[Point]:
        low_c, high_c = self.supply_limits_c
        return [
            Number("flow_setpoint", lambda: self._setpoint_c, self._set_flow, low_c, high_c, 0.5),
            Select("mode", lambda: self._mode, self._set_mode, [_BUILT_IN, _FLOW]),
        ]

    def _heat_pump_answers(self, entity_id: Callable[[str], str]) -> dict[str, Any]:
        return {
            "profile": "generic",
            "setpoint_entity": entity_id("flow_setpoint"),
            "mode_entity": entity_id("mode"),
            "flow_mode_option": _FLOW,
            "supply_min_c": self.supply_limits_c[0],
            "supply_max_c": self.supply_limits_c[1],
            "outdoor_entity": entity_id("outdoor_temperature"),
            "supply_entity": entity_id("supply_temperature"),
            "heat_entity": entity_id("heat_output"),
            "power_entity": entity_id("electric_power"),
        }

    def _set_flow(self, setpoint_c: float) -> None:
        self._setpoint_c = setpoint_c
        self.writes += 1

    def _set_mode(self, mode: str) -> None:
        self._mode = mode
