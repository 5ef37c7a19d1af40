"""Other makes than the Ecodan, each as its Home Assistant integration shows it."""

from __future__ import annotations

from dataclasses import replace

from .bridge import Point
from .curve_unit import CurveUnit, Readings
from .listing import Listed

# Each tuple below is by `Ftc.status`: at rest, hot water, heating, cooling.
_AS_HOT_WATER = {6: 1}
# For a minimum flow temperature to steer, the household lowers the installer's curve by this.
_CURVE_LOWERED_K = 10.0


def _word(unit: CurveUnit, words: tuple[str, ...], defrost: str | None = None) -> str:
    status = unit.ftc.status
    return defrost if defrost and unit.ftc.defrosting else words[_AS_HOT_WATER.get(status, status)]


class Nibe(CurveUnit):
    """A VVM 320. Of its 884 registers, the list has those that we read, and their look-alikes."""

    platform = "nibe_heatpump"
    name = "VVM320"
    entity_list = "nibe"
    lever_id = "47011"
    # Less than the profile expects, as under a flat curve.
    k_per_unit = 2.0
    reach = 6.0
    writes_per_day = 16
    echo_s = 60.0

    def readings(self) -> Readings:
        """Mapped registers are in capitals."""
        ftc, sensors = self.ftc, self.sensors
        priorities = ("OFF", "HOT WATER", "HEAT", "COOLING")
        return {
            "40004": ("outdoor_entity", lambda: sensors.outdoor_c),
            "40008": ("supply_entity", lambda: sensors.supply_c),
            "40012": ("return_entity", lambda: sensors.return_c),
            "40072": ("flow_entity", lambda: sensors.flow_l_min),
            "43084": ("backup_heater", lambda: round(ftc.site.heat_pump.backup_kw, 2)),
            "43086": ("activity_entity", lambda: _word(self, priorities)),
            "44703": ("defrost_entity", lambda: "ACTIVE" if ftc.defrosting else "NO"),
        }

    def finish(self, listed: Listed, point: Point) -> None:
        """Everything goes unavailable with the connection."""
        point.unique_id = f"entry-{listed.id}"


class Viessmann(CurveUnit):
    """A Vitocal 250-A, with the hot water flag and the rated power of the older models."""

    platform = "vicare"
    name = "E3 Vitocal"
    entity_list = "vicare"
    lever_id = "heating curve shift-0"
    reach = 10.0
    writes_per_day = 4

    def readings(self) -> Readings:
        """The compressor is "heating" for the tank too."""
        ftc, sensors = self.ftc, self.sensors
        phases = ("ready", "heating", "heating", "cooling")
        return {
            "outside_temperature": ("outdoor_entity", lambda: sensors.outdoor_c),
            "secondary_circuit_supply_temperature": ("supply_entity", lambda: sensors.supply_c),
            "return_temperature": ("return_entity", lambda: sensors.return_c),
            "volumetric_flow": ("flow_entity", lambda: round(0.06 * sensors.flow_l_min, 3)),
            "compressor_phase-0": ("activity_entity", lambda: _word(self, phases, "defrost")),
            "charging_active": ("hot_water_entity", lambda: ftc.on_tank),
        }

    def finish(self, listed: Listed, point: Point) -> None:
        """Only the sensors go unavailable with the cloud."""
        point.unique_id = f"gateway_7720-{listed.id}"
        point.follows_link = listed.domain == "sensor"


