"""Points as entities. This module is every platform of the `simulated_house` integration."""

from __future__ import annotations

import time
from dataclasses import dataclass, field
from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberMode
from homeassistant.components.select import SelectEntity
from homeassistant.components.sensor import SensorDeviceClass, SensorEntity, SensorStateClass
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.valve.const import ValveEntityFeature
from homeassistant.components.valve.entity import ValveEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import DeviceInfo
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import (
    AddConfigEntryEntitiesCallback,
    async_get_current_platform,
)
from homeassistant.util.hass_dict import HassKey

from .config_dir import HOUSE_DOMAIN
from .points import Device, Flag, Number, Select, Sensor, Switch, Valve

# Like a battery sensor, a point reports when it has changed, and otherwise this seldom.
_HEARTBEAT_S = 4 * 3600


@dataclass
class Wiring:
    """The plant's devices, and their entities by key."""

    devices: list[Device] = field(default_factory=list)
    entities: dict[str, PointEntity] = field(default_factory=dict)

    def publish(self) -> None:
        """Bring the entities' states up to date with the plant."""
        for entity in self.entities.values():
            entity.publish()


WIRING: HassKey[Wiring] = HassKey(HOUSE_DOMAIN)


class PointEntity(Entity):
    """Holds the value last published, so that a state changes only when it is reported."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, device: Device, point: Any) -> None:
        self._point = point
        self._value = point.read()
        self._reported_s = time.time()
        self._attr_unique_id = point.key
        self._attr_name = point.key.replace("_", " ").capitalize()
        self._attr_device_info = DeviceInfo(
            identifiers={(HOUSE_DOMAIN, device.name)}, name=device.name, manufacturer="Simulated"
        )

    async def async_added_to_hass(self) -> None:
        """Take part in publishing."""
        entities = self.hass.data[WIRING].entities
        entities[self._point.key] = self

    async def async_will_remove_from_hass(self) -> None:
        """Stop taking part."""
        del self.hass.data[WIRING].entities[self._point.key]

    @property
    def available(self) -> bool:
        """False for None and NaN."""
        return self._value is not None and bool(self._value == self._value)

    def publish(self) -> None:
        """Report, if there is something to report."""
        value, now_s = self._point.read(), time.time()
        if value != self._value or now_s - self._reported_s >= _HEARTBEAT_S:
            self._value, self._reported_s = value, now_s
            self.async_write_ha_state()

    def _write(self, value: object) -> None:
        self._point.write(value)
        self.publish()


class _Sensor(PointEntity, SensorEntity):
    def __init__(self, device: Device, point: Sensor) -> None:
        super().__init__(device, point)
        self._attr_native_unit_of_measurement = point.unit
        if point.device_class:
            self._attr_device_class = SensorDeviceClass(point.device_class)
            self._attr_state_class = SensorStateClass.MEASUREMENT

    @property
    def native_value(self) -> Any:
        return self._value

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        return self._point.attributes() if self._point.attributes else None


class _Flag(PointEntity, BinarySensorEntity):
    @property
    def is_on(self) -> bool:
        return bool(self._value)


class _Number(PointEntity, NumberEntity):
    _attr_device_class = NumberDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = "°C"
    _attr_mode = NumberMode.BOX

    def __init__(self, device: Device, point: Number) -> None:
        super().__init__(device, point)
        self._attr_native_min_value = point.low
        self._attr_native_max_value = point.high
        self._attr_native_step = point.step

    @property
    def native_value(self) -> float:
        return float(self._value)

    async def async_set_native_value(self, value: float) -> None:
        self._write(value)


class _Select(PointEntity, SelectEntity):
    def __init__(self, device: Device, point: Select) -> None:
        super().__init__(device, point)
        self._attr_options = list(point.options)

    @property
    def current_option(self) -> str:
        return str(self._value)

    async def async_select_option(self, option: str) -> None:
        self._write(option)


class _Switch(PointEntity, SwitchEntity):
    @property
    def is_on(self) -> bool:
        return bool(self._value)

    async def async_turn_on(self, **_: Any) -> None:
        self._write(True)

    async def async_turn_off(self, **_: Any) -> None:
        self._write(False)


class _Valve(PointEntity, ValveEntity):
    _attr_reports_position = False
    _attr_supported_features = ValveEntityFeature.OPEN | ValveEntityFeature.CLOSE

    @property
    def is_closed(self) -> bool:
        return not self._value

    async def async_open_valve(self) -> None:
        self._write(True)

    async def async_close_valve(self) -> None:
        self._write(False)


_PLATFORMS: dict[str, tuple[type, type[PointEntity]]] = {
    "binary_sensor": (Flag, _Flag),
    "number": (Number, _Number),
    "select": (Select, _Select),
    "sensor": (Sensor, _Sensor),
    "switch": (Switch, _Switch),
    "valve": (Valve, _Valve),
}


async def async_setup_entry(
    hass: HomeAssistant, entry: ConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the points that belong to the platform being set up."""
    kind, entity = _PLATFORMS[async_get_current_platform().domain]
    add_entities(
        entity(device, point)
        for device in hass.data[WIRING].devices
        for point in device.points
        if isinstance(point, kind)
    )
