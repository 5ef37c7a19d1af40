"""What should hold before a household hands over its heating. It informs, and forbids nothing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isfinite, isnan
from typing import Literal

from homeassistant.components.automation import automations_with_entity
from homeassistant.const import STATE_ON
from homeassistant.core import HomeAssistant

from ..config import Config
from ..const import CONF_SETPOINT_ENTITY
from ..control.settings import HeatPumpSettings, Lever
from ..control.signals import Mode
from ..health.problems import Problem
from ..profiles.keys import CONF_MODE_SELECT
from ..sources.prices import PriceConfig
from .snapshot import Snapshot

_SENSOR_PROBLEMS = ("sensor_", "entity_missing", "heat_reading", "heat_meter_", "probes_swapped")
_RIVAL_PROBLEMS = ("rival_writer", "bridge_curve_on", "bridge_controller_on")
_FLOW_PROBLEMS = (
    "flow_option_missing",
    "setpoint_range_changed",
    "heat_pump_unavailable",
    "write_rejected",
)


@dataclass(frozen=True)
class Check:
    """One line of the list. The cards word it by `key` and `finding`."""

    key: str
    level: Literal["ok", "note", "warning"]
    finding: str
    # The entities that the finding is about, and a figure that belongs to it.
    entity_ids: tuple[str, ...] = ()
    value: float | None = None


def readiness(
    hass: HomeAssistant,
    config: Config,
    data: Snapshot,
    pump: HeatPumpSettings,
    problems: Sequence[Problem],
    bridge_rivals: Sequence[str],
) -> list[Check]:
    """The list as it stands. While switched off nothing is watched, so there is none."""
    if data.mode is Mode.OFF:
        return []
    return [
        _sensors(data, problems),
        _flow_mode(config, problems, pump.lever),
        _rival(hass, config, problems, bridge_rivals),
        _model(data),
        _prices(config, data, problems),
        _hub_dies(pump),
    ]


def _entities(problems: Iterable[Problem]) -> tuple[str, ...]:
    named = (problem.placeholders.get("entity", problem.subject) for problem in problems)
    return tuple(dict.fromkeys(filter(None, named)))


def _sensors(data: Snapshot, problems: Sequence[Problem]) -> Check:
    if doubtful := _entities(p for p in problems if p.key.startswith(_SENSOR_PROBLEMS)):
        return Check("sensors", "warning", "doubtful", doubtful)
    if any(map(isnan, data.sample.room_c)):
        return Check("sensors", "warning", "silent")
    return Check("sensors", "ok", "plausible")


def _flow_mode(config: Config, problems: Sequence[Problem], lever: Lever) -> Check:
    for key in _FLOW_PROBLEMS:
        if found := [problem for problem in problems if problem.key == key]:
            return Check("flow_mode", "warning", key, _entities(found))
    if lever is not Lever.FLOW:
        return Check("flow_mode", "note", lever.value)
    if not (mode_entity := config.entity(CONF_MODE_SELECT)):
        return Check("flow_mode", "note", "unchecked")
    return Check("flow_mode", "ok", "found", (mode_entity,))


def _rival(
    hass: HomeAssistant, config: Config, problems: Sequence[Problem], on_bridge: Sequence[str]
) -> Check:
    if on_bridge:
        return Check("rival", "warning", "bridge", tuple(on_bridge))
    if rivals := [problem for problem in problems if problem.key in _RIVAL_PROBLEMS]:
        return Check("rival", "warning", "found", _entities(rivals))
    # Any other rival shows itself only once we write. Until then an automation is the likely
    # one, though it may only be reading.
    automations = {
        automation
        for entity_id in filter(None, map(config.entity, (CONF_SETPOINT_ENTITY, CONF_MODE_SELECT)))
        for automation in automations_with_entity(hass, entity_id)
        if hass.states.is_state(automation, STATE_ON)
    }
    if automations:
        return Check("rival", "note", "automation", tuple(sorted(automations)))
    return Check("rival", "ok", "none")


def _model(data: Snapshot) -> Check:
    model = data.decision and data.decision.model
    if not model or not model.ready:
        return Check("model", "note", "learning")
    error_k = model.error_4h_k if isfinite(model.error_4h_k) else None
    level: Literal["ok", "warning"] = "ok" if model.health == "good" else "warning"
    return Check("model", level, model.health if error_k is not None else "unscored", (), error_k)


def _prices(config: Config, data: Snapshot, problems: Sequence[Problem]) -> Check:
    if not PriceConfig.from_options(config.options).enabled:
        return Check("prices", "note", "none")
    prices = data.outlook.price_per_kwh if data.outlook else None
    if prices is None or isnan(prices[0]):
        return Check("prices", "warning", "missing")
    if any(problem.key == "prices_implausible" for problem in problems):
        return Check("prices", "warning", "implausible")
    return Check("prices", "ok", "present")


def _hub_dies(pump: HeatPumpSettings) -> Check:
    if pump.stop_fails_safe:
        return Check("hub_dies", "ok", "heats_on")
    if pump.may_prohibit:
        return Check("hub_dies", "warning", "stays_stopped")
    if pump.lever is Lever.OFFSET:
        return Check("hub_dies", "note", "last_offset")
    return Check("hub_dies", "note", "valves_stay" if pump.has_valves else "last_setpoint")
