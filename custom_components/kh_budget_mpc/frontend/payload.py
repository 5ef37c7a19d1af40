"""A snapshot as the cards read it, always in °C. `www/types.d.ts` has the same shapes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from math import isfinite, isnan
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..comfort.budget_units import ALPHA_PRESETS_KH, settled_share
from ..comfort.wishes import Preset, ZoneComfort
from ..config import Config, ZoneConfig
from ..const import CONF_SAFETY_TEMPERATURE, DOMAIN
from ..control.results import Reason, ZoneReport
from ..control.signals import Outlook
from ..control.units import STEP_S
from ..profiles import lever_of
from ..runtime.readiness import Check
from ..runtime.snapshot import Snapshot
from ..store.timeline import STEP_COLUMNS, ZONE_COLUMNS, PastZone

_ACCOUNT_FIELDS = ("week_average_kh", "week_alpha_kh", "week_excused_kh", "balance_kh", "delta_k")
_AVERAGES = ("week_average_kh", "lifetime_average_kh")
_ABSENT = PastZone()


def summary(
    config: Config, data: Snapshot, zone: ZoneConfig, comfort: ZoneComfort
) -> dict[str, Any]:
    """What may change any minute."""
    decision, report = data.decision, data.zone(zone.zone_id)
    account = report and {name: _number(_shown(report, name)) for name in _ACCOUNT_FIELDS} | {
        "overspent": bool(report.overspent)
    }
    return {
        "entry_id": config.entry_id,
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
        "reason_zones": _reason_zones(config, data),
        "waiting": data.waiting
        and {"reason": data.waiting.what, "until_s": _number(data.waiting.until_s)},
        "intent": decision and decision.intent,
        "shortfall": decision and decision.shortfall,
        "progress": _number(decision.model.progress if decision else 0.0),
        "hours_left": decision and _number(decision.model.hours_left),
        "comfort_c": _number(data.comfort_c[data.zone_ids.index(zone.zone_id)]),
        "heat_kw": _number(data.sample.heat_kw),
        "heat_source": config.heat_source,
        "lever": lever_of(config.options),
        "activity": data.sample.activity,
        "target_heat_kw": _number(data.target_heat_kw),
        "setpoint_c": _number(data.setpoint_c),
        "alpha_kh": zone.settings.alpha_kh,
        "presets": [{"key": key, "alpha_kh": kh} for key, kh in ALPHA_PRESETS_KH.items()],
        "account": account,
        "thermostat": _thermostat(comfort, data.time_s),
    }


def own_entity_id(hass: HomeAssistant, platform: Platform, owner_id: str, key: str) -> str | None:
    """One of our entities, by the entry's or the zone's id and its key."""
    return er.async_get(hass).async_get_entity_id(platform, DOMAIN, f"{owner_id}_{key}")


def checks(hass: HomeAssistant, readiness: Iterable[Check]) -> list[dict[str, Any]]:
    """The readiness list, with entities by the names that the household knows."""
    return [
        {
            "key": check.key,
            "level": check.level,
            "finding": check.finding,
            "names": [
                state.name if (state := hass.states.get(entity_id)) else entity_id
                for entity_id in check.entity_ids
            ],
            "value": check.value,
        }
        for check in readiness
    ]


def _shown(zone: PastZone | ZoneReport, name: str) -> float:
    value: float = getattr(zone, name)
    return value * settled_share(zone.booked_steps) if name in _AVERAGES else value


def _reason_zones(config: Config, data: Snapshot) -> list[str]:
    """Where there are several zones, those that the reason is about."""
    sample, safety_c = data.sample, float(config.options[CONF_SAFETY_TEMPERATURE])
    names = []
    for z, zone in enumerate(config.zones if len(config.zones) > 1 else ()):
        report = data.zone(zone.zone_id)
        concerned = {
            Reason.ROOM_SENSOR_MISSING: isnan(sample.room_c[z]) or bool(report and report.degraded),
            Reason.FLOOR_SENSOR_MISSING: zone.floor_entity is not None
            and (not sample.floor_c or isnan(sample.floor_c[z])),
            # A rescue goes on until the room is a kelvin above the safety temperature.
            Reason.BELOW_SAFETY_TEMPERATURE: sample.room_c[z] < safety_c + 1,
        }
        if concerned.get(data.reason):
            names.append(zone.name)
    return names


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
        | {name: _column(_shown(zone, name) for zone in zones) for name in ZONE_COLUMNS}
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
        **_hot_water(data, outlook),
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


def _hot_water(data: Snapshot, outlook: Outlook) -> dict[str, Any]:
    """The tank's planned runs within the outlook, where it has any."""
    end_s = outlook.start_s + STEP_S * len(outlook.outdoor_c)
    runs = [run for run in (data.hot_water.runs if data.hot_water else ()) if run.start_s < end_s]
    return {"hot_water_runs": [asdict(run) for run in runs]} if runs else {}


def _number(value: float) -> float | None:
    return round(float(value), 5) if isfinite(value) else None


def _column(values: Iterable[float] | None) -> list[float | None]:
    return [] if values is None else [_number(value) for value in values]
