"""A one-zone episode's summary and trace."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...episodes.episode import EpisodeResult
from ...episodes.options import RunOptions
from ..plant import Plant
from ..scoring import score_columns
from . import CASE
from .session import Step, bounds_c

_TRACED = {
    "time_s": "end_s",
    "comfort_c": "seen_c",
    "true_comfort_c": "true_c",
    **{
        name: name
        for name in ("outdoor_c", "ghi_w_m2", "heat_kw", "power_kw", "supply_c", "starts")
    },
}


def score(
    plant: Plant,
    options: RunOptions,
    steps: Sequence[Step],
    stances: Sequence[Mapping[str, Any]] = (),
) -> EpisodeResult:
    """`stances` holds what the controller said before each step."""
    columns = {
        column: np.array([getattr(step, name) for step in steps])
        for column, name in _TRACED.items()
    }
    return score_columns(CASE, plant, options, columns, bounds_c(columns["time_s"]), stances)
