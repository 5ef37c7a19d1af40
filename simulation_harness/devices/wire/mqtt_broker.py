"""A bridge and its MQTT 5 broker in one, with discovery messages for its entities.

The firmware packs many values into each message. Here each has a topic of its own, which spares
Home Assistant a hundred templates a minute. Availability follows the firmware.
"""

from __future__ import annotations

import asyncio
import json
from typing import Any

from paho.mqtt.client import topic_matches_sub

from simulation_harness.devices.bridge import Bridge, Point

from .server import StandIn, read_varint, varint

_CONNECT, _CONNACK, _PUBLISH, _PUBACK = 1, 2, 3, 4
_SUBSCRIBE, _SUBACK, _UNSUBSCRIBE, _UNSUBACK, _PINGREQ, _PINGRESP = 8, 9, 10, 11, 12, 13
_SUBSCRIPTION_ID = b"\x0b"
_BASE = "ASHP"
_WILL = f"{_BASE}/LWT"


def _text(text: str) -> bytes:
    return len(data := text.encode()).to_bytes(2, "big") + data


def _take_text(data: bytes) -> tuple[str, bytes]:
    end = 2 + int.from_bytes(data[:2], "big")
    return data[2:end].decode(), data[end:]


def _take_properties(data: bytes) -> tuple[bytes, bytes]:
    """Home Assistant's are never so long that their length takes two bytes."""
    return data[1 : 1 + data[0]], data[1 + data[0] :]


class MqttBroker(StandIn):
    """It serves one client, at quality of service 0."""

    def __init__(self, bridge: Bridge) -> None:
        super().__init__(bridge)
        # The properties that go with a message, by the filter that asked for it.
        self._subscriptions: dict[str, bytes] = {}

    def _moving(self) -> list[Point]:
        return super()._moving() if self.bridge.online else []

    async def _async_take_message(self, reader: asyncio.StreamReader) -> None:
        (head,) = await reader.readexactly(1)
        kind, body = head >> 4, await reader.readexactly(await read_varint(reader))
        if kind == _CONNECT:
            self._subscriptions = {}
            self._packet(_CONNACK, bytes(3))
        elif kind == _PINGREQ:
            self._packet(_PINGRESP, b"")
        elif kind == _PUBACK:
            self._answered.set()
        elif kind in (_SUBSCRIBE, _UNSUBSCRIBE):
            self._subscribe(body, kind == _SUBSCRIBE)
        elif kind == _PUBLISH:
            topic, rest = _take_text(body)
            self._take_command(topic, _take_properties(rest)[1].decode())

    def _subscribe(self, body: bytes, wanted: bool) -> None:
        properties, rest = _take_properties(body[2:])
        filters = []
        while rest:
            topic, rest = _take_text(rest)
            filters.append(topic)
            rest = rest[wanted:]
            self._subscriptions.pop(topic, None)
        self._packet(_SUBACK if wanted else _UNSUBACK, body[:2] + bytes(1 + len(filters)))
        if not wanted:
            return
        identifier = properties if properties.startswith(_SUBSCRIPTION_ID) else b""
        self._subscriptions |= dict.fromkeys(filters, identifier)
        for point in self.points:
            topic = f"homeassistant/{point.domain}/{point.unique_id}/config"
            if any(topic_matches_sub(f, topic) for f in filters if f.startswith("homeassistant")):
                self._publish(topic, json.dumps(self._discovery(point)))
        self._sent = {}

    def _take_command(self, topic: str, payload: str) -> None:
        for point in self.points:
            if topic == f"{_BASE}/{point.unique_id}/set":
                values = {"switch": lambda: payload == "1", "climate": lambda: float(payload)}
                self._command(point, values.get(point.domain, lambda: payload)())

    def _discovery(self, point: Point) -> dict[str, Any]:
        topic = f"{_BASE}/{point.unique_id}"
        config: dict[str, Any] = {
            "unique_id": point.unique_id,
            "name": point.name,
            "device": {"identifiers": "EcodanBridge", "name": self.bridge.name},
        }
        if point.domain != "sensor":
            config["availability_topic"] = _WILL if point.follows_link else f"{topic}/available"
        if point.domain == "climate":
            config |= zip(("min_temp", "max_temp", "temp_step"), point.limits, strict=True)
            return config | {
                "modes": ["heat", "cool", "off"],
                "precision": point.limits[2],
                "temperature_unit": "C",
                "temperature_state_topic": topic,
                "temperature_command_topic": f"{topic}/set",
                "current_temperature_topic": f"{topic}/current_temperature",
                "mode_state_topic": f"{topic}/hvac_mode",
            }
        config["state_topic"] = _WILL if point.shows_link else topic
        if point.domain == "sensor":
            units = {"unit_of_measurement": point.unit, "device_class": point.device_class}
            return config | {name: value for name, value in units.items() if value}
        own = {"options": point.options} if point.options else {"payload_on": 1, "payload_off": 0}
        return config | own | {"command_topic": f"{topic}/set"}

    def _send_states(self, points: list[Point]) -> None:
        """All that comes from an offline bridge is its last will."""
        messages = {_WILL: "online" if self.bridge.online else "offline"}
        for point in points if self.bridge.online else ():
            topic, value = f"{_BASE}/{point.unique_id}", point.read()
            messages[topic] = str(int(value) if point.domain == "switch" else value)
            if point.domain != "sensor":
                messages[f"{topic}/available"] = "online" if point.available() else "offline"
            if point.domain == "climate":
                attributes = {"hvac_mode": "heat", **point.attributes()}
                messages |= {f"{topic}/{name}": str(shown) for name, shown in attributes.items()}
        for topic, payload in messages.items():
            if self._is_news(topic, payload):
                self._publish(topic, payload)

    def _publish(self, topic: str, payload: str) -> None:
        wildcards = (f for f in self._subscriptions if f.startswith("homeassistant"))
        exact = topic in self._subscriptions or not topic.startswith("homeassistant")
        found = topic if exact else next(f for f in wildcards if topic_matches_sub(f, topic))
        if (properties := self._subscriptions.get(found)) is not None:
            self._packet(
                _PUBLISH, _text(topic) + varint(len(properties)) + properties + payload.encode()
            )

    def _ask_for_answer(self) -> None:
        """A message at quality of service 1 has to be acknowledged."""
        self._packet(_PUBLISH, _text(f"{_BASE}/marker") + b"\0\1\0", flags=2)

    def _packet(self, kind: int, body: bytes, flags: int = 0) -> None:
        self._send(bytes([kind << 4 | flags]) + varint(len(body)) + body)
