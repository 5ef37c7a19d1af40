"""Diagnostics without location or secrets. `kh-budget-mpc replay` solves their problem again."""

from __future__ import annotations

from dataclasses import fields, is_dataclass, replace
from math import isfinite
from typing import Any

import numpy as np
from homeassistant.components.diagnostics import async_redact_data
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant

from .config import Config
from .coordinator import KhBudgetConfigEntry

_PRIVATE_WORDS = ("token", "password", "username", "url", "host", "_org", "bucket", "database")


def _plain(value: Any) -> Any:
    """Dataclasses and arrays as JSON values."""
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: KhBudgetConfigEntry
) -> dict[str, Any]:
    """Titles are left out, as people name them after their address or their children."""
    config = Config.from_entry(entry)
    private = {key for key in config.options if any(word in key for word in _PRIVATE_WORDS)}
    result: dict[str, Any] = {
        "options": async_redact_data(dict(config.options), private),
        "zones": {zone.zone_id: dict(zone.data) for zone in config.zones},
    }
    if entry.state is not ConfigEntryState.LOADED:
        return result
    runtime = entry.runtime_data
    reader, snapshot = runtime.reader, runtime.coordinator.data
    states = {entity_id: hass.states.get(entity_id) for entity_id in reader.entity_ids}
    return result | {
        "entities": {
            entity_id: state and [state.state, state.attributes.get("unit_of_measurement")]
            for entity_id, state in states.items()
        },
        "sensors": reader.to_dict(),
        **runtime.coordinator.diagnostics(),
        "heat_pump": runtime.pump.diagnostics(),
        "tank": runtime.tank and runtime.tank.diagnostics(),
        "settings": _plain(runtime.engine.settings),
        "snapshot": await hass.async_add_executor_job(
            _plain, replace(snapshot, past=(), money=None)
        ),
        **await hass.async_add_executor_job(runtime.engine.diagnostics),
    }
