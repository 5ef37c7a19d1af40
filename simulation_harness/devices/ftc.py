"""The heat pump's own controller: the settings that outlive both the bridge and the hub."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from math import inf
from typing import Any

from simulation_harness.ecodan.heat_pump import FlowMode, Operation
from simulation_harness.ecodan.site import Site
from simulation_harness.ecodan.tank import TARGETS_C, HotWaterSystem


class ZoneMode(IntEnum):
    """Zone 1's operating mode."""

    ROOM = 0
    FLOW = 1
    CURVE = 2
    COOL_ROOM = 3
    COOL_FLOW = 4
    DRY_FLOOR = 5
    COOL_CURVE = 6


_THERMOSTAT_BAND_K = 0.5
COOLING_MODES = (ZoneMode.COOL_ROOM, ZoneMode.COOL_FLOW, ZoneMode.COOL_CURVE)


@dataclass(frozen=True)
class Write:
    """A command that reached the controller, taken or not, and the mode that it met."""

    time_s: float
    setting: str
    value: float
    mode: ZoneMode


class Ftc:
    """Bridges call `write`. Setting an attribute is a change at the wall panel, and not logged."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.mode = ZoneMode.CURVE
        self.flow_c = 35.0
        self.server_control = False
        self.prohibit = False
        self.power = True
        # In a cooling mode, whether cold water flows now.
        self.wants_cooling = True
        # Its own room thermostat, which may hang in a place that is warmer than the house.
        self.room_target_c = 21.0
        self.room_offset_k = 0.0
        self._room_is_warm = False
        # The hours of the day in which its timer allows hot water.
        self.hot_water_hours: Collection[int] = range(24)
        self.hot_water_prohibit = False
        # What it keeps of a flow setpoint. One out of range is cut to it, or else ignored.
        self.flow_step_k = 0.0
        self.flow_range_c = (-inf, inf)
        self.ignores_out_of_range = False
        self.offset_k_per_unit = 1.0
        self.writes: list[Write] = []
        # Faults: settings whose writes are dropped, and a prohibit that shows but does nothing.
        self.rejects: set[str] = set()
        self.ignores_prohibit = False

    def write(self, setting: str, value: float) -> None:
        """Take a command, by the name of the attribute that it sets."""
        self.writes.append(Write(self.site.time_s, setting, value, self.mode))
        if setting in self.rejects or (setting.endswith("prohibit") and not self.server_control):
            return
        if setting == "flow_c":
            value = self._kept_c(value)
        setattr(self, setting, ZoneMode(int(value)) if setting == "mode" else value)

    def setting(self, key: str, setting: str) -> dict[str, Any]:
        """The fields of a point that passes one setting through."""
        return {
            "key": key,
            "read": lambda: getattr(self, setting),
            "write": lambda value: self.write(setting, value),
        }

    def _kept_c(self, value_c: float) -> float:
        lowest_c, highest_c = self.flow_range_c
        if self.ignores_out_of_range and not lowest_c <= value_c <= highest_c:
            return self.flow_c
        value_c = min(max(value_c, lowest_c), highest_c)
        return value_c // self.flow_step_k * self.flow_step_k if self.flow_step_k else value_c

    def written(self, setting: str, since_s: float = 0.0) -> list[Write]:
        """The commands for one setting."""
        return [w for w in self.writes if w.setting == setting and w.time_s >= since_s]

    @property
    def offset(self) -> float:
        """The offset of the curve, in the controller's own steps."""
        return self.site.heat_pump.offset_k / self.offset_k_per_unit

    @offset.setter
    def offset(self, steps: float) -> None:
        self.site.heat_pump.offset_k = steps * self.offset_k_per_unit

    @property
    def min_flow_c(self) -> float:
        """The flow temperature that the curve does not go below."""
        return self.site.heat_pump.min_flow_c

    @min_flow_c.setter
    def min_flow_c(self, value_c: float) -> None:
        self.site.heat_pump.min_flow_c = value_c

    @property
    def prohibited(self) -> bool:
        """Whether the prohibit is in force, which takes server control."""
        return self.server_control and self.prohibit

    @property
    def cooling(self) -> bool:
        """Whether a cooling mode is selected."""
        return self.mode in COOLING_MODES

    @property
    def on_tank(self) -> bool:
        """Whether it is heating the tank."""
        return self.site.heat_pump.operation in (Operation.HOT_WATER, Operation.LEGIONELLA)

    @property
    def has_tank(self) -> bool:
        """Whether the plant has a stratified tank, which the settings below need."""
        return self.site.heat_pump.hot_water is not None

    @property
    def tank(self) -> HotWaterSystem:
        """That tank."""
        assert self.site.heat_pump.hot_water is not None
        return self.site.heat_pump.hot_water

    @property
    def tank_target_c(self) -> float:
        """The tank's target, which the controller keeps within its range."""
        return self.tank.target_c

    @tank_target_c.setter
    def tank_target_c(self, value_c: float) -> None:
        self.tank.target_c = min(max(value_c, TARGETS_C[0]), TARGETS_C[1])

    @property
    def tank_forced(self) -> bool:
        """A forced run, which ends by itself."""
        return self.tank.forced

    @tank_forced.setter
    def tank_forced(self, on: bool) -> None:
        self.tank.forced = bool(on)

    @property
    def tank_started(self) -> bool:
        """The call for an ordinary run, which never shows as on."""
        return False

    @tank_started.setter
    def tank_started(self, on: bool) -> None:
        if on:
            self.tank.start()

    @property
    def defrosting(self) -> bool:
        """Whether it is defrosting."""
        return self.site.heat_pump.operation is Operation.DEFROST

    @property
    def backup_heater(self) -> bool:
        """Whether the resistive heater helps to heat the house."""
        return self.site.heat_pump.backup_kw > 0

    @property
    def room_c(self) -> float:
        """What its own thermostat reads, in half degrees."""
        return round(2 * (self.site.building.air_c + self.room_offset_k)) / 2

    @property
    def status(self) -> int:
        """0 stop, 1 hot water, 2 heating (a defrost too), 3 cooling, 6 legionella."""
        codes = {
            Operation.HOT_WATER: 1,
            Operation.LEGIONELLA: 6,
            Operation.IDLE: 3 * (self.cooling and self.wants_cooling),
        }
        return codes.get(self.site.heat_pump.operation, 2)

    def step(self) -> None:
        """Run the plant for a minute. It cannot cool, so in a cooling mode it rests."""
        heat_pump = self.site.heat_pump
        heat_pump.mode = FlowMode.FLOW if self.mode is ZoneMode.FLOW else FlowMode.CURVE
        heat_pump.setpoint_c = self.flow_c
        stopped = self.prohibited and not self.ignores_prohibit
        if abs(above_k := self.room_c - self.room_target_c) >= _THERMOSTAT_BAND_K:
            self._room_is_warm = above_k > 0
        satisfied = self.mode is ZoneMode.ROOM and self._room_is_warm
        heat_pump.prohibit = stopped or satisfied or self.cooling or not self.power
        # Server control suspends the timer, and the prohibit stays as it was at that moment.
        if not self.server_control:
            hour = (self.site.time_s - self.site.epoch_s) // 3600 % 24
            self.hot_water_prohibit = hour not in self.hot_water_hours
        heat_pump.tank_blocked = self.hot_water_prohibit
        self.site.step()
