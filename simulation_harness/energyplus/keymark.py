"""A real heat pump's efficiency and size, from hplib's fits to its Keymark certificate."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from functools import cache

from .packages import packages_dir

# The certificate's reference point: air at −7 °C and water at 52 °C, at 88.5 % of rated output.
_REFERENCE_CARNOT = (52 + 273.15) / (52 + 7)
_REFERENCE_LOAD = 0.885
# At a smaller lift Carnot's COP says little about a real unit.
_MIN_LIFT_K = 25.0


@dataclass(frozen=True)
class Keymark:
    """The COP is a plane fitted to part-load tests, with fan and pump included."""

    rated_kw: float
    cop_at_zero: float
    cop_per_outdoor_k: float
    cop_per_supply_k: float
    carnot_share: float

    def cop(self, supply_c: float, outdoor_c: float) -> float:
        """The plane falls too far at a high lift. There, the reference's share of Carnot holds."""
        plane = self.cop_per_outdoor_k * outdoor_c + self.cop_per_supply_k * supply_c
        carnot = (supply_c + 273.15) / max(supply_c - outdoor_c, _MIN_LIFT_K)
        return max(self.cop_at_zero + plane, self.carnot_share * carnot)


@cache
def keymark(model: str) -> Keymark:
    """The first unit in hplib's table whose name starts with `model`."""
    with (packages_dir() / "hplib" / "hplib_database.csv").open(encoding="utf-8") as file:
        row = next(row for row in csv.DictReader(file) if row["Model"].startswith(model))
    source, supply, constant, ambient = (float(row[f"p{i}_COP [-]"]) for i in (1, 2, 3, 4))
    return Keymark(
        # hplib's own power fit follows the part-load points and goes negative in mild weather,
        # so it cannot serve as the capacity.
        rated_kw=float(row["P_th_h_ref [W]"]) / _REFERENCE_LOAD / 1000,
        cop_at_zero=constant,
        cop_per_outdoor_k=source + ambient,
        cop_per_supply_k=supply,
        carnot_share=float(row["COP_ref"]) / _REFERENCE_CARNOT,
    )
