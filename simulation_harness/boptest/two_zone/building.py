"""The flat in motion: thermostats, valves, pump, heat pump, occupants and weather."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import exp, sqrt

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ...outside.climate import KELVIN, Climate
from ..case import SAMPLE_S
from . import points
from .fabric import AIR_J_PER_M3_K, INFILTRATION_M3_S, WATER_J_PER_KG_K, ZONE_M3, Network
from .heat_pump import HeatPump
from .parameters import Parameters, calibrated

LOOP_KG_S = 620 / 3600
OCCUPIED_C, EMPTY_C = 21.0, 16.0
_HYSTERESIS_K = 1.0
_CURVE_C = ((-8.0, 0.0, 22.0), (45.0, 43.0, 22.0))
_FACADE_AZIMUTH_DEG = -45.0
_LIGHTS_W, _PLUGS_W, _SENSIBLE_W, _LATENT_W = 33.0, 88.0, 181.0, 20.0
# Each valve is two equal lags; it passes nine tenths of its stroke after two minutes.
_VALVE_LAG_S, _VALVE_FLOWS_FROM = 30.9, 0.9
_PUMP_W_PER_LOOP, _PUMP_EXPONENT = 2.8, 1.567
_OUTDOOR_PPM, _START_PPM, _OCCUPANT_PPM_PER_S = 400.0, 263.3, 0.0798
# Buoyant flow each way through a door of 0.8 × 2 m: laminar at first, then through an orifice.
_DOOR_M3_S_PER_K, _DOOR_M3_S_PER_ROOT_K = 0.076, 0.108


def occupied(time_s: Array) -> np.typing.NDArray[np.bool_]:
    """Weekday nights from 20:00 to 08:00, but not Sunday evening. Day 0 is a Monday."""
    day, hour = time_s // DAY_S % 7, time_s % DAY_S / 3600
    return np.asarray(((hour < 8) & (day <= 5)) | ((hour >= 20) & (day <= 4)))


@dataclass(slots=True)
class _Zone:
    """A zone's thermostat, valve, air quality and water sensors, which hold without flow."""

    setpoint_c: float = OCCUPIED_C
    calling: bool = False
    signal: float = 0.0
    motor: float = 0.0
    position: float = 0.0
    co2_ppm: float = _START_PPM
    supply_c: float = 20.0
    return_c: float = 20.0

    def control(
        self, air_c: float, setpoint_c: float, signal: float | None, step_s: float
    ) -> float:
        """Move the valve for a step, and give its mean position."""
        self.setpoint_c = setpoint_c
        if abs(air_c - setpoint_c) > _HYSTERESIS_K:
            self.calling = air_c < setpoint_c
        self.signal = target = float(self.calling) if signal is None else signal
        lags, before = step_s / _VALVE_LAG_S, self.position
        left = exp(-lags)
        self.position = target + left * (before - target + lags * (self.motor - target))
        self.motor = target + left * (self.motor - target)
        return (before + self.position) / 2

    def breathe(self, step_s: float) -> float:
        """Update the CO2, and give the sensible gains. The setpoint says who is at home."""
        home = self.setpoint_c >= OCCUPIED_C - 1e-9
        aired = INFILTRATION_M3_S / ZONE_M3 * (self.co2_ppm - _OUTDOOR_PPM)
        self.co2_ppm += step_s * (home * _OCCUPANT_PPM_PER_S - aired)
        return home * _SENSIBLE_W


