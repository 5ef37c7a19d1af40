"""One zone as four resistances and three capacities, with a Kalman filter.

    heat -> floor -R- indoor air -R- envelope -R- outdoors, and indoor air -R- outdoors

Conductances are multiples of the zone's heat loss coefficient, so capacities are hours and heat
flows are kelvin: the same priors suit a flat and a farmhouse. A fourth state holds the heat that
nobody measures, such as cooking and guests.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm, solve_discrete_are

from ...units import STEP_H, Array
from .linear import run_recursion
from .trajectories import Indices

# Name: (typical value, spread of its logarithm). Odds are share / (1 − share).
_POSITIVE = {
    "air_capacity_h": (5.0, 1.0),
    "envelope_capacity_h": (50.0, 0.8),
    "floor_capacity_h": (15.0, 1.3),
    "air_envelope_conductance": (8.0, 1.0),
    "air_floor_conductance": (5.0, 1.0),
    "ventilation_odds": (0.7, 1.0),
    "sun_k_per_w_m2": (0.02, 1.0),
    "sun_to_air_odds": (1.0, 1.0),
    "heat_to_air_odds": (0.1, 1.5),
    "air_noise": (0.3, 1.0),
    "gain_noise": (3.0, 1.0),
    "probe_floor_odds": (3.0, 1.5),
}
# Name: (typical value, spread).
_SIGNED = {"internal_gain_k": (2.5, 3.0), "probe_offset_k": (0.0, 1.0)}
_TYPICAL, _SPREAD = np.array([*_POSITIVE.values(), *_SIGNED.values()]).T
_HEAT_SPREAD = 0.7
_UNMEASURED_GAIN_LASTS_H = 12.0
_AIR, _ENVELOPE, _FLOOR, _GAIN = range(4)

SHAPE_PARAMETERS = len(_TYPICAL)


def _share(odds: float) -> float:
    return odds / (1 + odds)


def propagate(transition: Array, start: Array, pushes: Array) -> Array:
    """The states that follow `start`, one for each push."""
    pushes = pushes.copy()
    pushes[0] += transition @ start
    return run_recursion(transition, pushes)


@dataclass(frozen=True)
class Network:
    """x⁺ = transition · x + drive · (inputs, outdoor, sun, 1); readings = sensor · x + offset."""

    transition: Array
    drive: Array
    sensor: Array
    offset_k: Array
    kalman_gain: Array

    @classmethod
    def build(cls, scores: Array, heat_k_per_input: Array, has_floor: bool) -> Network:
        """The network whose parameters lie `scores` spreads from the typical house.

        The last scores scale `heat_k_per_input`, the lasting warming expected of each input.
        """
        shifts = np.clip(scores[:SHAPE_PARAMETERS], -5, 5) * _SPREAD
        value = dict(zip(_POSITIVE, _TYPICAL * np.exp(shifts), strict=False))
        value |= dict(zip(_SIGNED, (_TYPICAL + shifts)[len(_POSITIVE) :], strict=True))
        heat = heat_k_per_input * np.exp(_HEAT_SPREAD * np.clip(scores[SHAPE_PARAMETERS:], -5, 5))
        step = expm(_rates_per_h(value, heat) * STEP_H)
        transition, drive = step[:4, :4], step[:4, 4:]

        probe = _share(value["probe_floor_odds"])
        count = 1 + has_floor
        sensor = np.array([[1.0, 0, 0, 0], [1 - probe, 0, probe, 0]])[:count]
        # Noises are relative to the sensor's, which is all that the filter's gain depends on.
        air = value["air_noise"]
        noise = np.diag([air, 0.1 * air, air, value["gain_noise"]]) ** 2
        covariance = solve_discrete_are(transition.T, sensor.T, noise, np.eye(count))
        seen = sensor @ covariance
        kalman_gain = np.linalg.solve(seen @ sensor.T + np.eye(count), seen).T
        offset_k = np.array([0.0, value["probe_offset_k"]])[:count]
        return cls(transition, drive, sensor, offset_k, kalman_gain)

    def pushes(self, drivers: Array) -> Array:
        """What (…, U + 2) inputs and weather add to the state in a step."""
        return drivers @ self.drive[:, :-1].T + self.drive[:, -1]

    def estimate(self, readings_c: Array, pushes: Array) -> Array:
        """The (T, 4) filtered states, each from the readings up to its own step."""
        # Start from the balance under the first day's drivers, moved to meet the first reading.
        start = np.linalg.solve(np.eye(4) - self.transition, pushes[:96].mean(axis=0))
        start[:_GAIN] += readings_c[0, 0] - start[_AIR]
        keep = np.eye(4) - self.kalman_gain @ self.sensor
        corrected = pushes @ keep.T + (readings_c - self.offset_k) @ self.kalman_gain.T
        return propagate(keep @ self.transition, start, corrected)

    def readings_c(self, states: Array) -> Array:
        """What the sensors show in (…, 4) states."""
        return states @ self.sensor.T + self.offset_k

    def ahead_c(self, states: Array, pushes: Array, origins: Indices, leads: Indices) -> Array:
        """The (origins, leads, sensors) open-loop predictions from the estimates at `origins`."""
        # Two runs under the same drivers differ only by their free response.
        unfiltered = propagate(self.transition, states[0], pushes)
        powers = np.array([np.linalg.matrix_power(self.transition, int(n)) for n in leads])
        targets = np.minimum(origins[:, None] + leads, len(states) - 1)
        free = np.tensordot(states[origins] - unfiltered[origins], self.sensor @ powers, (1, 2))
        return np.asarray(self.readings_c(unfiltered)[targets] + free)


def _rates_per_h(value: dict[str, float], heat_k_per_input: Array) -> Array:
    """The continuous-time matrix of the four states, then the inputs, outdoor, sun and 1."""
    size = 4 + len(heat_k_per_input) + 3
    inputs, outdoor, sun, one = slice(4, size - 3), size - 3, size - 2, size - 1
    ventilation = _share(value["ventilation_odds"])
    flows = np.zeros((size, size))
    for node, other, conductance in (
        (_AIR, _FLOOR, value["air_floor_conductance"]),
        (_AIR, _ENVELOPE, value["air_envelope_conductance"]),
        (_AIR, outdoor, ventilation),
        (_ENVELOPE, outdoor, 1 - ventilation),
    ):
        flows[[node, other], [node, other]] -= conductance
        flows[[node, other], [other, node]] += conductance
    flows[outdoor] = 0
    direct, sunlit = _share(value["heat_to_air_odds"]), _share(value["sun_to_air_odds"])
    flows[:_GAIN, inputs] = np.outer([direct, 0, 1 - direct], heat_k_per_input)
    flows[:_GAIN, sun] = value["sun_k_per_w_m2"] * np.array([sunlit, *[(1 - sunlit) / 2] * 2])
    flows[_AIR, [_GAIN, one]] = 1, value["internal_gain_k"]
    flows[_AIR] /= value["air_capacity_h"]
    flows[_ENVELOPE] /= value["envelope_capacity_h"]
    flows[_FLOOR] /= value["floor_capacity_h"]
    flows[_GAIN, _GAIN] = -1 / _UNMEASURED_GAIN_LASTS_H
    return flows
