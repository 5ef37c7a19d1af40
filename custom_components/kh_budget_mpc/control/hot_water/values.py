"""What goes into hot water planning, and what comes out of it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from math import inf, nan

import numpy as np
from numpy.typing import NDArray

from ..units import STEPS_PER_HOUR

# A run can serve the next day's morning, so runs are placed half a day further than room heat.
TANK_STEPS = 36 * STEPS_PER_HOUR


@dataclass(frozen=True, kw_only=True)
class TankSettings:
    """The tank, and the targets that its unit may be given."""

    volume_l: float = 200.0
    # Between runs. The unit reheats to it by itself, so it is what a dead hub leaves behind.
    rest_c: float = 45.0
    # Above what the compressor reaches, a unit switches its immersion heater on.
    highest_c: float = 55.0
    # Whether the unit can be asked for an ordinary run, and for a forced one. Without the first,
    # we lift the target far enough above the reading for it to start by itself, where we can.
    can_start: bool = True
    can_force: bool = False
    # The reading that counts as a legionella run.
    disinfected_c: float = 60.0

    def __post_init__(self) -> None:
        if not 0 < self.volume_l < inf:
            raise ValueError(f"the tank's volume must be above zero, not {self.volume_l}")
        if not self.rest_c <= self.highest_c:
            raise ValueError("the tank's resting target must not be above its highest")


@dataclass(frozen=True, slots=True, kw_only=True)
class TankReading:
    """One minute's readings of the tank."""

    probe_c: float = nan
    target_c: float = nan
    heater_on: bool = False
    # False while the unit cannot be reached, or does not take our commands.
    ok: bool = True


@dataclass(frozen=True, kw_only=True)
class TankWish:
    """How hot the water is to be at the tap, and when."""

    hot_c: float
    # (TANK_STEPS,): whether it is wanted at the start of each step.
    ready: NDArray[np.bool_]
    # When the household last asked for a full tank at once.
    boost_s: float = -inf
    # False leaves the tank to the unit, while we go on learning.
    planned: bool = True
    # Nobody draws water, so none is planned for and no habit is learned.
    away: bool = False


class TankState(StrEnum):
    """What we do about hot water, or why we do nothing."""

    WAITING = "waiting"
    HEATING = "heating"
    BOOSTING = "boosting"
    UNIT_HEATING = "unit_heating"
    SHADOWING = "shadowing"
    LEFT_TO_UNIT = "left_to_unit"
    READING_MISSING = "reading_missing"
    UNAVAILABLE = "unavailable"
    NOT_STARTING = "not_starting"


@dataclass(frozen=True, slots=True, kw_only=True)
class Run:
    """One planned heating of the tank."""

    start_s: int
    end_s: int
    target_c: float
    electricity_kwh: float


@dataclass(frozen=True, slots=True, kw_only=True)
class TankCommand:
    """The target that the unit should have, and whether it should begin a run."""

    target_c: float
    start: bool = False
    force: bool = False
    # A run of ours is due or under way.
    ours: bool = False


@dataclass(frozen=True, kw_only=True)
class TankReport:
    """The tank after one minute. No command leaves it to the unit, at the target that we found."""

    state: TankState
    command: TankCommand | None = None
    runs: tuple[Run, ...] = ()
    # Estimates: the temperature of the hot water, and the share of the tank that it fills.
    hot_c: float = nan
    hot_share: float = nan
    daily_draw_kwh: float = nan
    loss_w_per_k: float = nan
    # The highest target that has not woken the immersion heater.
    highest_c: float = nan
    boosting: bool = False
    # For how long we have watched the tank without seeing it at the legionella temperature.
    not_disinfected_s: float = 0.0
