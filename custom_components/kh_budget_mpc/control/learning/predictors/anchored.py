"""The product's ARX for one zone: six lags, with a physical model as its prior mean.

The physics carries what is slow and what closed-loop data hardly shows: that heat warms, and
how much. The ARX, refitted hourly, predicts where room and floor depart from it. It sees
changes of heat and weather only, so it cannot disturb the steady state.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...measure.dataset import Dataset
from ...packing import finite, pack, unpack
from ...series import lagged, ridge
from ...settings import Tuning
from ...units import STEP_S, STEPS_PER_DAY, Array
from . import physics
from .base import Prediction
from .belief import Belief
from .drivers import DRIVERS, Sky, disturbances, usual_room_c
from .evidence import Evidence
from .linear import LinearSystem
from .physics import ROOM_OUTPUT, STATES, Houses

# The filter forgets its start within this.
_FILTER_STEPS = 7 * STEPS_PER_DAY
_MOVING = 3  # heat, outdoor temperature and irradiance
# The share of the floor's departure that lasts into the next step, before data says otherwise.
_FLOOR_PERSISTENCE = 0.95
# A prior worth this many steps of data pulls each coefficient towards the physics.
_PRIOR_STEPS = 150


@dataclass(frozen=True)
class AnchoredArx:
    """Row s of `coefficients` predicts state s's departure from lagged departures and changes."""

    adaptive: ClassVar[bool] = True
    linear: ClassVar[bool] = True

    belief: Belief
    coefficients: Array  # (S, lags · (S + 3))
    sky: Sky = field(default_factory=Sky)

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Update the physics when due, then fit the departures from it."""
        evidence = Evidence.of(data)
        if previous is None:
            belief = Belief.first(evidence, data.end_s)
        else:
            belief = previous.belief.updated(evidence, data.end_s)
        states, lags = data.states_c.shape[1], tuning.lags
        physical = cls.physical(belief, states, lags, evidence.sky)
        prior = physical.coefficients
        _, departures_k = physical._filter(evidence.room_c, evidence.floor_c, evidence.drivers)
        changes = np.diff(evidence.drivers[:, :_MOVING], axis=0, prepend=evidence.drivers[:1, :3])
        regressors = np.hstack([lagged(departures_k, lags)[:-1], lagged(changes, lags)[1:]])
        coefficients = prior.copy()
        for state, known in enumerate((evidence.room_known, evidence.floor_known)[:states]):
            rows, targets_k = regressors[known[1:]], departures_k[1:, state][known[1:]]
            if len(rows) >= STEPS_PER_DAY:
                sizes = np.sqrt(np.mean(rows**2, axis=0)) + 1e-3
                sigma = 1 / (np.sqrt(_PRIOR_STEPS) * sizes)
                coefficients[state] = ridge(rows, targets_k, prior[state], sigma)
        model = cls(belief, coefficients, evidence.sky)
        return model if model._is_sound() else physical

    @classmethod
    def physical(cls, belief: Belief, states: int, lags: int, sky: Sky | None = None) -> Self:
        """The physics alone, except that a floor's departure from it lasts."""
        coefficients = np.zeros((states, lags * (states + _MOVING)))
        coefficients[1:, 1 : states * lags : states] = _FLOOR_PERSISTENCE / lags
        return cls(belief, coefficients, sky or Sky())

    @property
    def input_per_k(self) -> float:
        """The heat loss, in input units per kelvin."""
        return float(self._house.input_per_k[0])

    @property
    def time_constant_h(self) -> float:
        """How slowly the unheated house cools."""
        return physics.time_constant_h(self.belief.theta)

    @property
    def input_uncertainty(self) -> float:
        """The relative doubt about how much heat warms the house."""
        return self.belief.warming_doubt

    @property
    def loss_uncertainty(self) -> float:
        """The relative doubt about the heat loss."""
        return self.belief.loss_doubt

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """Filter the recent past, then roll physics and departures forward together."""
        past = past.window(-_FILTER_STEPS)
        first_end_s = past.end_s - STEP_S * (len(past) - 1)
        rest = disturbances(first_end_s, np.vstack([past.weather, weather]), self.sky)
        drivers = np.column_stack([past.inputs[:, 0], rest[: len(past)]])
        floor_c = past.states_c[:, 1] if past.floor_zones else None
        filtered, departures_k = self._filter(past.states_c[:, 0], floor_c, drivers)
        rows = np.maximum(len(past) - 1 - np.arange(self._lags), 0)
        state = [filtered[-1], departures_k[rows].ravel(), drivers[rows, :_MOVING].ravel()]
        # The depth of the house takes days to move, so it is held over the horizon.
        depth_c = np.full(len(weather), usual_room_c(past.states_c[:, 0])[-1])
        ahead = np.column_stack([rest[len(past) :], depth_c])
        prediction = self._system.predict(np.concatenate(state), ahead)
        prediction.free_c[:, 1:] += self._house.values["floor_offset_k"]
        return prediction

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return {
            "belief": self.belief.to_dict(),
            "coefficients": pack(self.coefficients),
            "sky": list(self.sky),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        sky = Sky(*map(finite, stored.get("sky", ())))
        return cls(Belief.from_dict(stored["belief"]), unpack(stored["coefficients"]), sky)

    @property
    def _lags(self) -> int:
        return int(self.coefficients.shape[1]) // (len(self.coefficients) + _MOVING)

    @property
    def _house(self) -> Houses:
        return self.belief.house

    def _filter(self, room_c: Array, floor_c: Array | None, drivers: Array) -> tuple[Array, Array]:
        states, innovations_k, modelled_floor_c = self._house.filter(room_c, drivers)
        departures_k = np.zeros((len(room_c), len(self.coefficients)))
        departures_k[:, 0] = innovations_k[0]
        if floor_c is not None:
            departures_k[:, 1] = floor_c - modelled_floor_c[0]
        return states[0], departures_k

    def _is_sound(self) -> bool:
        """Whether the departures die away, and heat still warms the room at every delay."""
        step_k = np.cumsum(self._system.impulse(STEPS_PER_DAY)[:, 0, 0])
        return self._system.spectral_radius < 1 and bool(step_k.min() > -0.002 * step_k[-1])

    @cached_property
    def _system(self) -> LinearSystem:
        """State: physics, lagged departures, lagged drivers. Rows map (state, drivers) onwards."""
        house, lags, outputs = self._house, self._lags, len(self.coefficients)
        drivers_at = STATES + lags * outputs
        size = drivers_at + lags * _MOVING
        basis = np.eye(size + DRIVERS)
        old_departures, new_drivers = basis[STATES:drivers_at], basis[size:]
        moving = np.vstack([new_drivers[:_MOVING], basis[drivers_at:size]])
        changes = moving[:-_MOVING] - moving[_MOVING:]
        departures = self.coefficients @ np.vstack([old_departures, changes])
        physical = house.a[0] @ basis[:STATES] + house.b[0] @ new_drivers
        physical += np.outer(house.kalman_gain[0], departures[0])
        onwards = np.vstack([physical, departures, old_departures[:-outputs], moving[:-_MOVING]])
        c = np.zeros((outputs, size))
        c[0, :STATES], c[0, STATES] = ROOM_OUTPUT, 1 - house.kalman_gain[0] @ ROOM_OUTPUT
        c[1:, :STATES], c[1:, STATES + 1] = house.floor_output[0], 1.0
        return LinearSystem(onwards[:, :size], onwards[:, size:], c, 1)
