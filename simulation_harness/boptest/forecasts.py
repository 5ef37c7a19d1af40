"""A test case's forecast points: weather, schedules and prices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_S, Array

from ..outside.climate import KELVIN, YEAR_S, Climate
from ..outside.forecast_error import ForecastEmulator
from .case import Case, Point
from .plant import PlantError
from .weather_points import WEATHER_POINTS, forecast_table

MAX_FORECAST_VALUES = 110_000
MAX_UNCERTAIN_HORIZON_S = 48 * 3600

PRICE_POINTS = {
    "constant": "PriceElectricPowerConstant",
    "dynamic": "PriceElectricPowerDynamic",
    "highly_dynamic": "PriceElectricPowerHighlyDynamic",
}
_EMISSIONS = "EmissionsElectricPower"
_SCHEDULE_POINTS = {
    "Occupancy": Point("number of people", "People in the zone"),
    "LowerSetp": Point("K", "Lower end of the zone's comfort band"),
    "UpperSetp": Point("K", "Upper end of the zone's comfort band"),
    "UpperCO2": Point("ppm", "The zone's CO2 limit"),
    "InternalGainsCon": Point("W", "Heat that occupants give to the air"),
    "InternalGainsRad": Point("W", "Heat that occupants radiate"),
    "InternalGainsLat": Point("W", "Heat that occupants give off as vapour"),
}


class Forecasts:
    """What `forecast` answers, and what the KPIs are scored against."""

    def __init__(self, case: Case, climate: Climate) -> None:
        self._case = case
        self._climate = climate
        self.emulator = ForecastEmulator(climate, None, None, None)
        self._schedules: dict[str, tuple[float, float]] = {}
        self.points = {
            name: Point("($/Euro)/kWh", f"Electricity price on the {tariff} tariff")
            for tariff, name in PRICE_POINTS.items()
        }
        self.points[_EMISSIONS] = Point("kgCO2/kWh", "CO2 emitted for the electricity")
        self.points |= {n: p for n, p in WEATHER_POINTS.items() if n not in case.absent_forecasts}
        self.points |= case.zero_forecasts
        for zone in case.zones:
            limit = {"UpperCO2": (zone.co2_limit_ppm, zone.co2_limit_ppm)}
            for name, values in {**zone.schedule, **limit}.items():
                self._schedules[f"{name}[{zone.key}]"] = values
                self.points[f"{name}[{zone.key}]"] = _SCHEDULE_POINTS[name]

    def exact(self, name: str, time_s: Array) -> Array:
        """One point without forecast error. Schedules and prices hold for a quarter hour."""
        if name in WEATHER_POINTS:
            table = forecast_table(self._climate)
            return np.interp(time_s % YEAR_S, table["time"], table[name])
        held_s = time_s // STEP_S * STEP_S
        if name in self._schedules:
            return np.where(self._case.scored_occupied(held_s), *self._schedules[name]).astype(
                float
            )
        if name == PRICE_POINTS["highly_dynamic"]:
            return self._climate.spot_price_per_kwh(held_s)
        if name == PRICE_POINTS["dynamic"]:
            return self._case.dynamic_price_per_kwh(held_s)
        constants = {
            PRICE_POINTS["constant"]: self._case.constant_price_per_kwh,
            _EMISSIONS: self._case.emissions_kg_per_kwh,
        }
        return np.full(len(time_s), constants.get(name, 0.0))

    def issue(
        self, names: Sequence[str], now_s: float, horizon_s: float, interval_s: float
    ) -> dict[str, Array]:
        """The forecast made at `now_s`."""
        if unknown := [name for name in names if name not in self.points]:
            raise PlantError(f"There is no forecast point {unknown[0]!r}.")
        if interval_s <= 0:
            raise PlantError(f"interval must be above zero, not {interval_s}.")
        if horizon_s / interval_s >= MAX_FORECAST_VALUES:
            raise PlantError(f"The twin gives at most {MAX_FORECAST_VALUES} values a point.")
        time_s = now_s + interval_s * np.arange(horizon_s // interval_s + 1.0, dtype=np.float64)
        outdoor = "TDryBul" in names and self.emulator.temperature_level is not None
        solar = "HGloHor" in names and self.emulator.solar_level is not None
        disturbed: dict[str, Array] = {}
        if outdoor or solar:
            if horizon_s > MAX_UNCERTAIN_HORIZON_S:
                raise PlantError("horizon must be at most 48 hours for a point with uncertainty.")
            outdoor_c, ghi_w_m2 = self.emulator.forecast(
                now_s, horizon_s, time_s, outdoor=outdoor, solar=solar
            )
            disturbed |= {"TDryBul": outdoor_c + KELVIN} if outdoor else {}
            disturbed |= {"HGloHor": ghi_w_m2} if solar else {}
        exact = {name: self.exact(name, time_s) for name in set(names) - disturbed.keys()}
        values = exact | disturbed
        return {"time": time_s} | {name: values[name] for name in names}
