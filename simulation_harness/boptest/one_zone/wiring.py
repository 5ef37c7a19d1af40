"""The one-zone case as the devices that a hub sees, minute by minute."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S

from ...climate import KELVIN
from ...hub.points import Device, Number, Point, Select, power, temperature
from ...options import RunOptions
from ..plant import Plant
from ..weather_feed import WeatherFeed
from . import CASE
from .baselines import SUPPLY_MAX_C, SUPPLY_MIN_C, SupplyLoop
from .past import bang_bang
from .planning import MAX_RELAXATION_K
from .scoring import counts_upper
from .session import EMPTY_C, GHI, OCCUPIED_C, OUTDOOR, Session, Step, commands

# 1 January 2030, 00:00 at UTC+1: a Tuesday, like the case's day 0.
EPOCH_S = 1_893_452_400
# After seven years, both the weather and the weekdays repeat.
_CYCLE_DAYS = 7 * 365
_BUILT_IN, _FLOW = "Built-in controller", "Flow temperature"
_MAX_HEAT_KW = 12.0


def hub_start_s(options: RunOptions) -> int:
    """When the recorded past begins, on the hub's clock."""
    return EPOCH_S + (options.first_day - options.history_days) * DAY_S


def occupied_week() -> dict[str, Any]:
    """When the family is in, as a schedule helper's days."""
    weekday = [{"from": "00:00:00", "to": "07:00:00"}, {"from": "20:00:00", "to": "24:00:00"}]
    all_day = [{"from": "00:00:00", "to": "24:00:00"}]
    week = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), weekday)
    return week | {"saturday": all_day, "sunday": all_day}


class Wiring:
    """Gives the case a supply setpoint, and a mode that hands back to the built-in controller."""

    def __init__(self, plant: Plant, options: RunOptions) -> None:
        self._options = options
        self._session = Session(plant, options)
        first_day = options.first_day - options.history_days
        # BOPTEST has no time before its first day.
        self._ahead_s = _CYCLE_DAYS * DAY_S if first_day < 0 else 0
        self._session.begin(first_day + self._ahead_s // DAY_S)
        self._loop = SupplyLoop()
        self._mode, self._setpoint_c = _BUILT_IN, 30.0
        self.weather = WeatherFeed(plant, lambda: self.hub_time_s)
        # The paper's first fit needs bang-bang data. Set this to None once the past is recorded.
        self.gathering = bang_bang() if options.preset == "paper" else None
        self.steps: list[Step] = []
        self.writes = 0

    @property
    def hub_time_s(self) -> int:
        """The plant's time, on the hub's clock."""
        return EPOCH_S + self._session.now_s - self._ahead_s

    @property
    def in_control(self) -> bool:
        """Whether the heat pump follows the supply setpoint."""
        return self._mode == _FLOW

    def step(self) -> None:
        """One minute."""
        session = self._session
        if session.now_s % STEP_S == 0:
            self.weather.log(session.points[OUTDOOR] - KELVIN, session.points[GHI])
        if self.in_control:
            self._loop.run_minute(session, self._setpoint_c)
        else:
            speed = float(self.gathering.wants_heat(session)) if self.gathering else None
            session.hold(60, commands(speed))
        if session.now_s % STEP_S == 0:
            step = session.close_step()
            self.steps.append(replace(step, end_s=step.end_s - self._ahead_s))

    def devices(self) -> list[Device]:
        """The heat pump, and a room sensor that reports every quarter hour."""
        session = self._session

        def celsius(name: str) -> Callable[[], float]:
            return lambda: round(session.points[name] - KELVIN, 2)

        def kilowatts(*names: str) -> Callable[[], float]:
            return lambda: round(sum(session.points[name] for name in names) / 1000, 3)

        limits_c = SUPPLY_MIN_C, SUPPLY_MAX_C
        heat_pump: list[Point] = [
            Number("flow_setpoint", lambda: self._setpoint_c, self._set_flow, *limits_c, 0.5),
            Select("mode", lambda: self._mode, self._set_mode, [_BUILT_IN, _FLOW]),
            temperature("outdoor_temperature", celsius(OUTDOOR)),
            temperature("supply_temperature", celsius("reaTSup_y")),
            power("heat_output", kilowatts("reaQHeaPumCon_y")),
            power("electric_power", kilowatts(*CASE.electric_points)),
        ]
        room = [temperature("zone_temperature", lambda: round(session.seen_c, 3))]
        return [Device("Heat pump", heat_pump), Device("Zone", room)]

    def answers(self, entity_id: Callable[[str], str], schedule_id: str) -> dict[str, Any]:
        """What the household would enter in the config flow, planning aside."""
        answers = {
            "profile": "generic",
            "setpoint_entity": entity_id("flow_setpoint"),
            "mode_entity": entity_id("mode"),
            "flow_mode_option": _FLOW,
            "supply_min_c": SUPPLY_MIN_C,
            "supply_max_c": SUPPLY_MAX_C,
            "outdoor_entity": entity_id("outdoor_temperature"),
            "supply_entity": entity_id("supply_temperature"),
            "heat_entity": entity_id("heat_output"),
            "power_entity": entity_id("electric_power"),
            "room_entities": [entity_id("zone_temperature")],
            "lower_c": OCCUPIED_C[0],
            "upper_c": OCCUPIED_C[1],
            "schedule_entity": schedule_id,
            "eco_lower_c": EMPTY_C[0],
            "eco_upper_c": EMPTY_C[1],
            "comfort.budget": "custom",
            "alpha_kh": self._options.alpha[0],
            "max_relaxation_k": MAX_RELAXATION_K,
            "count_upper": counts_upper(self._options),
        }
        return answers | ({"heat_max_kw": _MAX_HEAT_KW} if self._options.preset == "paper" else {})

    def _set_flow(self, setpoint_c: float) -> None:
        self._setpoint_c = setpoint_c
        self.writes += 1

    def _set_mode(self, mode: str) -> None:
        self._mode = mode
