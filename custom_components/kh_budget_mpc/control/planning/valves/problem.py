"""The planning problem of zones with valves.

A loop's drive is (supply − floor) × duty. With the drives and the supply temperature as unknowns,
"duty from 0 to 1" is the linear constraint 0 ≤ drive ≤ supply − floor, and only the cost, heat
over COP, is nonlinear.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...units import Array
from ..qp import Replayable

# A floor this close to the highest supply temperature cannot be heated.
MIN_LIFT_K = 0.5
# A loop with this share of the largest drive is open for most of the compressor's run.
MAIN_LOOP_SHARE = 0.5


@dataclass(frozen=True, kw_only=True)
class ValveProblem(Replayable):
    """B moves of Z drives, flattened move by move in the gains, and R softly bounded outputs."""

    free_c: Array  # (R,)
    gain: Array  # (R, B·Z)
    lower_c: Array  # (R,)
    upper_c: Array  # (R,)
    slack_weight: float
    floor_free_c: Array  # (B, Z), during each move
    floor_gain: Array  # (B·Z, B·Z)
    kw_per_k: Array  # (Z,): the heat that each loop takes per kelvin of drive
    weight: Array  # (B,): the cost of 1 kW of electricity during each move
    # COP = cop_offset + cop_slope × supply. Where the weight is negative, the slope is zero.
    cop_offset: Array  # (B,)
    cop_slope: Array  # (B,)
    heat_max_kw: Array  # (B,), infinite where unknown
    supply_min_c: float
    supply_max_c: float
    # How far 1 / COP rises with each kW of heat, at a given supply temperature.
    inverse_cop_per_kw: float = 0.0
    guess_k: Array | None = None  # (B, Z): the drives to start from, feasible or not
    # What the builder adds: a cost and a maximum for each drive, and rows · drives ≤ limit_max.
    linear_cost: Array | float = 0.0  # (B, Z)
    input_max: Array | None = None  # (B, Z)
    limit_rows: Array | None = None  # (L, B·Z)
    limit_max: Array | None = None  # (L,)

    @cached_property
    def heatable(self) -> np.typing.NDArray[np.bool_]:
        """The (B, Z) loops that may open. The others put no demand on the supply temperature."""
        return self.floor_free_c < self.supply_max_c - MIN_LIFT_K

    @cached_property
    def load_weight(self) -> Array:
        """The (B,) cost of heat squared. A negative price does not reward a poor COP."""
        return np.maximum(self.weight, 0.0) * self.inverse_cop_per_kw

    def floor_c(self, drive_k: Array) -> Array:
        """The (B, Z) floor temperatures under (B, Z) drives."""
        return self.floor_free_c + (self.floor_gain @ drive_k.ravel()).reshape(drive_k.shape)

    def supply_c(self, drive_k: Array) -> Array:
        """The lowest supply temperature that gives these drives, which is also the cheapest."""
        needed_c = self.floor_c(drive_k) + drive_k
        return np.asarray(needed_c.max(axis=1, where=self.heatable, initial=self.supply_min_c))

    def outputs_c(self, drive_k: Array) -> Array:
        """The (R,) outputs under (B, Z) drives."""
        return self.free_c + self.gain @ drive_k.ravel()

    def objective(self, drive_k: Array) -> float:
        """The cost of these drives at the lowest supply temperature, plus the slack penalty."""
        cop = self.cop_offset + self.cop_slope * self.supply_c(drive_k)
        outputs_c = self.outputs_c(drive_k)
        slack_k = np.maximum(np.maximum(self.lower_c - outputs_c, outputs_c - self.upper_c), 0.0)
        heat_kw = drive_k @ self.kw_per_k
        energy = self.weight @ (heat_kw / cop) + self.load_weight @ heat_kw**2
        energy += (self.linear_cost * drive_k).sum()
        return float(energy + self.slack_weight * slack_k @ slack_k)
