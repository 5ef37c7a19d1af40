"""What a household chooses, and the two presets."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

from . import policies
from .hot_water.values import TankSettings

# A plan's time grows about fivefold from four zones to eight, and faster beyond.
MAX_ZONES = 8
# With its window open, a room is only kept from freezing.
AIRED_SAFETY_C = 7.0
SURFACE_FLOOR_WEIGHT = 9 / 35
# Following a plan by the minute takes 30 to 60 writes on a winter's day.
_FEW_WRITES = 36
# A unit keeps its curve's settings in memory that wears. This is 100,000 writes in 17 years.
CURVE_WRITES_PER_DAY = 16


class Objective(StrEnum):
    """What the planner minimises."""

    HEAT = "heat"
    ELECTRICITY = "electricity"
    COST = "cost"


class Lever(StrEnum):
    """What the entity that we write does to the flow temperature."""

    # It is the flow temperature.
    FLOW = "flow"
    # It shifts the unit's own weather curve.
    OFFSET = "offset"
    # It is the lowest flow temperature, and acts wherever it is above the unit's curve.
    MIN_FLOW = "min_flow"


class HeatSource(StrEnum):
    """Where the heat output comes from. All but the first are estimates."""

    METER = "meter"
    POWER = "power"
    FLOW_TEMPERATURE = "flow_temperature"


@dataclass(frozen=True, kw_only=True)
class OffsetRange:
    """The values that a curve offset takes, in the entity's own numbers."""

    lowest: float = -10.0
    highest: float = 10.0
    step: float = 1.0
    # A first guess at how far an offset of one moves the flow. The true figure is learned.
    k_per_unit: float = 1.0

    def __post_init__(self) -> None:
        if not 0 < self.step <= self.highest - self.lowest < float("inf"):
            raise ValueError("a curve offset needs a range of at least one step")


@dataclass(frozen=True, kw_only=True)
class ZoneSettings:
    """One zone's budget and sensors. Its history and account are kept under `zone_id`."""

    zone_id: str
    alpha_kh: float
    max_relaxation_k: float = 0.5
    has_floor: bool = False
    floor_weight: float = 0.0
    floor_max_c: float | None = None
    count_upper: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.alpha_kh < float("inf"):
            raise ValueError(f"alpha must be a number above zero, not {self.alpha_kh}")
        if not 0 <= self.floor_weight <= 1:
            raise ValueError(f"the floor weight must be from 0 to 1, not {self.floor_weight}")


@dataclass(frozen=True, kw_only=True)
class HeatPumpSettings:
    """What the heat pump may be asked to do. Outputs left at None are learned."""

    supply_min_c: float = 24.0
    supply_max_c: float = 50.0
    heat_max_kw: float | None = None
    heat_min_kw: float | None = None
    setpoint_step_k: float = 0.5
    min_write_interval_s: float = 180.0
    max_writes_per_day: int = 96
    # False where water readings arrive too late to steer by, as from a cloud.
    feedback: bool = True
    may_prohibit: bool = False
    # True where the device lifts the prohibit itself once we fall silent. Only then is the
    # prohibit also used in frost.
    stop_fails_safe: bool = False
    has_valves: bool = False
    valve_travel_s: float = 180.0
    valve_min_on_s: float = 300.0
    lever: Lever = Lever.FLOW
    offsets: OffsetRange = OffsetRange()
    heat_source: HeatSource = HeatSource.METER

    def __post_init__(self) -> None:
        if not self.supply_min_c < self.supply_max_c:
            raise ValueError("the lowest supply temperature must be below the highest")


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """Expert parameters. The defaults are the `product` preset."""

    predictor: str = "arx"
    objective: Objective = Objective.ELECTRICITY
    horizon_steps: int = 96
    slack_weight: float = 5.0
    budget_gain: float = 0.125
    lags: int = 6
    coverage: float = 0.98
    training_days: float = 14.0
    calibration_days: float = 10.0
    # False gives nominal soft-constrained MPC: the same planner with δ = 0.
    budget_feedback: bool = True
    # Each of these three chooses a policy below: the product's, or if false the paper's.
    guarded_learning: bool = True
    capped_account: bool = True
    rolling_margins: bool = True
    # The share of ρ that holds the adapted lower bound while the account is in credit.
    eased_slack_share: float = 0.05
    # Inputs more than four hours ahead are planned by the hour.
    move_blocking: bool = True

    @property
    def account(self) -> policies.AccountPolicy:
        """The account policy."""
        return policies.PRODUCT_ACCOUNT if self.capped_account else policies.PAPER_ACCOUNT

    @property
    def learning(self) -> policies.LearningPolicy:
        """The learning policy."""
        return policies.PRODUCT_LEARNING if self.guarded_learning else policies.PAPER_LEARNING

    @property
    def bounds(self) -> policies.BoundPolicy:
        """The bound policy."""
        return policies.PRODUCT_BOUNDS if self.rolling_margins else policies.PAPER_BOUNDS


PRODUCT = Tuning()
PAPER = Tuning(
    objective=Objective.HEAT,
    horizon_steps=32,
    budget_gain=0.25,
    training_days=5.0,
    calibration_days=5.0,
    guarded_learning=False,
    capped_account=False,
    rolling_margins=False,
    eased_slack_share=1.0,
    move_blocking=False,
)
PRESETS = {"product": PRODUCT, "paper": PAPER}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything the controller is told once."""

    zones: tuple[ZoneSettings, ...]
    heat_pump: HeatPumpSettings = field(default_factory=HeatPumpSettings)
    tuning: Tuning = PRODUCT
    safety_c: float = 14.0
    # None leaves hot water to the unit.
    tank: TankSettings | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.zones) <= MAX_ZONES:
            raise ValueError(f"one heat pump takes 1 to {MAX_ZONES} zones, not {len(self.zones)}")
        if self.heat_pump.has_valves and self.heat_pump.lever is not Lever.FLOW:
            raise ValueError("zone valves can be driven only together with a flow setpoint")

    @property
    def plans_moves(self) -> bool:
        """Whether the plan names each write, as the lever cannot follow it minute by minute."""
        pump = self.heat_pump
        seldom = pump.max_writes_per_day <= _FEW_WRITES and self.tuning.learning.physical
        unmetered = pump.heat_source is HeatSource.FLOW_TEMPERATURE
        return not pump.has_valves and (pump.lever is not Lever.FLOW or seldom or unmetered)
