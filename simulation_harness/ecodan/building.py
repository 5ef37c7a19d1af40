"""The heat balance of air, heavy mass, slab and water loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from custom_components.kh_budget_mpc.control.units import MINUTE_S
from simulation_harness.errors import InputError

from .house import House

J_PER_KWH = 3.6e6
_MAX_SUBSTEPS = 120
_GROUND_C = 10.0

# Shares of the heat loss, at 4 m/s of wind.
_WINDOWS, _DRAUGHT, _WALLS, _GROUND = 0.30, 0.15, 0.50, 0.05
# Above this the household opens windows, whoever controls the heating.
_AIRING_ABOVE_C = 25.5
_AIRING_LOSS = 2.0

_AIR_AND_FURNITURE_J_PER_K_M2 = 20e3
_AIR_TO_MASS_W_PER_K_M2 = 14.0
_WATER_J_PER_K_KW = 55e3
# The surface's share of the resistance from water to room, and of its heat what the air gets.
_SURFACE_RESISTANCE = 0.45
_CONVECTED = 0.6


class Building:
    """Four temperatures. `water_c` is the water that returns to the heat pump."""

    def __init__(self, house: House, comfort_c: float, outdoor_c: float) -> None:
        """Start near the steady state, which a few days of running then settle."""
        area_m2, loss_w_per_k = house.floor_area_m2, house.heat_loss_w_per_k
        self._loss_w_per_k = loss_w_per_k
        self._inner_w_per_k = _AIR_TO_MASS_W_PER_K_M2 * area_m2
        self._outer_w_per_k = 1 / (1 / (_WALLS * loss_w_per_k) - 1 / self._inner_w_per_k)
        self._surface_w_per_k = house.emitter_w_per_k / _SURFACE_RESISTANCE
        self._pipe_w_per_k = house.emitter_w_per_k / (1 - _SURFACE_RESISTANCE)
        # The share of the emitters that radiator valves leave in use.
        self.opening = 1.0
        self._flow_w_per_k = house.flow_w_per_k
        self._sun_on_slab = 0.0 if house.has_radiators else 0.3

        self.capacities_j_per_k = capacities_j_per_k = (
            _AIR_AND_FURNITURE_J_PER_K_M2 * area_m2,
            house.mass_mj_per_k * 1e6,
            house.slab_mj_per_k * 1e6,
            _WATER_J_PER_K_KW * house.heat_pump_max_kw,
        )
        self._substeps = self._stable_substeps(capacities_j_per_k)
        self._k_per_w = tuple(MINUTE_S / self._substeps / c for c in capacities_j_per_k)

        demand_w = max(0.0, loss_w_per_k * (comfort_c - outdoor_c) - house.internal_gains_w)
        demand_w = min(demand_w, 1000 * house.heat_pump_max_kw, 25 * house.emitter_w_per_k)
        self.air_c = comfort_c - house.floor_weight * demand_w / self._surface_w_per_k
        self.mass_c = self.air_c - 0.1 * demand_w / self._inner_w_per_k
        self.slab_c = self.air_c + demand_w / self._surface_w_per_k
        self.water_c = self.slab_c

    def _stable_substeps(self, capacities_j_per_k: tuple[float, ...]) -> int:
        conductances_w_per_k = {
            "heat_loss_w_per_k": self._inner_w_per_k + self._surface_w_per_k,
            "mass_mj_per_k": self._inner_w_per_k + self._surface_w_per_k,
            "slab_mj_per_k": self._surface_w_per_k + self._pipe_w_per_k,
            "heat_pump_max_kw": self._pipe_w_per_k,
        }
        substeps, key = max(
            (math.ceil(2 * MINUTE_S * conductance / capacity), key)
            for (key, conductance), capacity in zip(
                conductances_w_per_k.items(), capacities_j_per_k, strict=True
            )
        )
        if substeps > _MAX_SUBSTEPS:
            raise InputError(f"--house: {key} is too small for this emitter_w_per_k")
        return substeps

    def step(
        self, heat_w: float, outdoor_c: float, wind_m_s: float, sun_w: float, gains_w: float
    ) -> None:
        """One minute, with `heat_w` going into the water."""
        air_k_per_w, mass_k_per_w, slab_k_per_w, water_k_per_w = self._k_per_w
        share = direct_share(wind_m_s)
        if self.air_c > _AIRING_ABOVE_C and self.air_c > outdoor_c:
            share += _AIRING_LOSS * min(1.0, self.air_c - _AIRING_ABOVE_C)
        for _ in range(self._substeps):
            air_w, mass_w, slab_w, water_w = self.net_flows_w(
                self.temperatures_c, heat_w, outdoor_c, share, sun_w, gains_w
            )
            self.air_c += air_k_per_w * air_w
            self.mass_c += mass_k_per_w * mass_w
            self.slab_c += slab_k_per_w * slab_w
            self.water_c += water_k_per_w * water_w

    @property
    def temperatures_c(self) -> tuple[float, float, float, float]:
        """Air, heavy mass, slab and water."""
        return self.air_c, self.mass_c, self.slab_c, self.water_c

    @property
    def stored_kwh(self) -> float:
        """The heat in all four, counted from 0 °C."""
        pairs = zip(self.capacities_j_per_k, self.temperatures_c, strict=True)
        return sum(j_per_k * value_c for j_per_k, value_c in pairs) / J_PER_KWH

    def net_flows_w(
        self,
        temperatures_c: Sequence[float],
        heat_w: float,
        outdoor_c: float,
        direct_share: float,
        sun_w: float,
        gains_w: float,
        magnitude: Callable[[float], float] = abs,
    ) -> tuple[float, float, float, float]:
        """The heat that enters each of the four. It has no branch, so a solver's symbols fit."""
        air_c, mass_c, slab_c, water_c = temperatures_c
        slab_sun_w = self._sun_on_slab * sun_w
        air_gain_w = 0.3 * sun_w + 0.6 * gains_w
        mass_gain_w = sun_w + gains_w - slab_sun_w - air_gain_w
        half_rise_k = heat_w / self._flow_w_per_k / 2
        pipe_w = self.opening * self._pipe_w_per_k * (water_c + half_rise_k - slab_c)
        # A warm surface's output grows with the 1.1th power of its excess temperature.
        surface_w_per_k = self._surface_w_per_k * (magnitude(slab_c - air_c) / 4 + 0.05) ** 0.1
        convected_w = _CONVECTED * surface_w_per_k * (slab_c - air_c)
        radiated_w = (1 - _CONVECTED) * surface_w_per_k * (slab_c - mass_c)
        stored_w = self._inner_w_per_k * (air_c - mass_c)
        direct_w = direct_share * self._loss_w_per_k * (air_c - outdoor_c)
        walls_w = self._outer_w_per_k * (mass_c - outdoor_c)
        ground_w = _GROUND * self._loss_w_per_k * (slab_c - _GROUND_C)
        return (
            air_gain_w + convected_w - stored_w - direct_w,
            mass_gain_w + radiated_w + stored_w - walls_w,
            slab_sun_w + pipe_w - convected_w - radiated_w - ground_w,
            heat_w - pipe_w,
        )


def direct_share(wind_m_s: float) -> float:
    """The share of the heat loss that leaves the air itself, through glass and draughts."""
    return _WINDOWS + _DRAUGHT * (0.6 + 0.1 * wind_m_s)


def steady_supply_c(house: House, comfort_c: float, outdoor_c: float) -> float:
    """The installer's sum: the supply temperature that holds `comfort_c` without sun."""
    floor_k_per_w = house.floor_weight * _SURFACE_RESISTANCE / house.emitter_w_per_k
    demand_w = house.heat_loss_w_per_k * (comfort_c - outdoor_c) - house.internal_gains_w
    demand_w /= 1 + house.heat_loss_w_per_k * floor_k_per_w
    water_k_per_w = 1 / house.emitter_w_per_k + 0.5 / house.flow_w_per_k
    return comfort_c + demand_w * (water_k_per_w - floor_k_per_w)
