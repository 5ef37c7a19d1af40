"""The one-zone house in motion, with BOPTEST's built-in PI controller."""

from __future__ import annotations

from collections.abc import Mapping
from math import hypot

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ...outside.climate import KELVIN, Climate
from ..case import SAMPLE_S
from .envelope import (
    AIR_CHANGES_PER_S,
    FLOOR_M2,
    INPUT_COUNT,
    PARTITION_M2,
    WALL_M2,
    WINDOW_M2,
    Node,
    cold_start_c,
    transition,
)
from .exposure import CELL_S, Exposure, day_of_exposure
from .parameters import Parameters, calibrated
from .water_loop import START_C, WaterLoop

# These are (empty, occupied).
SETPOINT_C = (20.5, 21.2)
LOWER_K = (288.15, 294.15)
UPPER_K = (303.15, 297.15)

_GAIN_PER_K = 0.6
_INTEGRAL_S = 8000.0
_ANTI_WINDUP = 0.9
_OUTDOOR_PPM = 400.0
_OCCUPANTS_PPM = 409.0
_OUTSIDE_ABSORPTANCE = 0.6
_CELLS_PER_DAY = DAY_S // CELL_S
_READ = len(Node)

# Free convection after Awbi and Hatton (1999), in W/K^n: from walls, from a level surface that
# stirs the air (a warm floor, a cold ceiling), and from one that layers it.
_WALL_W = 1.5
_STIRRING_W = 2.175 * FLOOR_M2 ** (1 - 0.076 / 2)
_LAYERING_W = 0.704 * FLOOR_M2 ** (1 - 0.601 / 2)


class OneZoneBuilding:
    """A `case.Building`. The house starts at 20 °C, as in the FMU."""

    def __init__(
        self, climate: Climate, start_s: float, parameters: Parameters | None = None
    ) -> None:
        parameters = parameters or calibrated()
        self._climate = climate
        self._factors = parameters.factors
        self._water = WaterLoop(parameters)
        self._time_s = start_s
        self._vector = np.append(cold_start_c(START_C), np.zeros(INPUT_COUNT))
        self._integral_k = 0.0
        self._co2_ppm = _OUTDOOR_PPM

    def initial_row(self) -> Array:
        """The row at the cold start."""
        return np.array(self._rows(0, SAMPLE_S, {})[0])

    def run(self, count: int, step_s: float, overrides: Mapping[str, float]) -> Array:
        """Take `count` steps of at most 30 s, and give the row at the end of each."""
        return np.array(self._rows(count, step_s, overrides)[1:])

    def _rows(
        self, count: int, step_s: float, overrides: Mapping[str, float]
    ) -> list[tuple[float, ...]]:
        """The row now, under the new overrides, and one after each step."""
        propagate = transition(self._factors, step_s).dot
        vector, water = self._vector, self._water
        states, inputs, readable = vector[:-INPUT_COUNT], vector[-INPUT_COUNT:], vector[:_READ]
        given_speed, given_setpoint_k = overrides.get("oveHeaPumY_u"), overrides.get("oveTSet_u")
        fan, pump = overrides.get("oveFan_u"), overrides.get("ovePum_u")
        rows: list[tuple[float, ...]] = []
        cell_end_s = -1.0
        while True:
            if self._time_s >= cell_end_s:
                cell = int(self._time_s // CELL_S)
                day, index = divmod(cell, _CELLS_PER_DAY)
                outside = day_of_exposure(self._climate, day)[index]
                cell_end_s, home = (cell + 1) * CELL_S, outside.occupied > 0
                setpoint_k = given_setpoint_k or SETPOINT_C[home] + KELVIN
            nodes_c = readable.tolist()
            zone_k, screed_c = nodes_c[-1] + KELVIN, nodes_c[-2]
            error_k = setpoint_k - zone_k
            wanted = _GAIN_PER_K * (error_k + self._integral_k)
            limited = 0.0 if wanted < 0 else 1.0 if wanted > 1 else wanted
            speed = limited if given_speed is None else given_speed
            readings = water.settle(speed, fan, pump, outside.outdoor_c, screed_c)
            zone = (self._co2_ppm, zone_k, UPPER_K[home], LOWER_K[home])
            rows.append((*zone, *readings, water.fan, speed, water.pump, setpoint_k))
            if len(rows) > count:
                return rows
            # The PI runs on under an override, and unwinds only against its own limits.
            error_k += (limited - wanted) / (_GAIN_PER_K * _ANTI_WINDUP)
            self._integral_k += error_k * step_s / _INTEGRAL_S
            settled_ppm = _OUTDOOR_PPM + _OCCUPANTS_PPM * home
            self._co2_ppm += (settled_ppm - self._co2_ppm) * AIR_CHANGES_PER_S * step_s
            inputs[:] = self._inputs(nodes_c, outside, water.step(step_s, screed_c))
            states[:] = propagate(vector)
            self._time_s += step_s

    def _inputs(self, nodes_c: list[float], outside: Exposure, pipes_w: float) -> list[float]:
        """The heat flow into each node, then the envelope's other inputs."""
        air, floor, ceiling, wall, brick, plaster, inner, outer, siding, deck, _, _ = nodes_c
        out_c, home, direct, diffuse, outer_w, inner_w, walls, roof, sky, radiation = outside[:10]
        factors = self._factors
        stirring_w, upright_w = _STIRRING_W * factors.floor_convection, factors.wall_convection
        upright_w *= _WALL_W
        rise = floor - air
        floor_w = stirring_w * rise**1.308 if rise > 0 else -_LAYERING_W * (-rise) ** 1.133
        rise = ceiling - air
        ceiling_w = _LAYERING_W * rise**1.133 if rise > 0 else -stirring_w * (-rise) ** 1.308
        wall_w = upright_w * WALL_M2 * (wall - air) * abs(wall - air) ** 0.293
        brick_w = upright_w * PARTITION_M2 * (brick - air) * abs(brick - air) ** 0.293
        plaster_w = upright_w * PARTITION_M2 * (plaster - air) * abs(plaster - air) ** 0.293
        pane_w = upright_w * WINDOW_M2 * (inner - air) * abs(inner - air) ** 0.293
        wind = factors.wind_convection
        glass_film = radiation + wind * outside.window_film_w_m2_k
        wall_film = radiation + wind * outside.wall_film_w_m2_k
        # On a calm day, the sunlit roof is hot enough to make its own draught.
        draught = 1.52 * (deck - out_c) ** (1 / 3) if deck > out_c else 1.0
        roof_film = radiation + wind * hypot(outside.roof_wind_w_m2_k, draught)
        absorptance = _OUTSIDE_ABSORPTANCE * factors.outside_absorptance
        return [
            floor_w + ceiling_w + wall_w + brick_w + plaster_w + pane_w,
            -floor_w,
            -ceiling_w,
            -wall_w,
            -brick_w,
            -plaster_w,
            inner_w - pane_w,
            # An upright surface sees half the sky.
            outer_w + WINDOW_M2 * (glass_film * (out_c - outer) + sky / 2),
            WALL_M2 * (wall_film * (out_c - siding) + sky / 2 + absorptance * walls),
            FLOOR_M2 * (roof_film * (out_c - deck) + sky + absorptance * roof),
            pipes_w,
            out_c,
            direct,
            diffuse,
            home,
            1.0,
        ]
