"""The twin of `bestest_hydronic_heat_pump`: one zone in Brussels, with a heated floor."""

from __future__ import annotations

from functools import partial

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ..case import Case, Point, Zone
from .building import LOWER_K, UPPER_K, OneZoneBuilding
from .envelope import FLOOR_M2, OCCUPANTS_CONVECTIVE_W, OCCUPANTS_RADIANT_W
from .exposure import occupied


def _dynamic_price_per_kwh(time_s: Array) -> Array:
    hour = time_s % DAY_S / 3600
    return np.where((hour >= 7) & (hour < 22.25), 0.2666, 0.2383)


CASE = Case(
    name="bestest_hydronic_heat_pump",
    city="brussels",
    area_m2=FLOOR_M2,
    default_step_s=3600,
    period_start_day={"peak_heat_day": 16, "typical_heat_day": 108},
    measurements={
        "reaCO2RooAir_y": Point("ppm", "CO2 in the zone's air"),
        "reaTZon_y": Point("K", "Operative temperature of the zone"),
        "reaTSetCoo_y": Point("K", "Upper end of the comfort band"),
        "reaTSetHea_y": Point("K", "Lower end of the comfort band"),
        "reaCOP_y": Point("1", "Condenser heat over compressor power"),
        "reaPFan_y": Point("W", "Power drawn by the outdoor fan"),
        "reaPHeaPum_y": Point("W", "Power drawn by the compressor"),
        "reaPPumEmi_y": Point("W", "Power drawn by the floor loop's pump"),
        "reaQFloHea_y": Point("W", "Heat from the pipes into the floor"),
        "reaQHeaPumCon_y": Point("W", "Heat from the condenser into the water"),
        "reaQHeaPumEva_y": Point("W", "Heat from the evaporator into the outdoor air"),
        "reaTRet_y": Point("K", "Water leaving the floor"),
        "reaTSup_y": Point("K", "Water entering the floor"),
    },
    inputs={
        "oveFan_u": Point("1", "Outdoor fan, off or on", 0, 1),
        "oveHeaPumY_u": Point("1", "Compressor speed, from stopped to full", 0, 1),
        "ovePum_u": Point("1", "Floor loop's pump, off or on", 0, 1),
        "oveTSet_u": Point("K", "Setpoint of the built-in controller", 278.15, 308.15),
    },
    weather_prefix="weaSta_reaWea",
    electric_points=("reaPFan_y", "reaPHeaPum_y", "reaPPumEmi_y"),
    zones=(
        Zone(
            key="1",
            temperature="reaTZon_y",
            co2="reaCO2RooAir_y",
            co2_limit_ppm=894,
            schedule={
                "Occupancy": (5, 0),
                "LowerSetp": (LOWER_K[True], LOWER_K[False]),
                "UpperSetp": (UPPER_K[True], UPPER_K[False]),
                "InternalGainsCon": (OCCUPANTS_CONVECTIVE_W, 0),
                "InternalGainsRad": (OCCUPANTS_RADIANT_W, 0),
                "InternalGainsLat": (225, 0),
            },
        ),
    ),
    scored_occupied=partial(occupied, leave_s=7.25 * 3600),
    constant_price_per_kwh=0.2535,
    dynamic_price_per_kwh=_dynamic_price_per_kwh,
    emissions_kg_per_kwh=0.167,
    zero_forecasts={},
    building=OneZoneBuilding,
)
