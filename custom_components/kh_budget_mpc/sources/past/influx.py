"""Past states from the series that Home Assistant's own InfluxDB integration writes."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import Context, HomeAssistant, State, split_entity_id
from homeassistant.util import dt as dt_util
from homeassistant.util import unit_conversion

from ...influx.config import InfluxConfig
from ...influx.errors import InfluxError
from ...influx.query import async_query, quoted
from ..units import unit_of
from .replay import Change

_LOGGER = logging.getLogger(__name__)

# Attributes become fields, with "_str" added to those that are not numbers.
_ATTRIBUTE_FIELDS = (
    "unit_of_measurement_str",
    "temperature_unit_str",
    "current_temperature",
    "temperature",
    "cloud_coverage",
    "status_str",
    "hvac_action_str",
)
_FIELDS = ", ".join(f'"{name}"' for name in ("value", "state", *_ATTRIBUTE_FIELDS))
_UNITS = {"W/m²"}.union(
    unit_conversion.TemperatureConverter.VALID_UNITS,
    unit_conversion.PowerConverter.VALID_UNITS,
    unit_conversion.EnergyConverter.VALID_UNITS,
    unit_conversion.VolumeFlowRateConverter.VALID_UNITS,
)
_NO_CONTEXT = Context(id="influxdb")


class InfluxPast:
    """Reads consecutive periods, and gives up after a failure."""

    def __init__(self, hass: HomeAssistant, config: InfluxConfig | None) -> None:
        self._hass = hass
        self._config = config if config and config.history_database else None

    async def async_changes(
        self, entity_ids: Sequence[str], start_s: float, end_s: float
    ) -> list[Change]:
        """The changes from `start_s` until before `end_s`."""
        if self._config is None or not entity_ids:
            return []
        try:
            series = await async_query(
                self._hass, self._config, _statement(entity_ids, start_s, end_s)
            )
            live = {entity_id: self._hass.states.get(entity_id) for entity_id in entity_ids}
            return await self._hass.async_add_executor_job(list, _changes(series, live))
        except (InfluxError, KeyError, TypeError, ValueError) as error:
            _LOGGER.warning("InfluxDB's history cannot be read: %s", error)
            self._config = None
            return []


def _statement(entity_ids: Sequence[str], start_s: float, end_s: float) -> str:
    entities = " OR ".join(
        f'("domain" = {quoted(domain)} AND "entity_id" = {quoted(object_id)})'
        for domain, object_id in map(split_entity_id, entity_ids)
    )
    start, end = (quoted(dt_util.utc_from_timestamp(t).isoformat()) for t in (start_s, end_s))
    # The measurement may be the unit, the entity id or anything configured, so look in all.
    return (
        f"SELECT {_FIELDS} FROM /.*/ WHERE ({entities}) AND time >= {start} AND time < {end}"
        ' GROUP BY "domain", "entity_id"'
    )


def _changes(series: list[dict[str, Any]], live: Mapping[str, State | None]) -> Iterator[Change]:
    for one in series:
        entity_id = f"{one['tags']['domain']}.{one['tags']['entity_id']}"
        now = live[entity_id]
        fixed = {
            ATTR_UNIT_OF_MEASUREMENT: _unit(entity_id, one["name"], now),
            # A translated status is decoded by its place among these.
            "options": now.attributes.get("options") if now else None,
        }
        for values in one["values"]:
            row = {k: v for k, v in zip(one["columns"], values, strict=True) if v is not None}
            time_s = row.pop("time") / 1000
            # Whole numbers were states such as "1", which status codes are compared with.
            number = str(row.pop("value", "unknown")).removesuffix(".0")
            text = row.pop("state", number)
            attributes = fixed | {name.removesuffix("_str"): value for name, value in row.items()}
            at = dt_util.utc_from_timestamp(time_s)
            yield Change(time_s, State(entity_id, text, attributes, at, at, at, _NO_CONTEXT))


def _unit(entity_id: str, measurement: str, now: State | None) -> str | None:
    """By default the measurement is the unit. Failing that and a field, today's unit is."""
    unit = unit_of(State(entity_id, "", {ATTR_UNIT_OF_MEASUREMENT: measurement}))
    if unit in _UNITS:
        return unit
    return unit_of(now) if now else None
