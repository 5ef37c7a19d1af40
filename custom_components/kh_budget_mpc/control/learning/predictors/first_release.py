"""Opens a belief that release 0.1.0 stored, whose house had fewer parts."""

from __future__ import annotations

from math import log
from typing import Any

import numpy as np

from ...packing import pack, unpack
from .priors import INDEX, MEAN, PRIORS, SIGMA

_STORED = (
    *("k_per_input", "air_h", "mass_h", "emitter_h", "heat_to_air", "air_to_mass"),
    *("air_to_emitter", "loss_through_mass", "sun_to_air", "sun_to_mass", "sun_to_emitter"),
    *("floor_share", "air_noise", "gain_noise", "sensor_drift", "gains_k", "day_cos_k"),
    *("day_sin_k", "half_day_cos_k", "half_day_sin_k", "floor_offset_k", "first_mass_k"),
    "first_emitter_k",
)
# The parts that it lacked, each at a size that does nothing.
_ABSENT = dict.fromkeys(
    ("sensor_h", "emitter_to_mass", "mass_to_depth", "front_sun", "east_sun", "west_sun"), log(1e-3)
)
# It had lasting gains only, so the bursts are made small beside them.
_LASTING_PER_BURST = log(30.0)
# What it knew of the heating itself, which a few days of autumn could not teach again.
_KEPT = [INDEX[name] for name in ("k_per_input", "mass_h", "emitter_h", "floor_offset_k")]


def upgraded(stored: dict[str, Any]) -> dict[str, Any]:
    """The same house in today's parameters, to be used until the next refit.

    That refit starts from a broad prior. The old one was too sure of a heat loss that could be
    three times too high.
    """
    old, old_sigma = (
        dict(zip(_STORED, unpack(stored[key]).reshape(len(_STORED)).tolist(), strict=True))
        for key in ("theta", "sigma")
    )
    old |= _ABSENT | {
        "lasting_noise": _LASTING_PER_BURST,
        "burst_noise": old["gain_noise"] - _LASTING_PER_BURST,
    }
    theta = np.array([old.get(name, mean) for name, (mean, _) in PRIORS.items()])
    sigma = np.array([old_sigma.get(name, spread) for name, (_, spread) in PRIORS.items()])
    prior_mean = MEAN.copy()
    prior_mean[_KEPT] = theta[_KEPT]
    return stored | {
        "theta": pack(theta),
        "sigma": pack(sigma),
        "prior_mean": pack(prior_mean),
        "prior_covariance": pack(np.diag(SIGMA**2)),
        "loss_doubt": old_sigma["k_per_input"],
        "warming_doubt": old_sigma["mass_h"],
    }
