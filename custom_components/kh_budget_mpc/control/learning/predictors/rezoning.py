"""Carries the product's model over to a changed set of zones.

The mean house hardly changes when a room joins or leaves. A refit from scratch would lose it
whenever the history holds no heating, as all through the summer.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...packing import pack, unpack
from ...series import rms
from ...settings import Settings
from .anchored import AnchoredArx
from .base import Model
from .coupled import CoupledModel
from .departure import like_the_others


def rezoned_model(stored: dict[str, Any], old_ids: Sequence[str], settings: Settings) -> Model:
    """Zones that stay keep what sets them apart, and a new one is a room like the others."""
    zones = settings.zones
    couplings, weights = like_the_others(len(zones))
    if len(old_ids) == 1:
        mean = AnchoredArx.from_dict(stored)
    else:
        old = CoupledModel.from_dict(stored)
        mean = old.mean
        for z, zone in enumerate(zones):
            if zone.zone_id in old_ids:
                was = old_ids.index(zone.zone_id)
                couplings[z], weights[z] = old.couplings[was], old.weights[was]
        # What all zones share must cancel in their mean, which is now another one.
        weights[:, 1:] -= weights[:, 1:].mean(axis=0)
    states = 1 + any(zone.has_floor for zone in zones)
    if len(mean.coefficients) != states:
        mean = AnchoredArx.physical(mean.belief, states, settings.tuning.lags, mean.sky)
    return mean if len(zones) == 1 else CoupledModel(mean, couplings, weights)


def rezoned_residuals(
    stored: dict[str, Any], old_ids: Sequence[str], settings: Settings
) -> dict[str, Any]:
    """Each zone keeps its residuals, and a new one borrows those of the least predictable."""
    residuals_k = unpack(stored)
    worst = int(np.nan_to_num([rms(zone_k) for zone_k in residuals_k.T]).argmax())
    ids = [zone.zone_id for zone in settings.zones]
    return pack(residuals_k[..., [old_ids.index(i) if i in old_ids else worst for i in ids]])
