"""The battery sensors in the house, and a window contact."""

from __future__ import annotations

from .bridge import Bridge, Point, thermometer
from .ftc import Ftc


class RoomSensors(Bridge):
    """They do not go through the heat pump's bridge, and so do not fail with it."""

    platform = "zha"
    name = "Living room"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        self.window_open = False

    def points(self) -> list[Point]:
        """Room, floor and window."""
        return [
            thermometer("room", "Temperature", lambda: self.sensors.room_c),
            thermometer("floor", "Floor temperature", lambda: self.sensors.floor_c),
            Point(
                key="window",
                domain="binary_sensor",
                name="Window",
                device_class="window",
                read=lambda: self.window_open,
            ),
        ]
