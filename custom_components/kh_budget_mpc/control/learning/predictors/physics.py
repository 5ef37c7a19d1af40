"""A house as air, heavy mass and emitter, with a Kalman filter on the room sensor.

    heat → emitter ── air ── outdoors        `priors` has the parameters, and `drivers`
              └───── mass ── outdoors        the sun and the gains, which reach these too.
                       └──── depth           The sensor trails the air.

Every function takes a batch of parameter vectors, which makes a finite-difference Jacobian one
call.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...units import STEP_H, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .drivers import DRIVERS, FACADES, HABITS, INPUT, ONE, OUTDOOR, SUN, USUAL_ROOM, usual_room_c
from .linear import run_recursion
from .priors import LOGARITHMS, PRIORS, named

# Four temperatures; then unexplained gains that last for days and for hours, and the slow error
# of a coarse sensor.
AIR, MASS, EMITTER, SENSOR, GAINS, BURST, DRIFT = range(7)
STATES = 7
ROOM_OUTPUT = np.eye(STATES)[SENSOR] + np.eye(STATES)[DRIFT]
# About as long as a spell of wind, or of guests.
_GAINS_MEMORY_H = 72.0
# How long a steady room rests on one notch of its sensor.
_DRIFT_MEMORY_H = 0.75
# A sensor quicker than this shows a draught within the step in which it comes.
_QUICK_SENSOR_H = 0.1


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
        b = np.asarray(np.linalg.solve(rates, (a - np.eye(STATES)) @ inflows), dtype=float)
        # Column i is what the i-th source of noise does to the states.
        noise, floor_output = np.zeros((len(theta), STATES, 4)), np.zeros((len(theta), STATES))
        noise[:, AIR, 0] = p["air_noise"]
        noise[:, SENSOR, 0] = p["air_noise"] * np.exp(-p["sensor_h"] / _QUICK_SENSOR_H)
        noise[:, GAINS, 1] = p["burst_noise"] * p["lasting_noise"]
        noise[:, BURST, 2], noise[:, DRIFT, 3] = p["burst_noise"], p["sensor_drift"]
        floor_output[:, AIR], floor_output[:, EMITTER] = 1 - p["floor_share"], p["floor_share"]
        return cls(p, a, b, _kalman_gain(a, noise @ noise.swapaxes(1, 2)), floor_output)

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, some: slice) -> Houses:
        values = {name: value[some] for name, value in self.values.items()}
        arrays = self.a, self.b, self.kalman_gain, self.floor_output
        return Houses(values, *(array[some] for array in arrays))

    def filter(self, room_c: Array, drivers: Array) -> tuple[Array, Array, Array]:
        """States (P, T, STATES), room innovations (P, T) and modelled floor (P, T).

        `drivers` lacks the last column, which comes from the room itself.
        """
        p, gain = self.values, self.kalman_gain
        first = np.zeros((len(gain), STATES))
        first[:, [AIR, SENSOR]] = room_c[0]
        first[:, MASS] = room_c[:STEPS_PER_DAY].mean() + p["first_mass_k"]
        heat_k = p["k_per_input"] * drivers[: 3 * STEPS_PER_HOUR, INPUT].mean()
        lift_k = heat_k / (p["air_to_emitter"] * (1 + p["emitter_to_mass"]))
        first[:, EMITTER] = room_c[0] + lift_k + p["first_emitter_k"]

        update = np.eye(STATES) - gain[:, :, None] * ROOM_OUTPUT
        weights = np.concatenate([update @ self.b, gain[:, :, None]], axis=2)
        depth_c = np.append(room_c[0], usual_room_c(room_c)[:-1])
        forcing = np.column_stack([drivers, depth_c, room_c]) @ weights.swapaxes(1, 2)
        forcing[:, 0] = first
        states = run_recursion(update @ self.a, forcing)
        # What the update left unexplained is a fixed share of the innovation.
        innovations_k = (room_c - states @ ROOM_OUTPUT) / (1 - gain @ ROOM_OUTPUT)[:, None]
        floor_c = (states @ self.floor_output[:, :, None])[..., 0] + p["floor_offset_k"][:, None]
        return states, innovations_k, floor_c

    def errors_ahead_k(self, innovations_k: Array, steps: int, stride: int) -> Array:
        """The errors of predictions `steps` ahead, from every `stride`-th origin.

        Each is the sum of what the innovations on the way have done to the room since.
        """
        echoes = self._room_response(self.kalman_gain, steps)
        echoes[:, 0] = 1.0
        windows = sliding_window_view(innovations_k, steps, axis=1)[:, ::stride]
        return np.asarray(np.einsum("pts,ps->pt", windows, echoes[:, ::-1].copy()))

    def unexplained_k(self, states: Array, innovations_k: Array) -> Array:
        """The (P, T) heat that the filter had to invent: its gains, and its corrections."""
        capacities_h = np.column_stack([self.values[f"{n}_h"] for n in ("air", "mass", "emitter")])
        per_innovation = (self.kalman_gain[:, :SENSOR] * capacities_h).sum(axis=1) / STEP_H
        gains_k = states[..., GAINS] + states[..., BURST]
        return np.asarray(gains_k + per_innovation[:, None] * innovations_k)

    def warming_k(self, steps: int) -> Array:
        """How far one unit of input, held for `steps`, warms each house's room."""
        return np.asarray(self._room_response(self.b[:, :, INPUT], steps).sum(axis=1))

    @property
    def input_per_k(self) -> Array:
        """Each house's steady input for one kelvin between room and outdoors."""
        steady = np.linalg.solve(np.eye(STATES) - self.a, self.b[:, :, [INPUT, OUTDOOR]])
        return np.asarray(steady[:, AIR, 1] / steady[:, AIR, 0])

    def _room_response(self, push: Array, steps: int) -> Array:
        forcing = np.zeros((len(push), steps, STATES))
        forcing[:, 0] = push
        return np.asarray(run_recursion(self.a, forcing) @ ROOM_OUTPUT)


