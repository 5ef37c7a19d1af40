"""The one-zone case as the devices that a hub sees, minute by minute."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from custom_components.kh_budget_mpc.control.units import STEP_S

from ...episodes.options import RunOptions
from ...hub.points import Device, Point, power, temperature
from ...outside.climate import KELVIN
from ..plant import Plant
from ..scoring import counts_upper
from ..wiring import CaseWiring
from . import CASE
from .baselines import SUPPLY_MAX_C, SUPPLY_MIN_C, SupplyLoop
from .past import bang_bang
from .planning import MAX_RELAXATION_K
from .session import EMPTY_C, GHI, OCCUPIED_C, OUTDOOR, Session, Step, commands

_MAX_HEAT_KW = 12.0


def occupied_week() -> dict[str, Any]:
    """When the family is in, as a schedule helper's days."""
    weekday = [{"from": "00:00:00", "to": "07:00:00"}, {"from": "20:00:00", "to": "24:00:00"}]
    all_day = [{"from": "00:00:00", "to": "24:00:00"}]
    week = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), weekday)
    return week | {"saturday": all_day, "sunday": all_day}


class Wiring(CaseWiring):
    """Gives the case a supply setpoint, and a mode that hands back to the built-in controller."""

    # 1 January 2030, 00:00 at UTC+1: a Tuesday, like the case's day 0.
    epoch_s = 1_893_452_400
    supply_limits_c = SUPPLY_MIN_C, SUPPLY_MAX_C

    def __init__(self, plant: Plant, options: RunOptions) -> None:
        super().__init__(plant, options)
        self._session = Session(plant, options)
        self._session.begin(self._first_day)
        self._loop = SupplyLoop()
        # The paper's first fit needs bang-bang data. Set this to None once the past is recorded.
        self.gathering = bang_bang() if options.preset == "paper" else None
        self.steps: list[Step] = []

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

        heat_pump: list[Point] = [
            *self._controls(),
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
            **self._heat_pump_answers(entity_id),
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

    def _plant_time_s(self) -> int:
        return self._session.now_s
