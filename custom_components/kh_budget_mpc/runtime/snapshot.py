"""The immutable result that entities, events and cards show."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite, isnan, nan

from ..control.hot_water.values import TankReport
from ..control.money.accountant import Statement
from ..control.results import Decision, Plan, Reason, Status, Waiting, ZoneReport
from ..control.signals import Mode, Outlook, Sample
from ..store.timeline import PastStep


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """Everything known after one minute. `decision` and `outlook` change once a step."""

    time_s: float
    mode: Mode
    status: Status
    reason: Reason
    # The order of every per-zone tuple and array column.
    zone_ids: tuple[str, ...]
    sample: Sample
    # This minute's comfort temperature: operative with a surface probe, else the air's.
    comfort_c: tuple[float, ...]
    # Whether the heat pump is following our commands.
    in_control: bool = False
    # What we write, or in shadow mode would write.
    setpoint_c: float = nan
    target_heat_kw: float = nan
    decision: Decision | None = None
    outlook: Outlook | None = None
    # Where the forecast came from, as the weather source names it.
    weather_source: str | None = None
    solve_time_s: float = nan
    # Only where the entry has a tank.
    hot_water: TankReport | None = None
    # Oldest first, seven days at most.
    past: tuple[PastStep, ...] = ()
    waiting: Waiting | None = None
    money: Statement | None = None

    @property
    def plan(self) -> Plan | None:
        """The plan that is followed, or in shadow mode would be. Off, one is made but unused."""
        return None if self.decision is None or isnan(self.target_heat_kw) else self.decision.plan

    def zone(self, zone_id: str) -> ZoneReport | None:
        """A zone's report from the last step."""
        reports = self.decision.zones if self.decision else ()
        return next((report for report in reports if report.zone_id == zone_id), None)


def rounded(value: float | None, digits: int) -> float | None:
    """A value as a state: unknown if missing, and rounded so that noise fills no database."""
    if value is None or not isfinite(value):
        return None
    # Adding zero turns -0.0 into 0.0.
    return round(float(value), digits) + 0.0
