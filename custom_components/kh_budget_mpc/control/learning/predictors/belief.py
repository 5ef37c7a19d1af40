"""What we believe about a house's physics, and how data changes that.

The fit is the most probable parameter vector given a prior and, above all, the one-step
innovations, which stay honest in closed loop. Once a heating week, the result becomes the next
prior, loosened a little. Time without heating changes nothing, so a summer cannot erase a winter.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from math import log
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...measure.dataset import Dataset
from ...packing import finite, pack, unpack
from ...series import fill_gaps, settled, trailing_mean
from ...units import DAY_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from . import physics
from .base import FitError
from .physics import INDEX, PRIORS, Houses

MIN_HEATING_STEPS = STEPS_PER_DAY
_MEAN, _SIGMA = np.array(list(PRIORS.values())).T
# Share of a belief that survives one heating week. The sun's path and habits change sooner.
_PERSISTENCE = np.array(
    [0.0 if "first" in name else 0.9 if "sun" in name or "day" in name else 0.98 for name in PRIORS]
)
# Innovations are not quite independent and the model is not quite true: count each as less.
_ROOM_WEIGHT, _FLOOR_WEIGHT = 0.3, 0.3
# Errors hours ahead keep a wrong structure from being fitted to the fast dynamics alone.
_AHEAD_STEPS, _AHEAD_WEIGHT = 6 * STEPS_PER_HOUR, 0.2
_FLOOR_ERROR_MEMORY = 0.8
_NOISE_FLOOR_K = 0.01
_DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Evidence:
    """One zone's data with the gaps bridged, and which steps may be learned from."""

    room_c: Array
    floor_c: Array | None
    drivers: Array
    room_known: NDArray[np.bool_]
    floor_known: NDArray[np.bool_]

    @classmethod
    def of(cls, data: Dataset) -> Evidence:
        """Prepare a one-zone dataset."""
        signals = np.column_stack([data.states_c[:, 0], data.inputs[:, 0], data.weather])
        good = data.usable & np.isfinite(signals).all(axis=1)
        if not good.any():
            raise FitError("no step has room temperature, heat and weather together")
        room_known = settled(good, 4 * STEPS_PER_HOUR)
        room_known[:STEPS_PER_HOUR] = False
        signals = fill_gaps(signals)
        first_end_s = data.end_s - STEP_S * (len(data) - 1)
        drivers = np.column_stack(
            [signals[:, 1], physics.disturbances(first_end_s, signals[:, 2:])]
        )
        floor_c, floor_known = None, np.zeros(len(data), dtype=bool)
        if data.floor_zones and np.isfinite(data.states_c[:, 1]).any():
            floor_c = fill_gaps(data.states_c[:, 1:])[:, 0]
            floor_known = room_known & settled(np.isfinite(data.states_c[:, 1]), 6)
        return cls(signals[:, 0], floor_c, drivers, room_known, floor_known)

    def in_heating_season(self) -> Evidence:
        """Only the steps that follow real heating. In summer, open windows rule the house."""
        span = 2 * STEPS_PER_DAY
        heat = self.drivers[:, 0]
        heated = trailing_mean((heat > 0.05 * heat.max()).astype(float), span) > 0.08
        heated &= trailing_mean(self.room_c - self.drivers[:, 1], span) > 4.0
        return replace(
            self, room_known=self.room_known & heated, floor_known=self.floor_known & heated
        )

    def errors_k(self, theta: Array) -> list[tuple[Array, float]]:
        """Each kind of (P, steps) error of a batch, with the weight that it gets."""
        houses = Houses.of(theta)
        _, innovations_k, floor_c = houses.filter(self.room_c, self.drivers)
        ahead_k = houses.errors_ahead_k(innovations_k, _AHEAD_STEPS, STEPS_PER_HOUR)
        whole = sliding_window_view(self.room_known, _AHEAD_STEPS)[::STEPS_PER_HOUR].all(axis=1)
        kinds = [
            (innovations_k[:, self.room_known], _ROOM_WEIGHT),
            (ahead_k[:, whole], _AHEAD_WEIGHT),
        ]
        if self.floor_c is not None:
            off_k = self.floor_c - floor_c
            whitened_k = off_k[:, 1:] - _FLOOR_ERROR_MEMORY * off_k[:, :-1]
            kinds.append((whitened_k[:, self.floor_known[1:]], _FLOOR_WEIGHT))
        return [(errors_k, weight) for errors_k, weight in kinds if errors_k.size]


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

    @classmethod
    def first(cls, evidence: Evidence, end_s: int) -> Belief:
        """Fit a house never seen before, trying both radiators and a slab."""
        evidence = evidence.in_heating_season()
        known = evidence.room_known
        if known.sum() < MIN_HEATING_STEPS:
            raise FitError("less than a day with heating")
        heat, outdoor_c, ghi_w_m2 = evidence.drivers[known, :3].mean(axis=0)
        lift_k = evidence.room_c[known].mean() - outdoor_c
        free_k = _MEAN[INDEX["gains_k"]] + 0.016 * ghi_w_m2
        if heat <= 0:
            raise FitError("no heat was delivered")
        mean = _MEAN.copy()
        mean[0] = log(max(lift_k - free_k, 0.3 * lift_k, 1.0) / heat)
        covariance, fits = np.diag(_SIGMA**2), []
        for emitter_h in (1.0, 12.0):
            start = mean.copy()
            start[INDEX["emitter_h"]] = log(emitter_h)
            fits.append(_most_probable(evidence, start, mean, covariance, iterations=15))
        theta, posterior, _ = min(fits, key=lambda fit: fit[2])
        return cls(
            theta, np.sqrt(np.diag(posterior)), mean, covariance, float(mean[0]), end_s, end_s
        )

    def updated(self, evidence: Evidence, end_s: int) -> Belief:
        """Refit every few hours, if the heating has run."""
        if abs(end_s - self.fitted_s) < DAY_S / (8 if self.sigma[0] > 0.15 else 4):
            return self
        evidence = evidence.in_heating_season()
        if not evidence.room_known[-STEPS_PER_DAY:].any():
            return self
        theta, posterior, _ = _most_probable(
            evidence, self.theta, self.prior_mean, self.prior_covariance, iterations=2
        )
        belief = replace(self, theta=theta, sigma=np.sqrt(np.diag(posterior)), fitted_s=end_s)
        if abs(end_s - self.remembered_s) < 7 * DAY_S:
            return belief
        mean = _MEAN.copy()
        mean[0] = self.log_k_per_input
        return replace(
            belief,
            prior_mean=mean + _PERSISTENCE * (theta - mean),
            prior_covariance=np.outer(_PERSISTENCE, _PERSISTENCE) * posterior
            + np.diag((1 - _PERSISTENCE**2) * _SIGMA**2),
            remembered_s=end_s,
        )

    @cached_property
    def house(self) -> Houses:
        """The model that these parameters give, as a batch of one."""
        return Houses.of(self.theta[None])

    def to_dict(self) -> dict[str, Any]:
        """The belief as JSON values."""
        values = asdict(self).items()
        return {key: pack(v) if isinstance(v, np.ndarray) else v for key, v in values}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Belief:
        """The inverse of `to_dict`."""
        size = len(PRIORS)
        return cls(
            unpack(stored["theta"]).reshape(size),
            unpack(stored["sigma"]).reshape(size),
            unpack(stored["prior_mean"]).reshape(size),
            unpack(stored["prior_covariance"]).reshape(size, size),
            finite(stored["log_k_per_input"]),
            int(stored["fitted_s"]),
            int(stored["remembered_s"]),
        )


