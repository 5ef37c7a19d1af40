"""A Procon Modbus adapter, read by ESPHome, with its codes left as numbers."""

from __future__ import annotations

from typing import Any

from .bridge import Bridge, Point, thermometer

MODES = (
    "Heating room",
    "Heating flow",
    "Heating curve",
    "Cooling room",
    "Cooling flow",
    "Floor Dryup",
)


class ProconBridge(Bridge):
    """It has no prohibit and no usable power reading, and its setpoint ends at 45 °C."""

    platform = "esphome"
    name = "procon"

    def points(self) -> list[Point]:
        """Look-alikes come first. Every name begins with the device's."""
        ftc, sensors = self.ftc, self.sensors
        celsius: dict[str, Any] = {"domain": "number", "unit": "°C", "device_class": "temperature"}
        points = [
            Point(
                key="room_target",
                name="Thermostat target temperature",
                read=lambda: 21.0,
                limits=(10, 36, 0.5),
                **celsius,
            ),
            Point(
                key="tank_target",
                name="Set tank water temperature",
                read=lambda: 48.0,
                limits=(30, 65, 0.5),
                **celsius,
            ),
            thermometer("boiler_flow", "Boiler flow temperature", lambda: 25.0),
            Point(
                key="whole_kw",
                domain="sensor",
                name="Produced power",
                unit="kWh",
                read=lambda: max(0, round(sensors.heat_kw)),
            ),
            Point(
                key="unit_power",
                domain="switch",
                name="System on/off",
                read=lambda: ftc.power,
                write=lambda on: ftc.write("power", on),
            ),
            Point(
                key="no_cooling", domain="switch", name="Cooling on prohibit", read=lambda: False
            ),
            Point(
                key="setpoint_entity",
                name="H/C thermostat target temperature",
                read=lambda: ftc.flow_c,
                write=lambda value_c: ftc.write("flow_c", value_c),
                limits=(10, 45, 0.5),
                **celsius,
            ),
            Point(
                key="mode_entity",
                domain="select",
                name="A/C mode",
                read=lambda: MODES[min(ftc.mode, 5)],
                write=lambda option: ftc.write("mode", MODES.index(option)),
                options=MODES,
            ),
            Point(
                key="activity_entity",
                domain="sensor",
                name="Operating mode",
                read=lambda: ftc.status,
            ),
            Point(
                key="defrost_entity",
                domain="sensor",
                name="Defrost",
                read=lambda: 2 * ftc.defrosting,
            ),
            Point(
                key="flow_entity",
                domain="sensor",
                name="Flow rate",
                unit="l/min",
                read=lambda: round(sensors.flow_l_min),
            ),
            thermometer(
                "setpoint_readback_entity", "Flow temperature setpoint", lambda: ftc.flow_c
            ),
            thermometer("supply_entity", "Flow temperature", lambda: sensors.supply_c),
            thermometer("return_entity", "Return temperature", lambda: sensors.return_c),
            thermometer("outdoor_entity", "Outdoor ambient temperature", lambda: sensors.outdoor_c),
        ]
        for point in points:
            point.name = f"{self.name} {point.name}"
        return points
