"""The two-zone case as the devices that a hub sees, minute by minute."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEP_S

from ...episodes.options import RunOptions
from ...hub.points import Device, Point, Valve, power, temperature
from ..one_zone.planning import MAX_RELAXATION_K
from ..plant import Plant
from ..scoring import counts_upper
from ..wiring import CaseWiring
from .baselines import BangBang
from .planning import RATED_KW, VALVE_TRAVEL_S
from .session import EMPTY_C, OCCUPIED_C, SUPPLY_MAX_C, SUPPLY_MIN_C, Session, Step, commands

_ZONES = ("day", "night")


def occupied_week() -> dict[str, Any]:
    """The paper's schedule, as a schedule helper's days."""
    weekday = [{"from": "00:00:00", "to": "08:00:00"}, {"from": "20:00:00", "to": "24:00:00"}]
    week = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), weekday)
    return week | {day: [{"from": "00:00:00", "to": "24:00:00"}] for day in ("saturday", "sunday")}


class Wiring(CaseWiring):
    """A supply setpoint and two valves, which act while the mode is not the built-in controller."""

    # 1 January 2029, 00:00 at UTC+1: a Monday, like the case's day 0.
    epoch_s = 1_861_916_400
    supply_limits_c = SUPPLY_MIN_C, SUPPLY_MAX_C

    def __init__(self, plant: Plant, options: RunOptions) -> None:
        super().__init__(plant, options)
        self._session = Session(plant, options)
        self._session.begin(self._first_day)
        self._valves = list(self._session.sample.valve_open)
        self._inputs = commands()
        self._rooms = self._session.sample
        # The paper's first fit needs bang-bang data. Set this to None once the past is recorded.
        self.gathering = BangBang(options.seed) if options.preset == "paper" else None
        self.steps: list[Step] = []
        self.valve_writes = 0

    def step(self) -> None:
        """One minute."""
        session = self._session
        if session.now_s % STEP_S == 0:
            self.weather.log(session.sample.outdoor_c, session.sample.ghi_w_m2)
            self._inputs = self.gathering.commands(session) if self.gathering else commands()
        session.hold(
            60, commands(self._setpoint_c, self._valves) if self.in_control else self._inputs
        )
        self._valves = list(session.sample.valve_open)
        if session.now_s % STEP_S == 0:
            self._rooms = session.sample
            step = session.close_step()
            self.steps.append(replace(step, end_s=step.end_s - self._ahead_s))

    def devices(self) -> list[Device]:
        """The heat pump, and in each zone a valve and sensors that report every quarter hour."""

        def reading(name: str) -> Callable[[], float]:
            return lambda: round(float(getattr(self._session.sample, name)), 2)

        def zone(z: int, key: str) -> Device:
            air = temperature(f"{key}_air", lambda: round(self._rooms.room_c[z], 3))
            floor = temperature(f"{key}_floor", lambda: round(self._rooms.floor_c[z], 3))
            valve = Valve(f"{key}_valve", lambda: self._valves[z], partial(self._set_valve, z))
            return Device(f"{key.title()} zone", [air, floor, valve])

        heat_pump: list[Point] = [
            *self._controls(),
            temperature("outdoor_temperature", reading("outdoor_c")),
            temperature("supply_temperature", reading("supply_c")),
            power("heat_output", reading("heat_kw")),
            power("electric_power", reading("power_kw")),
        ]
        return [Device("Heat pump", heat_pump), *(zone(z, key) for z, key in enumerate(_ZONES))]

    def answers(self, entity_id: Callable[[str], str]) -> dict[str, Any]:
        """What the household would enter about the heat pump."""
        answers = {
            **self._heat_pump_answers(entity_id),
            "valve_travel_s": VALVE_TRAVEL_S,
        }
        return answers | ({"heat_max_kw": RATED_KW} if self._options.preset == "paper" else {})

    def zone_answers(
        self, entity_id: Callable[[str], str], schedule_id: str
    ) -> list[dict[str, Any]]:
        """And about each zone."""
        return [
            {
                "zone.name": key.title(),
                "room_entities": [entity_id(f"{key}_air")],
                "floor_entity": entity_id(f"{key}_floor"),
                "floor_probe": "buried",
                "valve_entity": entity_id(f"{key}_valve"),
                "lower_c": OCCUPIED_C[0],
                "upper_c": OCCUPIED_C[1],
                "schedule_entity": schedule_id,
                "eco_lower_c": EMPTY_C[0],
                "eco_upper_c": EMPTY_C[1],
                "comfort.budget": "custom",
                "alpha_kh": alpha_kh,
                "max_relaxation_k": MAX_RELAXATION_K,
                "count_upper": counts_upper(self._options),
            }
            for key, alpha_kh in zip(_ZONES, self._options.zone_alphas_kh, strict=True)
        ]

    def _plant_time_s(self) -> int:
        return self._session.now_s

    def _set_valve(self, z: int, is_open: bool) -> None:
        self._valves[z] = is_open
        self.valve_writes += 1
