"""What `kh-budget-mpc calibrate --case two-zone` fits, and the file that keeps it."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

_FILE = Path(__file__).with_name("parameters.json")


@dataclass(frozen=True, kw_only=True)
class Fabric:
    """What the drawings leave open, at first guesses. Names without a unit are factors."""

    air_capacity: float = 1.0
    infiltration: float = 1.0
    convection: float = 1.0
    radiation_w_per_m2_k: float = 5.2
    pipe_w_per_k: float = 500.0
    glazing_gap_w_per_m2_k: float = 5.8
    pane_absorptance: float = 0.08
    transmittance: float = 0.7
    sun_on_floor: float = 0.6
    # How far from the surface towards the underside of the tiles the floor's reading lies.
    floor_probe_depth: float = 0.3


@dataclass(frozen=True)
class Parameters:
    """The fabric, and the heat pump's coefficients on the terms in `heat_pump.py`."""

    fabric: Fabric
    log_capacity_w: tuple[float, ...]
    log_power_w: tuple[float, ...]

    def write(self) -> None:
        """Make these the twin's parameters."""
        _FILE.write_text(json.dumps(asdict(self), indent=2) + "\n", "utf-8")
        calibrated.cache_clear()


@cache
def calibrated() -> Parameters:
    """The parameters that the last calibration wrote."""
    stored = json.loads(_FILE.read_text("utf-8"))
    return Parameters(
        Fabric(**stored["fabric"]), tuple(stored["log_capacity_w"]), tuple(stored["log_power_w"])
    )
