"""Comfort bounds that vary in time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .units import Array


@dataclass(frozen=True)
class SunAllowance:
    """Sunshine makes a cooler room feel right: (irradiance in W/m², drop in K), ascending."""

    steps: tuple[tuple[float, float], ...] = ()

    def drop_k(self, ghi_w_m2: Array) -> Array:
        """How far the lower bound drops. Unknown irradiance gives no drop."""
        drop_k = np.zeros(np.shape(ghi_w_m2))
        for threshold_w_m2, step_drop_k in self.steps:
            drop_k[ghi_w_m2 >= threshold_w_m2] = step_drop_k
        return drop_k

    def lower_c(self, base_c: Array | float, ghi_w_m2: Array) -> Array:
        """The lower bound at the N + 1 boundaries of N steps, each lit as the step it starts."""
        return base_c - self.drop_k(np.append(ghi_w_m2, ghi_w_m2[-1]))


FIELD_TRIAL_SUN = SunAllowance(((150.0, 1.0), (300.0, 2.0)))
