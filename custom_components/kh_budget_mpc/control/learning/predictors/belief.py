"""What we believe about a house's physics, and how data changes that.

The fit is the most probable parameter vector, given a prior and the errors in `evidence`. Once a
heating week, the result becomes the next prior, loosened a little. A summer changes nothing, so
it cannot erase a winter.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import log
from typing import Any, NamedTuple

import numpy as np

from ...packing import finite, pack, unpack
from ...units import DAY_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .base import FitError
from .drivers import INPUT
from .evidence import Evidence
from .first_release import upgraded
from .physics import Houses
from .priors import INDEX, MEAN, PRIORS, SIGMA

MIN_HEATING_STEPS = STEPS_PER_DAY
# Share of a belief that survives one heating week. The sun's path and habits change sooner.
_PERSISTENCE = np.array(
    [0.0 if "first" in name else 0.9 if "sun" in name or "day" in name else 0.98 for name in PRIORS]
)
# For the first guess of the energy balance: what the prior's sun adds in winter.
_SUN_K_PER_W_M2 = 0.03
# However weak the sun and the gains make it look, heating supplies this share of the lift.
_LEAST_HEATED_SHARE = 0.3
# Heating is sized for the coldest day with some to spare. Without this limit, a few bursts in a
# house that its neighbours keep warm would pass for an enormous heater.
_PEAK_LIFT_K = 50.0
# The first fit starts once from radiators and once from a slab.
_EMITTERS_H = (1.0, 12.0)
_FIRST_ITERATIONS, _REFIT_ITERATIONS = 15, 5
# Gains in log probability below which the search ends. A refit is soon continued by the next.
_FIRST_TOLERANCE, _REFIT_TOLERANCE = 0.05, 1.0
# While the heat loss is in more doubt than this, a few hours of data can change much.
_YOUNG_DOUBT = 0.2
_YOUNG_REFIT_S, _REFIT_S = DAY_S / 8, DAY_S / 3
# What heat does over this long decides how the planner shifts it.
_SHIFT_STEPS = 8 * STEPS_PER_HOUR

# Errors follow Student's t with this many degrees of freedom, so an odd hour counts for little.
_FREEDOM = 8
# The standard deviation of normal errors, per their mean size.
_SIGMA_PER_MEAN = 1.25
# No room sensor is better than this, whatever a simulation suggests.
_NOISE_FLOOR_K = 0.01
# Each iteration tries these dampings at once, from a full step to a very short one.
_DAMPINGS = (0, 3, 30, 300, 3e3)
# No parameter goes further from its prior than this many standard deviations.
_REACH = 5
_DIFFERENCE = 1e-5


class _Fit(NamedTuple):
    theta: Array
    covariance: Array
    cost: float
    # Standard deviations of the logarithms of the heat loss, and of what heat does in hours.
    doubts: tuple[float, float]


@dataclass(frozen=True)
class Belief:
    """The parameters in use, and the prior that they were fitted under."""

    theta: Array
    sigma: Array
    prior_mean: Array
    prior_covariance: Array
    log_k_per_input: float
    fitted_s: int
    remembered_s: int
    # Relative standard deviations: of the heat loss, and of how far heat warms within hours.
    loss_doubt: float = 1.0
    warming_doubt: float = 1.0

    @classmethod
    def first(cls, evidence: Evidence, end_s: int) -> Belief:
        """Fit a house never seen before."""
        evidence = evidence.in_heating_season()
        heated = evidence.heated
        if heated.sum() < MIN_HEATING_STEPS:
            raise FitError("less than a day with heating")
        heat, outdoor_c, ghi_w_m2 = evidence.drivers[heated, :3].mean(axis=0)
        if heat <= 0:
            raise FitError("no heat was delivered")
        lift_k = evidence.room_c[heated].mean() - outdoor_c
        free_k = MEAN[INDEX["gains_k"]] + _SUN_K_PER_W_M2 * ghi_w_m2
        peak = np.quantile(evidence.drivers[heated, INPUT], 0.99)
        heated_k = max(lift_k - free_k, _LEAST_HEATED_SHARE * lift_k, 1.0)
        mean, covariance, fits = MEAN.copy(), np.diag(SIGMA**2), []
        mean[0] = -log(max(heat / heated_k, peak / _PEAK_LIFT_K))
        for emitter_h in _EMITTERS_H:
            start = mean.copy()
            start[INDEX["emitter_h"]] = log(emitter_h)
            fits.append(_most_probable(evidence, start, mean, covariance, first=True))
        fit = min(fits, key=lambda fit: fit.cost)
        sigma = np.sqrt(np.diag(fit.covariance))
        return cls(fit.theta, sigma, mean, covariance, float(mean[0]), end_s, end_s, *fit.doubts)

    def updated(self, evidence: Evidence, end_s: int) -> Belief:
        """Refit every few hours, in the heating season."""
        due_s = _YOUNG_REFIT_S if self.loss_doubt > _YOUNG_DOUBT else _REFIT_S
        if abs(end_s - self.fitted_s) < due_s:
            return self
        evidence = evidence.in_heating_season()
        if not evidence.room_known[-STEPS_PER_DAY:].any():
            return self
        fit = _most_probable(evidence, self.theta, self.prior_mean, self.prior_covariance)
        belief = replace(
            self,
            theta=fit.theta,
            sigma=np.sqrt(np.diag(fit.covariance)),
            fitted_s=end_s,
            loss_doubt=fit.doubts[0],
            warming_doubt=fit.doubts[1],
        )
        if abs(end_s - self.remembered_s) < 7 * DAY_S:
            return belief
        mean = MEAN.copy()
        mean[0] = self.log_k_per_input
        return replace(
            belief,
            prior_mean=mean + _PERSISTENCE * (fit.theta - mean),
            prior_covariance=np.outer(_PERSISTENCE, _PERSISTENCE) * fit.covariance
            + np.diag((1 - _PERSISTENCE**2) * SIGMA**2),
            remembered_s=end_s,
        )

    @cached_property
    def house(self) -> Houses:
        """The model that these parameters give, as a batch of one."""
        return Houses.of(self.theta[None])

    def to_dict(self) -> dict[str, Any]:
        """The belief as JSON values."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: pack(v) if isinstance(v, np.ndarray) else v for key, v in values.items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Belief:
        """The inverse of `to_dict`, now or as first released."""
        size = len(PRIORS)
        stored = stored if "loss_doubt" in stored else upgraded(stored)
        return cls(
            unpack(stored["theta"]).reshape(size),
            unpack(stored["sigma"]).reshape(size),
            unpack(stored["prior_mean"]).reshape(size),
            unpack(stored["prior_covariance"]).reshape(size, size),
            finite(stored["log_k_per_input"]),
            int(stored["fitted_s"]),
            int(stored["remembered_s"]),
            finite(stored["loss_doubt"]),
            finite(stored["warming_doubt"]),
        )


