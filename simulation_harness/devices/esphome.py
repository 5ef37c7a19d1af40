"""The ESPHome CN105 bridge, with Dutch firmware: no English word can be leaned on."""

from __future__ import annotations

from math import inf

from .bridge import Bridge, Point, power_meter, thermometer
from .ftc import Ftc

MODES = (
    "Verwarmen Ruimte",
    "Verwarmen Flow",
    "Verwarmen Curve",
    "Koelen Ruimte",
    "Koelen Flow",
    "Opstookprotocol",
    "Koelen Curve",
)
STATUS = {0: "Uit", 1: "SWW", 2: "Verwarmen", 3: "Koelen", 6: "Legionellapreventie"}
_OPTIMISTIC_S = 60


def _shown_c(value_c: float) -> float:
    return min(max(value_c, 24.0), 60.0)


class EsphomeBridge(Bridge):
    """Its flow climate is optimistic, shows 24 °C at least, and skips a write of what it shows."""

    platform = "esphome"
    name = "Ecodan"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        self.target_c = _shown_c(ftc.flow_c)
        # Flash is written seldom, so a reboot sends an old target.
        self.saved_target_c = self.target_c
        self._commanded_s = -inf

    def refresh(self) -> None:
        """The target is not read back for a minute after a command."""
        if self.now_s - self._commanded_s > _OPTIMISTIC_S:
            self.target_c = _shown_c(self.ftc.flow_c)

    def reboot(self) -> None:
        """Send the saved target again."""
        self.ftc.flow_c = self.target_c = self.saved_target_c

    def _set_target(self, value_c: float) -> None:
        if value_c != self.target_c:
            self.ftc.write("flow_c", value_c)
        self.target_c, self._commanded_s = _shown_c(value_c), self.now_s

    def points(self) -> list[Point]:
        """Look-alikes come first, so that finding an entity by order would fail."""
        return [*self._look_alikes(), *self._controls(), *self._readings()]

    def _look_alikes(self) -> list[Point]:
        ftc, sensors = self.ftc, self.sensors
        coolant = "mdi:coolant-temperature"
        return [
            Point(
                key="room_climate",
                domain="climate",
                name="Zone 1 Kamertemp",
                read=lambda: 21.0,
                limits=(8, 28, 0.1),
            ),
            Point(
                key="zone_2_climate",
                domain="climate",
                name="Zone 2 Aanvoertemp",
                read=lambda: 30.0,
                limits=(5, 60, 0.1),
            ),
            Point(
                key="tank_mode",
                domain="select",
                name="Set SWW modus",
                read=lambda: "Eco",
                options=("Normaal", "Eco"),
            ),
            Point(
                key="unit_power",
                domain="switch",
                name="Set warmtepomp Aan/uit",
                read=lambda: ftc.power,
                write=lambda on: ftc.write("power", on),
            ),
            thermometer("boiler_flow", "Boiler aanvoer temp", lambda: 25.0, icon=coolant),
            thermometer("zone_1_flow", "Z1 Aanvoer temp", lambda: 25.0, icon=coolant),
            power_meter("whole_kw", "Afgegeven vermogen", lambda: max(0, round(sensors.heat_kw))),
        ]

    def _controls(self) -> list[Point]:
        ftc = self.ftc
        return [
            Point(
                key="setpoint_entity",
                domain="climate",
                name="Zone 1 Aanvoertemp",
                read=lambda: self.target_c,
                write=self._set_target,
                limits=(5, 60, 0.1),
                attributes=lambda: {"hvac_mode": "cool" if ftc.cooling else "heat"},
            ),
            Point(
                key="mode_entity",
                domain="select",
                name="Gekozen werking mode",
                read=lambda: MODES[ftc.mode],
                write=lambda option: ftc.write("mode", MODES.index(option)),
                options=MODES,
            ),
            Point(
                key="server_control_entity",
                domain="switch",
                name="server control",
                read=lambda: ftc.server_control,
                write=lambda on: ftc.write("server_control", on),
            ),
            Point(
                key="prohibit_entity",
                domain="switch",
                name="server control - zone 1 prohibit heating",
                read=lambda: ftc.prohibited,
                write=lambda on: ftc.write("prohibit", on),
            ),
        ]

    def _readings(self) -> list[Point]:
        ftc, sensors = self.ftc, self.sensors
        return [
            Point(
                key="hot_water_entity",
                domain="climate",
                name="DHW Thermostaat",
                read=lambda: 50.0,
                limits=(40, 60, 0.5),
                attributes=lambda: {"hvac_action": "heating" if ftc.on_tank else "idle"},
            ),
            Point(
                key="activity_entity",
                domain="sensor",
                name="Status Bedrijf",
                read=lambda: STATUS[ftc.status],
            ),
            Point(
                key="defrost_entity",
                domain="binary_sensor",
                name="Status defrost",
                icon="mdi:snowflake-melt",
                read=lambda: ftc.defrosting,
            ),
            Point(
                key="flow_entity",
                domain="sensor",
                name="Flow waarde",
                unit="L/min",
                device_class="volume_flow_rate",
                read=lambda: round(sensors.flow_l_min),
            ),
            thermometer(
                "setpoint_readback_entity", "Zone 1 flow setpoint waarde", lambda: ftc.flow_c
            ),
            thermometer("supply_entity", "Aanvoer temp", lambda: sensors.supply_c),
            thermometer("return_entity", "Retour temp", lambda: sensors.return_c),
            thermometer(
                "outdoor_entity",
                "Buiten temp",
                lambda: sensors.outdoor_c,
                icon="mdi:sun-thermometer",
            ),
            power_meter(
                "heat_entity", "Geschatte afgegeven vermogen", lambda: max(0.0, sensors.heat_kw)
            ),
        ]
