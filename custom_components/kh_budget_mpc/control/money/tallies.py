"""Sums of energy, money and comfort over any stretch of time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import nan
from typing import Any, Self

from ..packing import finite


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else nan


@dataclass(frozen=True, kw_only=True)
class _Sums:
    """Numbers that add up field by field."""

    def __add__(self, other: Self) -> Self:
        theirs = vars(other)
        return type(self)(**{name: value + theirs[name] for name, value in vars(self).items()})

    def to_dict(self) -> dict[str, float]:
        """The sums as JSON values, without those that are zero."""
        return {name: round(float(value), 5) for name, value in vars(self).items() if value}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        return cls(**{name: finite(stored.get(name, 0.0)) for name in vars(cls())})


@dataclass(frozen=True, kw_only=True)
class Use(_Sums):
    """What really happened. All but the last two fields are of space heating alone."""

    heat_kwh: float = 0.0
    electricity_kwh: float = 0.0
    # The part of the electricity that no meter measured.
    estimated_kwh: float = 0.0
    # The part of the electricity whose price was known, and what it cost.
    priced_kwh: float = 0.0
    cost: float = 0.0
    hot_water_kwh: float = 0.0
    hot_water_cost: float = 0.0

    @property
    def cop(self) -> float:
        """Heat per unit of electricity, standby and defrosts included."""
        return _ratio(self.heat_kwh, self.electricity_kwh) if self.heat_kwh > 0 else nan

    @property
    def estimated(self) -> bool:
        """Whether more of the electricity was estimated than a meter's short outage explains."""
        return self.estimated_kwh > 0.1 * self.electricity_kwh

    @property
    def price_per_kwh(self) -> float:
        """The mean price paid."""
        return _ratio(self.cost, self.priced_kwh)


@dataclass(frozen=True, kw_only=True)
class Comparison(_Sums):
    """Our control beside the former one, over the same hours. One of the two was simulated."""

    hours: float = 0.0
    our_cost: float = 0.0
    former_cost: float = 0.0
    our_kwh: float = 0.0
    former_kwh: float = 0.0
    our_heat_kwh: float = 0.0
    former_heat_kwh: float = 0.0
    our_kh: float = 0.0
    former_kh: float = 0.0
    # Temperature times hours, so that means can be added up.
    our_degree_h: float = 0.0
    former_degree_h: float = 0.0
    # How far the simulated side may be off. A wrong model is wrong the same way every hour, so
    # these add up in full and do not average out.
    doubt_cost: float = 0.0
    doubt_kwh: float = 0.0

    def saving(self, *, in_money: bool) -> Saving:
        """The difference in money, or for a household without prices in kWh."""
        ours, former, doubt = (
            (self.our_cost, self.former_cost, self.doubt_cost)
            if in_money
            else (self.our_kwh, self.former_kwh, self.doubt_kwh)
        )
        # A cooler house needs less heat. That heat is valued at the rate of whichever control
        # delivered more: the other may have delivered none, and so have no rate.
        heat_kwh, paid = max((self.former_heat_kwh, former), (self.our_heat_kwh, ours))
        spared_kwh = self.former_heat_kwh - self.our_heat_kwh
        cooler = spared_kwh * paid / heat_kwh if heat_kwh > 0 else 0.0
        return Saving(amount=former - ours, doubt=doubt, cooler_house=cooler)

    @property
    def our_mean_c(self) -> float:
        """The mean temperature under our control."""
        return _ratio(self.our_degree_h, self.hours)

    @property
    def former_mean_c(self) -> float:
        """The mean temperature under the former control."""
        return _ratio(self.former_degree_h, self.hours)


@dataclass(frozen=True, kw_only=True)
class Saving:
    """It is negative where we cost more, and lies within `doubt` either way."""

    amount: float
    doubt: float
    cooler_house: float

    @property
    def better_timing(self) -> float:
        """The rest: the same heat at other prices and at another COP."""
        return self.amount - self.cooler_house


@dataclass(frozen=True, kw_only=True)
class Period:
    """A day, a month, or all the time since set-up."""

    use: Use = field(default_factory=Use)
    # The hours in active mode, against the simulated former control.
    saved: Comparison = field(default_factory=Comparison)
    # The hours in shadow mode, against our simulated control.
    would_save: Comparison = field(default_factory=Comparison)

    def __add__(self, other: Period) -> Period:
        return Period(
            use=self.use + other.use,
            saved=self.saved + other.saved,
            would_save=self.would_save + other.would_save,
        )

    def to_dict(self) -> dict[str, Any]:
        """The period as JSON values."""
        return {name: sums.to_dict() for name, sums in vars(self).items()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Period:
        """The inverse of `to_dict`."""
        return cls(
            use=Use.from_dict(stored["use"]),
            saved=Comparison.from_dict(stored["saved"]),
            would_save=Comparison.from_dict(stored["would_save"]),
        )
