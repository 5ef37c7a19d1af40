"""The product's ARX for several zones: the mean of the zones, and each zone's departure from it.

The mean is one house, and gets the one-zone model with all its safeguards. Departures are small
and need few parameters, so eight zones take hardly more data to learn than one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ...measure.dataset import Dataset
from ...measure.siblings import stood_in_for
from ...packing import pack, unpack
from ...series import fill_gaps, settled
from ...settings import Tuning
from ...units import STEP_H, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .anchored import AnchoredArx
from .base import Prediction, toeplitz_gain
from .departure import COUPLINGS, Difference, fit_departures, like_the_others, shared_causes

# A zone's departure from the others is forgotten within this.
_FILTER_STEPS = 3 * STEPS_PER_DAY
# About how long a patch of sun, or a rug just moved, misleads a floor probe.
_FLOOR_MEMORY_H = 4.0


@dataclass(frozen=True)
class CoupledModel:
    """Takes one input per zone, or one for all of them."""

    adaptive: ClassVar[bool] = True
    linear: ClassVar[bool] = True

    mean: AnchoredArx
    couplings: list[int]  # one per zone, into COUPLINGS
    weights: Array  # (zones, causes)

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Departures are refitted whenever the physics is, so a summer changes neither."""
        whole = stood_in_for(data)
        house = _mean_house(whole)
        mean = AnchoredArx.fit(house, tuning, previous.mean if previous else None)
        if previous is not None and mean.belief is previous.mean.belief:
            model = replace(previous, mean=mean)
            vars(model)["_differences"] = previous._differences
            return model

        zones, filled = data.zone_count, _gapless(whole)
        house = _mean_house(filled)
        rooms_c = house.states_c[:, 0]
        signals = (
            filled.states_c[:, :zones] - rooms_c[:, None],
            np.broadcast_to(filled.inputs - house.inputs, (len(data), zones)),
            shared_causes(data.end_s, house.inputs, house.weather, rooms_c),
        )
        measured = np.isfinite(data.states_c[:, :zones] + data.inputs)
        # A departure from the others takes another to depart from.
        good = data.usable & (measured.sum(axis=1) > 1) & np.isfinite(data.weather).all(axis=1)
        known = np.column_stack([settled(good & zone, 4 * STEPS_PER_HOUR) for zone in measured.T])
        known[: 4 * STEPS_PER_HOUR] = False
        before = (previous.couplings, previous.weights) if previous else like_the_others(zones)
        differences = Difference.all_of(mean.belief.theta)
        return cls(mean, *fit_departures(differences, signals, known, before))

    @property
    def input_per_k(self) -> float:
        """The heat loss, in input units per kelvin."""
        return self.mean.input_per_k

    @property
    def time_constant_h(self) -> float:
        """How slowly the unheated house cools."""
        return self.mean.time_constant_h

    @property
    def input_uncertainty(self) -> float:
        """The relative doubt about how much heat warms the house."""
        return self.mean.input_uncertainty

    @property
    def loss_uncertainty(self) -> float:
        """The relative doubt about the heat loss."""
        return self.mean.loss_uncertainty

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """The mean's prediction, plus each room's and each floor's departure."""
        house, steps = _mean_house(past), len(weather)
        mean = self.mean.predict(house, weather, around.mean(axis=1, keepdims=True))
        zones, inputs = past.zone_count, past.inputs.shape[1]
        kinds = [0] * zones + [1] * len(past.floor_zones)
        free_c = mean.free_c[:, kinds]
        impulse = np.repeat(mean.gain[:, kinds, 0] / inputs, inputs, axis=2)

        past, house = past.window(-_FILTER_STEPS), house.window(-_FILTER_STEPS)
        departures_k = past.states_c - house.states_c[:, kinds]
        # The mean room is held where it is: its swing is small beside the outdoor lift.
        rooms_c = np.append(house.states_c[:, 0], np.full(steps, house.states_c[-1, 0]))
        shared = shared_causes(
            past.end_s + steps * STEP_S,
            np.append(house.inputs, np.zeros(steps)),
            np.vstack([past.weather, weather]),
            rooms_c,
        )
        own = np.broadcast_to(past.inputs - house.inputs, (len(past), zones))
        for z, weights in enumerate(self.weights):
            difference = self._differences[self.couplings[z]]
            causes = np.column_stack([own[:, z], shared[: len(past)]]) * weights
            states, _ = difference.filter(departures_k[:, z], causes @ difference.inflows.T)
            ahead = difference.system.predict(states[-1], shared[len(past) :, 1:] * weights[2:])
            # One input moves the zone's own cause and the mean input.
            moved = np.full((2, inputs), 1 / inputs)
            moved[0] = (np.arange(inputs) == z % inputs) - moved[0]
            response = (ahead.gain[:, :, 0] * weights[:2]) @ moved
            free_c[:, z] += ahead.free_c[:, 0]
            impulse[:, z] += response[:, 0]
            if z in past.floor_zones:
                floor = zones + past.floor_zones.index(z)
                unexplained_k = departures_k[:, floor] - states @ difference.floor_output
                free_c[:, floor] += ahead.free_c[:, 1] + _lasting_k(unexplained_k, steps)
                impulse[:, floor] += response[:, 1]
        return Prediction(free_c, toeplitz_gain(impulse))

    def to_dict(self) -> dict[str, Any]:
        """The model as JSON values."""
        return {
            "mean": self.mean.to_dict(),
            "couplings": COUPLINGS[self.couplings].tolist(),
            "weights": pack(self.weights),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        couplings = [int(np.abs(COUPLINGS - value).argmin()) for value in stored["couplings"]]
        weights = unpack(stored["weights"]).reshape(like_the_others(len(couplings))[1].shape)
        return cls(AnchoredArx.from_dict(stored["mean"]), couplings, weights)

    @cached_property
    def _differences(self) -> list[Difference]:
        return Difference.all_of(self.mean.belief.theta)


def _mean_house(data: Dataset) -> Dataset:
    """One zone that stands for all. Its floor is as far above its room as the floors are."""
    rooms_c, floors_c = np.split(data.states_c, [data.zone_count], axis=1)
    states_c = rooms_c.mean(axis=1, keepdims=True)
    if data.floor_zones:
        above_k = (floors_c - rooms_c[:, data.floor_zones]).mean(axis=1, keepdims=True)
        states_c = np.hstack([states_c, states_c + above_k])
    inputs = data.inputs.mean(axis=1, keepdims=True)
    floor_zones = (0,) if data.floor_zones else ()
    return replace(data, states_c=states_c, inputs=inputs, floor_zones=floor_zones)


def _gapless(data: Dataset) -> Dataset:
    states_c, inputs, weather = map(fill_gaps, (data.states_c, data.inputs, data.weather))
    return replace(data, states_c=states_c, inputs=inputs, weather=weather)


def _lasting_k(unexplained_k: Array, steps: int) -> Array:
    """A floor's recent error fades into its usual one, which is where its probe sits."""
    usual_k = unexplained_k[-2 * STEPS_PER_DAY :].mean()
    fading = np.exp(-STEP_H * np.arange(1, steps + 1) / _FLOOR_MEMORY_H)
    return np.asarray(usual_k + (unexplained_k[-3:].mean() - usual_k) * fading)
