"""Levenberg-Marquardt. scipy.optimize has one, but importing it costs the hub 20 MB."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...units import Array

# So often a step that made things worse is damped further, before the search ends.
_RETRIES = 8


def minimise_squares(
    residuals: Callable[[Array], Array],
    jacobian: Callable[[Array], Array],
    start: Array,
    *,
    iterations: int,
    tolerance: float = 1e-4,
) -> Array:
    """Lower the sum of squared residuals until a step gains less than `tolerance` of it."""
    point, errors, damping = start, residuals(start), 1e-3
    for _ in range(iterations):
        slopes = jacobian(point)
        curvature, gradient, cost = slopes.T @ slopes, slopes.T @ errors, errors @ errors
        metric = np.eye(len(point)) * np.trace(curvature) / len(point)
        for _ in range(_RETRIES):
            trial = point - np.linalg.solve(curvature + damping * metric, gradient)
            trial_errors = residuals(trial)
            if trial_errors @ trial_errors < cost:
                break
            damping *= 5
        else:
            break
        point, errors, damping = trial, trial_errors, damping / 5
        if cost - errors @ errors < tolerance * cost:
            break
    return point
