"""Stretches of recorded data, for the predictors that learn from many steps ahead at once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ...measure.dataset import Dataset
from ...series import fill_gaps
from ...units import Array
from .base import FitError

Indices = NDArray[np.intp]

# Half an hour can be bridged by a straight line without teaching the model anything false.
_BRIDGED_STEPS = 2


def signals(data: Dataset) -> Array:
    """The (T, S + U + 2) table of states, inputs and weather."""
    return np.hstack([data.states_c, data.inputs, data.weather])


def recent_signals(past: Dataset, steps: int) -> Array:
    """The last `steps` rows of `signals`; a shorter past is taken to have started at rest."""
    table = signals(past.window(-steps))
    return np.vstack([np.repeat(table[:1], steps - len(table), axis=0), table])


def clean_steps_ahead(clean: NDArray[np.bool_]) -> Indices:
    """For each step, how many clean steps in a row start with it."""
    steps = np.arange(len(clean))
    next_unclean = np.minimum.accumulate(np.where(clean, len(clean), steps)[::-1])[::-1]
    return np.asarray(next_unclean - steps)


def training_table(data: Dataset) -> tuple[Array, NDArray[np.bool_]]:
    """`signals` with straight lines across the gaps, and which steps may be learned from.

    The lines only carry an estimator across. Long gaps are never a target of the fit.
    """
    table = signals(data)
    known = np.isfinite(table)
    if not len(table) or not known.any(axis=0).all():
        raise FitError("a temperature, the heat or the weather has no readings at all")
    missing = np.asarray(~known.all(axis=1))
    gap_steps = np.add(clean_steps_ahead(missing), clean_steps_ahead(missing[::-1])[::-1]) - 1
    return fill_gaps(table), data.usable & (gap_steps <= _BRIDGED_STEPS)


def windows(table: Array, starts: Indices, steps: int) -> Array:
    """The (len(starts), steps, columns) stretches of `table`, whose last row repeats at the end."""
    return np.asarray(table[np.minimum(starts[:, None] + np.arange(steps), len(table) - 1)])


def spread(table: Array) -> Array:
    """Each column's standard deviation, or 1 for a constant, so that it can always divide."""
    deviation = table.std(axis=0)
    return np.where(deviation > 1e-9 * (1 + np.abs(table).max(axis=0)), deviation, 1.0)


def require_heating(inputs: Array) -> None:
    """Refuse data that cannot say what heat does."""
    if not len(inputs) or inputs.max() <= 0:
        raise FitError("the heating has not run yet, so its effect is unknown")
