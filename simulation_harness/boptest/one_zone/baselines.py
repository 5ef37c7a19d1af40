"""Control of the one-zone case without a model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S

from ...outside.climate import KELVIN
from ..curve_search import Family
from .building import SETPOINT_C
from .exposure import occupied
from .session import OUTDOOR, Session, Step, commands

SUPPLY_MIN_C, SUPPLY_MAX_C = 20.0, 45.0
_MIN_SPEED = 0.2
_SPEED_PER_K_MINUTE = 0.1
_START_BELOW_K, _STOP_ABOVE_K = 1.0, 1.0
_MIN_OFF_MINUTES = 5


@dataclass
class Thermostat:
    """On below `on_c` and off above that plus the hysteresis; each is for (empty, occupied)."""

    on_c: tuple[float, float]
    hysteresis_k: float
    closed: bool = False

    @classmethod
    def plain(cls, offset_k: float = 0.0) -> Thermostat:
        """±0.1 K about the built-in controller's own setpoints."""
        return cls((SETPOINT_C[0] + offset_k - 0.1, SETPOINT_C[1] + offset_k - 0.1), 0.2)

    def wants_heat(self, session: Session) -> bool:
        """Look at the last reading."""
        on_c = self.on_c[bool(occupied(np.array(session.now_s)))]
        self.closed = session.seen_c < on_c + self.hysteresis_k * self.closed
        return self.closed


class SupplyLoop:
    """The setpoint loop that a real heat pump has and this test case lacks.

    The pump keeps running, so that the supply sensor sees moving water.
    """

    def __init__(self) -> None:
        self._speed = 0.0
        self._off_minutes = _MIN_OFF_MINUTES

    def run_minute(self, session: Session, setpoint_c: float) -> None:
        """Integral action on the compressor's speed, with a least speed and a rest after a stop."""
        error_k = setpoint_c + KELVIN - session.points["reaTSup_y"]
        if self._speed == 0:
            self._off_minutes += 1
            if error_k > _START_BELOW_K and self._off_minutes >= _MIN_OFF_MINUTES:
                self._speed = _MIN_SPEED
        elif self._speed == _MIN_SPEED and error_k < -_STOP_ABOVE_K:
            self._speed, self._off_minutes = 0.0, 0
        else:
            self._speed = min(max(self._speed + _SPEED_PER_K_MINUTE * error_k, _MIN_SPEED), 1.0)
        session.hold(60, commands(self._speed, circulate=True))


@dataclass(frozen=True)
class Curve:
    """A weather curve, with or without the plain thermostat moved by an offset."""

    supply_at_5_c: float
    slope: float
    thermostat_offset_k: float | None = None

    def run(self, session: Session, count: int) -> list[Step]:
        """Heat for `count` quarter hours."""
        loop, steps = SupplyLoop(), []
        offset_k = self.thermostat_offset_k
        thermostat = None if offset_k is None else Thermostat.plain(offset_k)
        for _ in range(count):
            if thermostat and not thermostat.wants_heat(session):
                loop = SupplyLoop()
                steps.append(session.run_step(0))
                continue
            cold_k = 5 + KELVIN - session.points[OUTDOOR]
            setpoint_c = min(self.supply_at_5_c + self.slope * cold_k, SUPPLY_MAX_C)
            for _ in range(STEP_S // 60):
                loop.run_minute(session, setpoint_c)
            steps.append(session.close_step())
        return steps


# Without a thermostat, the curve's height is tuned; with one, the thermostat's offset.
CURVE_FAMILIES: list[Family[Curve]] = [
    *((partial(Curve, slope=slope), 20.0, 36.0) for slope in (0.25, 0.5)),
    *((partial(Curve, at_5_c, 0.4), -2.5, 1.5) for at_5_c in (30.0, 34.0, SUPPLY_MAX_C)),
]
