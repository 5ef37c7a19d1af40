"""The flat's walls, floors, air and water as a thermal network.

Conduction, radiation and the flow of water are linear and stepped exactly. Natural convection and
the open door are not, and enter as heat flows that are held for a step.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy.linalg import expm

from custom_components.kh_budget_mpc.control.units import Array

from .parameters import Fabric

WATER_J_PER_KG_K = 4184.0
AIR_J_PER_M3_K = 1.2 * 1006
ZONE_M3 = 22 * 2.7
INFILTRATION_M3_S = 0.018
# The inputs that follow the convective flows, in this order.
INPUTS = ("outdoor_c", "sky_c", "facade_w_m2", "transmitted_w_m2", "day_w", "night_w", "heat_w")

# Thickness m, conductivity W/(m K), density kg/m³, specific heat J/(kg K); from the room outwards.
_Layer = tuple[float, float, float, float]
_BOARDS = ((0.025, 0.25, 867.5, 1000.0),)
_WOOL = (0.07, 0.04, 40.0, 840.0)
_PLASTER = (0.02, 0.57, 1300.0, 1000.0)
_TILES = (0.015, 1.0, 2300.0, 840.0)
_SCREED = (0.064, 1.0, 1800.0, 880.0)
_DECK = (
    (0.0281, 0.034, 25.0, 1300.0),
    (0.006, 0.113, 450.0, 2100.0),
    (0.105, 0.1, 400.0, 1200.0),
    (0.23, 2.3, 2300.0, 1000.0),
    (0.02, 0.8, 1600.0, 1000.0),
)
_FACADE = (_PLASTER, (0.3, 0.207, 750.0, 840.0), (0.1, 0.034, 23.0, 1250.0))
_SHAFT = (*_BOARDS, (0.045, 0.038, 13.0, 1030.0), (0.3, 2.15, 2400.0, 880.0), _PLASTER)
_PARTY = (*_BOARDS, _WOOL, (0.0125, 0.25, 710.0, 1000.0), _WOOL, *_BOARDS)
_FLOOR_M2, _FACADE_M2, _WINDOW_M2, _SHAFT_M2, _SIDE_M2 = 22.0, 10.55, 3.76, 14.28, 11.94

_RENDER_J_PER_M2_K = 5460.0
_PANE_J_PER_M2_K = 8000.0
_OUTSIDE_W_PER_M2_K, _SKY_W_PER_M2_K, _ABSORPTANCE = 10.0, 2.2, 0.6
_LOOP_J_PER_K = 10.6 * WATER_J_PER_KG_K
_CONDENSER_J_PER_K = 8 * WATER_J_PER_KG_K + 10e3
# Natural convection in W/(m² K^(4/3)): (surface warmer than the air, surface cooler).
_WALL, _FACING_UP, _FACING_DOWN = (1.3, 1.3), (1.51, 0.76), (0.76, 1.51)
# The layer that heat crosses in this time gets a node at each face.
_RESOLVED_S = 6000.0


@dataclass(frozen=True)
class Room:
    """The nodes of one zone that can be measured."""

    air: int
    floor_surface: int
    floor_below: int
    water: int


@dataclass(frozen=True)
class _Surface:
    node: int
    area_m2: float
    convection: tuple[float, float] = _WALL


class Network:
    """Temperatures in °C. `exchanges` lists the (from, to) nodes of each nonlinear heat flow."""

    def __init__(self, fabric: Fabric) -> None:
        self._fabric = fabric
        self._capacity_j_per_k: list[float] = []
        self._links: list[tuple[int, int, float]] = []
        self._feeds: list[tuple[int, str, float]] = []
        self.exchanges: list[tuple[int, int]] = []
        self.convection_w: list[tuple[float, float]] = []
        self.condenser = self._node(_CONDENSER_J_PER_K)
        partition = self._wall((*_BOARDS, _WOOL, *_BOARDS), _SIDE_M2)
        self.rooms = (self._room("day_w", partition[0]), self._room("night_w", partition[-1]))
        # The door comes last; its flow follows another law.
        self.exchanges.append((self.rooms[0].air, self.rooms[1].air))
        self.convection_w.append((0.0, 0.0))
        self.size = len(self._capacity_j_per_k)
        self.transition = lru_cache(maxsize=64)(self._transition)

    def _node(self, capacity_j_per_k: float = 0.0) -> int:
        self._capacity_j_per_k.append(capacity_j_per_k)
        return len(self._capacity_j_per_k) - 1

    def _wall(self, layers: tuple[_Layer, ...], area_m2: float, face: int = -1) -> list[int]:
        """Nodes from the room's face outwards, going on from `face` if one is given."""
        nodes = [self._node() if face < 0 else face]
        for thickness_m, conductivity, density, specific_heat in layers:
            crossing_s = thickness_m**2 * density * specific_heat / conductivity
            slices = min(5, int(np.ceil(np.sqrt(crossing_s / _RESOLVED_S))))
            half_j_per_k = area_m2 * thickness_m * density * specific_heat / slices / 2
            for _ in range(slices):
                self._capacity_j_per_k[nodes[-1]] += half_j_per_k
                nodes.append(self._node(half_j_per_k))
                self._links.append((*nodes[-2:], area_m2 * conductivity * slices / thickness_m))  # type: ignore[arg-type]
        return nodes

    def _room(self, gains: str, partition: int) -> Room:
        fabric = self._fabric
        air = self._node(ZONE_M3 * AIR_J_PER_M3_K * fabric.air_capacity)
        infiltration_w_per_k = INFILTRATION_M3_S * AIR_J_PER_M3_K * fabric.infiltration
        self._feeds += [(air, "outdoor_c", infiltration_w_per_k), (air, gains, 0.5)]

        floor = self._wall((_TILES, _SCREED), _FLOOR_M2)
        self._wall(_DECK, _FLOOR_M2, face=floor[-1])
        water = self._node(_LOOP_J_PER_K)
        self._links.append((water, floor[-1], fabric.pipe_w_per_k))

        facade = self._wall(_FACADE, _FACADE_M2)
        self._capacity_j_per_k[facade[-1]] += _RENDER_J_PER_M2_K * _FACADE_M2
        self._expose(facade[-1], _FACADE_M2, _ABSORPTANCE)
        inner, outer = (self._node(_PANE_J_PER_M2_K * _WINDOW_M2) for _ in range(2))
        self._links.append((inner, outer, fabric.glazing_gap_w_per_m2_k * _WINDOW_M2))
        self._expose(outer, _WINDOW_M2, fabric.pane_absorptance)
        self._feeds.append((inner, "transmitted_w_m2", fabric.pane_absorptance * _WINDOW_M2))

        ceiling = self._wall((*_DECK[::-1], _SCREED, _TILES), _FLOOR_M2)
        surfaces = (
            _Surface(floor[0], _FLOOR_M2, _FACING_UP),
            _Surface(ceiling[0], _FLOOR_M2, _FACING_DOWN),
            _Surface(facade[0], _FACADE_M2),
            _Surface(inner, _WINDOW_M2),
            _Surface(self._wall(_SHAFT, _SHAFT_M2)[0], _SHAFT_M2),
            _Surface(self._wall(_PARTY, _SIDE_M2)[0], _SIDE_M2),
            _Surface(partition, _SIDE_M2),
        )
        self._enclose(air, surfaces, gains)
        return Room(air, floor[0], floor[1], water)

    def _expose(self, node: int, area_m2: float, absorptance: float) -> None:
        self._feeds += [
            (node, "outdoor_c", _OUTSIDE_W_PER_M2_K * area_m2),
            (node, "sky_c", _SKY_W_PER_M2_K * area_m2),
            (node, "facade_w_m2", absorptance * area_m2),
        ]

    def _enclose(self, air: int, surfaces: tuple[_Surface, ...], gains: str) -> None:
        """Let a room's surfaces, the floor first, exchange heat and share the sun and the gains."""
        fabric = self._fabric
        total_m2 = sum(surface.area_m2 for surface in surfaces)
        for one, other in combinations(surfaces, 2):
            seen_m2 = one.area_m2 * other.area_m2 / total_m2
            self._links.append((one.node, other.node, fabric.radiation_w_per_m2_k * seen_m2))
        sun_m2 = _WINDOW_M2 * fabric.transmittance
        self._feeds.append((surfaces[0].node, "transmitted_w_m2", sun_m2 * fabric.sun_on_floor))
        for surface in surfaces:
            share = surface.area_m2 / total_m2
            self._feeds += [
                (surface.node, gains, 0.5 * share),
                (surface.node, "transmitted_w_m2", sun_m2 * (1 - fabric.sun_on_floor) * share),
            ]
            warmer, cooler = (fabric.convection * surface.area_m2 * k for k in surface.convection)
            self.exchanges.append((surface.node, air))
            self.convection_w.append((warmer, cooler))

    def _transition(self, step_s: float, flows_kg_s: tuple[float, float]) -> Array:
        """From (temperatures, exchanged heat, INPUTS) to (temperatures, exchanges' differences)."""
        size, first_input = self.size, self.size + len(self.exchanges)
        rates = np.zeros((first_input + len(INPUTS),) * 2)
        loops = [
            (room.water, self.condenser, flow_kg_s * WATER_J_PER_KG_K)
            for room, flow_kg_s in zip(self.rooms, flows_kg_s, strict=True)
        ]
        for one, other, w_per_k in self._links + loops:
            rates[np.ix_([one, other], [one, other])] += [[-w_per_k, w_per_k], [w_per_k, -w_per_k]]
        for node, name, factor in [*self._feeds, (self.condenser, "heat_w", 1.0)]:
            rates[node, first_input + INPUTS.index(name)] += factor
            if name.endswith("_c"):
                rates[node, node] -= factor
        for column, nodes in enumerate(self.exchanges, size):
            rates[list(nodes), column] = -1.0, 1.0
        rates[:size] /= np.array(self._capacity_j_per_k)[:, None]
        step = expm(rates * step_s)[:size]
        sources, sinks = np.array(self.exchanges).T
        return np.vstack([step, step[sources] - step[sinks]])
