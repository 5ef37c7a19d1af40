"""How one zone departs from the mean of all zones.

The difference between two like rooms obeys the same physics as each of them, with what they
exchange as an extra loss. So a departure is the mean house, made leakier, driven by the zone's
extra heat and by whatever sets the zone apart: a larger emitter, more wall, another facade. Those
weights enter the Kalman filter's innovations linearly, and are fitted by ridge regression. Their
prior is "a room like the others", which is all there is to say about a new one.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.typing import NDArray

from ...series import ridge
from ...units import STEP_S, STEPS_PER_DAY, Array
from . import physics
from .drivers import disturbances
from .linear import LinearSystem, run_recursion
from .physics import ROOM_OUTPUT, STATES, Houses
from .priors import INDEX

# What a room exchanges with the others, relative to what it loses to outdoors.
COUPLINGS = np.array([0.1, 0.4, 1.2, 3.0, 7.0])
_USUAL_COUPLING = 2
# Each cause: the driver of the physics whose path it takes, then its weight's mean and spread.
_HEAT, _OUTDOOR, _SUN, _AIR = range(4)
_CAUSES = (
    (_HEAT, 1.0, 0.2),  # the zone's input above the mean input
    (_HEAT, 0.0, 0.2),  # the mean input
    (_OUTDOOR, 0.0, 0.15),  # outdoors less the mean room
    *[(_SUN, 0.0, 0.5)] * 3,  # sun, and sun times the day's cosine and sine
    (_AIR, 0.0, 3.0),  # steady gains, in kelvin
    *[(_AIR, 0.0, 0.7)] * 4,  # their daily rhythm
)
_PATHS = [path for path, _, _ in _CAUSES]
_MEAN, _SIGMA = np.array([cause[1:] for cause in _CAUSES]).T
# Innovations are not quite independent, least of all those of a coarse sensor.
_TRUST = 0.3
# The difference of two sensors is never known better than this.
_NOISE_FLOOR_K = 0.02
# The parameters that are relative to the heat loss, besides the sun's.
_PER_LOSS = (
    *("k_per_input", "air_h", "mass_h", "emitter_h", "burst_noise"),
    *("air_to_mass", "air_to_emitter"),
)


def shared_causes(end_s: int, mean_input: Array, weather: Array, mean_room_c: Array) -> Array:
    """The (T, causes − 1) signals that all zones share, for steps up to `end_s`."""
    rest = disturbances(end_s - STEP_S * (len(weather) - 1), weather)
    sun = weather[:, 1:] * rest[:, 2:5]
    return np.column_stack([mean_input, weather[:, 0] - mean_room_c, sun, rest[:, 2:7]])


@dataclass(frozen=True)
class Difference:
    """The mean house with one of the couplings as an extra loss from its air."""

    system: LinearSystem  # causes in, weighted; room and floor out
    inflows: Array  # (STATES, causes)
    transition: Array
    kalman_gain: Array
    floor_output: Array

    @classmethod
    def all_of(cls, theta: Array) -> list[Difference]:
        """One for each coupling."""
        thetas = np.tile(theta, (len(COUPLINGS), 1))
        scaled = [i for name, i in INDEX.items() if name in _PER_LOSS or name.startswith("sun_")]
        thetas[:, scaled] -= np.log1p(COUPLINGS)[:, None]
        through_mass = np.exp(theta[INDEX["loss_through_mass"]])
        thetas[:, INDEX["loss_through_mass"]] -= np.log1p(COUPLINGS * (1 + through_mass))
        thetas[:, INDEX["gains_k"]] = 1.0
        # A room's depth follows that room, so no lasting departure is lost to it.
        thetas[:, INDEX["mass_to_depth"]] = -np.inf
        houses = Houses.of(thetas)
        differences = []
        for p, coupling in enumerate(COUPLINGS):
            paths = houses.b[p, :, :4] / (1, 1 + coupling, 1, 1 + coupling)
            inflows, outputs = paths[:, _PATHS], np.array([ROOM_OUTPUT, houses.floor_output[p]])
            system = LinearSystem(houses.a[p], inflows, outputs, 2)
            differences.append(cls(system, inflows, houses.a[p], houses.kalman_gain[p], outputs[1]))
        return differences

    def filter(self, room_k: Array, forcing: Array) -> tuple[Array, Array]:
        """States (…, T, STATES) and innovations (…, T) from a departure and its forcing."""
        update = np.eye(STATES) - np.outer(self.kalman_gain, ROOM_OUTPUT)
        driven = forcing @ update.T + room_k[..., None] * self.kalman_gain
        driven[..., 0, : physics.GAINS] = room_k[..., :1]
        states = run_recursion(update @ self.transition, driven)
        return states, (room_k - states @ ROOM_OUTPUT) / (1 - self.kalman_gain @ ROOM_OUTPUT)

    def innovations_k(
        self, rooms_k: Array, own: Array, shared: Array
    ) -> tuple[Array, Array, Array]:
        """The parts of the innovations that come from each room, own input and shared cause."""
        zones = rooms_k.shape[1]
        signals = np.hstack([np.zeros_like(rooms_k), own, shared]).T
        inflows = self.inflows[:, [0] * 2 * zones + list(range(1, len(_CAUSES)))].T
        measured_k = np.zeros_like(signals)
        measured_k[:zones] = rooms_k.T
        _, parts_k = self.filter(measured_k, signals[:, :, None] * inflows[:, None])
        return parts_k[:zones], -parts_k[zones : 2 * zones], -parts_k[2 * zones :]


def like_the_others(zone_count: int) -> tuple[list[int], Array]:
    """The prior: each zone's coupling, as an index, and its (zones, causes) weights."""
    return [_USUAL_COUPLING] * zone_count, np.tile(_MEAN, (zone_count, 1))


