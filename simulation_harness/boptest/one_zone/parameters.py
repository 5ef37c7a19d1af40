"""What calibration may change in the one-zone twin. `calibrated.json` holds the values in use."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

CALIBRATED_PATH = Path(__file__).with_name("calibrated.json")


@dataclass(frozen=True, kw_only=True)
class Factors:
    """Each multiplies a value from the building's documentation or from a textbook."""

    infiltration: float = 1.0
    insulation: float = 1.0
    window_gap: float = 1.0
    ground: float = 1.0
    direct_sun: float = 1.0
    diffuse_sun: float = 1.0
    outside_absorptance: float = 1.0
    floor_absorptance: float = 1.0
    floor_convection: float = 1.0
    wall_convection: float = 1.0
    wind_convection: float = 1.0
    inside_radiation: float = 1.0
    air_mass: float = 1.0
    wall_mass: float = 1.0
    screed_mass: float = 1.0
    screed_conductivity: float = 1.0
    pipe_conductance: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The factors, and the coefficients of the terms in `compressor`."""

    factors: Factors
    power_w: tuple[float, ...]
    evaporator_w: tuple[float, ...]


@cache
def calibrated() -> Parameters:
    """What `kh-budget-mpc calibrate --case one-zone --write` last found."""
    stored = json.loads(CALIBRATED_PATH.read_text("utf-8"))
    return Parameters(
        factors=Factors(**stored["factors"]),
        power_w=tuple(stored["power_w"]),
        evaporator_w=tuple(stored["evaporator_w"]),
    )
