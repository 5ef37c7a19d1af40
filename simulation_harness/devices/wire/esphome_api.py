"""A bridge behind ESPHome's plain-text API."""

from __future__ import annotations

import asyncio
from typing import Any

from aioesphomeapi import ClimateAction, ClimateFeature, ClimateMode, api_pb2
from aioesphomeapi.core import MESSAGE_TYPE_TO_PROTO

from simulation_harness.devices.bridge import Point

from .server import StandIn, read_varint, varint

MAC_ADDRESS = "02:00:00:EC:0D:A1"
_NODE = "ecodan-heatpump"
_TYPE_OF = {proto: number for number, proto in MESSAGE_TYPE_TO_PROTO.items()}


def _message(name: str, /, **fields: Any) -> Any:
    return getattr(api_pb2, name)(**fields)


def _kind(point: Point) -> str:
    """The word for its domain in the names of the API's messages."""
    is_text = point.is_text or (point.domain == "sensor" and isinstance(point.read(), str))
    return "TextSensor" if is_text else point.domain.title().replace("_", "")


class EsphomeApi(StandIn):
    """A point's key in the API is its place in the bridge's list."""

    _subscribed = False

    async def _async_take_message(self, reader: asyncio.StreamReader) -> None:
        await reader.readexactly(1)
        length, number = await read_varint(reader), await read_varint(reader)
        message: Any = MESSAGE_TYPE_TO_PROTO[number].FromString(await reader.readexactly(length))
        name = type(message).__name__
        if name == "PingResponse":
            self._answered.set()
        elif name in ("PingRequest", "DisconnectRequest"):
            self._reply(_message(name.replace("Request", "Response")))
        elif name == "HelloRequest":
            self._subscribed = False
            self._reply(
                _message("HelloResponse", api_version_major=1, api_version_minor=14, name=_NODE)
            )
        elif name == "DeviceInfoRequest":
            names = {"name": _NODE, "friendly_name": self.bridge.name, "mac_address": MAC_ADDRESS}
            self._reply(_message("DeviceInfoResponse", esphome_version="2026.6.5", **names))
        elif name == "ListEntitiesRequest":
            for key, point in enumerate(self.points):
                self._reply(_description(key, point))
            self._reply(_message("ListEntitiesDoneResponse"))
        elif name == "SubscribeStatesRequest":
            self._subscribed = True
            self._send_states(self.points)
        elif name == "ClimateCommandRequest" and message.has_target_temperature:
            self._command(self.points[message.key], round(message.target_temperature, 2))
        elif name in ("NumberCommandRequest", "SelectCommandRequest", "SwitchCommandRequest"):
            self._command(self.points[message.key], message.state)

    def _send_states(self, points: list[Point]) -> None:
        wanted = set(map(id, points)) if self._subscribed else ()
        for key, point in enumerate(self.points):
            if id(point) in wanted and point.domain != "button":
                fields = _state(point)
                if self._is_news(key, fields):
                    self._reply(_message(f"{_kind(point)}StateResponse", key=key, **fields))

    def _ask_for_answer(self) -> None:
        self._reply(_message("PingRequest"))

    def _reply(self, message: Any) -> None:
        body = message.SerializeToString()
        self._send(b"\0" + varint(len(body)) + varint(_TYPE_OF[type(message)]) + body)


def _description(key: int, point: Point) -> Any:
    kind = _kind(point)
    fields: dict[str, Any] = {"key": key, "name": point.name, "icon": point.icon}
    if kind in ("Sensor", "BinarySensor", "Number", "Button"):
        fields["device_class"] = point.device_class
    if kind in ("Sensor", "Number"):
        fields["unit_of_measurement"] = point.unit
    if kind == "Sensor":
        fields["accuracy_decimals"] = 2
    elif kind == "Number":
        fields |= zip(("min_value", "max_value", "step"), point.limits, strict=True)
    elif kind == "Select":
        fields["options"] = point.options
    elif kind == "Text":
        fields["max_length"] = 15
    elif kind == "Climate":
        names = ("min_temperature", "max_temperature", "target_temperature_step")
        fields |= zip((f"visual_{name}" for name in names), point.limits, strict=True)
        fields["visual_current_temperature_step"] = point.limits[2]
        fields["supported_modes"] = (ClimateMode.OFF, ClimateMode.HEAT, ClimateMode.COOL)
        fields["feature_flags"] = (
            ClimateFeature.SUPPORTS_ACTION | ClimateFeature.SUPPORTS_CURRENT_TEMPERATURE
        )
    return _message(f"ListEntities{kind}Response", **fields)


def _state(point: Point) -> dict[str, Any]:
    value = point.read()
    if point.domain != "climate":
        return {"state": str(value) if point.is_text else value}
    attributes = point.attributes()
    return {
        "mode": ClimateMode[attributes.get("hvac_mode", "heat").upper()],
        "action": ClimateAction[attributes.get("hvac_action", "idle").upper()],
        "target_temperature": value,
        "current_temperature": attributes.get("current_temperature", value),
    }
