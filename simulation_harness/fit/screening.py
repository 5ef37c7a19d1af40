"""Pass a recording through the checks that the hub applies to its own readings."""

from __future__ import annotations

from datetime import UTC, datetime
from math import isnan, nan

import numpy as np

from custom_components.kh_budget_mpc.control.units import MINUTE_S, Array
from custom_components.kh_budget_mpc.sources.habits import Habits, Node
from custom_components.kh_budget_mpc.sources.plausibility import Limits, Screen

from .reader import Series

# The hub believes any jump that has lasted an hour, so a longer look changes nothing.
_LONGEST_DOUBT_S = 3600.0 + 2 * MINUTE_S
# A logger repeats a dead sensor's last value, so in a file only a change counts as a report.
_NO_REPORT = datetime.fromtimestamp(0, UTC)


def without_impossible(series: Series, limits: Limits, *, on_change: bool) -> tuple[Series, int]:
    """The series with NaN for what the hub would not believe, and how many readings that is.

    Where rows are written only on a change, the hub would have looked at each value once a
    minute until the next. A jump that lasts is then believed, from the minute that it would be.
    """
    screen, times_s, values = Screen(limits), series.time_s.tolist(), series.values.tolist()
    kept: list[tuple[float, float]] = []
    refused = 0
    for time_s, next_s, value in zip(times_s, [*times_s[1:], times_s[-1]], values, strict=True):
        if isnan(value):
            kept.append((time_s, nan))
            continue
        screen.check(time_s, value)
        kept.append((time_s, nan if screen.fault else value))
        look_s = time_s + MINUTE_S
        while on_change and screen.fault and look_s < min(next_s, time_s + _LONGEST_DOUBT_S):
            screen.check(look_s, value)
            if not screen.fault:
                kept.append((look_s, value))
            look_s += MINUTE_S
        refused += screen.fault is not None
        if on_change and not screen.fault:
            screen.resume(value, next_s)
            screen.check(next_s, value)
    return Series(*np.array(kept).T), refused


def frozen_spans_s(series: Series, end_s: float) -> Array:
    """The (start, stop) rows of each stretch in which the hub would call the sensor dead.

    The hub needs hours to be sure. We know how the stretch ended, and so leave out all of it.
    """
    known = np.isfinite(series.values)
    time_s, values = series.time_s[known], series.values[known]
    changed = np.diff(values, prepend=np.inf) != 0
    starts_s = time_s[changed]
    # Time without any reading is a gap, not a sensor that stands still.
    stops_s = np.append(starts_s[1:], end_s)
    gaps_s = np.append(series.time_s[~known], np.inf)
    stops_s = np.minimum(stops_s, gaps_s[np.searchsorted(gaps_s, starts_s)])
    habits, node, spans_s = Habits(), Node(), []
    for start_s, stop_s, value_c in zip(starts_s, stops_s, values[changed], strict=True):
        habits.observe(0.0, value_c, _NO_REPORT, node)
        habits.observe(stop_s - start_s, value_c, _NO_REPORT, node)
        if habits.dead:
            spans_s.append((start_s, stop_s))
    return np.array(spans_s).reshape(-1, 2)
