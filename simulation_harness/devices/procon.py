"""A Procon Modbus adapter, read by ESPHome, with its codes left as numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .bridge import Bridge, Point
from .listing import listing, wire
from .tank_points import procon_tank

MODES = next(e.options for e in listing("procon") if e.id == "A/C mode")


class ProconBridge(Bridge):
    """It has no prohibit and no usable power reading, and its setpoint ends at 45 °C."""

    platform = "esphome"
    name = "procon"

    def points(self) -> list[Point]:
        """The configuration's entities. Every name begins with the device's."""
        ftc, sensors = self.ftc, self.sensors
        readings: dict[str, tuple[str, Callable[[], Any]]] = {
            "Operating mode": ("activity_entity", lambda: ftc.status),
            "Defrost": ("defrost_entity", lambda: 2 * ftc.defrosting),
            "Booster heater": ("backup_heater", lambda: ftc.backup_heater),
            "Flow rate": ("flow_entity", lambda: round(sensors.flow_l_min)),
            "Flow temperature setpoint": ("setpoint_readback_entity", lambda: ftc.flow_c),
            "Flow temperature": ("supply_entity", lambda: sensors.supply_c),
            "Return temperature": ("return_entity", lambda: sensors.return_c),
            "Outdoor ambient temperature": ("outdoor_entity", lambda: sensors.outdoor_c),
            "Room temperature": ("room_reading", lambda: ftc.room_c),
            "Boiler flow temperature": ("boiler_flow", lambda: 25.0),
            "Produced power": ("whole_kw", lambda: max(0, round(sensors.heat_kw))),
            "Set tank water temperature": ("tank_target", lambda: 48.0),
            "Cooling on prohibit": ("no_cooling", lambda: False),
        }
        wiring = {name: {"key": key, "read": read} for name, (key, read) in readings.items()} | {
            "H/C thermostat target temperature": ftc.setting("setpoint_entity", "flow_c"),
            "Thermostat target temperature": ftc.setting("room_target", "room_target_c"),
            "System on/off": ftc.setting("unit_power", "power"),
            "A/C mode": {
                "key": "mode_entity",
                "read": lambda: MODES[min(ftc.mode, 5)],
                "write": lambda option: ftc.write("mode", MODES.index(option)),
            },
        }
        points = wire(listing("procon"), wiring | procon_tank(ftc), self.settings)
        for point in points:
            point.name = f"{self.name} {point.name}"
        return points
