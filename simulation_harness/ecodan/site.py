"""The house, its heat pump, its sensors and its weather, stepped together."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from functools import singledispatch

import numpy as np

from custom_components.kh_budget_mpc.control.hot_water.values import TankReading
from custom_components.kh_budget_mpc.control.signals import Activity, Sample
from custom_components.kh_budget_mpc.control.units import (
    DAY_MIN,
    DAY_S,
    MINUTE_S,
    STEPS_PER_DAY,
    Array,
)
from simulation_harness.outside.climate import Climate
from simulation_harness.outside.forecast_error import DISTURBANCES

from .building import Building, steady_supply_c
from .heat_pump import Curve, FlowMode, HeatPump, Operation
from .home_energy import Home
from .house import House
from .sensors import Sensors
from .surroundings import Surroundings
from .tank import HotWaterSystem
from .weather_service import WeatherService

# 1 January 2027, 00:00 at UTC+1.
EPOCH_S = 1_798_758_000
LOWER_C, UPPER_C = House.lower_c, 24.0
# The installer's curve aims this high, so that nobody calls about a cold house.
_INSTALLER_C = 22.0
# Its summer mode stops the heating while the last day or so has been this warm.
_SUMMER_C = 17.0
# Battery sensors are quieter than the white noise that the paper adds to BOPTEST.
_NOISE_SHARE = 0.5

_ACTIVITY = {
    Operation.HOT_WATER: Activity.HOT_WATER,
    Operation.LEGIONELLA: Activity.HOT_WATER,
    Operation.DEFROST: Activity.DEFROST,
}


@singledispatch
def installer_curve(house: House) -> Curve:
    """The curve that keeps this house at 22 °C on dull days."""
    at_5_c = steady_supply_c(house, _INSTALLER_C, 5.0)
    return Curve(at_5_c, at_5_c - steady_supply_c(house, _INSTALLER_C, 6.0))


def _reading(tank: HotWaterSystem) -> TankReading:
    probe_c = tank.tank.reported_c
    return TankReading(probe_c=probe_c, target_c=tank.target_c, heater_on=tank.heater_on)


class Site:
    """It starts at midnight on `start_day`, under weather compensation."""

    plant = "simulated Ecodan house"
    # The last minute's outdoor °C, wind in m/s, sun and gains in W.
    exposure = (math.nan,) * 4

    def __init__(
        self,
        house: House,
        climate: Climate,
        *,
        start_day: int,
        seed: int = 0,
        disturbance: str = "G0",
        epoch_s: int = EPOCH_S,
    ) -> None:
        """`epoch_s` is the UTC time of day 0, 00:00."""
        levels = DISTURBANCES[disturbance]
        self.house = house
        self.climate = climate
        self.epoch_s = epoch_s
        self.time_s = epoch_s + start_day * DAY_S
        self._day = -math.inf
        self._minutes: list[list[float]] = []
        self._reported_day = -math.inf
        self._reported_ghi_w_m2: list[float] = []

        first_day_s = DAY_S * np.linspace(start_day, start_day + 1, 24)
        self.outdoor_c = self._damped_outdoor_c = float(climate.outdoor_c(first_day_s).mean())
        self._furnish(seed, levels.level, _NOISE_SHARE * levels.noise_k)
        self.heat_pump.supply_c = self.heat_pump.return_c = self.building.water_c
        self.sensors.refresh(self.outdoor_c)
        # Running totals for space heating.
        self.heat_kwh = self.electricity_kwh = 0.0
        self.hot_water_kwh = 0.0
        # The rest of the home, where there are panels or a battery.
        self.home: Home | None = None

    def _furnish(self, seed: int, level: str, noise_k: float) -> None:
        """Build the parts, of which another kind of site has its own."""
        house = self.house
        self.weather = WeatherService(self.climate, self.epoch_s, level, seed)
        self._surroundings = Surroundings(house, self.climate, seed)
        self.building = Building(house, _INSTALLER_C, self.outdoor_c)
        self.heat_pump = HeatPump(house, installer_curve(house))
        self.sensors = Sensors(house, self.building, self.heat_pump, noise_k)

    def own_columns(self) -> dict[str, float]:
        """What only this kind of site adds to a row of the trace."""
        return {"stored_heat_kwh": self.building.stored_kwh}

    def true_heat_loss_w_per_k(self, trace: Mapping[str, Array]) -> float:
        """The heat loss that a controller should have learned during this trace."""
        return self.house.heat_loss_w_per_k

    def fork(self) -> Site:
        """A site in the same state, with the same future, that runs on by itself."""
        shared = (self.climate, self.weather, self._surroundings, self._minutes)
        return copy.deepcopy(self, {id(part): part for part in shared})

    def step(self) -> None:
        """One minute."""
        day, minute = divmod((self.time_s - self.epoch_s) // MINUTE_S, DAY_MIN)
        if day != self._day:
            self._day, self._minutes = day, self._surroundings.day(day)
        outdoor_c, wind_m_s, sun_w, gains_w, tank_runs, room, floor, meter = self._minutes[minute]
        heat_pump = self.heat_pump
        if tank_runs:
            energy_kwh = abs(tank_runs) * heat_pump.tank_run_kwh
            heat_pump.draw_hot_water(energy_kwh, legionella=tank_runs < 0)
        self.outdoor_c = outdoor_c
        self.exposure = outdoor_c, wind_m_s, sun_w, gains_w
        self._damped_outdoor_c += (outdoor_c - self._damped_outdoor_c) / DAY_MIN
        heat_pump.summer = self._damped_outdoor_c > _SUMMER_C

        self._apply_plumbing(minute / 60)
        if heat_pump.hot_water is not None:
            heat_pump.hot_water.step(
                day, minute, blocked=heat_pump.tank_blocked or heat_pump.locked_out
            )
        heat_pump.step(self.building.water_c, outdoor_c)
        self.building.step(1000 * heat_pump.heat_kw, outdoor_c, wind_m_s, sun_w, gains_w)
        self.sensors.step(minute, outdoor_c, room, floor, meter)
        self.heat_kwh += heat_pump.heat_kw / 60
        self.electricity_kwh += heat_pump.space_power_kw / 60
        self.hot_water_kwh += (heat_pump.power_kw - heat_pump.space_power_kw) / 60
        if self.home is not None:
            self.home.step(day, minute, heat_pump.power_kw)
        self.time_s += MINUTE_S

    def _apply_plumbing(self, hour: float) -> None:
        heat_pump = self.heat_pump
        plumbing, comfort_c = heat_pump.plumbing, self.comfort_c
        signalled = plumbing.is_locked_out(hour)
        heat_pump.locked_out = signalled and plumbing.power_limit_kw is None
        heat_pump.power_limit_kw = (signalled and plumbing.power_limit_kw) or math.inf
        heat_pump.quiet_kw = (plumbing.is_quiet(hour) and plumbing.quiet_max_kw) or math.inf
        heat_pump.thermostat_cuts = plumbing.thermostat_cuts(
            comfort_c, was_cutting=heat_pump.thermostat_cuts
        )
        self.building.opening = plumbing.valve_opening(self.building.air_c)

    @property
    def comfort_c(self) -> float:
        """The true comfort temperature."""
        building = self.building
        return building.air_c + self.house.floor_weight * (building.slab_c - building.air_c)

    @property
    def reported_ghi_w_m2(self) -> float:
        """The weather service's irradiance for the current quarter hour."""
        day, second = divmod(self.time_s - self.epoch_s, DAY_S)
        if day != self._reported_day:
            _, ghi_w_m2 = self.weather.step_means(math.inf, self.time_s - second, STEPS_PER_DAY)
            self._reported_day, self._reported_ghi_w_m2 = day, ghi_w_m2.tolist()
        return self._reported_ghi_w_m2[second * STEPS_PER_DAY // DAY_S]

    def sample(self) -> Sample:
        """This minute's readings."""
        sensors, heat_pump = self.sensors, self.heat_pump
        wired, limit_kw = heat_pump.plumbing.flags_wired, heat_pump.power_limit_kw
        tank = heat_pump.hot_water
        return Sample(
            tank=None if tank is None else _reading(tank),
            time_s=self.time_s,
            room_c=(sensors.room_c,),
            floor_c=(sensors.floor_c,) if self.house.floor_sensor else (),
            outdoor_c=sensors.outdoor_c,
            ghi_w_m2=self.reported_ghi_w_m2,
            supply_c=sensors.supply_c,
            return_c=sensors.return_c,
            heat_kw=sensors.heat_kw,
            power_kw=sensors.power_kw,
            setpoint_c=heat_pump.setpoint_c
            if heat_pump.mode is FlowMode.FLOW
            else heat_pump.target_c,
            offset=heat_pump.offset_k,
            activity=_ACTIVITY.get(heat_pump.operation, Activity.HEATING),
            backup_heater=wired and heat_pump.backup_kw > 0,
            locked_out=wired and heat_pump.locked_out,
            power_limit_kw=limit_kw if wired and limit_kw < math.inf else None,
        )
