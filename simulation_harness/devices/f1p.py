"""The F1p MQTT bridge."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .bridge import Bridge, Point, power_meter, thermometer
from .ftc import Ftc, ZoneMode

MODES = (
    "Heating Temperature",
    "Heating Flow",
    "Heating Compensation",
    "Cooling Temperature",
    "Cooling Flow",
    "Dry Up",
    "Cooling Compensation",
)
STATUS = {0: "Off", 1: "Hot Water", 2: "Heating", 3: "Cooling", 6: "Legionella"}
ECHO_S = 35
_CHIP_ID = "a1b2c3"
_PREFIXES = {
    "room_climate": "Zone1_climate_",
    "tank_climate": "dhw_climate_",
    "zone_2_mode": "heat_cool_mode_z2",
    "unit_power": "systempower_",
    "with_hot_water_kw": "est_heat_pwr_out_",
    "setpoint_entity": "Zone1_flow_climate_",
    "mode_entity": "heat_cool_mode",
    "server_control_entity": "svr_control_mode_",
    "prohibit_entity": "svrctrol_z1h_",
    "setpoint_readback_entity": "z1_fsp",
    "activity_entity": "op_mode_",
    "hot_water_entity": "dhw_active_",
    "defrost_entity": "defrost_status_",
    "supply_entity": "heater_flow_",
    "return_entity": "heater_return_",
    "flow_entity": "flow_rate_",
    "outdoor_entity": "outside_air_temp_",
    "heat_entity": "est_heating_pwr_out_",
}


class F1pBridge(Bridge):
    """Every write is echoed at once, by the read-back too; one that was rejected then reverts."""

    platform = "mqtt"
    name = "Ecodan ASHP"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        self._echoes: dict[str, tuple[float, Any]] = {}

    def _read(self, setting: str) -> Any:
        time_s, value = self._echoes.get(setting, (0.0, None))
        return value if self.now_s - time_s < ECHO_S else getattr(self.ftc, setting)

    def _write(self, setting: str, value: Any) -> None:
        self.ftc.write(setting, value)
        self._echoes[setting] = (self.now_s, value)

    def _switch(self, key: str, name: str, setting: str, **more: Any) -> Point:
        return Point(
            key=key,
            domain="switch",
            name=name,
            read=lambda: self._read(setting),
            write=lambda on: self._write(setting, on),
            **more,
        )

    def points(self) -> list[Point]:
        """Look-alikes come first."""
        ftc, sensors = self.ftc, self.sensors

        def sensor(key: str, name: str, read: Callable[[], Any], unit: str | None = None) -> Point:
            return Point(key=key, domain="sensor", name=name, read=read, unit=unit)

        points = [
            Point(
                key="room_climate",
                domain="climate",
                name="Zone 1 Thermostat",
                read=lambda: 21.0,
                limits=(10, 30, 0.5),
            ),
            Point(
                key="tank_climate",
                domain="climate",
                name="DHW Thermostat",
                read=lambda: 48.0,
                limits=(0, 60, 0.5),
            ),
            Point(
                key="zone_2_mode",
                domain="select",
                name="Heating/Cooling Operation Mode Zone 2",
                read=lambda: MODES[0],
                options=MODES,
            ),
            self._switch("unit_power", "System Power", "power"),
            power_meter("with_hot_water_kw", "Computed Heat Output Power", lambda: sensors.heat_kw),
            Point(
                key="setpoint_entity",
                domain="climate",
                name="Zone 1 Flow Thermostat",
                read=lambda: self._read("flow_c"),
                write=lambda value_c: self._write("flow_c", value_c),
                limits=(5, 60, 0.1),
                available=lambda: self._read("mode") in (ZoneMode.FLOW, ZoneMode.COOL_FLOW),
                attributes=lambda: {"hvac_mode": "off" if ftc.prohibited else "heat"},
                write_hvac_mode=lambda _: self._write("mode", ZoneMode.ROOM),
            ),
            Point(
                key="mode_entity",
                domain="select",
                name="Heating/Cooling Operation Mode Zone 1",
                read=lambda: MODES[self._read("mode")],
                write=lambda option: self._write("mode", MODES.index(option)),
                options=MODES,
            ),
            self._switch("server_control_entity", "Server Control Mode", "server_control"),
            self._switch(
                "prohibit_entity",
                "Prohibit Zone 1 Heating",
                "prohibit",
                available=lambda: bool(self._read("server_control")),
            ),
            thermometer(
                "setpoint_readback_entity", "Zone 1 Flow Setpoint", lambda: self._read("flow_c")
            ),
            sensor("activity_entity", "System Operation Mode", lambda: STATUS[ftc.status]),
            sensor("hot_water_entity", "DHW Running", lambda: int(ftc.on_tank)),
            sensor("defrost_entity", "Defrost", lambda: "Defrosting" if ftc.defrosting else "Off"),
            sensor("flow_entity", "Flow Rate", lambda: round(sensors.flow_l_min), "l/min"),
            thermometer("supply_entity", "Heater Flow Temperature", lambda: sensors.supply_c),
            thermometer("return_entity", "Heater Return Temperature", lambda: sensors.return_c),
            thermometer("outdoor_entity", "Outside Temperature", lambda: sensors.outdoor_c),
            power_meter(
                "heat_entity",
                "Computed Heating Output Power",
                lambda: 0.0 if ftc.on_tank else sensors.heat_kw,
            ),
        ]
        for point in points:
            point.unique_id = f"ashp_{_PREFIXES[point.key]}{_CHIP_ID}"
        return points
