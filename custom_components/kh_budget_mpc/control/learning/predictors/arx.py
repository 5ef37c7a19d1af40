"""The paper's ARX: least squares on recent data, every state coupled to every other."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...measure.dataset import Dataset
from ...packing import pack, unpack
from ...series import lagged
from ...settings import Tuning
from ...units import Array
from .base import FitError, Prediction
from .linear import LinearSystem


@dataclass(frozen=True)
class PlainArx:
    """x(t + 1) = Σ A x(t − i) + Σ B u(t − i) + Σ E w(t − i) + c, over `lags` values of i."""

    adaptive: ClassVar[bool] = True
    linear: ClassVar[bool] = True
    # Weather is taken as known to this share of its spread. Its lags are nearly collinear, so
    # without a ridge they get large weights of opposite sign, which amplify the jump to a forecast.
    weather_doubt: ClassVar[float] = 0.1

    # Columns: lagged states, lagged (inputs, weather), then the constant.
    coefficients: Array
    lags: int

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Least squares over the steps that have all their lags."""
        lags = tuning.lags
        states_c = np.where(data.usable[:, None], data.states_c, np.nan)
        drivers = lagged(np.hstack([data.inputs, data.weather]), lags)
        regressors = np.hstack([lagged(states_c, lags)[lags - 1 : -1], drivers[lags:]])
        targets_c = states_c[lags:]
        whole = np.isfinite(regressors.sum(axis=1) + targets_c.sum(axis=1))
        if whole.sum() < 2 * regressors.shape[1]:
            raise FitError("too few complete steps")
        regressors, targets_c = regressors[whole], targets_c[whole]
        mean, scale = regressors.mean(axis=0), regressors.std(axis=0) + 1e-6
        scaled = (regressors - mean) / scale
        is_weather = np.tile([0] * data.inputs.shape[1] + [1, 1], lags)
        doubt = np.append(np.zeros(lags * states_c.shape[1]), cls.weather_doubt * is_weather)
        # The tiny constant only makes the answer unique when a signal never moved.
        normal = scaled.T @ scaled + np.diag(len(scaled) * doubt**2 + 1e-6)
        slopes = np.linalg.solve(normal, scaled.T @ targets_c).T / scale
        return cls(np.column_stack([slopes, targets_c.mean(axis=0) - slopes @ mean]), lags)

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """Roll the model forward from the last `lags` steps."""
        rows = np.maximum(len(past) - 1 - np.arange(self.lags), 0)
        drivers = np.hstack([past.inputs[rows[:-1]], past.weather[rows[:-1]]])
        state = np.concatenate([past.states_c[rows].ravel(), drivers.ravel()])
        return self._system.predict(state, np.column_stack([weather, np.ones(len(weather))]))

    @cached_property
    def _system(self) -> LinearSystem:
        states = len(self.coefficients)
        split = states * self.lags
        drivers = (self.coefficients.shape[1] - 1 - split) // self.lags
        size = split + drivers * (self.lags - 1)
        a, b = np.zeros((size, size)), np.zeros((size, drivers + 1))
        a[:split, :split] = np.eye(split, k=-states)
        a[split:, split:] = np.eye(size - split, k=-drivers)
        a[:states, :split] = self.coefficients[:, :split]
        a[:states, split:] = self.coefficients[:, split + drivers : -1]
        b[:states, :-1] = self.coefficients[:, split : split + drivers]
        b[:states, -1] = self.coefficients[:, -1]
        b[split:, :-1] = np.eye(size - split, drivers)
        return LinearSystem(a, b, np.eye(states, size), drivers - 2)

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return {"coefficients": pack(self.coefficients), "lags": self.lags}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        return cls(unpack(stored["coefficients"]), int(stored["lags"]))
