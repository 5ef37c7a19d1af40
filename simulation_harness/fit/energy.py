"""Heat given as energy, by a meter or for each row's interval, as a series of power."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.units import HOUR_S, Array

from .reader import Series

# A meter with coarse counts may take this long over one, even while the heating runs.
_SLOWEST_COUNT_S = 1800.0
# An interval this many times the usual one holds a rest or a gap.
_UNUSUAL = 1.5
# An hourly meter that is reset each night falls once in about a dozen counts. Power, or the
# energy of each interval, falls about as often as it rises.
_RESETS_PER_COUNT = 0.15


def counts_up(values: Array) -> bool:
    """Whether these are a meter's totals, which only fall at a reset."""
    changes = np.diff(values[np.isfinite(values)])
    return bool((changes < 0).sum() <= _RESETS_PER_COUNT * (changes > 0).sum())


def metered_power(meter: Series) -> Series:
    """The kW that hold from each time until the next. A count is spread over the time it took."""
    known = np.isfinite(meter.values)
    time_s, total_kwh = meter.time_s[known], meter.values[known]
    counted = np.diff(total_kwh, prepend=np.inf) != 0
    time_s, counts_kwh = time_s[counted], np.diff(total_kwh[counted])
    if not len(counts_kwh):
        return Series(time_s, np.zeros(1))
    intervals_s = np.diff(time_s)
    usual_s = np.median(intervals_s)
    # The first count after a rest was not spread over the whole rest.
    rested = intervals_s > max(_SLOWEST_COUNT_S, _UNUSUAL * usual_s)
    spreads_s = np.where(rested, usual_s, intervals_s)
    # A meter that runs backwards has been reset, and what it counted meanwhile is lost.
    power_kw = np.where(counts_kwh < 0, np.nan, counts_kwh * HOUR_S / spreads_s)
    starts_s = np.column_stack([time_s[:-1], time_s[1:] - spreads_s]).ravel()
    values_kw = np.column_stack([np.zeros(len(power_kw)), power_kw]).ravel()
    return Series(np.append(starts_s, time_s[-1]), np.append(values_kw, 0.0))


def interval_power(rows: Series, *, stamped_at_end: bool) -> Series:
    """The kW that hold from each time until the next, from the energy of each row's interval."""
    if len(rows.time_s) < 2:
        return Series(rows.time_s, np.full(1, np.nan))
    intervals_s = np.diff(rows.time_s)
    usual_s = np.median(intervals_s)
    lengths_s = np.where(intervals_s > _UNUSUAL * usual_s, usual_s, intervals_s)
    if stamped_at_end:
        lengths_s = np.append(usual_s, lengths_s)
        starts_s = rows.time_s - lengths_s
    else:
        lengths_s, starts_s = np.append(lengths_s, usual_s), rows.time_s
    # Where rows are missing, nothing is known from the end of one interval to the next.
    times_s = np.column_stack([starts_s, starts_s + lengths_s]).ravel()
    power_kw = rows.values * HOUR_S / lengths_s
    values_kw = np.column_stack([power_kw, np.full(len(power_kw), np.nan)]).ravel()
    return Series(np.maximum.accumulate(times_s), values_kw)
