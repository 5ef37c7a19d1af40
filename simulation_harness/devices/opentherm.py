"""An OpenTherm gateway in front of the same plant: a setpoint that lapses."""

from __future__ import annotations

from math import inf

from .bridge import Bridge, Point, power_meter, thermometer
from .ftc import Ftc, ZoneMode
from .tank_points import plain_water_heater

LAPSES_AFTER_S = 120


class OpenThermGateway(Bridge):
    """Its override holds while it is repeated. Zero, or silence, hands control back."""

    platform = "opentherm_gw"
    name = "Gateway"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        self.lapses = 0
        self._sent_s = -inf

    def refresh(self) -> None:
        """Let the override lapse."""
        if self.ftc.mode is ZoneMode.FLOW and self.now_s - self._sent_s >= LAPSES_AFTER_S:
            self.ftc.mode = ZoneMode.CURVE
            self.lapses += 1

    def _override(self, value_c: float) -> None:
        self._sent_s = self.now_s
        self.ftc.mode = ZoneMode.FLOW if value_c else ZoneMode.CURVE
        self.ftc.write("flow_c", value_c)

    def points(self) -> list[Point]:
        """A number, binary flags, and heat in watts."""
        ftc, sensors = self.ftc, self.sensors
        return [
            Point(
                key="setpoint_entity",
                domain="number",
                name="Control setpoint",
                unit="°C",
                device_class="temperature",
                read=lambda: ftc.flow_c if ftc.mode is ZoneMode.FLOW else 0.0,
                write=self._override,
                limits=(0, 90, 0.1),
            ),
            Point(
                key="hot_water_entity",
                domain="binary_sensor",
                name="Hot water",
                read=lambda: ftc.on_tank,
            ),
            Point(
                key="defrost_entity",
                domain="binary_sensor",
                name="Defrost",
                read=lambda: ftc.defrosting,
            ),
            thermometer("supply_entity", "Water temperature", lambda: sensors.supply_c),
            thermometer("return_entity", "Return water temperature", lambda: sensors.return_c),
            thermometer("outdoor_entity", "Outside temperature", lambda: sensors.outdoor_c),
            power_meter("heat_entity", "Heat", lambda: round(1000 * sensors.heat_kw), unit="W"),
            *plain_water_heater(ftc),
        ]
