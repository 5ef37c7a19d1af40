"""What a predictor is: anything that maps future inputs to future temperatures affinely."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from ...measure.dataset import Dataset
from ...settings import Tuning
from ...units import Array


class FitError(Exception):
    """The data gives no usable model; the message says why."""


@dataclass(frozen=True)
class Prediction:
    """States at the end of each of N steps: `free_c + gain · inputs`."""

    free_c: Array  # (N, S)
    gain: Array  # (N, S, N, U)

    def states_c(self, inputs: Array) -> Array:
        """The (N, S) states under the (N, U) inputs."""
        return self.free_c + np.tensordot(self.gain, inputs, 2)


class Model(Protocol):
    """A fitted predictor. It never changes: a refit gives a new one."""

    # False: fitted once, then kept.
    adaptive: ClassVar[bool]
    # False: a prediction holds only near `around`, so the planner iterates.
    linear: ClassVar[bool]

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Fit to data that may have gaps, or raise FitError."""

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """Predict from the end of `past`, which has no NaN, under (N, 2) weather.

        `around` is an (N, U) guess of the inputs.
        """

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""


def toeplitz_gain(impulse: Array) -> Array:
    """The (N, S, N, U) gain of a time-invariant model, from its (N, S, U) impulse response."""
    steps = np.arange(len(impulse))
    padded = np.concatenate([impulse, np.zeros_like(impulse[:1])])
    lag = np.maximum(steps[:, None] - steps, -1)
    return np.ascontiguousarray(padded[lag].transpose(0, 2, 1, 3))