class Vaillant(CurveUnit):
    """An aroTHERM plus with a uniTOWER. It is polled every half hour, and after each write."""

    platform = "mypyllant"
    name = "Home"
    entity_list = "mypyllant"
    lever_id = "circuit_0_min_flow_temperature_setpoint"
    setting = "min_flow_c"
    found = 25.0
    writes_per_day = 12
    poll_s = 1800.0

    def readings(self) -> Readings:
        """Nothing tells of a defrost, the return or the heat."""
        sensors, states = self.sensors, ("STANDBY", "DHW", "HEATING", "COOLING")
        return {
            "home_outdoor_temperature": ("outdoor_entity", lambda: sensors.outdoor_c),
            "circuit_0_flow_temperature": ("supply_entity", lambda: sensors.supply_c),
            "home_energy_manager_state": ("activity_entity", lambda: _word(self, states)),
            "device_uuid0_current_power": ("own_power", lambda: round(1000 * sensors.power_kw)),
        }

    def finish(self, listed: Listed, point: Point) -> None:
        """A circuit's numbers and flags have a space in their unique ids."""
        spaced = listed.id.startswith("circuit") and listed.domain != "sensor"
        point.unique_id = f"mypyllant{' ' if spaced else '_'}system_{listed.id}"

    def prepare(self) -> None:
        """Lower the curve."""
        heat_pump = self.ftc.site.heat_pump
        heat_pump.curve = replace(heat_pump.curve, at_5_c=heat_pump.curve.at_5_c - _CURVE_LOWERED_K)


class Panasonic(CurveUnit):
    """An Aquarea behind a HeishaMon. Powers come in steps of 200 W, as on the older models."""

    platform = "aquarea"
    name = "Aquarea HeatPump"
    entity_list = "heishamon"
    lever_id = "SET5"
    reach = 5.0
    writes_per_day = 16
    echo_s = 300.0

    def readings(self) -> Readings:
        """Its heat is for the house alone, and its total power includes hot water."""
        ftc, sensors = self.ftc, self.sensors

        def watts(power_kw: float) -> int:
            return max(0, 200 * round(5 * power_kw))

        return {
            "TOP1": ("flow_entity", lambda: sensors.flow_l_min),
            "TOP5": ("return_entity", lambda: round(4 * sensors.return_c) / 4),
            "TOP6": ("supply_entity", lambda: round(4 * sensors.supply_c) / 4),
            "TOP14": ("outdoor_entity", lambda: round(sensors.outdoor_c)),
            "TOP15": ("heat_entity", lambda: 0 if ftc.on_tank else watts(sensors.heat_kw)),
            "TOP20": ("hot_water_entity", lambda: "Tank" if ftc.on_tank else "Room"),
            "TOP60": ("backup_heater", lambda: ftc.backup_heater),
            "SET9": ("activity_entity", lambda: "Cool+DHW" if ftc.cooling else "Heat+DHW"),
            "SET12": ("defrost_entity", lambda: ftc.defrosting),
            "heishamon_w_consumption": ("power_entity", lambda: watts(sensors.power_kw)),
        }

    def finish(self, listed: Listed, point: Point) -> None:
        """Nothing goes unavailable, and the broker's last will turns one flag off."""
        point.unique_id, point.follows_link = f"entry-{listed.id}", False
        if listed.id == "LWT":
            point.read, point.shows_link, point.inert = lambda: self.online, True, False


class Luxtronik(CurveUnit):
    """Its offset moves the return's target. The plant regulates the supply, which moves alike."""

    platform = "luxtronik2"
    name = "Heatpump"
    entity_list = "luxtronik"
    lever_id = "number.heating_target_correction"
    reach = 5.0
    writes_per_day = 12

    def readings(self) -> Readings:
        """One status tells of hot water, defrost and cooling."""
        ftc, sensors = self.ftc, self.sensors
        states = ("no_request", "hot_water", "heating", "cooling")
        return {
            "sensor.outdoor_temperature": ("outdoor_entity", lambda: sensors.outdoor_c),
            "sensor.flow_in_temperature": ("supply_entity", lambda: sensors.supply_c),
            "sensor.flow_out_temperature": ("return_entity", lambda: sensors.return_c),
            "sensor.current_heat_output": ("heat_entity", lambda: max(0, 1000 * sensors.heat_kw)),
            "sensor.current_power_consumption": ("power_entity", lambda: 1000 * sensors.power_kw),
            "sensor.status": ("activity_entity", lambda: _word(self, states, "defrost")),
            "binary_sensor.additional_heat_generator": ("backup_heater", lambda: ftc.backup_heater),
        }

    def finish(self, listed: Listed, point: Point) -> None:
        """A unique id is the first entity id, with the household's prefix."""
        point.unique_id = listed.id.replace(".", ".cellar_")
        point.translation_key = listed.id.partition(".")[2]
