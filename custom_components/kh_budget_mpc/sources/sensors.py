"""The live sensors: their sample, what their devices say, and what is wrong with them."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..control.signals import Activity, Sample
from ..health.problems import Problem
from .habits import Node, Reporting
from .plausibility import SensorFault
from .reader import MAX_AIRING_S, SampleReader
from .units import GetState, unit_of

# Long enough for a slow integration to load, or a bridge to restart.
_PATIENCE_S = 900.0
_NODE_STATUS, _LAST_SEEN = "node_status", "last_seen"
# Report threshold and report interval, as Z-Wave JS's device database numbers them.
_ZWAVE_PARAMETERS = {"ZSE44": ("3", "16"), "ZWA039": ("1", "4")}


class Sensors:
    """Reads the hub's states through a `SampleReader`."""

    def __init__(self, hass: HomeAssistant, reader: SampleReader) -> None:
        self._hass = hass
        self.reader = reader

    def read(
        self,
        time_s: float,
        activity: Activity,
        in_control: bool,
        get_state: GetState | None = None,
        forecast_c: float = nan,
        backup_heater: bool = False,
    ) -> Sample:
        """This minute's sample. `get_state` stands in for the hub's states.

        The outdoor probe is checked against `forecast_c`.
        """
        entity_ids = (t.channel.entity_id for t in self.reader.thermometers())
        nodes = {entity_id: self._node(entity_id) for entity_id in entity_ids}
        return self.reader.read(
            time_s,
            get_state or self._hass.states.get,
            activity,
            nodes,
            in_control,
            forecast_c,
            backup_heater,
        )

    def _node(self, entity_id: str) -> Node:
        registry = er.async_get(self._hass)
        entity = registry.async_get(entity_id)
        if entity is None or entity.device_id is None:
            return Node()
        found: dict[str, str] = {}
        for sibling in er.async_entries_for_device(registry, entity.device_id):
            state = self._hass.states.get(sibling.entity_id)
            if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
                continue
            # Entity ids get renamed and translated; these two do not.
            for kind in (_NODE_STATUS, _LAST_SEEN):
                if sibling.translation_key == kind or kind in sibling.unique_id:
                    found[kind] = state.state
        return Node(dead=found.get(_NODE_STATUS) == "dead", last_seen=found.get(_LAST_SEEN))

    def problems(self) -> Iterator[Problem]:
        """What is wrong at the moment."""
        for channel in self.reader.channels():
            if channel.fault is not None:
                yield self._problem(channel.fault, channel.entity_id, _PATIENCE_S)
        for entity_id, open_s in self.reader.open_s.items():
            if self._hass.states.get(entity_id) is None:
                yield self._problem(SensorFault.MISSING, entity_id, _PATIENCE_S)
            elif open_s > MAX_AIRING_S:
                yield self._problem("window_always_open", entity_id)
        for entity_id in self.reader.grid.entity_ids:
            if self._hass.states.get(entity_id) is None:
                yield self._problem(SensorFault.MISSING, entity_id, _PATIENCE_S)
        yield from self.reader.water.problems()
        if coarse_entity := self.reader.water.coarse_heat_entity:
            yield self._problem("heat_reading_coarse", coarse_entity, 6 * 3600.0)
        for room in self.reader.rooms:
            for thermometer in room:
                if reporting := thermometer.habits.coarse:
                    yield self._coarse(thermometer.channel.entity_id, reporting)

    def _problem(self, key: str, entity_id: str, patience_s: float = 0.0) -> Problem:
        placeholders = {"entity": entity_id}
        if key == SensorFault.UNIT and (state := self._hass.states.get(entity_id)):
            placeholders["unit"] = unit_of(state) or "–"
        return Problem(str(key), entity_id, placeholders, patience_s=patience_s)

    def _coarse(self, entity_id: str, reporting: Reporting) -> Problem:
        placeholders = {
            "entity": entity_id,
            "change": f"{reporting.change_k:.1f}",
            "hours": f"{reporting.gap_s / 3600:.1f}",
        }
        entity = er.async_get(self._hass).async_get(entity_id)
        device = dr.async_get(self._hass).async_get(entity.device_id or "") if entity else None
        model = f"{device.model} {device.model_id}" if isinstance(device, dr.DeviceEntry) else ""
        for label, (threshold, interval) in _ZWAVE_PARAMETERS.items():
            if label in model:
                placeholders |= {"model": label, "threshold": threshold, "interval": interval}
                return Problem("sensor_coarse_known", entity_id, placeholders)
        return Problem("sensor_coarse", entity_id, placeholders)
