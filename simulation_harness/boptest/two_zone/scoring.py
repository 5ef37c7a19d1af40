"""A two-zone episode's summary and trace. A zone's columns end in `_1` (day) or `_2` (night)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ...episodes.episode import EpisodeResult
from ...episodes.options import RunOptions
from ..plant import Plant
from ..scoring import repeatable_kpis, score_columns
from . import CASE
from .session import Step, bounds_c

_RENAMED = {"end_s": "time_s", "seen_c": "comfort_c", "true_c": "true_comfort_c"}


def score(
    plant: Plant,
    options: RunOptions,
    steps: Sequence[Step],
    stances: Sequence[Mapping[str, Any]] = (),
) -> EpisodeResult:
    """`stances` holds what the controller said before each step."""
    columns: dict[str, Any] = {
        _RENAMED.get(field.name, field.name): np.array([getattr(s, field.name) for s in steps])
        for field in fields(Step)
    }
    scored = score_columns(CASE, plant, options, columns, bounds_c(columns["time_s"]), stances)
    trace: dict[str, Any] = {}
    for name, rows in scored.trace.items():
        values = np.asarray(rows)
        by_zone = {f"{name}_{z}": column for z, column in enumerate(values.T, start=1)}
        trace |= by_zone if values.ndim == 2 else {name: values}
    return EpisodeResult(scored.summary | {"boptest_kpis": repeatable_kpis(plant)}, trace)
