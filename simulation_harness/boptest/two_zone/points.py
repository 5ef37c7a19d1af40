"""The points of `twozone_apartment_hydronic`."""

from __future__ import annotations

from ..case import Point

ZONE_PREFIXES = ("dayZon_", "nigZon_")
ROOMS, FLOORS, SUPPLIES, FLOWS, HEATS = (
    tuple(f"{prefix}rea{name}_y" for prefix in ZONE_PREFIXES)
    for name in ("TRooAir", "TavgFloHea", "TsupFloHea", "MFloHea", "PowFlooHea")
)
HEAT_PUMP_POWER = "hydronicSystem_reaPeleHeaPum_y"
COP = "hydronicSystem_reaCOPhp_y"
PUMP_POWER = "hydronicSystem_reaPPum_y"
RETURN = "hydronicSystem_reaTretFloHea_y"
VALVES = ("hydronicSystem_oveMDayZ_u", "hydronicSystem_oveMNigZ_u")
PUMP_FLOW = "hydronicSystem_oveMpumCon_u"
SUPPLY_SETPOINT = "hydronicSystem_oveTHea_u"
THERMOSTATS = ("thermostatDayZon_oveTsetZon_u", "thermostatNigZon_oveTsetZon_u")

_ZONE_MEASUREMENTS = {
    "CO2RooAir": Point("ppm", "Zone air CO2 concentration"),
    "MFloHea": Point("kg/s", "Zone water mass flow rate floor heating"),
    "PLig": Point("W", "Lighting power submeter"),
    "PPlu": Point("W", "Plug load power submeter"),
    "PowFlooHea": Point("W", "Floor heating power"),
    "PowQint": Point("W", "Internal heat gains"),
    "TRooAir": Point("K", "Zone air temperature"),
    "TavgFloHea": Point("K", "Zone average floor temperature"),
    "TretFloHea": Point("K", "Zone return water temperature floor heating"),
    "TsupFloHea": Point("K", "Zone supply water temperature floor heating"),
}
MEASUREMENTS = {
    f"{prefix}rea{name}_y": point
    for prefix in ZONE_PREFIXES
    for name, point in _ZONE_MEASUREMENTS.items()
} | {
    COP: Point("1", "air source heat pump COP"),
    PUMP_POWER: Point("W", "Pump electrical power"),
    HEAT_PUMP_POWER: Point("W", "Electric consumption of the heat pump"),
    RETURN: Point("K", "Heat pump return water temperature floor heating"),
}
INPUTS = {
    VALVES[0]: Point("1", "Signal Day zone valve", 0, 1),
    VALVES[1]: Point("1", "Signal Night zone valve", 0, 1),
    PUMP_FLOW: Point(
        "kg/s",
        "Mass flow rate control input to circulation pump for water through floor heating system",
        0,
        5,
    ),
    SUPPLY_SETPOINT: Point("K", "Heat system supply temperature", 273.15, 318.15),
} | dict.fromkeys(THERMOSTATS, Point("K", "Setpoint temperature for thermal zone", 273.15, 318.15))
