"""Lets the other zones stand in for one that is new, or whose sensor is dead."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..series import fill_gaps
from ..units import Array
from .dataset import Dataset


def stood_in_for(data: Dataset) -> Dataset:
    """The data with the other zones standing in for a missing one, so that the mean never jumps."""
    rooms_c, floors_c = np.split(data.states_c, [data.zone_count], axis=1)
    states_c = np.hstack([_in_step(rooms_c), _in_step(floors_c)])
    return replace(data, states_c=states_c, inputs=like_the_rest(data.inputs))


def like_the_rest(inputs: Array) -> Array:
    """The (T, U) inputs, with a missing one at the mean of those that are known."""
    return np.where(np.isnan(inputs), _known_mean(inputs), inputs)


def _in_step(values_c: Array) -> Array:
    """Fill each column's gaps by keeping its distance from the columns that are known."""
    missing = np.isnan(values_c)
    if not missing.any():
        return values_c
    best = int(missing.sum(axis=0).argmin())
    distances_k = np.nan_to_num(fill_gaps(values_c - values_c[:, best, None]))
    return np.where(missing, _known_mean(values_c - distances_k) + distances_k, values_c)


def _known_mean(values: Array) -> Array:
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.asarray(np.nansum(values, axis=1, keepdims=True) / np.where(count, count, np.nan))
