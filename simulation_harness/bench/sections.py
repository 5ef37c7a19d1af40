"""Which benchmarks there are. Add one as a module with `measure`, and name it here."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

SECTIONS = {
    "planner": "one planning step beside CVXPY",
    "episode": "a 14-day one-zone episode with the paper's ARX",
    "hub": "event loop and memory inside Home Assistant",
    "zones": "a plan for 1, 2, 4 and 8 zones",
    "lateness": "how late the event loop's timers fire during plans for 1 to 8 zones",
    "ageing": "memory and stored size inside Home Assistant over a year (long)",
    "targets": "savings, other houses, an empty history and a year, in closed loop (long)",
    "energyplus": "the EnergyPlus houses beside tuned curves, over seeds (long)",
    "optimum": "the Ecodan house beside tuned curves and the optimum, over seeds (long)",
    "emhass": "the Ecodan house beside EMHASS, which is installed for it, over seeds (long)",
}
DEFAULT_SECTIONS = ("planner", "episode", "hub")
TARGET_GROUPS = ("savings", "houses", "empty-history", "year")


@dataclass(frozen=True, kw_only=True)
class BenchOptions:
    """What every section is told."""

    data_dir: Path | None = None
    seed: int = 0
    # How many seeds, from `seed` on, the comparisons with opponents take.
    seeds: int = 3
    # Changes the length of the runs in `hub` and the long sections; None gives each its own.
    days: int | None = None
    jobs: int = 1
    target_groups: tuple[str, ...] = TARGET_GROUPS
