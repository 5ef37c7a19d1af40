"""Register simulated devices in a Home Assistant, as their own integrations would."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from datetime import timedelta
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import SOURCE_IGNORE, ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity_platform import EntityPlatform
from homeassistant.setup import async_setup_component

from .bridge import Bridge, Point
from .entities import ENTITIES, PointEntity

_LOGGER = logging.getLogger(__name__)
_ENTRY_ID = "simulated_devices"
# Devices need a config entry. An ignored one is never set up, so no real integration starts.
_ENTRY_DOMAIN = "homeassistant"


class Installation:
    """One home's devices, the heat pump's bridge first. Keys are those of the points."""

    def __init__(self, bridges: Sequence[Bridge], *, whole: bool = True) -> None:
        """Without `whole`, entities that neither move nor can be switched are left out."""
        self.bridges = bridges
        self._whole = whole
        self._online: list[bool] = []
        # Faults: states shown in place of the true ones, and errors raised by writes.
        self.forced: dict[str, str] = {}
        self.errors: dict[str, Exception] = {}
        # While this is set, calls go nowhere.
        self.cut = False
        # Every service call that reached an entity: time, key and value.
        self.calls: list[tuple[float, str, Any]] = []
        self.entities: dict[str, PointEntity] = {}
        self.device_id = ""
        self._platforms: list[EntityPlatform] = []

    async def async_attach(self, hass: HomeAssistant) -> None:
        """Add the entities that are not there: at first, after a restart, or after a deletion."""
        entry = await _async_entry(hass)
        for bridge in reversed(self.bridges):
            points = [
                point
                for point in bridge.points()
                if point.key not in self.entities
                and (self._whole or not point.inert or point.domain in ("select", "switch"))
            ]
            device = dr.async_get(hass).async_get_or_create(
                config_entry_id=entry.entry_id,
                identifiers={(bridge.platform, bridge.name)},
                name=bridge.name,
            )
            self.device_id = device.id
            for domain in dict.fromkeys(point.domain for point in points):
                entities = [self._entity(bridge, p) for p in points if p.domain == domain]
                await async_setup_component(hass, domain, {})
                platform = EntityPlatform(
                    hass=hass,
                    logger=_LOGGER,
                    domain=domain,
                    platform_name=bridge.platform,
                    platform=None,
                    scan_interval=timedelta(days=1),
                    entity_namespace=None,
                )
                platform.config_entry = entry
                await platform.async_add_entities(entities)
                self._platforms.append(platform)
        self.publish()

    async def async_detach(self) -> None:
        """Unload the entities."""
        self.entities = {}
        while self._platforms:
            await self._platforms.pop().async_reset()

    def forget(self) -> None:
        """The hub has stopped, and its entities with it."""
        self.entities, self._platforms = {}, []

    def entity_id(self, key: str) -> str:
        """A point's entity id, as of now."""
        return self.entities[key].entity_id

    def step(self, *, publish: bool = True) -> None:
        """Run the plant and the bridges for a minute, and show the result."""
        self.bridges[0].ftc.step()
        for bridge in self.bridges:
            bridge.refresh()
        if publish:
            self.publish()

    def publish(self) -> None:
        """Write every state that may have changed, and that its bridge can send."""
        were_online, self._online = self._online, [bridge.online for bridge in self.bridges]
        for key, entity in self.entities.items():
            if entity.hass is None or entity.entity_id not in entity.platform.entities:
                continue
            point = entity.point
            if key not in self.forced:
                heard = entity.bridge.online or point.follows_link or point.shows_link
                if heard and (not point.inert or were_online != self._online):
                    entity.async_write_ha_state()
            elif shown := entity.hass.states.get(entity.entity_id):
                entity.hass.states.async_set(entity.entity_id, self.forced[key], shown.attributes)

    def _entity(self, bridge: Bridge, point: Point) -> PointEntity:
        entity = self.entities[point.key] = ENTITIES[point.domain](bridge, point, self._send)
        info = dr.DeviceInfo(identifiers={(bridge.platform, bridge.name)})
        if point.subdevice:
            name = f"{bridge.name} {point.subdevice}"
            info = dr.DeviceInfo(
                identifiers={(bridge.platform, name)}, name=name, via_device_id=self.device_id
            )
        entity._attr_device_info = info
        return entity

    def _send(self, point: Point, value: Any) -> None:
        bridge = self.entities[point.key].bridge
        if self.cut or not bridge.online:
            return
        self.calls.append((bridge.now_s, point.key, value))
        bridge.on_call()
        if point.key in self.errors:
            raise self.errors[point.key]
        if point.write:
            point.write(value)
        if point.inert:
            self.entities[point.key].async_write_ha_state()
        self.publish()


async def _async_entry(hass: HomeAssistant) -> ConfigEntry:
    if entry := hass.config_entries.async_get_entry(_ENTRY_ID):
        return entry
    entry = ConfigEntry(
        data={},
        discovery_keys=MappingProxyType({}),
        domain=_ENTRY_DOMAIN,
        entry_id=_ENTRY_ID,
        minor_version=1,
        options={},
        source=SOURCE_IGNORE,
        subentries_data=None,
        title="Simulated devices",
        unique_id=None,
        version=1,
    )
    await hass.config_entries.async_add(entry)
    return entry
