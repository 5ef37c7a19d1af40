"""The one-zone house as a linear network: conduction in layers, long-wave exchange, air leaks.

Convection is not linear, so it enters as heat flows that `building` works out at every step.
"""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import expm

from custom_components.kh_budget_mpc.control.units import Array

from .parameters import Factors

FLOOR_M2 = 192.0
WALL_M2 = 127.2
WINDOW_M2 = 24.0
PARTITION_M2 = 183.6
VOLUME_M3 = 518.4
AIR_CHANGES_PER_S = 0.5 / 3600
OCCUPANTS_CONVECTIVE_W = 146.0
OCCUPANTS_RADIANT_W = 219.0
_AIR_J_M3_K = 1.2 * 1012
_GROUND_C = 10.8
_BLACK_BODY_W_M2_K = 5.77


class Node(IntEnum):
    """The first states, which the building reads. The first eleven also take a heat flow."""

    AIR = 0
    FLOOR = 1
    CEILING = 2
    WALL = 3
    PARTITION_BRICK = 4
    PARTITION_PLASTER = 5
    INNER_PANE = 6
    OUTER_PANE = 7
    SIDING = 8
    ROOF_DECK = 9
    PIPES = 10
    # Holds no heat: it follows from the others.
    OPERATIVE = 11


# After the heat flows: outdoor °C, direct and diffuse W through the window, occupancy, and 1.
INPUT_COUNT = Node.OPERATIVE + 5
# The first of these is deep enough to stay at its temperature.
_SOIL = list(range(len(Node), len(Node) + 3))
_INSIDE = list(Node)[Node.FLOOR : Node.OUTER_PANE]
_INSIDE_M2 = np.array([FLOOR_M2, FLOOR_M2, WALL_M2, PARTITION_M2, PARTITION_M2, WINDOW_M2])
_EMISSIVITY = np.array([0.88, 0.9, 0.9, 0.88, 0.85, 0.9])
_ABSORPTANCE = np.array([0.55, 0.6, 0.6, 0.55, 0.65, 0.6])

# Thickness in m, conductivity in W/(m K), heat capacity in J/(m³ K), cells.
Layer = tuple[float, float, float, int]


class _Network:
    def __init__(self) -> None:
        self.capacity_j_k = [0.0] * len(Node)
        self.links: list[tuple[int, int, float]] = []

    def add_node(self) -> int:
        self.capacity_j_k.append(0.0)
        return len(self.capacity_j_k) - 1

    def add_wall(self, first: int, last: int, area_m2: float, *layers: Layer) -> None:
        """A node on each cell's faces, so that surfaces have a temperature of their own."""
        cells = [(m / count, k, c) for m, k, c, count in layers for _ in range(count)]
        nodes = [first, *(self.add_node() for _ in cells[1:]), last]
        for (near, far), (thickness_m, conductivity, capacity) in zip(
            pairwise(nodes), cells, strict=True
        ):
            self.links.append((near, far, area_m2 * conductivity / thickness_m))
            for node in (near, far):
                self.capacity_j_k[node] += area_m2 * thickness_m * capacity / 2


def _fabric(f: Factors) -> _Network:
    net, mass = _Network(), f.wall_mass
    ground, subsoil, under_slab = (net.add_node() for _ in _SOIL)
    net.add_wall(
        Node.SIDING,
        Node.WALL,
        WALL_M2,
        (0.009, 0.14, 530 * 900, 1),
        (0.0615, 0.04 * f.insulation, 10 * 1400, 1),
        (0.1, 0.51, 1400 * 1000 * mass, 4),
    )
    net.add_wall(
        Node.ROOF_DECK,
        Node.CEILING,
        FLOOR_M2,
        (0.019, 0.14, 530 * 900, 1),
        (0.1118, 0.04 * f.insulation, 12 * 840, 1),
        (0.01, 0.16, 950 * 840, 1),
    )
    net.add_wall(
        Node.PARTITION_BRICK,
        Node.PARTITION_PLASTER,
        PARTITION_M2,
        (0.08, 0.75, 1400 * 840 * mass, 3),
        (0.1, 0.036, 110 * 840, 1),
        (0.14, 0.54, 1400 * 840 * mass, 4),
        (0.015, 0.6, 975 * 840 * mass, 1),
    )
    net.add_wall(
        Node.PIPES,
        Node.FLOOR,
        FLOOR_M2,
        (0.05, 0.6 * f.screed_conductivity, 1100 * 840 * f.screed_mass, 3),
        (0.01, 1.4, 2100 * 840 * f.screed_mass, 1),
    )
    net.add_wall(ground, subsoil, FLOOR_M2, (0.67, 2.0, 2e6, 1))
    net.add_wall(subsoil, under_slab, FLOOR_M2, (0.33, 2.0, 2e6, 1))
    net.add_wall(
        under_slab,
        Node.PIPES,
        FLOOR_M2,
        (0.15, 1.4, 2100 * 840, 1),
        (0.2, 0.02 * f.ground, 30 * 1470, 3),
    )
    # Two 3 mm panes, and radiation and convection across the gap between them.
    net.links.append((Node.OUTER_PANE, Node.INNER_PANE, WINDOW_M2 * 6.0 * f.window_gap))
    net.capacity_j_k[Node.OUTER_PANE] = net.capacity_j_k[Node.INNER_PANE] = WINDOW_M2 * 5950
    net.capacity_j_k[Node.AIR] = VOLUME_M3 * _AIR_J_M3_K * f.air_mass
    net.links += _long_wave_links(f.inside_radiation)
    return net