def _most_probable(
    evidence: Evidence, theta: Array, mean: Array, covariance: Array, iterations: int
) -> tuple[Array, Array, float]:
    """Levenberg–Marquardt on a Student-t likelihood: the optimum, its covariance and its cost."""
    precision = np.linalg.inv(covariance)
    spread = 5 * _SIGMA
    for _ in range(iterations):
        batch = np.vstack([theta, theta + _DIFFERENCE * np.eye(len(theta))])
        hessian, gradient, scales_k = precision.copy(), precision @ (theta - mean), []
        for error_k, trust in evidence.errors_k(batch):
            scales_k.append(max(1.25 * float(np.abs(error_k[0]).mean()), _NOISE_FLOOR_K))
            weights = trust * 9 / (8 * scales_k[-1] ** 2 + error_k[0] ** 2)
            jacobian = (error_k[1:] - error_k[0]) / _DIFFERENCE
            hessian += (jacobian * weights) @ jacobian.T
            gradient += jacobian @ (weights * error_k[0])
        steps = [np.linalg.solve(hessian + d * precision, -gradient) for d in (0, 3, 30, 300, 3e3)]
        trials = np.clip(np.vstack([theta, theta + steps]), mean - spread, mean + spread)
        costs = 0.5 * np.einsum("pi,ij,pj->p", trials - mean, precision, trials - mean)
        for (error_k, trust), scale_k in zip(evidence.errors_k(trials), scales_k, strict=True):
            costs += trust * (4.5 * np.log1p((error_k / scale_k) ** 2 / 8) + log(scale_k)).sum(1)
        if not np.isfinite(costs[0]):
            raise FitError("the physical model diverged on this data")
        best = int(np.nanargmin(costs))
        theta = trials[best]
        if costs[0] - costs[best] < 0.05:
            break
    return theta, np.linalg.inv(hessian), float(costs[best])
