"""What comes out of the controller."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from math import nan

from .hot_water.values import TankReport
from .signals import StepRecord
from .units import Array


class Status(StrEnum):
    """How well we can do the job. In shadow mode: how well we could."""

    OFF = "off"
    LEARNING = "learning"
    CONTROLLING = "controlling"
    DEGRADED = "degraded"
    FALLBACK = "fallback"


class Reason(StrEnum):
    """Why the status is what it is."""

    SWITCHED_OFF = "switched_off"
    COLLECTING_DATA = "collecting_data"
    WAITING_FOR_HEATING = "waiting_for_heating"
    MODEL_NOT_ACCURATE = "model_not_accurate"
    FOLLOWING_PLAN = "following_plan"
    SHADOWING = "shadowing"
    RESTING = "resting"
    ROOM_SENSOR_MISSING = "room_sensor_missing"
    FLOOR_SENSOR_MISSING = "floor_sensor_missing"
    HEAT_SENSOR_MISSING = "heat_sensor_missing"
    OUTDOOR_SENSOR_MISSING = "outdoor_sensor_missing"
    FORECAST_MISSING = "forecast_missing"
    PRICES_MISSING = "prices_missing"
    SOLVE_FAILED = "solve_failed"
    HEAT_PUMP_UNAVAILABLE = "heat_pump_unavailable"
    COOLING = "cooling"
    FLOOR_DRYING = "floor_drying"
    BELOW_SAFETY_TEMPERATURE = "below_safety_temperature"
    INTERNAL_ERROR = "internal_error"
    HEAT_PUMP_NOT_FOLLOWING = "heat_pump_not_following"
    HEAT_PUMP_NOT_HEATING = "heat_pump_not_heating"


class Intent(StrEnum):
    """Why the plan's first step is what it is."""

    HOLDING = "holding"
    RECOVERING = "recovering"
    PREHEATING_FOR_BOUND = "preheating_for_bound"
    PREHEATING_CHEAP = "preheating_cheap"
    PREHEATING_FOR_COLD = "preheating_for_cold"
    AVOIDING_PRICE = "avoiding_price"
    WAITING_FOR_SUN = "waiting_for_sun"
    WARM_ENOUGH = "warm_enough"
    STORING_SOLAR = "storing_solar"
    WAITING_FOR_SOLAR = "waiting_for_solar"


class Shortfall(StrEnum):
    """Why the heat is not what the plan asks, or the budget cannot be met."""

    HEAT_PUMP_TOO_SMALL = "heat_pump_too_small"
    SUPPLY_LIMIT_TOO_LOW = "supply_limit_too_low"
    HEAT_PUMP_NOT_HEATING = "heat_pump_not_heating"
    HEAT_PUMP_NOT_FOLLOWING = "heat_pump_not_following"
    HEAT_STOPPED_ELSEWHERE = "heat_stopped_elsewhere"
    OUTPUT_LIMITED = "output_limited"
    LOCK_OUT_FLAG_STUCK = "lock_out_flag_stuck"
    TOO_FEW_WRITES = "too_few_writes"
    CURVE_TOO_LOW = "curve_too_low"
    CURVE_TOO_HIGH = "curve_too_high"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Row i of an input holds during step i; row i of a temperature holds at its end."""

    start_s: int
    inputs: Array  # (N, U): heat in kW, or with valves each zone's drive in K
    heat_kw: Array  # (N,)
    comfort_c: Array  # (N, zones)
    lower_c: Array  # (N, zones), adapted by δ
    upper_c: Array  # (N, zones), adapted by δ
    objective: float
    # The first step asks for all that the heat pump has.
    flat_out: bool = False
    supply_c: Array | None = None  # (N,), with valves only
    duty: Array | None = None  # (N, zones), with valves only
    lever: Array | None = None  # (N,), where moves are planned: the value in force


@dataclass(frozen=True, kw_only=True)
class ZoneReport:
    """One zone at a step boundary. Averages are in Kh per step, and NaN before the first."""

    zone_id: str
    comfort_c: float
    lower_c: float
    upper_c: float
    alpha_kh: float
    violation_kh: float
    eta_kh: float
    balance_kh: float
    delta_k: float
    lifetime_average_kh: float  # the paper's V(t)
    week_average_kh: float
    week_alpha_kh: float
    week_excused_kh: float
    excused_total_kh: float
    overspent: bool
    # The sensor is missing, and the zone is planned on an estimate.
    degraded: bool
    # How many steps the averages rest on, at most. A reset starts them again.
    booked_steps: float = nan


@dataclass(frozen=True, kw_only=True)
class ModelReport:
    """What has been learned, NaN where nothing has."""

    progress: float  # 0 to 1
    ready: bool
    health: str  # "learning", "good", "stale" (new fits are refused) or "poor" (large errors)
    error_1h_k: float
    error_4h_k: float
    heat_loss_w_per_k: float
    time_constant_h: float
    rejected_fit: str | None
    # Where the heat loss probably lies. `heat_loss_w_per_k` is NaN until that range is narrow.
    heat_loss_range_w_per_k: tuple[float, float] = (nan, nan)
    # Until the model can be ready, at the soonest. NaN while it waits for heating or accuracy.
    hours_left: float = nan


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The result of one quarter-hour step. Without a plan, `reason` says why."""

    start_s: int
    status: Status
    reason: Reason
    zones: tuple[ZoneReport, ...]
    model: ModelReport
    plan: Plan | None = None
    intent: Intent | None = None
    epsilon_k: Array | None = None  # (N, zones)
    delta_k: Array | None = None  # (N, zones)
    shortfall: Shortfall | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Command:
    """The state that the heat pump should be in; write only what differs from the last one.

    The setpoint is already on the entity's grid, within the limits and within the write budget.
    """

    setpoint_c: float
    prohibit: bool = False
    valve_open: tuple[bool, ...] = ()
    # A safety command, which no write limit may hold back.
    urgent: bool = False
    # In hard frost, the lowest setpoint that a hand-back may leave behind.
    survival_c: float | None = None
    # The steady setpoint that would hold the lower bound in the coming day's weather.
    holding_c: float | None = None
    # Where the lever is a curve offset, this is written, and `setpoint_c` is what it should give.
    offset: float | None = None


class WaitingFor(StrEnum):
    """Why the heat pump is not yet doing what the plan says."""

    # The compressor rests after a stop, though the plan wants heat.
    REST = "rest"
    # The compressor finishes its shortest run, though the plan wants no heat.
    RUN = "run"
    HOT_WATER = "hot_water"
    DEFROST = "defrost"
    LOCK_OUT = "lock_out"
    # We have handed back because the heat did not follow, and will try again.
    RETRY = "retry"


@dataclass(frozen=True, slots=True)
class Waiting:
    """What the steering waits for. `until_s` is NaN where the end is not ours to know."""

    what: WaitingFor
    until_s: float = nan


@dataclass(frozen=True, slots=True, kw_only=True)
class Tick:
    """The result of one minute. No command means that the heat pump keeps its own control."""

    status: Status
    reason: Reason
    command: Command | None
    # What we would write; also set in shadow mode.
    setpoint_c: float
    target_heat_kw: float
    decision: Decision | None
    # The quarter hour that this minute closed, if it closed one.
    record: StepRecord | None = None
    waiting: Waiting | None = None
    # The tank has a command of its own, whatever becomes of the rooms.
    hot_water: TankReport | None = None
