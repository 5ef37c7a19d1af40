"""Points as real entities, so that Home Assistant converts units and checks ranges itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.components.button import ButtonEntity
from homeassistant.components.climate import ClimateEntity
from homeassistant.components.climate.const import ClimateEntityFeature, HVACAction, HVACMode
from homeassistant.components.number import NumberEntity
from homeassistant.components.select import SelectEntity
from homeassistant.components.sensor import SensorEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.text import TextEntity
from homeassistant.components.valve.const import ValveEntityFeature
from homeassistant.components.valve.entity import ValveEntity
from homeassistant.components.water_heater import WaterHeaterEntity
from homeassistant.components.water_heater.const import WaterHeaterEntityFeature
from homeassistant.helpers.entity import Entity

from .bridge import Bridge, Point


class PointEntity(Entity):
    """Reads its point, and sends its writes to `send`."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, bridge: Bridge, point: Point, send: Callable[[Point, Any], None]) -> None:
        self.bridge = bridge
        self.point = point
        self._send = send
        self._attr_name = point.name
        self._attr_icon = point.icon
        self._attr_translation_key = point.translation_key
        self._attr_device_class = point.device_class
        # ESPHome's form, which changes with the firmware's language.
        self._attr_unique_id = point.unique_id or f"{bridge.name}/0/{point.domain}/{point.name}"

    @property
    def available(self) -> bool:
        """Whether the bridge is online and offers the point now."""
        return (self.bridge.online or not self.point.follows_link) and self.point.available()

    def send(self, value: Any) -> None:
        """Write the point."""
        self._send(self.point, value)


class _Sensor(PointEntity, SensorEntity):
    @property
    def native_value(self) -> Any:
        return self.point.read()

    @property
    def native_unit_of_measurement(self) -> str | None:
        return self.point.unit


class _BinarySensor(PointEntity, BinarySensorEntity):
    @property
    def is_on(self) -> bool:
        return bool(self.point.read())


class _Switch(PointEntity, SwitchEntity):
    @property
    def is_on(self) -> bool:
        return bool(self.point.read())

    async def async_turn_on(self, **kwargs: Any) -> None:
        self.send(True)

    async def async_turn_off(self, **kwargs: Any) -> None:
        self.send(False)


class _Valve(PointEntity, ValveEntity):
    _attr_reports_position = False
    _attr_supported_features = ValveEntityFeature.OPEN | ValveEntityFeature.CLOSE

    @property
    def is_closed(self) -> bool:
        return not self.point.read()

    async def async_open_valve(self) -> None:
        self.send(True)

    async def async_close_valve(self) -> None:
        self.send(False)


class _Button(PointEntity, ButtonEntity):
    async def async_press(self) -> None:
        self.send(None)


class _Text(PointEntity, TextEntity):
    @property
    def native_value(self) -> Any:
        return self.point.read()

    async def async_set_value(self, value: str) -> None:
        self.send(value)


class _Select(PointEntity, SelectEntity):
    _shown: Any = None

    @property
    def options(self) -> list[str]:
        return list(self.point.options)

    @property
    def current_option(self) -> Any:
        """Like MQTT's, it ignores a value that is not among its options."""
        if (option := self.point.read()) is None or option in self.point.options:
            self._shown = option
        return self._shown

    async def async_select_option(self, option: str) -> None:
        self.send(option)


class _Number(PointEntity, NumberEntity):
    def __init__(self, bridge: Bridge, point: Point, send: Callable[[Point, Any], None]) -> None:
        super().__init__(bridge, point, send)
        self._attr_native_unit_of_measurement = point.unit
        self._attr_native_min_value, self._attr_native_max_value = point.limits[:2]
        self._attr_native_step = point.limits[2]

    @property
    def native_value(self) -> Any:
        return self.point.read()

    async def async_set_native_value(self, value: float) -> None:
        self.send(round(value, 2))


class _Climate(PointEntity, ClimateEntity):
    _attr_supported_features = ClimateEntityFeature.TARGET_TEMPERATURE

    def __init__(self, bridge: Bridge, point: Point, send: Callable[[Point, Any], None]) -> None:
        super().__init__(bridge, point, send)
        self._attr_temperature_unit = point.unit or "°C"
        self._attr_hvac_modes = [HVACMode.OFF, HVACMode.HEAT, HVACMode.COOL]
        self._attr_min_temp, self._attr_max_temp, self._attr_target_temperature_step = point.limits

    @property
    def target_temperature(self) -> Any:
        return self.point.read()

    @property
    def current_temperature(self) -> Any:
        return self.point.attributes().get("current_temperature")

    @property
    def hvac_mode(self) -> HVACMode:
        return HVACMode(self.point.attributes().get("hvac_mode", "heat"))

    @property
    def hvac_action(self) -> HVACAction:
        return HVACAction(self.point.attributes().get("hvac_action", "idle"))

    async def async_set_hvac_mode(self, hvac_mode: HVACMode) -> None:
        if self.point.write_hvac_mode:
            self.point.write_hvac_mode(hvac_mode)

    async def async_set_temperature(self, **kwargs: Any) -> None:
        if "hvac_mode" in kwargs:
            await self.async_set_hvac_mode(kwargs["hvac_mode"])
        self.send(round(kwargs["temperature"], 2))


class _WaterHeater(PointEntity, WaterHeaterEntity):
    _attr_temperature_unit = "°C"
    _attr_supported_features = (
        WaterHeaterEntityFeature.TARGET_TEMPERATURE | WaterHeaterEntityFeature.OPERATION_MODE
    )

    def __init__(self, bridge: Bridge, point: Point, send: Callable[[Point, Any], None]) -> None:
        super().__init__(bridge, point, send)
        self._attr_min_temp, self._attr_max_temp = point.limits[:2]
        self._attr_operation_list = list(point.options)

    @property
    def target_temperature(self) -> Any:
        return self.point.read()

    @property
    def current_temperature(self) -> Any:
        return self.point.attributes().get("current_temperature")

    @property
    def current_operation(self) -> Any:
        return self.point.attributes().get("operation", "auto")

    async def async_set_temperature(self, **kwargs: Any) -> None:
        self.send(round(kwargs["temperature"], 2))

    async def async_set_operation_mode(self, operation_mode: str) -> None:
        self.send(operation_mode)

    @property
    def extra_state_attributes(self) -> Mapping[str, Any]:
        return {key: value for key, value in self.point.attributes().items() if key == "status"}


ENTITIES: dict[str, type[PointEntity]] = {
    "binary_sensor": _BinarySensor,
    "button": _Button,
    "climate": _Climate,
    "number": _Number,
    "select": _Select,
    "sensor": _Sensor,
    "switch": _Switch,
    "text": _Text,
    "valve": _Valve,
    "water_heater": _WaterHeater,
}