def _most_probable(
    evidence: Evidence, theta: Array, mean: Array, covariance: Array, *, first: bool = False
) -> _Fit:
    """Levenberg–Marquardt from `theta`, under a normal prior."""
    precision = np.linalg.inv(covariance)
    limits = mean - _REACH * SIGMA, mean + _REACH * SIGMA
    theta = np.clip(theta, *limits)
    for _ in range(_FIRST_ITERATIONS if first else _REFIT_ITERATIONS):
        nudged = Houses.of(np.vstack([theta, theta + _DIFFERENCE * np.eye(len(theta))]))
        hessian, gradient, scales_k = precision.copy(), precision @ (theta - mean), []
        for error_k, trust, given_k in evidence.errors(nudged):
            found_k = _SIGMA_PER_MEAN * float(np.abs(error_k[0]).mean())
            scales_k.append(given_k or max(found_k, _NOISE_FLOOR_K))
            weights = trust * (_FREEDOM + 1) / (_FREEDOM * scales_k[-1] ** 2 + error_k[0] ** 2)
            jacobian = (error_k[1:] - error_k[0]) / _DIFFERENCE
            hessian += (jacobian * weights) @ jacobian.T
            gradient += jacobian @ (weights * error_k[0])
        steps = [np.linalg.solve(hessian + d * precision, -gradient) for d in _DAMPINGS]
        trials = np.clip(np.vstack([theta, theta + steps]), *limits)
        costs = 0.5 * np.einsum("pi,ij,pj->p", trials - mean, precision, trials - mean)
        for kind, scale_k in zip(evidence.errors(Houses.of(trials)), scales_k, strict=True):
            surprise = (_FREEDOM + 1) / 2 * np.log1p((kind.values_k / scale_k) ** 2 / _FREEDOM)
            costs += kind.weight * (surprise + log(scale_k)).sum(axis=1)
        if not np.isfinite(costs[0]):
            raise FitError("the physical model diverged on this data")
        best = int(np.nanargmin(costs))
        theta = trials[best]
        if costs[0] - costs[best] < (_FIRST_TOLERANCE if first else _REFIT_TOLERANCE):
            break
    posterior = np.linalg.inv(hessian)

    def doubt(values: Array) -> float:
        slopes = np.log(values[1:] / values[0]) / _DIFFERENCE
        return float(np.sqrt(slopes @ posterior @ slopes))

    doubts = doubt(nudged.input_per_k), doubt(nudged.warming_k(_SHIFT_STEPS))
    return _Fit(theta, posterior, float(costs[best]), doubts)
