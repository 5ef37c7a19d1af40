"""What is known of the rest of the home's electricity. Arrays hold one value for each step."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from ..units import Array


@dataclass(frozen=True, kw_only=True)
class Battery:
    """A battery that something else controls."""

    capacity_kwh: float
    stored_kwh: float
    # False for one that only ever stores solar surplus.
    charges_from_grid: bool = True


@dataclass(frozen=True, kw_only=True)
class Quotes:
    """The mean price of extra load, as the battery's own planner has worked it out."""

    extra_kw: Array  # (L,), rising
    price_per_kwh: Array  # (L, N), NaN where it says nothing


@dataclass(frozen=True, kw_only=True)
class HomeEnergy:
    """Panels, battery and meters, over the horizon."""

    export_per_kwh: float = 0.0
    solar_kw: Array | None = None
    battery: Battery | None = None
    quotes: Quotes | None = None
    # All that the home used, heat pump included, by the start of each recent UTC hour.
    used_kwh: Mapping[int, float] = field(default_factory=dict)


class PriceBasis(StrEnum):
    """What the plan's prices take into account."""

    IMPORT = "import"
    SOLAR = "solar"
    BATTERY = "battery"
    PREDBAT = "predbat"


@dataclass(frozen=True, kw_only=True)
class Tiers:
    """The heat pump pays the cheap price for its first `cheap_kw`, and the dear one above."""

    cheap_kw: Array
    cheap_per_kwh: Array
    dear_per_kwh: Array
    basis: PriceBasis
    # What the panels give beyond the rest of the household's load.
    surplus_kw: Array

    def mean_per_kwh(self, power_kw: Array | float) -> Array:
        """The mean price of drawing this much."""
        share = (self.cheap_kw / (power_kw + 1e-9)).clip(0.0, 1.0)
        return self.dear_per_kwh + share * (self.cheap_per_kwh - self.dear_per_kwh)