def fit_departures(
    differences: list[Difference],
    signals: tuple[Array, Array, Array],
    known: NDArray[np.bool_],
    before: tuple[list[int], Array],
) -> tuple[list[int], Array]:
    """Refit each zone that has a day of `known` steps, from (departures, own, shared causes)."""
    couplings, weights = list(before[0]), before[1].copy()
    parts = [difference.innovations_k(*signals) for difference in differences]
    for z in np.flatnonzero(known.sum(axis=0) >= STEPS_PER_DAY):
        fits = []
        for index, (rooms_k, own_k, shared_k) in enumerate(parts):
            rows = np.vstack([own_k[z], shared_k]).T[known[:, z]]
            cost, fitted = _most_probable(rows, rooms_k[z, known[:, z]])
            fits.append((cost + 0.5 * (index - _USUAL_COUPLING) ** 2, index, fitted))
        _, couplings[z], weights[z] = min(fits, key=lambda fit: fit[0])
    # Whatever the data suggests, a zone's heat warms it and does not cool the others.
    weights[:, 0] = np.clip(weights[:, 0], 0.3, 1.3)
    weights[:, 1] = np.maximum(weights[:, 1], -0.7)
    return couplings, weights


def _most_probable(rows: Array, targets_k: Array) -> tuple[float, Array]:
    """The negative log posterior at its minimum, and the weights there."""
    weights = _MEAN
    for _ in range(2):
        noise_k = max(float(np.std(targets_k - rows @ weights)), _NOISE_FLOOR_K)
        scale = np.sqrt(_TRUST) / noise_k
        weights = ridge(rows * scale, targets_k * scale, _MEAN, _SIGMA)
    variance = np.mean((targets_k - rows @ weights) ** 2) + _NOISE_FLOOR_K**2
    misfit = _TRUST * len(rows) * log(variance)
    return 0.5 * float(misfit + np.sum(((weights - _MEAN) / _SIGMA) ** 2)), weights
