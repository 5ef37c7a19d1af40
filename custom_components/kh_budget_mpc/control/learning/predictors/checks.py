"""Whether a fitted model behaves like a house."""

from __future__ import annotations

import numpy as np

from ...measure.dataset import Dataset
from ...units import STEPS_PER_DAY
from .base import FitError, Model

# A model in which full heat warms the house by less has not learned what heat does.
_MIN_WARMING_K = 0.3
# One in which it warms the house by more describes no real house.
_MAX_WARMING_K = 120.0


def check_model(model: Model, past: Dataset, typical_input: float) -> None:
    """Raise FitError unless a day of heat, sun or cold does to the rooms what it should."""
    rooms = past.zone_count
    idle = np.zeros((STEPS_PER_DAY, past.inputs.shape[1]))
    dull = np.tile([past.weather[-1, 0], 0.0], (STEPS_PER_DAY, 1))
    prediction = model.predict(past, dull, idle)
    unheated_c = prediction.free_c[:, :rooms]
    coldest_c = min(dull[0, 0], past.states_c[-1].min())
    warmest_c = max(dull[0, 0], past.states_c[-1].max())
    if not (coldest_c - 10 < unheated_c.min() and unheated_c.max() < warmest_c + 10):
        raise FitError("the model is unstable")

    warming_k = typical_input * prediction.gain[:, :rooms].sum(axis=(2, 3))
    if (warming_k[-1] <= 0).any() or warming_k.min() < -0.05 * warming_k.max():
        raise FitError("heat does not warm the house")
    if not _MIN_WARMING_K < warming_k[-1].max() < _MAX_WARMING_K:
        raise FitError("the effect of heat has an implausible size")

    for change, message in (((5.0, 0.0), "cold warms"), ((0.0, 300.0), "sun cools")):
        changed_c = model.predict(past, dull + change, idle).free_c[-1, :rooms]
        if changed_c.mean() < unheated_c[-1].mean() - 0.05:
            raise FitError(f"{message} the house")