def cold_start_c(house_c: float) -> Array:
    """The states when the house is at one temperature, on soil at the year's mean."""
    states_c = np.full(len(_fabric(Factors()).capacity_j_k), house_c)
    states_c[_SOIL] = _GROUND_C
    return states_c


def _long_wave_links(factor: float) -> list[tuple[int, int, float]]:
    """Carroll's star network, with the star's centre eliminated."""
    view = np.ones(len(_INSIDE))
    for _ in range(20):
        view = 1 / (1 - _INSIDE_M2 * view / (_INSIDE_M2 @ view))
    star_w_k = factor * _BLACK_BODY_W_M2_K * _INSIDE_M2 / (1 / view + 1 / _EMISSIVITY - 1)
    return [
        (_INSIDE[a], _INSIDE[b], star_w_k[a] * star_w_k[b] / star_w_k.sum())
        for a in range(len(_INSIDE))
        for b in range(a)
    ]


@lru_cache(maxsize=64)
def transition(f: Factors, step_s: float) -> Array:
    """The matrix from the states in °C and the held inputs to the states `step_s` later."""
    net, ground = _fabric(f), _SOIL[0]
    size = len(net.capacity_j_k)
    flow_w = np.zeros((size + INPUT_COUNT, size + INPUT_COUNT))
    outdoor, direct, diffuse, occupied, one = range(size + Node.OPERATIVE, size + INPUT_COUNT)
    leak_w_k = VOLUME_M3 * _AIR_J_M3_K * AIR_CHANGES_PER_S * f.infiltration
    for a, b, conductance_w_k in [*net.links, (Node.AIR, outdoor, leak_w_k)]:
        flow_w[[a, b], [a, b]] -= conductance_w_k
        flow_w[[a, b], [b, a]] += conductance_w_k
    flow_w[:, one] = flow_w[:, ground] * _GROUND_C
    flow_w[:, ground] = flow_w[[ground, outdoor]] = 0
    flow_w[: Node.OPERATIVE, size:outdoor] = np.eye(Node.OPERATIVE)

    absorbing = _INSIDE_M2 * _ABSORPTANCE / (_INSIDE_M2 @ _ABSORPTANCE)
    # A beam lands on the floor, which scatters what it does not absorb.
    on_floor = _ABSORPTANCE[0] * f.floor_absorptance
    beam = np.append(on_floor, (1 - on_floor) * absorbing[1:] / absorbing[1:].sum())
    flow_w[_INSIDE, direct] = beam * f.direct_sun
    flow_w[_INSIDE, diffuse] = absorbing * f.diffuse_sun
    emitting = _INSIDE_M2 * _EMISSIVITY / (_INSIDE_M2 @ _EMISSIVITY)
    flow_w[_INSIDE, occupied] = OCCUPANTS_RADIANT_W * emitting
    flow_w[Node.AIR, occupied] = OCCUPANTS_CONVECTIVE_W

    flow_w[:size] /= np.maximum(net.capacity_j_k, 1)[:, None]
    matrix = expm(flow_w * step_s)[:size]
    matrix[Node.OPERATIVE] = (matrix[Node.AIR] + absorbing @ matrix[_INSIDE]) / 2
    return np.ascontiguousarray(matrix)
