"""The comfort temperature: the air's, or a blend of air and floor."""

from __future__ import annotations

import numpy as np

from ..settings import Settings
from ..units import Array


def comfort_map(settings: Settings) -> Array:
    """The (zones, S) weights that turn room and floor temperatures into comfort."""
    zones = settings.zones
    floor_zones = [z for z, zone in enumerate(zones) if zone.has_floor]
    weights = np.eye(len(zones), len(zones) + len(floor_zones))
    for state, z in enumerate(floor_zones, start=len(zones)):
        weights[z, z], weights[z, state] = 1 - zones[z].floor_weight, zones[z].floor_weight
    return weights


def comfort_c(states_c: Array, weights: Array) -> Array:
    """Comfort from (…, S) states: NaN only in the zones that need a missing one."""
    values_c = np.nan_to_num(states_c) @ weights.T
    return np.where(np.isnan(states_c) @ (weights.T != 0), np.nan, values_c)
