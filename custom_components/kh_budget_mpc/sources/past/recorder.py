"""Past states from Home Assistant's recorder, each with the unit it had then."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import cast

from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from .replay import Change

_LOGGER = logging.getLogger(__name__)

# The recorder leaves out both ends of a period.
_OVERLAP_S = 1e-3


class RecorderPast:
    """Reads consecutive periods, and gives up after a failure."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._usable = "recorder" in hass.config.components
        self._first = True

    async def async_changes(
        self, entity_ids: Sequence[str], start_s: float, end_s: float
    ) -> list[Change]:
        """The changes from `start_s` until before `end_s`; at first also the states in force."""
        if not self._usable:
            return []
        try:
            return await get_instance(self._hass).async_add_executor_job(
                self._changes, list(entity_ids), start_s, end_s
            )
        # Each database engine raises its own errors, and seeding is only a head start.
        except Exception as error:
            _LOGGER.warning("The recorder's history cannot be read: %r", error)
            self._usable = False
            return []

    def _changes(self, entity_ids: list[str], start_s: float, end_s: float) -> list[Change]:
        # Imported here because a hub without a recorder may lack SQLAlchemy.
        from homeassistant.components.recorder import history

        first, self._first = self._first, False
        states_by_entity = history.get_significant_states(
            self._hass,
            dt_util.utc_from_timestamp(start_s - _OVERLAP_S),
            dt_util.utc_from_timestamp(end_s),
            entity_ids,
            include_start_time_state=first,
            # A new unit, or a weather entity's temperature, changes only the attributes.
            significant_changes_only=False,
        )
        changes = []
        for entity_id, states in states_by_entity.items():
            for state in cast("list[State]", states):
                # The recorder's states leave these two out.
                state.domain, state.object_id = split_entity_id(entity_id)
                changes.append(Change(state.last_updated_timestamp, state))
        return changes
