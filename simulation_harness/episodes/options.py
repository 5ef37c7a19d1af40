"""What one episode is asked to do, checked before anything runs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from ..errors import InputError

if TYPE_CHECKING:
    from custom_components.kh_budget_mpc.control.settings import Tuning

CHOICES = {
    "case": ("ecodan", "energyplus", "one-zone", "two-zone"),
    "building": ("floor", "radiators", "valves", "stove"),
    "climate": ("mild", "cold", "nordic", "continental", "southern"),
    "controller": (
        "budget",
        "nominal",
        "dad-dpc",
        "default",
        "thermostat",
        "tuned-curve",
        "timed-curve",
        "optimum",
    ),
    "preset": ("product", "paper"),
    "predictor": ("arx", "deepc", "rc", "nnarx"),
    "objective": ("heat", "electricity", "cost"),
    "tariff": ("flat", "three-rate", "spot"),
    "lever": ("flow", "offset", "min-flow"),
    "hot_water": ("unit", "timer", "planned"),
    "tapping": ("M", "L"),
    "period": ("peak_heat_day", "typical_heat_day"),
    "disturbance": ("G0", "G1", "G2", "G3"),
}
MAX_DAYS = 3660
# The optimum is one program over the whole run.
MAX_OPTIMUM_DAYS = 366
MAX_HISTORY_DAYS = 90
MAX_ALPHA_KH = 2.0

# The cases that share the Ecodan house's heat pump controls and closed loop.
HOUSE_CASES = ("ecodan", "energyplus")
# Flags that only some cases have.
_CASES_OF_FLAG = {
    "house": ("ecodan",),
    "building": ("energyplus",),
    "climate": ("energyplus",),
    "no_defrosts": ("energyplus",),
    "prohibit": HOUSE_CASES,
    "shadow": HOUSE_CASES,
    "lowest_flow": HOUSE_CASES,
    "lever": HOUSE_CASES,
    "max_writes": HOUSE_CASES,
    "no_heat_meter": HOUSE_CASES,
    "hot_water": HOUSE_CASES,
    "pv_kwp": HOUSE_CASES,
    "battery_kwh": HOUSE_CASES,
}
_CASES_OF_CONTROLLER = {"timed-curve": HOUSE_CASES, "optimum": ("ecodan",)}

_PERIOD_DAYS = 14
_PERIOD_START_DAY = {
    "brussels": {"peak_heat_day": 16, "typical_heat_day": 108},
    "milan": {"peak_heat_day": 308, "typical_heat_day": 16},
}


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The flags of `run`. None means "not given"; the properties give what then applies."""

    case: str = "ecodan"
    controller: str = "budget"
    preset: str = "product"
    predictor: str = "arx"
    alpha: tuple[float, ...] = (0.02,)
    rho: float | None = None
    beta: float = 0.2
    objective: str | None = None
    tariff: str = "flat"
    period: str | None = None
    start_day: int | None = None
    days: int | None = None
    history_days: int = 10
    disturbance: str = "G0"
    seed: int = 0
    house: Path | None = None
    building: str | None = None
    climate: str | None = None
    no_defrosts: bool = False
    prohibit: bool = False
    shadow: bool = False
    lowest_flow: float | None = None
    lever: str = "flow"
    max_writes: int | None = None
    no_heat_meter: bool = False
    no_power_meter: bool = False
    hot_water: str | None = None
    tapping: str | None = None
    tank_target: float | None = None
    pv_kwp: float | None = None
    battery_kwh: float | None = None
    export_price: float | None = None
    import_price_only: bool = False
    data: Path | None = None
    boptest_url: str | None = None
    via_home_assistant: bool = False

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"--{name} must be one of {', '.join(choices)}, not {value!r}")
        self._check_numbers()
        self._check_combinations()
        self._check_shadow()
        self._check_sources()
        self._check_whole_bill()
        self._check_lever()

    @property
    def zones(self) -> int:
        """How many zones the case has."""
        return 2 if self.case == "two-zone" else 1

    @property
    def zone_alphas_kh(self) -> tuple[float, ...]:
        """One budget per zone."""
        return self.alpha * self.zones if len(self.alpha) == 1 else self.alpha

    @property
    def city(self) -> str:
        """Whose weather the case has."""
        return "milan" if self.case == "two-zone" else "brussels"

    @property
    def energyplus_house(self) -> tuple[str, str]:
        """The building and the climate of the EnergyPlus case."""
        return self.building or "floor", self.climate or "mild"

    @property
    def first_day(self) -> int:
        """The day of the year on which scoring starts, from 0."""
        if self.start_day is not None:
            return self.start_day % 365
        return _PERIOD_START_DAY[self.city][self.period or "peak_heat_day"]

    @property
    def duration_days(self) -> int:
        """How many days are scored."""
        return self.days or _PERIOD_DAYS

    @property
    def uses_planner(self) -> bool:
        """Whether the controller is an MPC, as opposed to a plain baseline."""
        return self.controller in ("budget", "nominal", "dad-dpc")

    @property
    def goal(self) -> str:
        """The objective in force. Like the hub, `product` minimises cost once prices vary."""
        if self.objective:
            return self.objective
        if self.preset == "paper":
            return "electricity" if self.case == "two-zone" else "heat"
        varies = self.tariff != "flat" or (bool(self.pv_kwp) and not self.import_price_only)
        return "cost" if varies else "electricity"

    @property
    def tank_target_c(self) -> float:
        """The target that the unit has for its tank: by default, monitored homes' median."""
        return self.tank_target or 50.0

    @property
    def export_per_kwh(self) -> float:
        """What exports earn."""
        return 0.08 if self.export_price is None else self.export_price

    def tuning(self) -> Tuning:
        """The preset with the flags, and under `paper` the case's horizon, applied."""
        from custom_components.kh_budget_mpc.control.settings import PRESETS, Objective

        preset = PRESETS[self.preset]
        paper_boptest = self.preset == "paper" and self.case not in HOUSE_CASES
        return replace(
            preset,
            predictor=self.predictor,
            objective=Objective(self.goal),
            horizon_steps=48 if paper_boptest else preset.horizon_steps,
            slack_weight=self.rho or preset.slack_weight,
            budget_feedback=self.controller != "nominal",
        )

    def _check_numbers(self) -> None:
        for alpha in self.alpha:
            if not 0 < alpha <= MAX_ALPHA_KH:
                raise InputError(f"--alpha must be above 0 and at most {MAX_ALPHA_KH}, not {alpha}")
        if len(self.alpha) not in (1, self.zones):
            raise InputError(
                f"--alpha has {len(self.alpha)} values, but {self.case} has {self.zones} zone(s)"
            )
        if self.rho is not None and not 0 < self.rho < math.inf:
            raise InputError(f"--rho must be a number above 0, not {self.rho}")
        if not 0 < self.beta < 1:
            raise InputError(f"--beta must be between 0 and 1, not {self.beta}")
        for flag, value, low, high in (
            ("--start-day", self.start_day, 0, 365),
            (
                "--days",
                self.days,
                1,
                MAX_OPTIMUM_DAYS if self.controller == "optimum" else MAX_DAYS,
            ),
            ("--history-days", self.history_days, 0, MAX_HISTORY_DAYS),
            ("--lowest-flow", self.lowest_flow, 20, 35),
            ("--max-writes", self.max_writes, 4, 1440),
            ("--tank-target", self.tank_target, 42, 55),
            ("--pv-kwp", self.pv_kwp, 0, 100),
            ("--battery-kwh", self.battery_kwh, 0, 200),
            ("--export-price", self.export_price, -1, 2),
            ("--seed", self.seed, 0, 2**31 - 1),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"{flag} must be from {low} to {high}, not {value}")

    def _check_shadow(self) -> None:
        if self.shadow and (self.via_home_assistant or not self.uses_planner):
            raise InputError("--shadow needs a controller that plans, without --via-home-assistant")

    def _check_combinations(self) -> None:
        if self.period and (self.start_day is not None or self.days is not None):
            raise InputError("give either --period, or --start-day and --days")
        for name, cases in _CASES_OF_FLAG.items():
            if getattr(self, name) != getattr(RunOptions, name) and self.case not in cases:
                flag = f"--{name.replace('_', '-')}"
                raise InputError(f"{flag} is for --case {' or '.join(cases)}, not {self.case}")
        if self.case not in (cases := _CASES_OF_CONTROLLER.get(self.controller, (self.case,))):
            raise InputError(
                f"--controller {self.controller} is for --case {' or '.join(cases)}, "
                f"not {self.case}"
            )
        if self.case in HOUSE_CASES and self.boptest_url:
            raise InputError("--boptest-url needs --case one-zone or two-zone")
        if self.via_home_assistant and self.controller != "budget":
            raise InputError(
                f"--via-home-assistant runs the integration, which has no {self.controller} "
                "controller"
            )
        if self.via_home_assistant and self.predictor == "nnarx":
            raise InputError("--via-home-assistant runs the integration, which offers no nnarx")

    def _check_lever(self) -> None:
        if self.no_power_meter and not self.no_heat_meter:
            raise InputError("--no-power-meter needs --no-heat-meter")
        if (
            self.lever != "flow" or self.max_writes or self.no_heat_meter
        ) and not self.uses_planner:
            raise InputError(
                f"--lever, --max-writes and --no-heat-meter need a planner, not {self.controller}"
            )

    def _check_whole_bill(self) -> None:
        if self.hot_water is None and (self.tapping or self.tank_target):
            raise InputError("--tapping and --tank-target need --hot-water")
        if self.hot_water == "planned" and not self.uses_planner:
            raise InputError(f"--hot-water planned needs a planner, not {self.controller}")
        has_home = self.pv_kwp is not None or self.battery_kwh is not None
        if not has_home and (self.export_price is not None or self.import_price_only):
            raise InputError(
                "--export-price and --import-price-only need --pv-kwp or --battery-kwh"
            )

    def _check_sources(self) -> None:
        if self.data is not None and not self.data.is_dir():
            raise InputError(f"--data: {self.data} is not a directory")
        if self.boptest_url is None:
            return
        try:
            url = urlsplit(self.boptest_url)
            usable = url.scheme in ("http", "https") and url.hostname and url.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InputError(
                f"--boptest-url must look like http://127.0.0.1:8000, not {self.boptest_url!r}"
            )