class Flat:
    """A physical twin of `twozone_apartment_hydronic`, with its built-in controller."""

    def __init__(
        self, climate: Climate, start_s: float, parameters: Parameters | None = None
    ) -> None:
        parameters = parameters or calibrated()
        self._climate, self._time_s = climate, start_s
        self._network = network = Network(parameters.fabric)
        self._heat_pump = HeatPump(parameters)
        self._probe_depth = parameters.fabric.floor_probe_depth
        self._zones = (_Zone(), _Zone())
        self._return_c = 20.0
        self._temperatures_c = np.full(network.size, 21.0)
        self._temperatures_c[network.condenser] = 20.0
        self._temperatures_c[[room.water for room in network.rooms]] = 24.0
        self._differences_k = np.zeros(len(network.exchanges))
        self._warmer_w, self._cooler_w = np.array(network.convection_w).T
        self._table_start_s, self._table = 0.0, np.empty((0, 0))

    def initial_row(self) -> Array:
        """The row at the cold start."""
        *_, curve_c, scheduled_c = self._surroundings(1, 0.0)[0, :6].tolist()
        for zone in self._zones:
            zone.setpoint_c = scheduled_c
        return np.array(self._row((0.0, 0.0), curve_c, 0.0, 0.0))

    def run(self, count: int, step_s: float, overrides: Mapping[str, float]) -> Array:
        """Take `count` steps, and give the row at the end of each."""
        signals = [overrides.get(name) for name in points.VALVES]
        held_c = [overrides[n] - KELVIN if n in overrides else None for n in points.THERMOSTATS]
        supply_k, pump_kg_s = overrides.get(points.SUPPLY_SETPOINT), overrides.get(points.PUMP_FLOW)
        rooms, rows = self._network.rooms, []
        for around in self._surroundings(count, step_s):
            *weather, curve_c, scheduled_c = around[:6].tolist()
            supply_c = curve_c if supply_k is None else supply_k - KELVIN
            read_c = self._temperatures_c.item
            positions = [
                zone.control(
                    read_c(room.air), scheduled_c if held is None else held, signal, step_s
                )
                for zone, room, held, signal in zip(
                    self._zones, rooms, held_c, signals, strict=True
                )
            ]
            flows = _flows_kg_s(positions, pump_kg_s)
            asked_w = WATER_J_PER_KG_K * (
                flows[0] * (supply_c - read_c(rooms[0].water))
                + flows[1] * (supply_c - read_c(rooms[1].water))
            )
            water_c = read_c(self._network.condenser)
            heat_w, power_w = self._heat_pump.operate(asked_w, water_c, around[6:])
            gains_w = [zone.breathe(step_s) for zone in self._zones]
            self._conduct(step_s, flows, [*weather, *gains_w, heat_w])
            rows.append(self._row(flows, supply_c, heat_w, power_w))
        self._time_s += count * step_s
        return np.array(rows)

    def _conduct(self, step_s: float, flows: tuple[float, float], inputs: list[float]) -> None:
        differences_k = self._differences_k
        factors_w = np.where(differences_k > 0, self._warmer_w, -self._cooler_w)
        exchanged_w = factors_w * differences_k * np.cbrt(differences_k)
        across_k = differences_k.item(-1)
        door_m3_s = min(
            _DOOR_M3_S_PER_K * abs(across_k), _DOOR_M3_S_PER_ROOT_K * sqrt(abs(across_k))
        )
        exchanged_w[-1] = AIR_J_PER_M3_K * door_m3_s * across_k
        day, night = self._zones
        mixed_ppm = step_s * door_m3_s / ZONE_M3 * (day.co2_ppm - night.co2_ppm)
        day.co2_ppm -= mixed_ppm
        night.co2_ppm += mixed_ppm
        state = np.concatenate((self._temperatures_c, exchanged_w, inputs))
        after = self._network.transition(step_s, flows) @ state
        size = self._network.size
        self._temperatures_c, self._differences_k = after[:size], after[size:]

    def _row(
        self, flows: tuple[float, float], supply_c: float, heat_w: float, power_w: float
    ) -> list[float]:
        read_c, row = self._temperatures_c.item, []
        day, night = self._zones
        for zone, room, flow_kg_s in zip(self._zones, self._network.rooms, flows, strict=True):
            if flow_kg_s:
                zone.supply_c, zone.return_c = read_c(self._network.condenser), read_c(room.water)
            home = zone.setpoint_c >= OCCUPIED_C - 1e-9
            surface_c = read_c(room.floor_surface)
            row += [
                zone.co2_ppm,
                flow_kg_s,
                home * _LIGHTS_W,
                home * _PLUGS_W,
                flow_kg_s * WATER_J_PER_KG_K * (zone.supply_c - zone.return_c),
                home * (_SENSIBLE_W + _LATENT_W),
                KELVIN + read_c(room.air),
                KELVIN + surface_c + self._probe_depth * (read_c(room.floor_below) - surface_c),
                KELVIN + zone.return_c,
                KELVIN + zone.supply_c,
            ]
        if total_kg_s := flows[0] + flows[1]:
            self._return_c = (flows[0] * day.return_c + flows[1] * night.return_c) / total_kg_s
        return [
            *row,
            heat_w / power_w if power_w else 0.0,
            _PUMP_W_PER_LOOP * (total_kg_s / LOOP_KG_S) ** _PUMP_EXPONENT,
            power_w,
            KELVIN + self._return_c,
            day.signal,
            night.signal,
            total_kg_s,
            KELVIN + supply_c,
            KELVIN + day.setpoint_c,
            KELVIN + night.setpoint_c,
        ]

    def _surroundings(self, count: int, step_s: float) -> Array:
        """A row for each coming step. Whole steps come from a table, made a day at a time."""
        if step_s != SAMPLE_S:
            return self._sample(self._time_s + step_s * np.arange(0.5, count, dtype=np.float64))
        first = (self._time_s - self._table_start_s) / SAMPLE_S
        if not first.is_integer() or not 0 <= first <= len(self._table) - count:
            middles = np.arange(0.5, count + DAY_S // SAMPLE_S, dtype=np.float64)
            self._table = self._sample(self._time_s + SAMPLE_S * middles)
            self._table_start_s, first = self._time_s, 0
        return self._table[int(first) : int(first) + count]

    def _sample(self, time_s: Array) -> Array:
        outdoor_c = self._climate.outdoor_c(time_s)
        sun = self._climate.surface(time_s, _FACADE_AZIMUTH_DEG)
        # Double glass lets less through at a slant: 0.87 of head-on at 60°, which diffuse has too.
        slant = 1 - (1 - np.clip(sun.cos_incidence, 0, 1)) ** 3
        return np.column_stack(
            [
                outdoor_c,
                self._climate.sky_c(time_s),
                sun.total_w_m2,
                sun.direct_w_m2 * slant + sun.diffuse_w_m2 * 0.87,
                np.interp(outdoor_c, *_CURVE_C),
                np.where(occupied(time_s), OCCUPIED_C, EMPTY_C),
                self._heat_pump.coefficients(outdoor_c),
            ]
        )


def _flows_kg_s(positions: list[float], pump_kg_s: float | None) -> tuple[float, float]:
    """The pump serves each open loop in full, unless it is told what to move."""
    if pump_kg_s is None:
        day, night = positions
        return LOOP_KG_S * (day > _VALVE_FLOWS_FROM), LOOP_KG_S * (night > _VALVE_FLOWS_FROM)
    # Equal-percentage valves, which leak a little. Rounding keeps the number of matrices small.
    day, night = (50 ** (position - 1) * min(1, 100 * position) + 1e-4 for position in positions)
    share = round(day / (day + night), 2)
    return pump_kg_s * share, pump_kg_s * (1 - share)
