"""What a study is: rows of run options, each with the paper's figure for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..episodes.options import RunOptions


@dataclass(frozen=True)
class Quantity:
    """The summary key that a study reports beside Kh, and its heading."""

    key: str
    heading: str
    per_day: bool = False


ELECTRICITY = Quantity("electricity_kwh_per_m2", "kWh/m²")


@dataclass(frozen=True)
class Row:
    """One setting. Savings are measured against the `default` controller over the same days."""

    group: str
    label: str
    flags: Mapping[str, Any]
    # The paper's Kh per step, by zone, and its energy; where it prints them.
    paper_kh: tuple[float, ...] = ()
    paper_energy: float | None = None
    max_seeds: int | None = None
    # Whether the plots over time show this row's first seed.
    traced: bool = False


@dataclass(frozen=True, kw_only=True)
class Study:
    """`flags` apply to every row. `zone_columns` turn a trace column's name into each zone's."""

    name: str
    title: str
    rows: tuple[Row, ...]
    flags: Mapping[str, Any] = field(default_factory=dict)
    energy: Quantity = ELECTRICITY
    zone_columns: tuple[str, ...] = ("{}",)


@dataclass(frozen=True)
class Outcome:
    """A row's summaries, one for each seed, and the trace of the first."""

    row: Row
    options: RunOptions
    summaries: list[dict[str, Any]]
    trace: dict[str, list[Any]]

    def energies(self, energy: Quantity) -> list[float]:
        """One for each seed."""
        days = self.options.duration_days if energy.per_day else 1
        return [summary[energy.key] / days for summary in self.summaries]

    @property
    def kh_per_step(self) -> list[list[float]]:
        """By seed, then by zone."""
        return [summary["kh_per_step"] for summary in self.summaries]

    @property
    def budgets_kh(self) -> tuple[float, ...]:
        """Each zone's α, for a controller that has one."""
        return self.options.zone_alphas_kh if self.options.controller == "budget" else ()
