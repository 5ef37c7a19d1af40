"""What goes into the controller. Tuples hold one value per zone."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from math import nan

from .hot_water.values import TankReading, TankWish
from .positions import Positions
from .pricing.values import HomeEnergy
from .units import Array


class Mode(StrEnum):
    """How far the household lets us go."""

    OFF = "off"
    SHADOW = "shadow"
    ACTIVE = "active"


class Activity(StrEnum):
    """What the heat pump is busy with. HEATING includes waiting to heat."""

    HEATING = "heating"
    HOT_WATER = "hot_water"
    DEFROST = "defrost"
    COOLING = "cooling"
    FLOOR_DRYING = "floor_drying"


class Excuse(StrEnum):
    """Why heating could not have prevented a violation."""

    WINDOW_OPEN = "window_open"
    HEAT_PUMP_FAULT = "heat_pump_fault"
    NOT_IN_CONTROL = "not_in_control"
    BOUND_RAISED = "bound_raised"


@dataclass(slots=True, kw_only=True)
class Sample:
    """One minute's readings. An empty tuple means that no zone has that sensor."""

    time_s: float
    room_c: tuple[float, ...]
    floor_c: tuple[float, ...] = ()
    outdoor_c: float = nan
    ghi_w_m2: float = nan
    supply_c: float = nan
    return_c: float = nan
    # As the meter shows it; hot water is taken out later, by `activity`.
    heat_kw: float = nan
    # True for a meter that counts too seldom to steer by.
    heat_is_late: bool = False
    power_kw: float = nan
    setpoint_c: float = nan
    # The curve offset in force, where that is the lever.
    offset: float = nan
    activity: Activity = Activity.HEATING
    # False while the heat pump cannot be reached or does not take our commands.
    heat_pump_ok: bool = True
    window_open: tuple[bool, ...] = ()
    valve_open: tuple[bool, ...] = ()
    # True while an electric heater in the heating water is on.
    backup_heater: bool = False
    # True while the grid operator, a timer or the like forbids the heat pump to run.
    locked_out: bool = False
    # The most electric power that the heat pump may draw now, if it is limited.
    power_limit_kw: float | None = None
    # Only where hot water is planned.
    tank: TankReading | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class StepRecord:
    """The quarter hour that ends at `end_s`: temperatures at its end, the rest as means.

    `heat_kw` is the planned input: space heat, or electric power in the paper's one-zone case.
    `supply_c`, `running_heat_kw` and `running_power_kw` cover only the minutes of space heating
    with the compressor on. `drive_k` is the valve input, (supply − floor) × duty.
    """

    end_s: int
    room_c: tuple[float, ...]
    floor_c: tuple[float, ...] = ()
    outdoor_c: float = nan
    ghi_w_m2: float = nan
    heat_kw: float = nan
    supply_c: float = nan
    running_heat_kw: float = nan
    running_power_kw: float = nan
    # Electricity for space heating over the whole step, with standby and defrosts.
    power_kw: float = nan
    drive_k: tuple[float, ...] = ()
    excuse: tuple[Excuse | None, ...] = ()
    # The part of `heat_kw` that came from a backup heater, at one kWh of electricity each.
    backup_heat_kw: float = 0.0
    # A quiet mode, a lock-out or a thermostat held the heat back, so the step says nothing about
    # the heat pump's size.
    held_back: bool = False
    # The share of the step in which hot water kept heat from the rooms.
    hot_water_share: float = nan


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """The horizon of N steps from the quarter hour `start_s`.

    Weather and price have shape (N,): the mean over each step. Bounds have shape (N + 1, zones):
    row 0 holds at `start_s` and is the one the account uses; row i holds i steps later.
    """

    start_s: int
    outdoor_c: Array
    ghi_w_m2: Array
    lower_c: Array
    upper_c: Array
    price_per_kwh: Array | None = None
    # The steering fills in these two, both (N,). The most heat that can be had in each step, as
    # in a quiet mode or a lock-out; infinite where only the heat pump's size limits it.
    max_heat_kw: Array | None = None
    # The flow setpoint that stands while the plan wants no heat; NaN where the heat really stops.
    idle_supply_c: Array | None = None
    # From a steering that has its moves planned.
    positions: Positions | None = None
    # (N,): the share of each step in which the tank has the compressor. Without it, the runs are
    # expected at their usual times.
    tank_share: Array | None = None
    # (N,): so much electric power costs the cheap price, as solar surplus does. The rest costs
    # `price_per_kwh`.
    cheap_kw: Array | None = None
    cheap_price_per_kwh: Array | None = None
    # Like `lower_c`, but before the sun allowance lowers it. None where there is no allowance.
    sunless_lower_c: Array | None = None
    # For each zone, whether its window is open and its bound lowered. Empty if none is.
    aired: tuple[bool, ...] = ()

    @property
    def wished_lower_c(self) -> Array:
        """The lower bound as the household set it, whatever the sun does."""
        return self.lower_c if self.sunless_lower_c is None else self.sunless_lower_c

    # Only where the household has opted in: its hot water, and its panels and battery.
    tank_wish: TankWish | None = None
    home: HomeEnergy | None = None
