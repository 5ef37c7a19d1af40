"""The grey-box predictor: a 4R3C network for each zone, fitted to its errors hours ahead."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from ...measure.dataset import Dataset
from ...settings import Tuning
from ...units import DAY_S, STEP_S, STEPS_PER_DAY, Array
from .base import FitError, Prediction, toeplitz_gain
from .least_squares import minimise_squares
from .rc_network import SHAPE_PARAMETERS, Network, propagate
from .trajectories import Indices, clean_steps_ahead, require_heating, training_table

# Long enough for the estimate of the unmeasured temperatures to forget its start.
# The filter forgets its start within this.
_ESTIMATOR_STEPS = 2 * STEPS_PER_DAY
# The steps ahead at which errors are fitted: 15 minutes to 12 hours.
_LEADS = np.array([1, 2, 4, 8, 16, 24, 32, 48])
# After a gap, the filter needs this long before a prediction may start.
_SETTLING_STEPS = 8
# With less than half a day of clean data, the fit would only repeat its priors.
# Less than half a day cannot tell the heating from the weather.
_MIN_ORIGINS = STEPS_PER_DAY // 2
# Neighbouring origins say much the same, so more would only cost time.
# More would cost time and repeat each other.
_MAX_ORIGINS = 700
# No sensor is better than this, so no error may weigh more.
# No lead counts as better known than a good sensor's noise.
_MIN_ERROR_K = 0.02
# A refit may move a parameter by about this share of its prior spread.
_DRIFT = 0.5
# Below this share of the heating seen before, data says nothing new about heat.
_IDLE_SHARE = 0.15
# The first guess of what another zone's valve does to a room, per its own.
_NEIGHBOUR_SHARE = 0.1


@dataclass(frozen=True, kw_only=True)
class RcModel:
    """Fitted once under `paper`. Under `product`, refitted as data comes, at most daily later."""

    adaptive: ClassVar[bool] = True
    linear: ClassVar[bool] = True

    scores: Array  # (zones, parameters): see `Network.build`
    heat_k_per_input: Array  # (zones, U): the prior that the scores scale
    floor_zones: tuple[int, ...]
    usual_input: float
    fitted_s: int
    fitted_steps: int
    _gains: dict[int, Array] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Fit each zone, or return `previous` while the data has too little to add to it."""
        if previous is not None and not previous._suits(data):
            previous = None
        if previous is not None and not (tuning.learning.lifelong and previous._is_due(data)):
            return previous
        table, clean = training_table(data)
        state_count = data.states_c.shape[1]
        readings_c, drivers = table[:, :state_count], table[:, state_count:]
        inputs = drivers[clean, :-2]
        if clean.sum() < _MIN_ORIGINS:
            raise FitError(f"the RC model needs {_MIN_ORIGINS} usable steps, not {clean.sum()}")
        if previous is not None and inputs.mean() < _IDLE_SHARE * previous.usual_input:
            return previous
        require_heating(inputs)
        # What was learned from little data is not worth holding on to.
        anchor = previous if previous and previous.fitted_steps >= 4 * STEPS_PER_DAY else None
        prior = (
            anchor.heat_k_per_input
            if anchor
            else _heat_prior(readings_c[clean, : data.zone_count], drivers[clean])
        )
        scores = [
            _ZoneFit(
                readings_c[:, columns],
                drivers,
                clean,
                prior[zone],
                anchor.scores[zone] if anchor else None,
            ).solve()
            for zone, columns in enumerate(_sensor_columns(data.zone_count, data.floor_zones))
        ]
        usual_input = float(inputs.mean())
        return cls(
            scores=np.array(scores),
            heat_k_per_input=prior,
            floor_zones=data.floor_zones,
            usual_input=max(usual_input, anchor.usual_input if anchor else 0.0),
            fitted_s=data.end_s,
            fitted_steps=int(clean.sum()),
        )

    def _suits(self, data: Dataset) -> bool:
        shape = (data.zone_count, data.inputs.shape[1])
        return self.heat_k_per_input.shape == shape and self.floor_zones == data.floor_zones

    def _is_due(self, data: Dataset) -> bool:
        return abs(data.end_s - self.fitted_s) >= min(DAY_S, self.fitted_steps * STEP_S // 4)

    @cached_property
    def _zones(self) -> list[tuple[Network, list[int]]]:
        columns = _sensor_columns(len(self.scores), self.floor_zones)
        return [
            (Network.build(scores, heat, len(sensors) == 2), sensors)
            for scores, heat, sensors in zip(
                self.scores, self.heat_k_per_input, columns, strict=True
            )
        ]

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """Estimate the hidden temperatures from the last two days, then run the network on."""
        past = past.window(-_ESTIMATOR_STEPS)
        drivers = np.hstack([past.inputs, past.weather])
        unheated = np.hstack([np.zeros((len(weather), past.inputs.shape[1])), weather])
        free_c = np.empty((len(weather), past.states_c.shape[1]))
        for network, sensors in self._zones:
            state = network.estimate(past.states_c[:, sensors], network.pushes(drivers))[-1]
            states = propagate(network.transition, state, network.pushes(unheated))
            free_c[:, sensors] = network.readings_c(states)
        return Prediction(free_c, self._gain(len(weather)))

    def hindcast_c(self, readings_c: Array, drivers: Array, origins: Indices, steps: int) -> Array:
        """The (origins, steps, S) predictions from past steps, under what then really happened."""
        predicted_c = np.empty((len(origins), steps, readings_c.shape[1]))
        for network, sensors in self._zones:
            pushes = network.pushes(drivers)
            states = network.estimate(readings_c[:, sensors], pushes)
            leads = np.arange(1, steps + 1)
            predicted_c[..., sensors] = network.ahead_c(states, pushes, origins, leads)
        return predicted_c

    def _gain(self, steps: int) -> Array:
        if steps not in self._gains:
            zone_count, input_count = self.heat_k_per_input.shape
            impulse = np.empty((steps, zone_count + len(self.floor_zones), input_count))
            for network, sensors in self._zones:
                response = network.drive[:, :input_count]
                for step in range(steps):
                    impulse[step, sensors] = network.sensor @ response
                    response = network.transition @ response
            self._gains[steps] = toeplitz_gain(impulse)
        return self._gains[steps]

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return {
            "scores": self.scores.tolist(),
            "heat_k_per_input": self.heat_k_per_input.tolist(),
            "floor_zones": list(self.floor_zones),
            "usual_input": self.usual_input,
            "fitted_s": self.fitted_s,
            "fitted_steps": self.fitted_steps,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        scores = np.array(stored["scores"], dtype=float)
        heat = np.array(stored["heat_k_per_input"], dtype=float)
        if heat.ndim != 2 or scores.shape != (len(heat), SHAPE_PARAMETERS + heat.shape[1]):
            raise ValueError("the stored RC model has the wrong number of parameters")
        if not (np.isfinite(scores).all() and np.isfinite(heat).all()):
            raise ValueError("the stored RC model has a parameter that is not a number")
        return cls(
            scores=scores,
            heat_k_per_input=heat,
            floor_zones=tuple(int(zone) for zone in stored["floor_zones"]),
            usual_input=float(stored["usual_input"]),
            fitted_s=int(stored["fitted_s"]),
            fitted_steps=int(stored["fitted_steps"]),
        )


def _sensor_columns(zone_count: int, floor_zones: tuple[int, ...]) -> list[list[int]]:
    """Each zone's columns among the states: its room, and its floor if it has a probe."""
    return [
        [zone, zone_count + floor_zones.index(zone)] if zone in floor_zones else [zone]
        for zone in range(zone_count)
    ]


def _heat_prior(rooms_c: Array, drivers: Array) -> Array:
    """Lasting kelvin per unit of each input, from the mean heat balance: any unit will do."""
    inputs, (outdoor_c, ghi_w_m2) = drivers[:, :-2], drivers[:, -2:].mean(axis=0)
    lift_k = np.maximum(rooms_c.mean(axis=0) - outdoor_c, 3.0)
    heated_k = np.maximum(lift_k - 2.5 - 0.02 * ghi_w_m2, 0.3 * lift_k)
    shares = np.ones((len(lift_k), inputs.shape[1]))
    if shares.shape[0] == shares.shape[1]:  # One valve for each zone.
        shares = np.maximum(np.eye(len(lift_k)), _NEIGHBOUR_SHARE)
    # A few bursts of heat explain little of the balance, and must not pass for a strong heater.
    usual = np.maximum(inputs.mean(axis=0), 0.05 * inputs.max())
    prior: Array = shares * (heated_k / (shares @ usual))[:, None]
    return prior


class _ZoneFit:
    """The most probable parameters of one zone, given its prediction errors and the priors."""

    def __init__(
        self,
        readings_c: Array,
        drivers: Array,
        clean: NDArray[np.bool_],
        heat_k_per_input: Array,
        earlier_scores: Array | None,
    ) -> None:
        self._readings_c, self._drivers = readings_c, drivers
        self._heat, self._earlier = heat_k_per_input, earlier_scores
        ahead = clean_steps_ahead(clean) - _SETTLING_STEPS - 1
        starts = np.flatnonzero(ahead >= _LEADS[2])
        if len(starts) < _MIN_ORIGINS // 2:
            raise FitError("the gaps leave too few unbroken hours to fit the RC model")
        stride = 1 + len(starts) // _MAX_ORIGINS
        starts = starts[::stride]
        self._origins = starts + _SETTLING_STEPS
        self._valid = (ahead[starts, None] >= _LEADS)[..., None]
        self._targets_c = readings_c[np.minimum(self._origins[:, None] + _LEADS, len(clean) - 1)]
        # Overlapping predictions repeat each other, and must not outvote the priors.
        self._independence = np.sqrt(stride / (2.0 * np.maximum(_LEADS, 4)))[:, None]
        self._weights = np.ones(self._targets_c.shape[1:])

    def solve(self) -> Array:
        """Alternate between the size of the errors at each lead and the parameters."""
        fresh = self._earlier is None
        scores = np.zeros(SHAPE_PARAMETERS + len(self._heat))
        if self._earlier is not None:
            scores = self._earlier
        try:
            for _ in range(3 if fresh else 1):
                squares = (self._errors_k(scores) ** 2).sum(axis=0)
                size_k = np.sqrt(squares / np.maximum(self._valid.sum(axis=0), 1))
                self._weights = self._independence / np.maximum(size_k, _MIN_ERROR_K)
                scores = minimise_squares(
                    self._residuals, self._jacobian, scores, iterations=6, tolerance=2e-3
                )
        except (np.linalg.LinAlgError, ValueError) as error:
            raise FitError(f"the RC fit broke down: {error}") from error
        return scores

    def _errors_k(self, scores: Array) -> Array:
        network = Network.build(scores, self._heat, self._readings_c.shape[1] == 2)
        pushes = network.pushes(self._drivers)
        states = network.estimate(self._readings_c, pushes)
        predicted_c = network.ahead_c(states, pushes, self._origins, _LEADS)
        return np.asarray((predicted_c - self._targets_c) * self._valid)

    def _residuals(self, scores: Array) -> Array:
        parts = [(self._errors_k(scores) * self._weights).ravel(), scores]
        if self._earlier is not None:
            parts.append((scores - self._earlier) / _DRIFT)
        return np.concatenate(parts)

    def _jacobian(self, scores: Array) -> Array:
        nudge, here = 1e-5, self._residuals(scores)
        nudged = scores + nudge * np.eye(len(scores))
        return np.array([(self._residuals(point) - here) / nudge for point in nudged]).T
