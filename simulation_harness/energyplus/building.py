"""EnergyPlus's rooms, their occupants and the water circuit, as one building."""

from __future__ import annotations

from statistics import fmean

from simulation_harness.ecodan.building import Building
from simulation_harness.ecodan.heat_pump import HeatPump
from simulation_harness.errors import RunError

from .engine import Engine
from .household import doings
from .houses import ROOMS, EnergyPlusHouse
from .model import FLOOR_K_PER_W, STEP_MIN, calendar_day, input_file
from .water import Circuit
from .weather import weather_file

_AIR = "Zone Mean Air Temperature"
_RADIANT = "Zone Mean Radiant Temperature"
_PIPES = "Surface Internal Source Location Temperature"
_SUN = "Enclosure Windows Total Transmitted Solar Radiation Rate"
# A floor's setpoint so far below any outdoor temperature that it gives no heat.
_FLOOR_OFF_C = -100.0
# The share of a radiator's heat that it radiates, as in the model.
_RADIATED = 0.25
# About what sun and occupants give, for the heat during EnergyPlus's warm-up days.
_FREE_HEAT_W = 1000.0


class EnergyPlusBuilding(Building):
    """The water moves every minute, and the rooms every five. `air_c` is the living room's."""

    def __init__(
        self, house: EnergyPlusHouse, heat_pump: HeatPump, day: int, outdoor_c: float, seed: int
    ) -> None:
        """Start at midnight on `day`, near the steady state for `outdoor_c`."""
        self._house, self._heat_pump, self._seed = house, heat_pump, seed
        self._minute = 1440 * day
        self.water_c = heat_pump.curve.supply_c(outdoor_c)
        self._circuit = Circuit(house, self.water_c)
        self._given_w = [0.0] * len(ROOMS)
        # Running totals: all the heat that entered the rooms, and how much warmer they were than
        # the outdoor air.
        self.entered_wh = self.excess_kh = 0.0

        names = [room.name for room in ROOMS]
        variables = [(variable, name) for variable in (_AIR, _SUN) for name in names]
        if house.has_radiators:
            variables += [(_RADIANT, name) for name in names]
        else:
            variables += [(_PIPES, f"{name}_floor") for name in names]
        schedules = [f"{name}_{part}" for part in ("heat", "gains", "air") for name in names]
        steady_w = max(0.0, house.heat_loss_w_per_k * (21 - outdoor_c) - _FREE_HEAT_W)
        self.rooms_c = [21.0] * len(ROOMS)
        warm_up, _ = self._inputs([room.share * steady_w for room in ROOMS], outdoor_c)
        self._engine = Engine(
            input_file(house, day),
            weather_file(house.place),
            variables,
            dict(zip([*schedules, f"{names[0]}_stove"], warm_up, strict=True)),
        )
        self._read()

    def step(
        self, heat_w: float, outdoor_c: float, wind_m_s: float, sun_w: float, gains_w: float
    ) -> None:
        """One minute. Wind, sun and gains are EnergyPlus's own, and the household's."""
        heat_pump = self._heat_pump
        flowing = (heat_pump.circulating or heat_w != 0) and not heat_pump.tank_heat_kw
        given_w = self._circuit.step(heat_w, self.rooms_c, self._beyond_c, flowing=flowing)
        self.water_c = self._circuit.return_c
        for index, room_w in enumerate(given_w):
            self._given_w[index] += room_w / STEP_MIN
        if self._minute % STEP_MIN == STEP_MIN - 1:
            self._step_rooms(outdoor_c)
        self._minute += 1

    def _step_rooms(self, outdoor_c: float) -> None:
        if self._minute % 60 < STEP_MIN:
            self._check_clock()
        values, free_w = self._inputs(self._given_w, outdoor_c)
        self._engine.step(values)
        self._read()
        self.entered_wh += (sum(self._given_w) + free_w + self._sun_w) * STEP_MIN / 60
        self.excess_kh += (fmean(self.rooms_c) - outdoor_c) * STEP_MIN / 60
        self._given_w = [0.0] * len(ROOMS)

    def _inputs(self, heat_w: list[float], outdoor_c: float) -> tuple[list[float], float]:
        """The schedules' values, and the household's part of the heat in them."""
        now = doings(self._seed, self._minute - self._minute % STEP_MIN, self.rooms_c)
        stove_w = now.stove * self._house.design.stove_w
        if not self._house.has_radiators:
            heat_w = [outdoor_c + FLOOR_K_PER_W * w if w else _FLOOR_OFF_C for w in heat_w]
        return [*heat_w, *now.gains_w, *now.changes_per_h, stove_w], sum(now.gains_w) + stove_w

    def _read(self) -> None:
        count, readings = len(ROOMS), self._engine.readings
        self.rooms_c, self._beyond_c = readings[:count], readings[2 * count :]
        self._sun_w = sum(readings[count : 2 * count])
        if self._house.has_radiators:
            self._beyond_c = [
                air_c + _RADIATED * (radiant_c - air_c)
                for air_c, radiant_c in zip(self.rooms_c, self._beyond_c, strict=True)
            ]
        self.air_c, self.slab_c = self.rooms_c[0], self._beyond_c[0]

    def _check_clock(self) -> None:
        day = calendar_day(self._minute // 1440)
        ours = [day.month, day.day, self._minute // 60 % 24]
        if self._engine.clock != ours:
            raise RunError(f"EnergyPlus's month, day and hour are {self._engine.clock}, not {ours}")
