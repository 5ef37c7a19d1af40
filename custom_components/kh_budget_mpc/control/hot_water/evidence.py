"""What past runs and quiet spells have shown, and the tank model that follows from it."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from math import isfinite
from typing import Any

import numpy as np

from ..packing import finite
from ..series import ridge
from .physics import TankModel, log_odds

# By kind, the numbers in one observation.
_WIDTHS = {
    "spans": 3,  # start_s, end_s, kWh drawn in between
    "falls": 2,  # the probe's fall before a run, and the cold share that the run's heat showed
    "loss_per_h": 1,
    "drop_k": 1,
    "run_min": 1,
    "run_kw": 1,
    "electricity_factor": 1,
}
# About a month of runs: habits and the mains temperature change with the season.
_KEPT = 60
# The usual tank's value counts as this many observations, so that one odd run changes little.
_PRIOR_COUNT = 2
# A draw can only make the probe fall faster than the standing loss, and further than the drop.
# A run that is planned too short would spill into a dear hour.
_QUANTILES = {
    "loss_per_h": 0.25,
    "drop_k": 0.25,
    "run_min": 0.75,
    "run_kw": 0.5,
    "electricity_factor": 0.5,
}
# How far the probe's height and blur may be from the usual, in units of one run's error in the
# cold share, which is about 0.05.
_PROBE_DOUBT = np.array([3.0, 0.6])


class Evidence:
    """The latest observations of each kind."""

    def __init__(self, stored: dict[str, Any] | None = None) -> None:
        self._seen: dict[str, deque[list[float]]] = {kind: deque(maxlen=_KEPT) for kind in _WIDTHS}
        for kind, rows in (stored or {}).items():
            for row in rows:
                if len(row) != _WIDTHS[kind]:
                    raise ValueError(f"not an observation of {kind}: {row!r}")
                self._seen[kind].append([finite(value) for value in row])

    @property
    def spans(self) -> list[list[float]]:
        """The draws between pairs of moments."""
        return list(self._seen["spans"])

    def add(self, kind: str, *values: float) -> None:
        """Keep an observation, unless part of it is missing."""
        if all(map(isfinite, values)):
            self._seen[kind].append([round(float(value), 5) for value in values])

    def model(self, kwh_per_k: float) -> TankModel:
        """The usual tank of this size, moved towards what was seen."""
        usual = TankModel(kwh_per_k=kwh_per_k)
        learned = {}
        for kind, quantile in _QUANTILES.items():
            seen = [row[0] for row in self._seen[kind]]
            weight = len(seen) / (len(seen) + _PRIOR_COUNT)
            value = float(np.quantile(seen, quantile)) if seen else 0.0
            learned[kind] = weight * value + (1 - weight) * getattr(usual, kind)
        if falls := self._seen["falls"]:
            fall, share = np.array(falls).T
            rows = np.column_stack([np.ones(len(fall)), log_odds(fall)])
            prior = np.array([usual.probe_share, usual.probe_blur])
            height, blur = ridge(rows, share, prior, _PROBE_DOUBT).tolist()
            learned |= {"probe_share": height, "probe_blur": max(blur, 0.01)}
        return replace(usual, **learned)

    def to_dict(self) -> dict[str, Any]:
        """The observations as JSON values."""
        return {kind: list(rows) for kind, rows in self._seen.items()}
