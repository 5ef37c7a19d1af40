"""Substitutes for missing values. They keep a plan going and are never learned from."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..series import fill_gaps
from ..signals import Outlook
from ..units import STEP_S, STEPS_PER_DAY, Array
from .dataset import Dataset
from .siblings import stood_in_for

# A usual room, for when no zone has ever had a reading.
_ROOM_C = 20.0
# A usual heating day, for when there has never been a reading or a forecast.
_OUTDOOR_C = 5.0


def bridged(recent: Dataset, whole: Dataset) -> Dataset:
    """`recent`, the tail of `whole`, with no NaN left."""
    signals = (recent.states_c, recent.inputs, recent.weather)
    if not any(np.isnan(values).any() for values in signals):
        return recent
    if whole.zone_count > 1:
        whole = stood_in_for(whole)
    states_c, inputs, weather = (
        fill_gaps(values)[-len(recent) :]
        for values in (whole.states_c, whole.inputs, whole.weather)
    )
    rooms_c = _fill_columns(states_c[:, : recent.zone_count], _ROOM_C)
    floors_c = states_c[:, recent.zone_count :]
    floors_c = np.where(np.isnan(floors_c), rooms_c[:, recent.floor_zones], floors_c)
    return replace(
        recent,
        states_c=np.hstack([rooms_c, floors_c]),
        inputs=_fill_columns(inputs, 0.0),
        weather=np.where(np.isnan(weather), (_OUTDOOR_C, 0.0), weather),
    )


def completed(outlook: Outlook, past: Dataset) -> Outlook:
    """The outlook with yesterday's temperature, half its sun, and the mean price in any gaps."""
    prices = outlook.price_per_kwh
    if prices is not None and not (known := np.isfinite(prices)).all():
        mean = prices[known].mean() if known.any() else 1.0
        outlook = replace(outlook, price_per_kwh=np.where(known, prices, mean))
    weather = np.column_stack([outlook.outdoor_c, outlook.ghi_w_m2])
    if np.isfinite(weather).all():
        return outlook
    rows = np.maximum(len(past) - STEPS_PER_DAY + np.arange(len(weather)) % STEPS_PER_DAY, 0)
    # Counting on sun that stays away leaves a house cold.
    yesterday = past.weather[rows] * (1.0, 0.5)
    yesterday[:, 0] += past.weather[-1, 0] - past.weather[max(rows[0] - 1, 0), 0]
    weather = np.where(np.isfinite(weather), weather, yesterday)
    return replace(outlook, outdoor_c=weather[:, 0], ghi_w_m2=weather[:, 1])


class Expectations:
    """What the model and the plan expected of recent steps, to stand in for dead sensors."""

    def __init__(self, capacity_steps: int) -> None:
        self._capacity = capacity_steps
        self._rows: dict[int, Array] = {}

    def expect(self, end_s: int, states_c: Array, inputs: Array, weather: Array) -> None:
        """Note the expectation for the step that ends at `end_s`."""
        self._rows[end_s] = np.concatenate([states_c, inputs, weather])
        if len(self._rows) > self._capacity:
            del self._rows[next(iter(self._rows))]

    def past(self, data: Dataset) -> Dataset:
        """The recent part of `data`, with expectations where they exist and no NaN left."""
        data = data.window(-self._capacity)
        values = np.hstack([data.states_c, data.inputs, data.weather])
        gaps = np.flatnonzero(np.isnan(values).any(axis=1))
        if not len(gaps):
            return data
        for row in gaps.tolist():
            expected = self._rows.get(data.end_s - STEP_S * (len(data) - 1 - row))
            if expected is not None:
                values[row] = np.where(np.isnan(values[row]), expected, values[row])
        states_c, inputs, weather = np.split(values, [data.states_c.shape[1], -2], axis=1)
        data = replace(data, states_c=states_c, inputs=inputs, weather=weather)
        return bridged(data, data)


def _fill_columns(values: Array, last_resort: float) -> Array:
    """Columns that are empty take the mean of the others."""
    empty = np.isnan(values[0])
    if empty.all():
        return np.full_like(values, last_resort)
    return np.where(empty, values[:, ~empty].mean(axis=1, keepdims=True), values)
