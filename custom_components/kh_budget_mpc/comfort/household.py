"""Every zone's comfort, tied to the config entry and to Home Assistant's schedule helpers."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_ENTITY_ID, STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util

from ..control.units import Array
from .settings import ComfortSettings
from .week import Week
from .wishes import Wishes, ZoneComfort

_LOGGER = logging.getLogger(__name__)


class Household:
    """The wishes of every zone, by subentry id. Bands are read from the entry when needed."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        safety_c: float,
        stored: Mapping[str, Any] | None = None,
    ) -> None:
        """Raises ValueError if `stored` is malformed."""
        if not isinstance(stored, Mapping | None):
            raise ValueError("malformed thermostat state: not a mapping")
        self._hass = hass
        self._entry = entry
        self._safety_c = safety_c
        # Subentries are updated in place. A removed one stays here until the reload that follows.
        self._subentries = dict(entry.subentries)
        self._wishes = {key: Wishes.from_dict(value) for key, value in (stored or {}).items()}
        # Zone id -> the schedule entity that could not be read for the last plan.
        self.missing_schedules: dict[str, str] = {}

    def zone(self, zone_id: str) -> ZoneComfort:
        """One zone as it stands."""
        settings = ComfortSettings.from_data(self._subentries[zone_id].data)
        wishes = self._wishes.get(zone_id, Wishes())
        return ZoneComfort(
            settings=settings,
            wishes=wishes if settings.schedule_entity else replace(wishes, week=None),
            time_zone=dt_util.get_default_time_zone(),
            safety_c=self._safety_c,
        )

    def update(self, zone_id: str, **changes: Any) -> None:
        """Change fields of a zone's `Wishes`."""
        self._wishes[zone_id] = replace(self._wishes.get(zone_id, Wishes()), **changes)

    async def async_bounds(
        self, zone_ids: Sequence[str], start_s: int, ghi_w_m2: Array
    ) -> tuple[Array, Array]:
        """Lower and upper bounds of shape (N + 1, zones), for irradiance of shape (N,)."""
        bounds = []
        for zone_id in zone_ids:
            self.update(zone_id, week=await self._async_week(zone_id, self.zone(zone_id)))
            bounds.append(self.zone(zone_id).bounds(start_s, ghi_w_m2))
        lower_c, upper_c = zip(*bounds, strict=True)
        return np.column_stack(lower_c), np.column_stack(upper_c)

    def sunless_lower_c(self, zone_ids: Sequence[str], start_s: int, steps: int) -> Array | None:
        """The lower bounds of `async_bounds` without the sun allowance; None if no zone has one."""
        zones = [self.zone(zone_id) for zone_id in zone_ids]
        if not any(zone.settings.sun.steps for zone in zones):
            return None
        return np.column_stack([zone.bounds(start_s, np.zeros(steps))[0] for zone in zones])

    def to_dict(self) -> dict[str, Any]:
        """JSON values, for the zones that still exist."""
        zones = self._entry.subentries
        return {key: wishes.to_dict() for key, wishes in self._wishes.items() if key in zones}

    async def _async_week(self, zone_id: str, zone: ZoneComfort) -> Week | None:
        """The zone's schedule, or the last one read while the helper is missing."""
        entity_id = zone.settings.schedule_entity
        if entity_id and (week := await async_read_schedule(self._hass, entity_id)) is None:
            if zone_id not in self.missing_schedules and self._hass.is_running:
                _LOGGER.warning("Cannot read %s; keeping the last known schedule", entity_id)
                self.missing_schedules[zone_id] = entity_id
            return zone.wishes.week
        if self.missing_schedules.pop(zone_id, None):
            _LOGGER.info("The schedule is no longer missing")
        return week if entity_id else None


async def async_read_schedule(hass: HomeAssistant, entity_id: str) -> Week | None:
    """A schedule helper's week, or None while it cannot be read."""
    state = hass.states.get(entity_id)
    if state is None or state.state not in (STATE_ON, STATE_OFF):
        return None
    try:
        response: Any = await hass.services.async_call(
            "schedule",
            "get_schedule",
            {ATTR_ENTITY_ID: entity_id},
            blocking=True,
            return_response=True,
        )
    except HomeAssistantError:
        return None
    return Week.from_schedule(response[entity_id])
