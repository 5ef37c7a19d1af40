"""The Ecodan case's site, with an EnergyPlus house in it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_MIN, Array
from simulation_harness.ecodan.sensors import Sensors
from simulation_harness.ecodan.site import Site, installer_curve
from simulation_harness.ecodan.surroundings import Surroundings
from simulation_harness.ecodan.weather_service import WeatherService

from .building import EnergyPlusBuilding
from .heat_pump import KeymarkHeatPump
from .houses import ROOMS, EnergyPlusHouse

# The tank is on a timer. Each reheat is this many of the unit's shortest runs: 35 minutes.
_TANK_AT_MIN, _TANK_RUNS = [5 * 60, 14 * 60], 1.3
# The room sensor's case makes it lag the air by this long, and smooths its noise to this share.
_SENSOR_LAG_MIN, _SENSOR_NOISE_SHARE = 8.0, 0.2
# The weather service is this wrong even about now: K, and the logarithm of irradiance.
_NOW_ERRORS = (0.9, 0.2)


class _TimedTank(Surroundings):
    def _hot_water(self, day: int, random: np.random.Generator) -> Array:
        runs = np.zeros(DAY_MIN)
        runs[_TANK_AT_MIN] = _TANK_RUNS
        return runs


class _LaggingSensors(Sensors):
    _case_c: float | None = None

    def step(self, minute: int, outdoor_c: float, room: float, floor: float, meter: float) -> None:
        air_c = self._building.air_c
        case_c = air_c if self._case_c is None else self._case_c
        self._case_c = case_c + (air_c - case_c) / _SENSOR_LAG_MIN
        super().step(minute, outdoor_c, _SENSOR_NOISE_SHARE * room, floor, meter)

    def _felt_room_c(self) -> float:
        assert self._case_c is not None
        return self._case_c


class EnergyPlusSite(Site):
    """Everything that drives or scores an Ecodan site works on this one."""

    plant = "EnergyPlus house"
    house: EnergyPlusHouse
    building: EnergyPlusBuilding

    def _furnish(self, seed: int, level: str, noise_k: float) -> None:
        house, day = self.house, (self.time_s - self.epoch_s) // (60 * DAY_MIN)
        self.weather = WeatherService(self.climate, self.epoch_s, level, seed, _NOW_ERRORS)
        self._surroundings = _TimedTank(house, self.climate, seed)
        self.heat_pump = KeymarkHeatPump(house, installer_curve(house), self.outdoor_c)
        self.building = EnergyPlusBuilding(house, self.heat_pump, day, self.outdoor_c, seed)
        self.sensors = _LaggingSensors(house, self.building, self.heat_pump, noise_k)

    def own_columns(self) -> dict[str, float]:
        """The rooms without a sensor, and the totals that give the heat loss."""
        building = self.building
        rooms = zip(ROOMS[1:], building.rooms_c[1:], strict=True)
        totals = {"entered_wh": building.entered_wh, "excess_kh": building.excess_kh}
        return {f"true_{room.name}_c": room_c for room, room_c in rooms} | totals

    def true_heat_loss_w_per_k(self, trace: Mapping[str, Array]) -> float:
        """All the heat that entered, sun and occupants included, over the mean excess temperature.

        What the walls store between start and end counts as loss, so it takes weeks to be exact.
        """
        entered_wh, excess_kh = (trace[k][-1] - trace[k][0] for k in ("entered_wh", "excess_kh"))
        return float(entered_wh / excess_kh)
