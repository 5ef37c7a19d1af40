"""ε: split conformal prediction on open-loop residuals that no fit has seen."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..packing import pack, unpack
from ..series import rms
from ..units import STEP_S, Array

# A cautious ε, for a model whose errors are not known yet.
_UNKNOWN_MARGIN_K = 1.0
# Fewer errors than this give no quantile worth having.
_MIN_RESIDUALS = 6
# For normal errors, the 98 % quantile is 3.5 medians. Far more than that is a broken sensor.
_MAX_MEDIANS = 6
# A warm surprise counts as at most this many median errors. Of normal ones, that cuts a tenth.
_WARM_MEDIANS = 2


def conformal_quantile(residuals: Array, coverage: float) -> Array:
    """Along the first axis, the ⌈(n + 1) · coverage⌉-th smallest of the n known |residuals|.

    With too few for that rank the guarantee asks for infinity. We take the largest and widen
    it, by up to twice; with hardly any, the answer is NaN.
    """
    if not len(residuals):
        return np.full(residuals.shape[1:], np.nan)
    ordered = np.sort(np.abs(residuals), axis=0)
    count = np.isfinite(ordered).sum(axis=0)
    rank = np.ceil((count + 1) * coverage - 1e-9).astype(int)
    index = np.maximum(np.minimum(rank, count) - 1, 0)
    value = np.take_along_axis(ordered, index[None], axis=0)[0]
    widening = np.where(rank > count, 2 - count * (1 - coverage) / max(coverage, 1e-9), 1.0)
    return np.where(count >= _MIN_RESIDUALS, value * widening, np.nan)


@dataclass(frozen=True)
class _Issued:
    """A prediction whose horizon has not yet passed."""

    start_s: int
    free_c: Array  # (N, zones)
    impulse: Array  # (N, zones, U)
    residuals_k: Array  # (N, zones), filled in as time passes


class Margins:
    """A rolling set of residuals, by origin, horizon step and zone."""

    def __init__(
        self, horizon_steps: int, zone_count: int, capacity: int, *, capped: bool = False
    ) -> None:
        """`capped` keeps a few hours of a broken sensor from setting ε for days."""
        self._capped = capped
        self._shape = (horizon_steps, zone_count)
        self._residuals_k: deque[Array] = deque(maxlen=capacity)
        self._issued: list[_Issued] = []
        self._stacked_k: Array | None = None
        self._cached: dict[float, Array] = {}

    def add(self, residuals_k: Array) -> None:
        """Add one origin's (N, zones) residuals."""
        self._residuals_k.append(residuals_k)
        self._changed()

    def issue(self, start_s: int, free_c: Array, impulse: Array) -> None:
        """Remember a prediction, made with the forecast of its day, to score it later."""
        issued = _Issued(start_s, free_c, impulse, np.full(self._shape, np.nan))
        self._issued.append(issued)
        self.add(issued.residuals_k)

    def score(self, end_s: int, comfort_c: Array, inputs: Array) -> None:
        """Score open predictions against measured (T, zones) comfort and (T, U) inputs.

        The measured inputs go in, so that a changed plan is not taken for a wrong model.
        """
        horizon = self._shape[0]
        still_open = []
        for issued in self._issued:
            elapsed = (end_s - issued.start_s) // STEP_S
            if not 0 < elapsed <= min(len(inputs), 2 * horizon):
                continue
            steps = min(elapsed, horizon)
            predicted_c = issued.free_c[:steps].copy()
            for z, u in np.ndindex(issued.impulse.shape[1:]):
                applied = inputs[-elapsed:][:steps, u]
                predicted_c[:, z] += np.convolve(applied, issued.impulse[:steps, z, u])[:steps]
            issued.residuals_k[:steps] = comfort_c[-elapsed:][:steps] - predicted_c
            if elapsed < horizon:
                still_open.append(issued)
        self._issued = still_open
        self._changed()

    def epsilon_k(self, coverage: float) -> Array:
        """ε for each horizon step and zone. Steps not yet scored get a wider guess."""
        if coverage not in self._cached:
            epsilon_k = conformal_quantile(self._stack(), coverage)
            if self._capped and (epsilon_k > _UNKNOWN_MARGIN_K).any():
                limit_k = _MAX_MEDIANS * conformal_quantile(self._stack(), 0.5)
                epsilon_k = np.minimum(epsilon_k, np.maximum(limit_k, _UNKNOWN_MARGIN_K))
            for column in epsilon_k.T:
                unknown = np.isnan(column)
                if unknown.any():
                    column[unknown] = max([_UNKNOWN_MARGIN_K, *column[~unknown]])
            self._cached = {coverage: epsilon_k}
        return self._cached[coverage]

    def error_k(self, steps_ahead: int, origins: int) -> tuple[float, int]:
        """The RMS error of the latest origins at one horizon step, and how many were scored."""
        residuals_k = self._latest_k(steps_ahead, origins)
        return rms(residuals_k), int(np.isfinite(residuals_k).any(axis=1).sum())

    def risky_error_k(self, steps_ahead: int, origins: int) -> float:
        """The same error, in which a room that now and then turns out far warmer counts little.

        No model foresees a stove or a party, and neither can leave the house cold. A model that
        is always too cold for a zone has a large median there, and so gets no such pardon.
        """
        residuals_k = self._latest_k(steps_ahead, origins)
        sizes_k = (np.abs(zone_k[np.isfinite(zone_k)]) for zone_k in residuals_k.T)
        usual_k = np.array([np.median(size_k) if size_k.size else 0.0 for size_k in sizes_k])
        return rms(np.minimum(residuals_k, _WARM_MEDIANS * usual_k))

    def to_dict(self) -> dict[str, Any]:
        """The residuals as JSON values. Open predictions are let go."""
        return pack(self._stack(), "<f2")

    def load(self, stored: dict[str, Any]) -> None:
        """Take over stored residuals of the same zones, whatever their horizon."""
        for origin_k in unpack(stored)[:, : self._shape[0]]:
            residuals_k = np.full(self._shape, np.nan)
            residuals_k[: len(origin_k)] = origin_k
            self.add(residuals_k)

    def _latest_k(self, steps_ahead: int, origins: int) -> Array:
        return self._stack()[-origins:, min(steps_ahead, self._shape[0]) - 1]

    def _stack(self) -> Array:
        if self._stacked_k is None:
            self._stacked_k = np.array(self._residuals_k).reshape(-1, *self._shape)
        return self._stacked_k

    def _changed(self) -> None:
        self._stacked_k, self._cached = None, {}
