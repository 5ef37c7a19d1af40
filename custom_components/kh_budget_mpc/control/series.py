"""Small operations on series that may have gaps. Time runs along the first axis."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .units import STEP_H, Array


def fill_gaps(values: Array) -> Array:
    """Interpolate the NaN in each column of (T, C), holding the ends. An empty column stays."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    filled, rows = values.copy(), np.arange(len(values))
    for column in np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0)):
        known = ~missing[:, column]
        filled[:, column] = np.interp(rows, rows[known], values[known, column])
    return filled


def trailing_mean(values: Array, steps: int) -> Array:
    """The mean of each value and the `steps` − 1 before it, or of as many as there are."""
    total = np.cumsum(values)
    total[steps:] = total[steps:] - total[:-steps]
    return np.asarray(total / np.minimum(np.arange(1, len(values) + 1), steps))


def settled(good: NDArray[np.bool_], steps: int) -> NDArray[np.bool_]:
    """Good steps whose recent past is nearly all good too: a long gap casts a long shadow."""
    return good & (trailing_mean((~good).astype(float), steps) <= 0.15)


def lagged(values: Array, lags: int) -> Array:
    """Row k of the result holds rows k, k − 1, … of (T, C); before the start, row 0 repeats."""
    rows = np.maximum(np.arange(len(values))[:, None] - np.arange(lags), 0)
    return np.asarray(values[rows].reshape(len(values), -1))


def low_pass_weights(time_constant_h: float, steps: int) -> Array:
    """The impulse response of a first-order lag with unit gain."""
    keep = float(np.exp(-STEP_H / time_constant_h))
    return (1 - keep) * keep ** np.arange(steps, dtype=float)


def low_pass(values: Array, time_constant_h: float) -> Array:
    """A first-order lag, started at rest on the first value."""
    weights = low_pass_weights(time_constant_h, int(6 * time_constant_h / STEP_H))
    return np.asarray(values[0] + np.convolve(values - values[0], weights)[: len(values)])


def ridge(regressors: Array, targets: Array, prior: Array, prior_sigma: Array) -> Array:
    """Least squares on rows of unit noise, pulled towards a Gaussian prior."""
    normal = regressors.T @ regressors + np.diag(prior_sigma**-2.0)
    step = np.linalg.solve(normal, regressors.T @ (targets - regressors @ prior))
    return np.asarray(prior + step)


def rms(values: Array) -> float:
    """The root mean square of the known values, or NaN."""
    known = values[np.isfinite(values)]
    return float(np.sqrt(np.mean(known**2))) if known.size else float("nan")
