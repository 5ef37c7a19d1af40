"""The site's devices as a hub sees them, and the answers that connect the integration to them."""

from __future__ import annotations

from collections.abc import Callable
from math import nan
from typing import Any

from simulation_harness.hub.points import (
    Device,
    Flag,
    Number,
    Point,
    Select,
    Sensor,
    Switch,
    power,
    temperature,
)

from .heat_pump import SUPPLY_MIN_C, FlowMode, Operation
from .site import UPPER_C, Site

_ON_TANK = (Operation.HOT_WATER, Operation.LEGIONELLA)
_MODE_NAMES = {FlowMode.FLOW: "Flow temperature", FlowMode.CURVE: "Weather compensation"}


class SiteWiring:
    """Counts the setpoint writes that reach the heat pump."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self.writes = 0

    def devices(self) -> list[Device]:
        """The heat pump, and the living room's battery sensors."""
        heat_pump, sensors = self._site.heat_pump, self._site.sensors
        heat_pump_points: list[Point] = [
            Number("flow_setpoint", lambda: heat_pump.setpoint_c, self._set_flow, 20, 60, 0.5),
            Select(
                "mode", lambda: _MODE_NAMES[heat_pump.mode], self._set_mode, [*_MODE_NAMES.values()]
            ),
            Switch("prohibit_heating", lambda: heat_pump.prohibit, self._set_prohibit),
            temperature("outdoor_temperature", lambda: sensors.outdoor_c),
            temperature("supply_temperature", lambda: sensors.supply_c),
            temperature("return_temperature", lambda: sensors.return_c),
            Sensor("flow_rate", lambda: sensors.flow_l_min, "L/min", "volume_flow_rate"),
            power("heat_output", lambda: sensors.heat_kw),
            power("electric_power", lambda: sensors.power_kw),
            Flag("hot_water", lambda: heat_pump.operation in _ON_TANK),
            Flag("defrost", lambda: heat_pump.operation is Operation.DEFROST),
            Sensor("setpoint_writes", lambda: self.writes),
        ]
        if self._site.house.plumbing.flags_wired:
            heat_pump_points += [
                Flag("lock_out", lambda: heat_pump.locked_out),
                power("power_limit", lambda: self._site.sample().power_limit_kw or nan),
            ]
        room_points = [temperature("air_temperature", lambda: sensors.room_c)]
        if self._site.house.floor_sensor:
            room_points.append(temperature("floor_temperature", lambda: sensors.floor_c))
        return [Device("Heat pump", heat_pump_points), Device("Living room", room_points)]

    def answers(
        self, entity_id: Callable[[str], str], alpha_kh: float, *, prohibit: bool
    ) -> dict[str, Any]:
        """What the household would enter in the config flow, planning aside."""
        answers: dict[str, Any] = {
            "profile": "generic",
            "setpoint_entity": entity_id("flow_setpoint"),
            "mode_entity": entity_id("mode"),
            "flow_mode_option": _MODE_NAMES[FlowMode.FLOW],
            "supply_min_c": SUPPLY_MIN_C,
            "supply_max_c": self._site.house.supply_max_c,
            "hot_water_entity": entity_id("hot_water"),
            "defrost_entity": entity_id("defrost"),
            "outdoor_entity": entity_id("outdoor_temperature"),
            "supply_entity": entity_id("supply_temperature"),
            "return_entity": entity_id("return_temperature"),
            "heat_entity": entity_id("heat_output"),
            "power_entity": entity_id("electric_power"),
            "room_entities": [entity_id("air_temperature")],
            "lower_c": self._site.house.lower_c,
            "upper_c": UPPER_C,
            "sun_allowance": bool(self._site.house.sun_allowance.steps),
            "comfort.budget": "custom",
            "alpha_kh": alpha_kh,
        }
        if self._site.house.floor_sensor:
            answers |= {"floor_entity": entity_id("floor_temperature"), "floor_probe": "surface"}
        if self._site.house.plumbing.flags_wired:
            answers["lock_out_entity"] = entity_id("lock_out")
            answers["power_limit_entity"] = entity_id("power_limit")
        if prohibit:
            answers |= {"allow_prohibit": True, "prohibit_entity": entity_id("prohibit_heating")}
        return answers

    def _set_flow(self, setpoint_c: float) -> None:
        self._site.heat_pump.setpoint_c = setpoint_c
        self.writes += 1

    def _set_mode(self, name: str) -> None:
        self._site.heat_pump.mode = next(mode for mode in FlowMode if _MODE_NAMES[mode] == name)

    def _set_prohibit(self, on: bool) -> None:
        self._site.heat_pump.prohibit = on
