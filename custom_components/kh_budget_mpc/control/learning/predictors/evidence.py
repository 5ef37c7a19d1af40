"""One zone's data, and the ways in which a physical model can be wrong about it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...measure.dataset import Dataset
from ...series import fill_gaps, settled, trailing_mean
from ...units import STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .base import FitError
from .drivers import INPUT, OUTDOOR, Sky, disturbances
from .physics import Houses

# How much of an independent measurement each error counts as. They are not independent, and
# the model is not quite true: counted in full, they would push it far from any real house.
# One step ahead is the only horizon that a controller's reactions cannot bias.
_ROOM_WEIGHT = 0.15
_FLOOR_WEIGHT = 0.3
# (steps ahead, steps between origins, weight). These keep the model from fitting the first
# minutes at the cost of the hours that we plan over.
_AHEAD = ((6 * STEPS_PER_HOUR, STEPS_PER_HOUR, 0.05), (STEPS_PER_DAY, 3 * STEPS_PER_HOUR, 0.05))
# The share of a horizon or a day that must be known, so that a daily airing does not spoil all.
_WHOLE_HORIZON, _WHOLE_DAY = 0.9, 0.7
# How far wind, guests and the sun's forecast usually put a day's energy balance out.
_BALANCE_K = 0.9
# On a day whose mean heat is a smaller share of the peak, the balance is that of the sun or the
# neighbours.
_BALANCE_LOAD = 0.15
# The share of the floor's error that is still there a step later.
_FLOOR_ERROR_MEMORY = 0.8
# Filtering two weeks takes 0.3 MB for each house, which an allocator may keep for every thread.
_HOUSES_AT_ONCE = 7

# The heating season is judged over two days, so that one sunny afternoon does not end it.
_SEASON_STEPS = 2 * STEPS_PER_DAY
# The heating ran for this share of the time, at this share of its peak or more.
_RUNNING_TIME, _RUNNING_HEAT = 0.08, 0.05
# Closer to outdoors than this, a room says little about its loss.
_HEATED_LIFT_K = 4.0
# From this far above outdoors, people keep their windows shut even with the heating off.
_SHUT_LIFT_K = 8.0


class Errors(NamedTuple):
    """One kind of error, for a batch of P houses."""

    values_k: Array  # (P, count)
    weight: float
    # Their usual size, or None if that is to be found from themselves.
    scale_k: float | None = None


@dataclass(frozen=True)
class Evidence:
    """One zone's data with the gaps bridged, and which steps may be learned from."""

    room_c: Array
    floor_c: Array | None
    drivers: Array
    room_known: NDArray[np.bool_]
    floor_known: NDArray[np.bool_]
    sky: Sky = field(default_factory=Sky)

    @classmethod
    def of(cls, data: Dataset) -> Evidence:
        """Prepare a one-zone dataset."""
        signals = np.column_stack([data.states_c[:, 0], data.inputs[:, 0], data.weather])
        good = data.usable & np.isfinite(signals).all(axis=1)
        if not good.any():
            raise FitError("no step has room temperature, heat and weather together")
        room_known = settled(good, 4 * STEPS_PER_HOUR)
        room_known[:STEPS_PER_HOUR] = False
        signals, sky = fill_gaps(signals), Sky.of(data)
        first_end_s = data.end_s - STEP_S * (len(data) - 1)
        drivers = np.column_stack([signals[:, 1], disturbances(first_end_s, signals[:, 2:], sky)])
        floor_c, floor_known = None, np.zeros(len(data), dtype=bool)
        if data.floor_zones and np.isfinite(data.states_c[:, 1]).any():
            floor_c = fill_gaps(data.states_c[:, 1:])[:, 0]
            floor_known = room_known & settled(np.isfinite(data.states_c[:, 1]), 6)
        return cls(signals[:, 0], floor_c, drivers, room_known, floor_known, sky)

    @cached_property
    def heated(self) -> NDArray[np.bool_]:
        """The known steps that follow real heating, or in which the house cools towards it."""
        running = trailing_mean(self._running, _SEASON_STEPS)
        running = np.maximum(running, _a_day_later(running))
        return self.room_known & (running > _RUNNING_TIME) & (self._lift_k > _HEATED_LIFT_K)

    @cached_property
    def _running(self) -> Array:
        heat = self.drivers[:, INPUT]
        return np.asarray(heat > _RUNNING_HEAT * heat.max(), dtype=float)

    @cached_property
    def _lift_k(self) -> Array:
        """Room above outdoors, before each step and after, so a warm spell counts at once."""
        lift_k = self.room_c - self.drivers[:, OUTDOOR]
        after_k = _a_day_later(trailing_mean(lift_k, STEPS_PER_DAY))
        return np.asarray(np.minimum(trailing_mean(lift_k, _SEASON_STEPS), after_k))

    def in_heating_season(self) -> Evidence:
        """Only the steps with heating or cold weather. In summer, open windows rule the house."""
        season = self.heated | (self._lift_k > _SHUT_LIFT_K)
        return replace(
            self, room_known=self.room_known & season, floor_known=self.floor_known & season
        )

    def errors_k(self, theta: Array) -> list[tuple[Array, float]]:
        """Each kind of (P, steps) error of a batch, with the weight that it gets."""
        return [(kind.values_k, kind.weight) for kind in self.errors(Houses.of(theta))]

    def errors(self, houses: Houses) -> list[Errors]:
        """Every kind of error that the data allows. The first house sets the scale of heat."""
        k_per_input = houses.values["k_per_input"][0]
        parts = [
            self._errors(houses[first : first + _HOUSES_AT_ONCE], k_per_input)
            for first in range(0, len(houses), _HOUSES_AT_ONCE)
        ]
        return [
            same[0]._replace(values_k=np.vstack([part.values_k for part in same]))
            for same in zip(*parts, strict=True)
        ]

    def _errors(self, houses: Houses, k_per_input: float) -> list[Errors]:
        states, innovations_k, floor_c = houses.filter(self.room_c, self.drivers)
        kinds = [Errors(innovations_k[:, self.room_known], _ROOM_WEIGHT)]
        for steps, stride, weight in _AHEAD:
            if steps <= len(self.room_c):
                known = sliding_window_view(self.room_known, steps)[::stride].mean(axis=1)
                ahead_k = houses.errors_ahead_k(innovations_k, steps, stride)
                kinds.append(Errors(ahead_k[:, known >= _WHOLE_HORIZON], weight))
        if self.floor_c is not None:
            off_k = self.floor_c - floor_c
            whitened_k = off_k[:, 1:] - _FLOOR_ERROR_MEMORY * off_k[:, :-1]
            kinds.append(Errors(whitened_k[:, self.floor_known[1:]], _FLOOR_WEIGHT))
        imbalance = self._imbalance(houses, houses.unexplained_k(states, innovations_k))
        kinds.append(Errors(imbalance * k_per_input, 1.0, _BALANCE_K))
        return [kind for kind in kinds if kind.values_k.size]

    def _imbalance(self, houses: Houses, unexplained_k: Array) -> Array:
        """For each heated day, the heat that the model cannot account for.

        A controller holds the room steady whatever the heat, so errors in temperature alone
        favour a house in which heat does little. Errors in heat do not.
        """
        days = len(self.room_c) // STEPS_PER_DAY
        first = len(self.room_c) - days * STEPS_PER_DAY
        heated = self.heated[first:].reshape(days, STEPS_PER_DAY)
        by_day_k = unexplained_k[:, first:].reshape(len(unexplained_k), days, STEPS_PER_DAY)
        heat = self.drivers[:, INPUT]
        load = heat[first:].reshape(days, STEPS_PER_DAY).mean(axis=1) / max(heat.max(), 1e-9)
        whole = (heated.mean(axis=1) > _WHOLE_DAY) & (load > _BALANCE_LOAD)
        means_k = (by_day_k * heated).sum(axis=2)[:, whole] / heated.sum(axis=1)[whole]
        return np.asarray(means_k / houses.values["k_per_input"][:, None])


def _a_day_later(values: Array) -> Array:
    """For each step, the value that ends the day which it starts, or the last that there is."""
    later = np.minimum(np.arange(len(values)) + STEPS_PER_DAY - 1, len(values) - 1)
    return np.asarray(values[later])
