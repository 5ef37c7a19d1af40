"""A twin of BOPTEST's `twozone_apartment_hydronic`: a flat in Milan with two floor loops."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array

from ...outside.climate import KELVIN
from ..case import Case, Point, Zone
from . import points
from .building import EMPTY_C, OCCUPIED_C, Flat, occupied

_SCHEDULE = {
    "Occupancy": (1.0, 0.0),
    "InternalGainsRad": (90.5, 0.0),
    "InternalGainsCon": (90.5, 0.0),
    "InternalGainsLat": (20.0, 0.0),
    "LowerSetp": (KELVIN + OCCUPIED_C, KELVIN + EMPTY_C),
    "UpperSetp": (KELVIN + 24, KELVIN + 24),
}
_PRICE, _EMISSIONS = "($/Euro)/kWh", "kgCO2/kWh"
_CARBON = "Kilograms of carbon dioxide to produce 1 kWh thermal"
_OTHER_FUELS = {
    "PriceDistrictHeatingPower": Point(_PRICE, "Price of 1 kWh thermal from district heating"),
    "EmissionsDistrictHeatingPower": Point(_EMISSIONS, f"{_CARBON} district heating"),
} | {
    f"{kind}{fuel}Power": Point(unit, f"{text} from {source}")
    for kind, unit, text in (
        ("Price", _PRICE, "Price to produce 1 kWh thermal"),
        ("Emissions", _EMISSIONS, _CARBON),
    )
    for fuel, source in (
        ("Gas", "gas"),
        ("Biomass", "biomass"),
        ("SolarThermal", "solar irradiation"),
    )
}


def _day_night_price_per_kwh(time_s: Array) -> Array:
    hour = time_s % DAY_S / 3600
    return np.where((hour >= 8) & (hour < 20), 0.22, 0.19)


CASE = Case(
    name="twozone_apartment_hydronic",
    city="milan",
    area_m2=45.0,
    default_step_s=900.0,
    period_start_day={"peak_heat_day": 308, "typical_heat_day": 16},
    inputs=points.INPUTS,
    measurements=points.MEASUREMENTS,
    weather_prefix="weatherStation_reaWea",
    electric_points=(points.PUMP_POWER, points.HEAT_PUMP_POWER),
    zones=tuple(
        Zone(
            key=key,
            temperature=room,
            co2=f"{prefix}reaCO2RooAir_y",
            co2_limit_ppm=1500.0,
            schedule=_SCHEDULE,
        )
        for key, prefix, room in zip(
            ("Day", "Night"), points.ZONE_PREFIXES, points.ROOMS, strict=True
        )
    ),
    scored_occupied=lambda time_s: occupied(np.maximum(time_s - STEP_S, 0)),
    constant_price_per_kwh=0.2,
    dynamic_price_per_kwh=_day_night_price_per_kwh,
    emissions_kg_per_kwh=0.312,
    zero_forecasts=_OTHER_FUELS,
    absent_forecasts=("HHorIR",),
    building=Flat,
)
