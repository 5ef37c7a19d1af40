"""A snapshot as the cards read it, always in °C. `www/types.d.ts` has the same shapes."""

from __future__ import annotations

from collections.abc import Iterable
from math import isfinite
from typing import Any

from ..comfort.wishes import Preset, ZoneComfort
from ..config import Config, ZoneConfig
from ..control.results import ZoneReport
from ..runtime.snapshot import Snapshot
from ..store.timeline import STEP_COLUMNS, ZONE_COLUMNS, PastZone

_ACCOUNT_FIELDS = ("week_average_kh", "week_alpha_kh", "week_excused_kh", "balance_kh", "delta_k")
_ABSENT = PastZone()


def summary(
    config: Config, data: Snapshot, zone: ZoneConfig, comfort: ZoneComfort
) -> dict[str, Any]:
    """What may change any minute."""
    decision, report = data.decision, data.zone(zone.zone_id)
    account = report and {name: _number(getattr(report, name)) for name in _ACCOUNT_FIELDS} | {
        "overspent": bool(report.overspent)
    }
    return {
        "zone_id": zone.zone_id,
        "zones": [
            {
                "id": other.zone_id,
                "name": other.name,
                "overspent": bool((its := data.zone(other.zone_id)) and its.overspent),
            }
            for other in config.zones
        ],
        "time_s": data.time_s,
        "mode": data.mode,
        "status": data.status,
        "reason": data.reason,
        "intent": decision and decision.intent,
        "shortfall": decision and decision.shortfall,
        "progress": _number(decision.model.progress if decision else 0.0),
        "comfort_c": _number(data.comfort_c[data.zone_ids.index(zone.zone_id)]),
        "heat_kw": _number(data.sample.heat_kw),
        "activity": data.sample.activity,
        "target_heat_kw": _number(data.target_heat_kw),
        "setpoint_c": _number(data.setpoint_c),
        "alpha_kh": zone.settings.alpha_kh,
        "account": account,
        "thermostat": _thermostat(comfort, data.time_s),
    }


def _thermostat(comfort: ZoneComfort, time_s: float) -> dict[str, Any]:
    wishes, preset = comfort.wishes, comfort.preset(time_s)
    ends_s = {Preset.AWAY: wishes.return_s, Preset.BOOST: wishes.hold and wishes.hold.until_s}
    return {"setting": preset if wishes.heating else "off", "until_s": ends_s.get(preset)}


def past(data: Snapshot, zone_id: str, hours: float) -> dict[str, Any]:
    """One column for each quantity, over the steps of the last `hours`."""
    steps = [step for step in data.past if step.end_s >= data.time_s - 3600 * hours]
    zones: list[PastZone | ZoneReport] = [step.zones.get(zone_id, _ABSENT) for step in steps]
    if steps and data.decision and data.decision.start_s == steps[-1].end_s:
        # A new budget, band or reset shows at once, as it does in the entities.
        zones[-1] = data.zone(zone_id) or zones[-1]
    return (
        {"end_s": [step.end_s for step in steps], "in_control": [s.in_control for s in steps]}
        | {name: _column(getattr(step, name) for step in steps) for name in STEP_COLUMNS}
        | {name: _column(getattr(zone, name) for zone in zones) for name in ZONE_COLUMNS}
    )


def future(data: Snapshot, zone_id: str) -> dict[str, Any] | None:
    """The forecast and bounds, with the plan if there is one. Rows are as in Outlook and Plan."""
    outlook, decision, plan = data.outlook, data.decision, data.plan
    if outlook is None:
        return None
    zone = data.zone_ids.index(zone_id)
    epsilon_k = decision.epsilon_k if decision else None
    return {
        "start_s": outlook.start_s,
        "outdoor_c": _column(outlook.outdoor_c),
        "ghi_w_m2": _column(outlook.ghi_w_m2),
        "price_per_kwh": _column(outlook.price_per_kwh),
        "lower_c": _column(outlook.lower_c[:, zone]),
        "upper_c": _column(outlook.upper_c[:, zone]),
        "plan": plan
        and {
            "start_s": plan.start_s,
            "heat_kw": _column(plan.heat_kw),
            "comfort_c": _column(plan.comfort_c[:, zone]),
            "lower_c": _column(plan.lower_c[:, zone]),
            "upper_c": _column(plan.upper_c[:, zone]),
            "epsilon_k": _column(None if epsilon_k is None else epsilon_k[:, zone]),
        },
    }


def _number(value: float) -> float | None:
    return round(float(value), 5) if isfinite(value) else None


def _column(values: Iterable[float] | None) -> list[float | None]:
    return [] if values is None else [_number(value) for value in values]
