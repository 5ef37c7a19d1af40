"""Adaptive bilevel DeePC (Lian, Shi, Koch and Jones, 2023) as an affine map.

The lower level looks for the combination g of recorded trajectories that meets the planned inputs
and the weather exactly, and the last few readings up to their noise σ:

    minimise ‖σ‖² + λ‖g‖²  subject to  Y_past g = y_past + σ,  U g = u,  W g = w

It has only equalities, so g = Hᵀ(HHᵀ + Λ)⁻¹z, where H stacks the Hankel matrices, z their
right-hand sides, and Λ is λ on the rows of Y_past. The prediction Y_future g is affine in u.

That needs rich data, which a well-controlled house does not give. With guarded learning the
trajectories therefore hold departures from the RC model, every row is soft, and no input may act
before its time. Where the data says nothing, the prediction is then the RC model's.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular

from ...measure.dataset import Dataset
from ...packing import pack, unpack
from ...settings import Tuning
from ...units import STEPS_PER_DAY, Array
from .base import FitError, Prediction
from .rc import RcModel
from .trajectories import (
    clean_steps_ahead,
    recent_signals,
    require_heating,
    spread,
    training_table,
    windows,
)

# A usual room sensor's resolution. The past need not be matched more closely.
_SENSOR_NOISE_K = 0.1
# Keeps HHᵀ invertible when a signal never moves, as the sun does not at night.
_JITTER = 1e-6
# With guarded learning: how many trajectories' worth of evidence a row needs to count by half.
# Inputs need most, because in closed loop they answer the very errors that they seem to cause.
_SOFTNESS = {"state": 2000.0, "input": 200000.0, "weather": 20000.0, "constant": 2000.0}
_STORED_AS = "<f4"


@dataclass(frozen=True)
class _HankelMap:
    """The lower level, solved: future states from the stacked right-hand sides."""

    matrix: Array  # (N · S, rows)
    centre: Array  # (S + U + 2,)
    gain: Array  # (N, S, N, U): the part of `matrix` that the planned inputs meet


@dataclass(frozen=True, kw_only=True)
class DeepcModel:
    """The model is the data: a rolling buffer, from which the Hankel matrices are rebuilt."""

    adaptive: ClassVar[bool] = True
    linear: ClassVar[bool] = True

    table: Array  # (T, S + U + 2)
    clean: NDArray[np.bool_]  # (T,)
    state_count: int
    lags: int
    prior: RcModel | None
    _maps: dict[int, _HankelMap] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @classmethod
    def fit(cls, data: Dataset, tuning: Tuning, previous: Self | None) -> Self:
        """Take the data as the new buffer."""
        table, clean = training_table(data)
        state_count = data.states_c.shape[1]
        prior = None
        if tuning.learning.physical:
            prior = RcModel.fit(data, tuning, previous.prior if previous else None)
        else:
            require_heating(table[clean, state_count:-2])
            depth = tuning.lags + tuning.horizon_steps
            found = int((clean_steps_ahead(clean) >= depth).sum())
            needed = tuning.lags * state_count + depth * (table.shape[1] - state_count) + 1
            if found < needed:
                raise FitError(
                    f"DeePC needs {needed} unbroken stretches of {depth} steps, about "
                    f"{(needed + depth) / STEPS_PER_DAY:.1f} days without a gap, and has {found}"
                )
        return cls(
            table=table.astype(_STORED_AS).astype(float),
            clean=clean,
            state_count=state_count,
            lags=tuning.lags,
            prior=prior,
        )

    def predict(self, past: Dataset, weather: Array, around: Array) -> Prediction:
        """The lower level's answer as a function of the planned inputs."""
        steps = len(weather)
        if steps not in self._maps:
            self._maps[steps] = self._solve_lower_level(steps)
        solved = self._maps[steps]
        unheated = np.zeros((steps, self.table.shape[1]))
        unheated[:, -2:] = weather
        trajectory = np.vstack([recent_signals(past, self.lags), unheated]) - solved.centre
        free_c = (solved.matrix @ self._stack(trajectory[None], 1.0)[0]).reshape(steps, -1)
        if self.prior is None:
            return Prediction(free_c + solved.centre[: self.state_count], solved.gain)
        physical = self.prior.predict(past, weather, around)
        return Prediction(physical.free_c + free_c, physical.gain + solved.gain)

    def _stack(self, trajectories: Array, constant: float) -> Array:
        """Each trajectory's known part, in order of time: a constant, the past, future drivers."""
        count = len(trajectories)
        return np.hstack(
            [
                np.full((count, 1), constant),
                trajectories[:, : self.lags].reshape(count, self.lags * self.table.shape[1]),
                trajectories[:, self.lags :, self.state_count :].reshape(count, -1),
            ]
        )

    def _solve_lower_level(self, steps: int) -> _HankelMap:
        states, depth = self.state_count, self.lags + steps
        driver_count = self.table.shape[1] - states
        centre, scale = self.table.mean(axis=0), spread(self.table)
        scale[:states] = 1.0
        length = clean_steps_ahead(self.clean)
        starts = np.flatnonzero(length >= (self.lags + 1 if self.prior else depth))
        if not len(starts):
            raise FitError(f"DeePC has no unbroken stretch of {depth} steps")
        trajectories = windows((self.table - centre) / scale, starts, depth)
        future = trajectories[:, self.lags :, :states]
        softness = np.full((1, depth, len(scale)), _JITTER * len(starts))
        if self.prior is None:
            softness[..., :states] = _SENSOR_NOISE_K**2 * len(starts)
        else:
            origins = starts + self.lags - 1
            readings_c, drivers = self.table[:, :states], self.table[:, states:]
            future -= self.prior.hindcast_c(readings_c, drivers, origins, steps) - centre[:states]
            # A trajectory counts up to its first gap, so a daily airing does not discard them all.
            trajectories[np.arange(depth) >= length[starts, None]] = 0
            softness[..., :states] = _SOFTNESS["state"]
            softness[..., states:-2] = _SOFTNESS["input"]
            softness[..., -2:] = _SOFTNESS["weather"]

        hankel = self._stack(trajectories, 1.0)
        ridge = self._stack(softness, _SOFTNESS["constant"] if self.prior else _JITTER)[0]
        factor = np.linalg.cholesky(hankel.T @ hankel + np.diag(ridge))
        cross = hankel.T @ future.reshape(len(starts), -1)
        whitened = solve_triangular(factor, cross, lower=True, check_finite=False)
        first_future = len(ridge) - steps * driver_count
        if self.prior is not None:
            # The factor is triangular in time, so each step can simply drop the later rows.
            known_rows = first_future + driver_count * np.repeat(np.arange(1, steps + 1), states)
            whitened[np.arange(len(ridge))[:, None] >= known_rows] = 0
        matrix = solve_triangular(factor.T, whitened, check_finite=False).T
        matrix = matrix / self._stack(np.broadcast_to(scale, softness.shape), 1.0)
        gain = matrix[:, first_future:].reshape(steps, states, steps, driver_count)[..., :-2]
        return _HankelMap(matrix, centre, np.ascontiguousarray(gain))

    def to_dict(self) -> dict[str, Any]:
        """The buffer as JSON values: far smaller than the map that it gives."""
        return {
            "table": pack(self.table, _STORED_AS),
            "unclean_steps": np.flatnonzero(~self.clean).tolist(),
            "state_count": self.state_count,
            "lags": self.lags,
            "prior": self.prior.to_dict() if self.prior else None,
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        table = unpack(stored["table"])
        state_count = int(stored["state_count"])
        if table.ndim != 2 or table.shape[1] < state_count + 3 or not np.isfinite(table).all():
            raise ValueError("the stored DeePC buffer is not a table of numbers")
        return cls(
            table=table,
            clean=~np.isin(np.arange(len(table)), stored["unclean_steps"]),
            state_count=state_count,
            lags=int(stored["lags"]),
            prior=RcModel.from_dict(stored["prior"]) if stored["prior"] else None,
        )
