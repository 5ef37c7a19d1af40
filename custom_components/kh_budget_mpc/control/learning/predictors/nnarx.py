"""The paper's NNARX: four lags, three tanh layers of five, and a residual connection.

It is trained on its own predictions hours ahead, since one step ahead it would learn mostly the
sensor's noise. With some 150 weights, Levenberg-Marquardt does that in seconds.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Self

import numpy as np

from ...measure.dataset import Dataset
from ...settings import Tuning
from ...units import STEPS_PER_DAY, Array
from .base import FitError, Prediction
from .least_squares import minimise_squares
from .trajectories import (
    clean_steps_ahead,
    recent_signals,
    require_heating,
    spread,
    training_table,
    windows,
)

LAGS = 4
_HIDDEN = (5, 5, 5)
# The network is trained on its errors over eight hours, since a plan looks hours ahead.
_TRAINING_STEPS = 32
# Neighbouring trajectories say much the same, so more would only cost time.
_TRAJECTORIES = 600
# With fewer, the network would learn them by heart.
_MIN_TRAJECTORIES = 2 * STEPS_PER_DAY
_ITERATIONS = 30
# Per weight, against the mean squared error in standard deviations of the temperature.
_WEIGHT_DECAY = 1e-4
# The network's output is a change in one step, which is small beside a standard deviation.
OUTPUT_SCALE = 0.1

Layers = list[tuple[Array, Array]]


@dataclass(frozen=True, kw_only=True)
class NnarxModel:
    """state⁺ = state + network(last four states, last four drivers), all standardised.

    The drivers are the inputs and the weather, and the newest are those of the predicted step.
    """

    adaptive: ClassVar[bool] = False
    linear: ClassVar[bool] = False

    weights: Array
    centre: Array  # (S + U + 2,)
    scale: Array  # (S + U + 2,)
    state_count: int

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Train from a fixed seed, so that the same data gives the same network."""
        table, clean = training_table(data)
        state_count = data.states_c.shape[1]
        require_heating(table[clean, state_count:-2])
        starts = np.flatnonzero(clean_steps_ahead(clean) >= LAGS + _TRAINING_STEPS)
        if len(starts) < _MIN_TRAJECTORIES:
            raise FitError("the neural network needs more than two days of data without gaps")
        centre, scale = table[clean].mean(axis=0), spread(table[clean])
        starts = starts[:: 1 + len(starts) // _TRAJECTORIES]
        trajectories = windows((table - centre) / scale, starts, LAGS + _TRAINING_STEPS)
        weights = _train(trajectories, state_count)
        return cls(weights=weights, centre=centre, scale=scale, state_count=state_count)

    @cached_property
    def layers(self) -> Layers:
        """Each layer's (inputs, outputs) matrix and bias."""
        return _unpack(self.weights, _widths(len(self.centre), self.state_count))

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """The first-order expansion of the network's trajectory under the inputs `around`."""
        states, (steps, input_count) = self.state_count, around.shape
        future = np.hstack([np.zeros((steps, states)), around, weather])
        trajectory = (np.vstack([recent_signals(past, LAGS), future]) - self.centre) / self.scale
        path, activations = _roll_out(self.layers, trajectory[None], states)
        slopes = OUTPUT_SCALE * _slopes(self.layers, activations)[0][0]
        by_state = slopes[..., : LAGS * states].reshape(steps, states, LAGS, states).copy()
        by_state[:, :, -1] += np.eye(states)
        by_input = slopes[..., LAGS * states :].reshape(steps, states, LAGS, -1)[..., :-2]

        # Each step depends on the four before it: (I − memory) · gain = direct.
        memory = np.zeros((steps, states, steps, states))
        direct = np.zeros((steps, states, steps, input_count))
        for age in range(LAGS):
            rows = np.arange(age, steps)
            direct[rows, :, rows - age] = by_input[rows, :, -1 - age]
            memory[rows[1:], :, rows[1:] - age - 1] = by_state[rows[1:], :, -1 - age]
        size = steps * states
        solved = np.linalg.solve(np.eye(size) - memory.reshape(size, -1), direct.reshape(size, -1))
        units = self.scale[:states, None, None] / self.scale[states:-2]
        gain = solved.reshape(direct.shape) * units
        path_c = path[0] * self.scale[:states] + self.centre[:states]
        return Prediction(path_c - np.tensordot(gain, around, 2), gain)

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return {
            "weights": self.weights.tolist(),
            "centre": self.centre.tolist(),
            "scale": self.scale.tolist(),
            "state_count": self.state_count,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        weights, centre, scale = (
            np.array(stored[key], dtype=float) for key in ("weights", "centre", "scale")
        )
        state_count = int(stored["state_count"])
        if weights.shape != (_weight_count(_widths(len(centre), state_count)),):
            raise ValueError("the stored neural network has the wrong number of weights")
        return cls(weights=weights, centre=centre, scale=scale, state_count=state_count)


def _widths(signal_count: int, state_count: int) -> tuple[int, ...]:
    return (LAGS * signal_count, *_HIDDEN, state_count)


def _weight_count(widths: tuple[int, ...]) -> int:
    return sum((fan_in + 1) * fan_out for fan_in, fan_out in pairwise(widths))


def _unpack(weights: Array, widths: tuple[int, ...]) -> Layers:
    layers = []
    for fan_in, fan_out in pairwise(widths):
        block, weights = np.split(weights, [(fan_in + 1) * fan_out])
        block = block.reshape(fan_in + 1, fan_out)
        layers.append((block[:-1], block[-1]))
    return layers


def _roll_out(layers: Layers, trajectories: Array, states: int) -> tuple[Array, list[Array]]:
    """The (B, N, S) states that follow the first lags, and each layer's (B, N, width) input."""
    count, steps = len(trajectories), trajectories.shape[1] - LAGS
    path = trajectories[..., :states].copy()
    drivers = np.ascontiguousarray(trajectories[:, 1:, states:])
    activations = [np.empty((count, steps, len(matrix))) for matrix, _ in layers]
    for step in range(steps):
        lags = slice(step, step + LAGS)
        signal = np.concatenate(
            [path[:, lags].reshape(count, -1), drivers[:, lags].reshape(count, -1)], axis=1
        )
        for depth, (matrix, bias) in enumerate(layers):
            activations[depth][:, step] = signal = np.tanh(signal) if depth else signal
            signal = signal @ matrix + bias
        path[:, step + LAGS] = path[:, step + LAGS - 1] + OUTPUT_SCALE * signal
    return path[:, LAGS:], activations


def _slopes(layers: Layers, activations: list[Array]) -> list[Array]:
    """The output's (B, N, S, width) slopes: by the features, then by each layer's sums."""
    states = len(layers[-1][1])
    slopes = [np.broadcast_to(np.eye(states), (*activations[0].shape[:2], states, states))]
    for depth in reversed(range(len(layers))):
        slope = np.asarray(np.tensordot(slopes[0], layers[depth][0], (3, 1)), dtype=np.float64)
        slopes.insert(0, slope * (1 - activations[depth][:, :, None] ** 2) if depth else slope)
    return slopes


def _weight_slopes(layers: Layers, trajectories: Array, states: int) -> Array:
    """The (N, B, S, weights) slopes of the rolled-out states, carried forward in time."""
    activations = _roll_out(layers, trajectories, states)[1]
    by_feature, *by_sum = (OUTPUT_SCALE * slope for slope in _slopes(layers, activations))
    count, steps = by_feature.shape[:2]
    blocks = []
    for activation, slope in zip(activations, by_sum, strict=True):
        outer = activation[:, :, None, :, None] * slope[..., None, :]
        blocks += [outer.reshape(count, steps, states, -1), slope]
    total = np.concatenate([block.swapaxes(0, 1) for block in blocks], axis=-1)
    by_state = by_feature[..., : LAGS * states].reshape(count, steps, states, LAGS, states).copy()
    by_state[:, :, :, -1] += np.eye(states)
    for step in range(1, steps):
        lags = min(step, LAGS)
        total[step] += np.einsum(
            "bslt,lbtw->bsw", by_state[:, step, :, -lags:], total[step - lags : step]
        )
    return total


def _train(trajectories: Array, states: int) -> Array:
    widths = _widths(trajectories.shape[2], states)
    targets = trajectories[:, LAGS:, :states]
    mean, decay = 1 / np.sqrt(targets.size), np.sqrt(_WEIGHT_DECAY)

    def residuals(weights: Array) -> Array:
        errors = _roll_out(_unpack(weights, widths), trajectories, states)[0] - targets
        return np.concatenate([mean * errors.swapaxes(0, 1).ravel(), decay * weights])

    def jacobian(weights: Array) -> Array:
        slopes = _weight_slopes(_unpack(weights, widths), trajectories, states)
        return np.vstack([mean * slopes.reshape(-1, len(weights)), decay * np.eye(len(weights))])

    start = np.random.default_rng(0).normal(0, 0.2, _weight_count(widths))
    return minimise_squares(residuals, jacobian, start, iterations=_ITERATIONS)
