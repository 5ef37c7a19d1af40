"""A step as InfluxDB points. These names are public: people's dashboards query them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import nan
from typing import Any

from ..const import DOMAIN
from ..control.results import Decision
from ..control.signals import Mode, Outlook, StepRecord
from ..control.units import STEP_S, Array
from .client import Point

_RECORD_FIELDS = (
    "outdoor_c",
    "ghi_w_m2",
    "heat_kw",
    "supply_c",
    "running_heat_kw",
    "running_power_kw",
)
_MODEL_FIELDS = ("error_1h_k", "error_4h_k", "heat_loss_w_per_k", "time_constant_h")
_ZONE_FIELDS = (
    "comfort_c",
    "lower_c",
    "upper_c",
    "alpha_kh",
    "violation_kh",
    "eta_kh",
    "balance_kh",
    "delta_k",
    "lifetime_average_kh",
    "week_average_kh",
    "week_alpha_kh",
    "week_excused_kh",
)


@dataclass(frozen=True, kw_only=True)
class Step:
    """What was measured, decided and foreseen at one quarter hour."""

    name: str
    zone_names: Mapping[str, str]
    mode: Mode
    record: StepRecord | None
    outlook: Outlook | None
    decision: Decision
    setpoint_c: float
    solve_s: float

    def present_points(self) -> Iterator[Point]:
        """The measurements and accounts, stamped at the end of the step that just closed."""
        decision, record = self.decision, self.record
        yield self._point(
            "step",
            decision.start_s,
            _numbers(record, _RECORD_FIELDS)
            | _numbers(decision.model, _MODEL_FIELDS)
            | {"setpoint_c": float(self.setpoint_c), "solve_time_s": float(self.solve_s)}
            | {"mode": self.mode.value, "status": decision.status.value}
            | {
                "reason": decision.reason.value,
                "intent": decision.intent and decision.intent.value,
            },
        )
        for zone, report in enumerate(decision.zones):
            fields = _numbers(report, _ZONE_FIELDS)
            if record:
                fields["room_c"] = float(record.room_c[zone])
                fields["floor_c"] = float(record.floor_c[zone]) if record.floor_c else nan
            yield self._point("zone", decision.start_s, fields, report.zone_id)

    def future_points(self, limit: int | None = None) -> Iterator[Point]:
        """The forecast and plan, stamped when they hold, so that a newer plan replaces them."""
        outlook, decision, plan = self.outlook, self.decision, self.decision.plan
        if outlook is None:
            return
        shared = {
            "outdoor_c": outlook.outdoor_c,
            "ghi_w_m2": outlook.ghi_w_m2,
            "price_per_kwh": outlook.price_per_kwh,
            "heat_kw": plan.heat_kw if plan else None,
        }
        for row in range(len(outlook.outdoor_c))[:limit]:
            start_s = outlook.start_s + row * STEP_S
            yield self._point("plan", start_s, _cells(shared, row))
            if plan is None:
                continue
            by_zone = {
                "comfort_c": plan.comfort_c,
                "lower_c": plan.lower_c,
                "upper_c": plan.upper_c,
                "epsilon_k": decision.epsilon_k,
                "delta_k": decision.delta_k,
            }
            for zone, report in enumerate(decision.zones):
                fields = _cells(by_zone, row, zone)
                yield self._point("zone_plan", start_s + STEP_S, fields, report.zone_id)

    def _point(self, kind: str, time_s: int, fields: dict[str, Any], zone_id: str = "") -> Point:
        tags = {"name": self.name, "zone": self.zone_names.get(zone_id, zone_id)}
        return {"measurement": f"{DOMAIN}_{kind}", "tags": tags, "fields": fields, "time": time_s}


def _numbers(source: object, names: tuple[str, ...]) -> dict[str, Any]:
    # Always floats: the server refuses a field that changes its type.
    return {name: float(getattr(source, name, nan)) for name in names}


def _cells(arrays: Mapping[str, Array | None], row: int, *column: int) -> dict[str, Any]:
    return {
        name: float(values[row, *column])
        for name, values in arrays.items()
        if values is not None and row < len(values)
    }
