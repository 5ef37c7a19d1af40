"""A house as air, heavy mass and emitter, with a Kalman filter on the room sensor.

Heat flows are divided by the heat loss, so capacities are hours, gains are kelvin, and one set
of priors fits a flat and a farmhouse. Every function takes a batch of parameter vectors, which
makes a finite-difference Jacobian one call.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import log

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...units import DAY_S, STEP_H, STEP_S, STEPS_PER_DAY, Array
from .linear import run_recursion

# Mean and standard deviation over houses. Up to `gains_k`, both are of the logarithm.
PRIORS = {
    "k_per_input": (0.0, 0.7),  # the mean comes from the house's own energy balance
    "air_h": (log(2.5), 0.7),
    "mass_h": (log(35.0), 0.7),
    "emitter_h": (log(6.0), 1.3),
    "heat_to_air": (log(0.1), 1.5),  # odds; convectors warm the air within the step
    "air_to_mass": (log(4.0), 0.6),
    "air_to_emitter": (log(3.0), 0.7),
    "loss_through_mass": (log(0.5), 0.7),
    "sun_to_air": (log(7.0), 0.8),  # K per kW/m²
    "sun_to_mass": (log(7.0), 0.8),
    "sun_to_emitter": (log(2.0), 1.0),
    "floor_share": (log(0.7), 0.5),  # where the floor probe lies between air and emitter
    "air_noise": (log(0.5), 1.0),  # noises are relative to the sensor's white noise
    "gain_noise": (log(1.5), 0.8),
    "sensor_drift": (log(0.7), 1.0),
    "gains_k": (2.0, 1.5),
    "day_cos_k": (0.0, 0.7),  # the daily rhythm of the household and of the facades
    "day_sin_k": (0.0, 0.7),
    "half_day_cos_k": (0.0, 0.5),
    "half_day_sin_k": (0.0, 0.5),
    "floor_offset_k": (0.0, 1.0),
    "first_mass_k": (0.0, 0.7),  # these two belong to one data window, not to the house
    "first_emitter_k": (0.0, 1.5),
}
INDEX = {name: index for index, name in enumerate(PRIORS)}
LOGARITHMS = INDEX["gains_k"]

# The last two states are unexplained gains, and the slow error of a coarse sensor.
AIR, MASS, EMITTER, GAINS, DRIFT = range(5)
STATES = 5
# Drivers: input, outdoor °C, irradiance, one, and four harmonics of the day.
DRIVERS = 8
ROOM_OUTPUT = np.array([1.0, 0.0, 0.0, 0.0, 1.0])
_GAINS_MEMORY_H = 36.0
_DRIFT_MEMORY_H = 0.75


def disturbances(first_end_s: int, weather: Array) -> Array:
    """The (T, 7) drivers after the input, for steps of which the first ends at `first_end_s`."""
    angle = 2 * np.pi / DAY_S * (first_end_s % DAY_S + STEP_S * np.arange(len(weather)))
    harmonics = (np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle))
    return np.column_stack([weather, np.ones(len(weather)), *harmonics])


def named(theta: Array) -> dict[str, Array]:
    """The parameters in their natural units."""
    values = np.concatenate([np.exp(theta[..., :LOGARITHMS]), theta[..., LOGARITHMS:]], axis=-1)
    return dict(zip(PRIORS, values.T, strict=True))


@dataclass(frozen=True)
class Houses:
    """A batch of P discrete-time models."""

    values: dict[str, Array]
    a: Array  # (P, STATES, STATES)
    b: Array  # (P, STATES, DRIVERS)
    kalman_gain: Array  # (P, STATES)
    floor_output: Array  # (P, STATES)

    @classmethod
    def of(cls, theta: Array) -> Houses:
        """Discretise the (P, parameters) batch exactly."""
        p = named(theta)
        rates, inflows = _continuous(p)
        a = _exponential(rates * STEP_H)
        b = np.linalg.solve(rates, (a - np.eye(STATES)) @ inflows)
        noise, floor_output = np.zeros((2, len(theta), STATES))
        noise[:, AIR], noise[:, GAINS] = p["air_noise"], p["gain_noise"]
        noise[:, DRIFT] = p["sensor_drift"]
        floor_output[:, AIR], floor_output[:, EMITTER] = 1 - p["floor_share"], p["floor_share"]
        return cls(p, a, np.asarray(b, dtype=float), _kalman_gain(a, noise**2), floor_output)

    def filter(self, room_c: Array, drivers: Array) -> tuple[Array, Array, Array]:
        """States (P, T, STATES), room innovations (P, T) and modelled floor (P, T)."""
        p, gain = self.values, self.kalman_gain
        first = np.zeros((len(gain), STATES))
        first[:, AIR] = room_c[0]
        first[:, MASS] = room_c[:STEPS_PER_DAY].mean() + p["first_mass_k"]
        lift_k = p["k_per_input"] * drivers[:12, 0].mean() / p["air_to_emitter"]
        first[:, EMITTER] = room_c[0] + lift_k + p["first_emitter_k"]

        update = np.eye(STATES) - gain[:, :, None] * ROOM_OUTPUT
        weights = np.concatenate([update @ self.b, gain[:, :, None]], axis=2)
        forcing = np.column_stack([drivers, room_c]) @ weights.swapaxes(1, 2)
        forcing[:, 0] = first
        states = run_recursion(update @ self.a, forcing)
        # What the update left unexplained is a fixed share of the innovation.
        innovations_k = (room_c - states @ ROOM_OUTPUT) / (1 - gain @ ROOM_OUTPUT)[:, None]
        floor_c = (states @ self.floor_output[:, :, None])[..., 0] + p["floor_offset_k"][:, None]
        return states, innovations_k, floor_c

    def errors_ahead_k(self, innovations_k: Array, steps: int, stride: int) -> Array:
        """The errors of predictions `steps` ahead, from every `stride`-th origin."""
        echo, weights = self.kalman_gain[:, :, None], np.ones((len(self.a), steps, 1))
        for step in range(steps - 2, -1, -1):
            echo = self.a @ echo
            weights[:, step] = ROOM_OUTPUT @ echo
        windows = sliding_window_view(innovations_k, steps, axis=1)[:, ::stride]
        return np.asarray(np.einsum("pts,ps->pt", windows, weights[..., 0]))


def input_per_k(theta: Array) -> float:
    """The steady input that one kelvin between room and outdoors costs."""
    p = named(theta)
    direct = 1 / (1 + p["loss_through_mass"])
    through_mass = 1 / (1 / (1 - direct) + 1 / p["air_to_mass"])
    return float((direct + through_mass) / p["k_per_input"])


def time_constant_h(theta: Array) -> float:
    """How slowly the unheated house cools."""
    rates, _ = _continuous(named(theta[None]))
    return float(-1 / np.linalg.eigvals(rates[0, :GAINS, :GAINS]).real.max())


def _continuous(p: dict[str, Array]) -> tuple[Array, Array]:
    count = len(p["air_h"])
    rates, inflows = np.zeros((count, STATES, STATES)), np.zeros((count, STATES, DRIVERS))
    for node, conductance in ((MASS, p["air_to_mass"]), (EMITTER, p["air_to_emitter"])):
        rates[:, AIR, node] = rates[:, node, AIR] = conductance
        rates[:, node, node] = -conductance
        rates[:, AIR, AIR] -= conductance
    direct = 1 / (1 + p["loss_through_mass"])
    for node, loss in ((AIR, direct), (MASS, 1 - direct)):
        rates[:, node, node] -= loss
        inflows[:, node, 1] = loss
    rates[:, AIR, GAINS] = 1.0
    rates[:, GAINS, GAINS] = rates[:, DRIFT, DRIFT] = -1.0
    inflows[:, EMITTER, 0] = p["k_per_input"] / (1 + p["heat_to_air"])
    inflows[:, AIR, 0] = p["k_per_input"] - inflows[:, EMITTER, 0]
    for node, name in ((AIR, "sun_to_air"), (MASS, "sun_to_mass"), (EMITTER, "sun_to_emitter")):
        inflows[:, node, 2] = p[name] / 1000
    for driver, name in enumerate(list(PRIORS)[LOGARITHMS : LOGARITHMS + 5], start=3):
        inflows[:, AIR, driver] = p[name]
    fixed_h = (np.full(count, _GAINS_MEMORY_H), np.full(count, _DRIFT_MEMORY_H))
    capacities_h = np.stack([p["air_h"], p["mass_h"], p["emitter_h"], *fixed_h], axis=1)[..., None]
    return rates / capacities_h, inflows / capacities_h


def _exponential(matrices: Array) -> Array:
    """The matrix exponential by scaling and squaring, which spares the hub an import."""
    squarings = 12
    small, identity = matrices / 2**squarings, np.eye(STATES)
    result = identity + small @ (identity + small @ (identity + small / 3) / 2)
    return np.linalg.matrix_power(result, 2**squarings)


def _kalman_gain(a: Array, variances: Array) -> Array:
    """The steady-state gain for unit sensor noise, by the doubling algorithm."""
    forward = a.swapaxes(1, 2)
    information = np.broadcast_to(np.outer(ROOM_OUTPUT, ROOM_OUTPUT), a.shape)
    covariance = variances[:, :, None] * np.eye(STATES)
    for _ in range(9):
        inverse = np.linalg.inv(np.eye(STATES) + information @ covariance)
        backward = forward.swapaxes(1, 2)
        covariance, information, forward = (
            covariance + backward @ covariance @ inverse @ forward,
            information + forward @ inverse @ information @ backward,
            forward @ inverse @ forward,
        )
    cross = covariance @ ROOM_OUTPUT
    return np.asarray(cross / (cross @ ROOM_OUTPUT + 1)[:, None])
