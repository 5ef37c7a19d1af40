"""The F1p MQTT bridge."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .bridge import Bridge, Point
from .ftc import Ftc, ZoneMode
from .listing import listing, wire
from .tank_points import f1p_tank

MODES = next(e.options for e in listing("f1p") if e.id == "ashp_heat_cool_mode")
STATUS = {0: "Off", 1: "Hot Water", 2: "Heating", 3: "Cooling", 6: "Legionella"}
ECHO_S = 35
_CHIP_ID = "a1b2c3"
# What it reports. The last is not among the options, so Home Assistant goes on showing the former.
_REPORTED_MODES = (*MODES[:-1], "Cool Compensation")
_CURVE_C = 33.0


class F1pBridge(Bridge):
    """Every write is echoed at once, by the read-back too; one that was rejected then reverts.

    Only the mode, the room climates and the plain switches go unavailable with it.
    """

    platform = "mqtt"
    name = "Ecodan ASHP"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        # Its own weather curve, which no entity shows.
        self.curve_active = False
        # Its climates find the direction by English entity ids, and are "off" in other languages.
        self.english = True
        self._echoes: dict[str, tuple[float, Any]] = {}

    def refresh(self) -> None:
        """Its curve writes the setpoint, and ends when the unit leaves flow mode."""
        self.curve_active &= self.ftc.mode is ZoneMode.FLOW
        if self.curve_active:
            self.ftc.flow_c = _CURVE_C

    def points(self) -> list[Point]:
        """The firmware's entities, in its order."""
        entities = listing("f1p")
        points = wire(
            entities, self._controls() | self._readings() | f1p_tank(self.ftc), self.settings
        )
        for listed, point in zip(entities, points, strict=True):
            point.unique_id = listed.id + _CHIP_ID
            if listed.id.startswith("ashp_svrctrol_") and "norm" not in listed.id:
                point.available = lambda: bool(self._read("server_control"))
                point.follows_link = point.inert = False
            elif listed.id in (
                "ashp_Zone2_flow_climate_",
                "ashp_heat_cool_mode_z2",
                "ashp_melcloud_readonly_",
            ):
                point.available, point.follows_link = lambda: False, False
            elif point.domain == "sensor" or listed.id == "ashp_dhw_climate_":
                point.follows_link = False
        return points

    def _read(self, setting: str) -> Any:
        time_s, value = self._echoes.get(setting, (0.0, None))
        return value if self.now_s - time_s < ECHO_S else getattr(self.ftc, setting)

    def _write(self, setting: str, value: Any) -> None:
        self.ftc.write(setting, value)
        self._echoes[setting] = (self.now_s, value)

    def _select(self, option: str) -> None:
        self.curve_active = False
        # It does not know its own select's last option either.
        if option in _REPORTED_MODES:
            self._write("mode", MODES.index(option))

    def _setting(self, key: str, setting: str) -> dict[str, Any]:
        return {
            "key": key,
            "read": lambda: self._read(setting),
            "write": lambda value: self._write(setting, value),
        }

    def _direction(self) -> dict[str, Any]:
        ftc = self.ftc
        mode = "cool" if ftc.cooling else "off" if ftc.prohibited else "heat"
        return {"hvac_mode": mode if self.english else "off"}

    def _controls(self) -> dict[str, dict[str, Any]]:
        return {
            "ashp_Zone1_flow_climate_": {
                **self._setting("setpoint_entity", "flow_c"),
                "available": lambda: self._read("mode") in (ZoneMode.FLOW, ZoneMode.COOL_FLOW),
                "follows_link": False,
                "attributes": self._direction,
                "write_hvac_mode": lambda _: self._write("mode", ZoneMode.ROOM),
            },
            "ashp_Zone1_climate_": {
                **self._setting("room_climate", "room_target_c"),
                "attributes": lambda: self._direction() | {"current_temperature": self.ftc.room_c},
            },
            "ashp_heat_cool_mode": {
                "key": "mode_entity",
                "read": lambda: _REPORTED_MODES[self._read("mode")],
                "write": self._select,
            },
            "ashp_systempower_": self._setting("unit_power", "power"),
            "ashp_svr_control_mode_": self._setting("server_control_entity", "server_control"),
            "ashp_svrctrol_z1h_": self._setting("prohibit_entity", "prohibit"),
            "ashp_svrctrol_dhw_": self._setting("hot_water_prohibit", "hot_water_prohibit"),
            "ashp_dhw_climate_": {"key": "tank_climate", "read": lambda: 48.0},
            "ashp_heat_cool_mode_z2": {"key": "zone_2_mode"},
        }

    def _readings(self) -> dict[str, dict[str, Any]]:
        ftc, sensors = self.ftc, self.sensors
        readings: dict[str, tuple[str, Callable[[], Any]]] = {
            "z1_fsp": ("setpoint_readback_entity", lambda: self._read("flow_c")),
            "op_mode_": (
                "activity_entity",
                lambda: "Defrosting" if ftc.defrosting else STATUS[ftc.status],
            ),
            "dhw_active_": ("hot_water_entity", lambda: int(ftc.on_tank)),
            "defrost_status_": (
                "defrost_entity",
                lambda: "Defrosting" if ftc.defrosting else "Off",
            ),
            "booster_active_": ("backup_heater", lambda: "On" if ftc.backup_heater else "Off"),
            "booster2_active_": ("backup_heater_2", lambda: "Off"),
            "dhw_prohibit_": ("hot_water_blocked", lambda: int(ftc.hot_water_prohibit)),
            "z2h_prohibit_": ("zone_2_blocked", lambda: 0),
            "flow_rate_": ("flow_entity", lambda: round(sensors.flow_l_min)),
            "heater_flow_": ("supply_entity", lambda: sensors.supply_c),
            "heater_return_": ("return_entity", lambda: sensors.return_c),
            "outside_air_temp_": ("outdoor_entity", lambda: sensors.outdoor_c),
            "est_heat_pwr_out_": ("with_hot_water_kw", lambda: sensors.heat_kw),
            "est_heating_pwr_out_": (
                "heat_entity",
                lambda: 0.0 if ftc.on_tank else sensors.heat_kw,
            ),
        }
        wiring = {
            f"ashp_{name}": {"key": key, "read": read} for name, (key, read) in readings.items()
        }
        link = {"key": "link", "read": lambda: "online" if self.online else "offline"}
        return {**wiring, "ashp_bridge_lwt_": {**link, "shows_link": True}}
