"""The water between the heat pump and the rooms, in steps of a minute."""

from __future__ import annotations

from collections.abc import Sequence

from .houses import DESIGN_LOSS_W_PER_K, FLOOR_AREA_M2, ROOMS, EnergyPlusHouse, Room
from .model import floor_m2

_CELLS = 3
# Forty litres in the pipes and the unit.
_PIPES_J_PER_K = 40 * 4180.0
# A floor loop, from its water to the plane of its pipes. EnergyPlus does the rest.
_LOOP_W_PER_K_M2, _LOOP_J_PER_K_M2 = 12.0, 3200.0
# Radiators follow EN 442. They are sized for a flow of 45 °C on the design day, when their water
# is this much warmer than the room, and hold water and steel in proportion to their rating at 50 K.
_RADIATOR_EXPONENT = 1.3
_DESIGN_EXCESS_K = 21.5
_RADIATOR_J_PER_K_W = 35.0
# A thermostatic head lags the room, and closes over this band.
_HEAD_LAG_MIN, _HEAD_BAND_K = 20.0, 2.0


class Emitter:
    """One room's floor loop or radiators, as cells of water in series."""

    def __init__(self, house: EnergyPlusHouse, room: Room, water_c: float) -> None:
        self._flow_w_per_k = room.share * house.flow_w_per_k
        if house.has_radiators:
            design_w = room.share * DESIGN_LOSS_W_PER_K * (21 - house.place.design_c)
            self._exponent = _RADIATOR_EXPONENT
            size = design_w / _DESIGN_EXCESS_K**self._exponent
            j_per_k = _RADIATOR_J_PER_K_W * size * 50**self._exponent
        else:
            self._exponent = 1.0
            size = _LOOP_W_PER_K_M2 * FLOOR_AREA_M2 * room.share
            j_per_k = _LOOP_J_PER_K_M2 * floor_m2(room)
        self._cell_size = size / _CELLS
        self._cell_w_per_k = j_per_k / _CELLS / 60
        self._cells_c = [water_c] * _CELLS

    def step(self, supply_c: float, beyond_c: float, opening: float) -> tuple[float, float]:
        """The heat given off, and the heat taken from the circuit, in W."""
        flow, held, cells_c = opening * self._flow_w_per_k, self._cell_w_per_k, self._cells_c
        water_c, given_w = supply_c, 0.0
        for index, cell_c in enumerate(cells_c):
            excess_k = cell_c - beyond_c
            cell_w = self._cell_size * excess_k**self._exponent if excess_k > 0 else 0.0
            water_c = cells_c[index] = (held * cell_c + flow * water_c - cell_w) / (held + flow)
            given_w += cell_w
        return given_w, flow * (supply_c - water_c)


class Circuit:
    """Every room's emitter in parallel. What the valves refuse goes through a bypass."""

    def __init__(self, house: EnergyPlusHouse, water_c: float) -> None:
        self.return_c = water_c
        self._flow_w_per_k = house.flow_w_per_k
        self._valves_c = house.design.valves_c
        self._emitters = [Emitter(house, room, water_c) for room in ROOMS]
        self._heads_c = [21.0] * len(ROOMS)

    def step(
        self, heat_w: float, air_c: Sequence[float], beyond_c: Sequence[float], *, flowing: bool
    ) -> list[float]:
        """One minute. The heat that each emitter gives to what lies beyond it, in W."""
        supply_c = self.return_c + heat_w / self._flow_w_per_k
        given_w, kept_w = [], heat_w
        for index, emitter in enumerate(self._emitters):
            opening = float(flowing)
            if index and self._valves_c is not None:
                self._heads_c[index] += (air_c[index] - self._heads_c[index]) / _HEAD_LAG_MIN
                lift = 0.5 + (self._valves_c - self._heads_c[index]) / _HEAD_BAND_K
                opening *= min(max(lift, 0.0), 1.0) ** 2
            room_w, taken_w = emitter.step(supply_c, beyond_c[index], opening)
            given_w.append(room_w)
            kept_w -= taken_w
        self.return_c += 60 * kept_w / _PIPES_J_PER_K
        return given_w
