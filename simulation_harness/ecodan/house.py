"""The house's parameters, and the TOML file that changes them."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

from custom_components.kh_budget_mpc.control.bounds import FIELD_TRIAL_SUN, SunAllowance
from custom_components.kh_budget_mpc.control.settings import SURFACE_FLOOR_WEIGHT
from simulation_harness.errors import InputError

from .plumbing import FLAGS, RANGES, Plumbing

MAX_FILE_BYTES = 65536
_RANGES = {
    "heat_loss_w_per_k": (20, 3000),
    "mass_mj_per_k": (0.5, 3000),
    "slab_mj_per_k": (0.02, 1000),
    "emitter_w_per_k": (20, 20000),
    "solar_aperture_m2": (0, 300),
    "internal_gains_w": (0, 10000),
    "heat_pump_max_kw": (0.5, 150),
    "heat_pump_min_kw": (0, 150),
    "sensor_step_k": (0, 2),
    "restart_below_k": (0.5, 10),
    "trip_above_k": (0.5, 10),
} | RANGES
_FLAGS = ("floor_sensor", *FLAGS)
# These grow with the heat loss, unless they are given.
_SIZED = (
    "mass_mj_per_k",
    "slab_mj_per_k",
    "emitter_w_per_k",
    "solar_aperture_m2",
    "internal_gains_w",
    "heat_pump_max_kw",
)
_AREA_M2_PER_W_PER_K = 160 / 300
# About a centimetre of screed. Anything lighter is radiators.
_LIGHTEST_SLAB_MJ_PER_K_M2 = 0.02


@dataclass(frozen=True, kw_only=True)
class House:
    """By default 160 m² of masonry with a screed floor and an 11 kW heat pump."""

    heat_loss_w_per_k: float = 300.0
    mass_mj_per_k: float = 50.0
    slab_mj_per_k: float = 20.0
    emitter_w_per_k: float = 800.0
    solar_aperture_m2: float = 8.0
    internal_gains_w: float = 400.0
    heat_pump_max_kw: float = 11.0
    heat_pump_min_kw: float = 3.0
    sensor_step_k: float = 0.1
    floor_sensor: bool = True
    # The flow temperature's distance from its target that starts and that stops the compressor.
    restart_below_k: float = 2.0
    trip_above_k: float = 2.0
    plumbing: Plumbing = field(default_factory=Plumbing)

    # What the household wants, as in the paper's field trial.
    lower_c: ClassVar[float] = 21.5
    sun_allowance: ClassVar[SunAllowance] = FIELD_TRIAL_SUN

    @property
    def supply_max_c(self) -> float:
        """The highest flow temperature that the emitters are meant for."""
        return 50.0

    @property
    def floor_area_m2(self) -> float:
        """Houses differ in size, not in how well they are insulated."""
        return self.heat_loss_w_per_k * _AREA_M2_PER_W_PER_K

    @property
    def has_radiators(self) -> bool:
        """Whether the emitter is too light to be a floor."""
        return self.slab_mj_per_k < _LIGHTEST_SLAB_MJ_PER_K_M2 * self.floor_area_m2

    @property
    def floor_weight(self) -> float:
        """The floor's share in the comfort temperature."""
        return SURFACE_FLOOR_WEIGHT if self.floor_sensor else 0.0

    @property
    def flow_w_per_k(self) -> float:
        """The water's flow times its heat capacity, set as an installer would."""
        return 1000 * max(self.heat_pump_max_kw / 7.0, self.heat_pump_min_kw / 2.5)


def sized_house(given: dict[str, Any]) -> House:
    """The house with these values, and the rest in proportion."""
    _check(given)
    plumbing = {key: value for key, value in given.items() if key in RANGES or key in FLAGS}
    given = {key: value for key, value in given.items() if key not in plumbing}
    usual = House()
    scale = given.get("heat_loss_w_per_k", usual.heat_loss_w_per_k) / usual.heat_loss_w_per_k
    values = {key: getattr(usual, key) * scale for key in _SIZED} | given
    turndown = usual.heat_pump_min_kw / usual.heat_pump_max_kw
    values.setdefault("heat_pump_min_kw", values["heat_pump_max_kw"] * turndown)
    values.setdefault("floor_sensor", not House(**values).has_radiators)
    house = House(**values, plumbing=Plumbing(**plumbing))
    if house.heat_pump_min_kw > house.heat_pump_max_kw:
        raise InputError(
            f"heat_pump_min_kw ({house.heat_pump_min_kw:g}) is above "
            f"heat_pump_max_kw ({house.heat_pump_max_kw:g})"
        )
    return house


def load_house(path: Path | None) -> House:
    """The house that a `--house` file describes, or the usual one."""
    if path is None:
        return House()
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
        if len(raw) > MAX_FILE_BYTES:
            raise InputError(f"a house file has at most {MAX_FILE_BYTES} bytes")
        encoding = "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        return sized_house(tomllib.loads(raw.decode(encoding)))
    except OSError as error:
        raise InputError(f"--house: cannot read {path}: {error.strerror}") from error
    except InputError as error:
        raise InputError(f"--house {path}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"--house {path} is not valid TOML: {error}") from error


def _check(given: dict[str, Any]) -> None:
    for key, value in given.items():
        if key in _FLAGS:
            if not isinstance(value, bool):
                raise InputError(f"{key} must be true or false, not {value!r}")
        elif key not in _RANGES:
            known = ", ".join((*_RANGES, *_FLAGS))
            raise InputError(f"unknown key {key!r}; the keys are {known}")
        else:
            low, high = _RANGES[key]
            if type(value) not in (int, float) or not low <= value <= high:
                raise InputError(f"{key} must be a number from {low} to {high}, not {value!r}")
