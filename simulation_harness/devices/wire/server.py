"""What the stand-ins share: one client on loopback, and a way to know that it has caught up."""

from __future__ import annotations

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

from simulation_harness.devices.bridge import Bridge, Point

HOST = "127.0.0.1"


def varint(number: int) -> bytes:
    """Seven bits a byte, lowest first, as both protocols count."""
    rest, low = divmod(number, 128)
    return bytes([low | 128]) + varint(rest) if rest else bytes([low])


async def read_varint(reader: asyncio.StreamReader) -> int:
    """The reverse."""
    (byte,) = await reader.readexactly(1)
    return byte if byte < 128 else byte - 128 + 128 * await read_varint(reader)


class StandIn(ABC):
    """Nothing here waits for a time, so it works on a frozen clock too."""

    def __init__(self, bridge: Bridge) -> None:
        self.bridge = bridge
        self.points = bridge.points()
        self.port = 0
        self._server: asyncio.Server | None = None
        self._writer: asyncio.StreamWriter | None = None
        self._answered = asyncio.Event()
        self._sent: dict[Hashable, Any] = {}
        self._commands = 0

    async def async_start(self) -> None:
        """Listen on a free port."""
        self._server = await asyncio.start_server(self._async_serve, HOST, 0)
        self.port = self._server.sockets[0].getsockname()[1]

    async def async_stop(self) -> None:
        """Hang up, and stop listening."""
        if self._writer:
            self._writer.close()
        if self._server:
            self._server.close()
            await self._server.wait_closed()

    async def async_exchange(self) -> bool:
        """Send what has changed, and wait until that is read. True if commands came meanwhile."""
        commands = self._commands
        if self._writer:
            self._send_states(self.points if not self._sent else self._moving())
            self._answered.clear()
            self._ask_for_answer()
            await self._answered.wait()
        return self._commands > commands

    def _moving(self) -> list[Point]:
        return [point for point in self.points if not point.inert]

    def _is_news(self, key: Hashable, value: Any) -> bool:
        news = key not in self._sent or self._sent[key] != value
        self._sent[key] = value
        return news

    def _command(self, point: Point, value: Any) -> None:
        self._commands += 1
        if self.bridge.online and point.write:
            point.write(value)
            self._send_states([point, *self._moving()])

    def _send(self, data: bytes) -> None:
        if self._writer:
            self._writer.write(data)

    async def _async_serve(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._writer, self._sent = writer, {}
        try:
            with suppress(asyncio.IncompleteReadError, ConnectionError):
                while True:
                    await self._async_take_message(reader)
        finally:
            writer.close()
            if self._writer is writer:
                self._writer = None
            self._answered.set()

    @abstractmethod
    async def _async_take_message(self, reader: asyncio.StreamReader) -> None:
        """Read one message, and answer it."""

    @abstractmethod
    def _send_states(self, points: list[Point]) -> None:
        """Send those of their states that the client does not have."""

    @abstractmethod
    def _ask_for_answer(self) -> None:
        """Send something that the client answers, after all that came before."""