def input_per_k(theta: Array) -> float:
    """The steady input that one kelvin between room and outdoors costs."""
    return float(Houses.of(theta[None]).input_per_k[0])


def time_constant_h(theta: Array) -> float:
    """How slowly the unheated house cools, once its depth has followed."""
    rates, _ = _continuous(named(theta[None]) | {"mass_to_depth": np.zeros(1)})
    return float(-1 / np.linalg.eigvals(rates[0, :SENSOR, :SENSOR]).real.max())


def _continuous(p: dict[str, Array]) -> tuple[Array, Array]:
    """How fast each state moves, per hour, with each state and with each driver."""
    count = len(p["air_h"])
    rates, inflows = np.zeros((count, STATES, STATES)), np.zeros((count, STATES, DRIVERS))
    for one, other, conductance in (
        (AIR, MASS, p["air_to_mass"]),
        (AIR, EMITTER, p["air_to_emitter"]),
        (MASS, EMITTER, p["air_to_emitter"] * p["emitter_to_mass"]),
    ):
        rates[:, one, other] = rates[:, other, one] = conductance
        rates[:, one, one] -= conductance
        rates[:, other, other] -= conductance
    direct = 1 / (1 + p["loss_through_mass"])
    for node, driver, loss in (
        (AIR, OUTDOOR, direct),
        (MASS, OUTDOOR, 1 - direct),
        (MASS, USUAL_ROOM, p["mass_to_depth"]),
    ):
        rates[:, node, node] -= loss
        inflows[:, node, driver] = loss
    rates[:, AIR, GAINS] = rates[:, AIR, BURST] = rates[:, SENSOR, AIR] = 1.0
    fading = [SENSOR, GAINS, BURST, DRIFT]
    rates[:, fading, fading] = -1.0

    inflows[:, EMITTER, INPUT] = p["k_per_input"] / (1 + p["heat_to_air"])
    inflows[:, AIR, INPUT] = p["k_per_input"] - inflows[:, EMITTER, INPUT]
    facades = np.column_stack([p["front_sun"], p["east_sun"], p["west_sun"]])
    for node, name in ((AIR, "sun_to_air"), (MASS, "sun_to_mass"), (EMITTER, "sun_to_emitter")):
        inflows[:, node, SUN] = p[name] / 1000
        inflows[:, node, FACADES] = inflows[:, node, SUN, None] * facades
    for driver, name in zip(range(ONE, HABITS.stop), list(PRIORS)[LOGARITHMS:], strict=False):
        inflows[:, AIR, driver] = p[name]

    capacities_h = np.empty((count, STATES, 1))
    for state, hours in enumerate(
        [p[f"{name}_h"] for name in ("air", "mass", "emitter", "sensor")]
        + [np.array(_GAINS_MEMORY_H), p["burst_h"], np.array(_DRIFT_MEMORY_H)]
    ):
        capacities_h[:, state, 0] = hours
    return rates / capacities_h, inflows / capacities_h


def _exponential(matrices: Array) -> Array:
    """The matrix exponential by scaling and squaring, which spares the hub an import."""
    squarings = 12
    small, identity = matrices / 2**squarings, np.eye(STATES)
    result = identity + small @ (identity + small @ (identity + small / 3) / 2)
    return np.linalg.matrix_power(result, 2**squarings)


def _kalman_gain(a: Array, covariance: Array) -> Array:
    """The steady-state gain for unit sensor noise. Each round doubles the steps looked back."""
    forward = a.swapaxes(1, 2)
    information = np.broadcast_to(np.outer(ROOM_OUTPUT, ROOM_OUTPUT), a.shape)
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
