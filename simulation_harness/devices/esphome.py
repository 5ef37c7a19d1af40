"""The ESPHome CN105 bridge. It speaks Dutch by default, so no English word can be leaned on."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any

from .bridge import Bridge, Point
from .ftc import Ftc, ZoneMode
from .listing import Listed, listing, wire
from .tank_points import esphome_tank

MODES = next(e.options for e in listing("esphome", "nl") if e.id.endswith("operating_mode"))
STATUS = {0: "Uit", 1: "SWW", 2: "Verwarmen", 3: "Koelen", 6: "Legionellapreventie"}
_ENGLISH_STATUS = {
    0: "Off",
    1: "Heating Water",
    2: "Space Heating",
    3: "Space Cooling",
    6: "Legionella Prevention",
}
_OPTIMISTIC_S = 60
_ADAPTS_EVERY_S = 300
_LEASE = Listed(
    domain="number", id="lease", name="Kh-budget MPC lease", unit="min", limits=(0, 60, 1)
)


def _shown_c(value_c: float) -> float:
    return min(max(value_c, 24.0), 60.0)


class EsphomeBridge(Bridge):
    """Its flow climate is optimistic, shows 24 °C at least, and skips a write of what it shows."""

    platform = "esphome"
    name = "Ecodan"

    def __init__(
        self, ftc: Ftc, entities: Sequence[Listed] | None = None, *, package: bool = False
    ) -> None:
        """`entities` are those of another build. `package` adds our own, with its lease."""
        super().__init__(ftc)
        self.entities = [*(entities or listing("esphome", "nl")), *[_LEASE] * package]
        self.target_c = _shown_c(ftc.flow_c)
        # Flash is written seldom, so a reboot sends an old target.
        self.saved_target_c = self.target_c
        self.lease_min = 0.0
        self._commanded_s = self._renewed_s = -inf
        self._home_mode = ZoneMode.CURVE
        self._server_control_is_theirs = False

    def refresh(self) -> None:
        """The target is not read back for a minute after a command."""
        ftc = self.ftc
        adapts = self.settings.get("auto_adaptive_control_enabled") and ftc.mode is ZoneMode.FLOW
        if adapts and self.now_s % _ADAPTS_EVERY_S == 0:
            ftc.flow_c = min(max(self.sensors.return_c + 3, 25.0), 35.0)
        if self.lease_min:
            self._watch_lease()
        if self.now_s - self._commanded_s > _OPTIMISTIC_S:
            self.target_c = _shown_c(ftc.flow_c)

    def reboot(self) -> None:
        """Send the saved target again, and count a lease from its start."""
        self.ftc.flow_c = self.target_c = self.saved_target_c
        self._renewed_s = self.now_s

    def points(self) -> list[Point]:
        """The firmware's entities, in its order."""
        return wire(
            self.entities,
            self._controls() | self._readings() | esphome_tank(self.ftc),
            self.settings,
        )

    def _set_target(self, value_c: float) -> None:
        if value_c != self.target_c:
            self.ftc.write("flow_c", value_c)
        self.target_c, self._commanded_s = _shown_c(value_c), self.now_s

    def _renew(self, minutes: float) -> None:
        ftc = self.ftc
        if not self.lease_min:
            self._home_mode = ZoneMode.ROOM if ftc.mode is ZoneMode.ROOM else ZoneMode.CURVE
            self._server_control_is_theirs = ftc.server_control
        self.lease_min, self._renewed_s = minutes, self.now_s

    def _watch_lease(self) -> None:
        """What esphome/kh-budget-mpc.yaml does."""
        ftc = self.ftc
        self._server_control_is_theirs &= ftc.server_control
        if self.now_s - self._renewed_s < 60 * self.lease_min:
            return
        if ftc.prohibited:
            ftc.write("prohibit", False)
        elif ftc.server_control and not self._server_control_is_theirs:
            ftc.write("server_control", False)
        elif ftc.mode is ZoneMode.FLOW:
            ftc.write("mode", self._home_mode)
        else:
            self.lease_min = 0.0

    @property
    def _modes(self) -> Sequence[str]:
        return next(e.options for e in self.entities if e.id == "heatpump_select_operating_mode")

    def _controls(self) -> dict[str, dict[str, Any]]:
        ftc, modes = self.ftc, self._modes

        def direction() -> dict[str, Any]:
            # The firmware's climates do not know the cooling curve.
            cools = ftc.mode in (ZoneMode.COOL_ROOM, ZoneMode.COOL_FLOW)
            return {"hvac_mode": "cool" if cools else "heat"}

        return {
            "heatpump_climate_z1": {
                "key": "setpoint_entity",
                "read": lambda: self.target_c,
                "write": self._set_target,
                "attributes": direction,
            },
            "heatpump_climate_room_z1": {
                **ftc.setting("room_climate", "room_target_c"),
                "attributes": lambda: direction() | {"current_temperature": ftc.room_c},
            },
            "heatpump_select_operating_mode": {
                "key": "mode_entity",
                "read": lambda: modes[ftc.mode],
                "write": lambda option: ftc.write("mode", modes.index(option)),
            },
            "heatpump_switch_power_mode": ftc.setting("unit_power", "power"),
            "heatpump_switch_server_control_mode": ftc.setting(
                "server_control_entity", "server_control"
            ),
            "heatpump_switch_server_control_prohibit_z1_heating": {
                **ftc.setting("prohibit_entity", "prohibit"),
                "read": lambda: ftc.prohibited,
            },
            "heatpump_switch_server_control_prohibit_dhw": {
                **ftc.setting("hot_water_prohibit", "hot_water_prohibit"),
                "read": lambda: ftc.server_control and ftc.hot_water_prohibit,
            },
            "lease": {"read": lambda: self.lease_min, "write": self._renew},
            "heatpump_climate_z2": {"key": "zone_2_climate"},
            "heatpump_select_dhw_mode": {"key": "tank_mode"},
        }

    def _readings(self) -> dict[str, dict[str, Any]]:
        ftc, sensors = self.ftc, self.sensors
        status = STATUS if tuple(self._modes) == MODES else _ENGLISH_STATUS
        readings = {
            "status_operation": ("activity_entity", lambda: status[ftc.status]),
            "status_defrost": ("defrost_entity", lambda: ftc.defrosting),
            "status_booster": ("backup_heater", lambda: ftc.backup_heater),
            "status_prohibit_dhw": ("hot_water_blocked", lambda: ftc.hot_water_prohibit),
            "flow_rate": ("flow_entity", lambda: round(sensors.flow_l_min)),
            "z1_flow_temp_target": ("setpoint_readback_entity", lambda: ftc.flow_c),
            "hp_feed_temp": ("supply_entity", lambda: sensors.supply_c),
            "hp_return_temp": ("return_entity", lambda: sensors.return_c),
            "outside_temp": ("outdoor_entity", lambda: sensors.outdoor_c),
            "computed_output_power": ("heat_entity", lambda: max(0.0, sensors.heat_kw)),
            "output_power": ("whole_kw", lambda: max(0, round(sensors.heat_kw))),
            "boiler_flow_temp": ("boiler_flow", lambda: 25.0),
            "z1_feed_temp": ("zone_1_flow", lambda: 25.0),
        }
        return {name: {"key": key, "read": read} for name, (key, read) in readings.items()} | {
            "heatpump_climate_dhw": {
                "key": "hot_water_entity",
                "read": lambda: 50.0,
                "attributes": lambda: {"hvac_action": "heating" if ftc.on_tank else "idle"},
            }
        }
