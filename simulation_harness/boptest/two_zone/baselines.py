"""Control of the two-zone case without a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S

from ..curve_search import Family
from .session import SUPPLY_MAX_C, Session, Step, commands, occupied

# A heated floor needs hours to recover, so a plain thermostat sets back only a little.
_PLAIN_C = (20.5, 21.2)
_DRAWN_SUPPLY_C, _DRAWN_ROOM_C, _DRAW_S = (27.0, 39.0), (20.0, 22.0), 6 * 3600


def _calling(
    rooms_c: Sequence[float], setpoints_c: Sequence[float], half_band_k: float, was: Sequence[bool]
) -> tuple[bool, ...]:
    return tuple(
        room_c < setpoint_c + (half_band_k if calls else -half_band_k)
        for room_c, setpoint_c, calls in zip(rooms_c, setpoints_c, was, strict=True)
    )


@dataclass
class Thermostats:
    """±0.1 K about the setpoints of the one-zone case's thermostat, moved by `offset_k`."""

    offset_k: float = 0.0
    calling: tuple[bool, ...] = (False, False)

    def valves(self, session: Session) -> tuple[bool, ...]:
        """Look at the last readings."""
        setpoint_c = _PLAIN_C[bool(occupied(np.array(session.now_s)))] + self.offset_k
        self.calling = _calling(session.sample.room_c, (setpoint_c,) * 2, 0.1, self.calling)
        return self.calling


class BangBang:
    """Gathers the data for the paper's first fit, of which the paper gives no details.

    Every six hours each room draws its own setpoint: twin rooms under one setpoint move as one,
    and no fit can then tell their loops apart. The supply is drawn too, for the fit of the COP.
    """

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._calling: tuple[bool, ...] = (False, False)

    def commands(self, session: Session) -> dict[str, float]:
        """What to do until the next look."""
        random = np.random.default_rng([self._seed, 2, session.now_s // _DRAW_S])
        supply_c = random.uniform(*_DRAWN_SUPPLY_C)
        setpoints_c = random.uniform(*_DRAWN_ROOM_C, size=2).tolist()
        self._calling = _calling(session.sample.room_c, setpoints_c, 0.5, self._calling)
        return commands(supply_c, self._calling)


@dataclass(frozen=True)
class Curve:
    """A weather curve, with every valve open or with the plain thermostats moved by an offset."""

    supply_at_5_c: float
    slope: float
    thermostat_offset_k: float | None = None

    def run(self, session: Session, count: int) -> list[Step]:
        """Heat for `count` quarter hours."""
        offset_k, steps = self.thermostat_offset_k, []
        thermostats = None if offset_k is None else Thermostats(offset_k)
        for _ in range(count):
            supply_c = self.supply_at_5_c + self.slope * (5 - session.sample.outdoor_c)
            valves = thermostats.valves(session) if thermostats else (True, True)
            session.hold(STEP_S, commands(min(supply_c, SUPPLY_MAX_C), valves))
            steps.append(session.close_step())
        return steps


# Without thermostats the curve's height is tuned; with them, their offset.
CURVE_FAMILIES: list[Family[Curve]] = [
    *((partial(Curve, slope=slope), 22.0, 36.0) for slope in (0.15, 0.35)),
    *((partial(Curve, at_5_c, 0.3), -2.0, 2.0) for at_5_c in (28.5, 30.0, 34.0)),
]
