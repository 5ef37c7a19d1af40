"""What one more kWh costs behind a battery that we do not control.

A kWh taken from the battery is paid for later: by charging it again, if the battery lasts until
then, or else by importing once it is empty. Which of the two happens depends on the load, so we
run the battery through the horizon under several steady loads of the heat pump.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..units import STEP_H, Array
from .values import Battery

# Home batteries give back about nine tenths of what they take.
_ROUND_TRIP = 0.9
# Their inverters fill or empty them in two to three hours.
_KW_PER_KWH = 0.4
# The grid charges one in steps that are within this share of the price range from the cheapest.
_CHEAP_SHARE = 0.25


def _charging_steps(battery: Battery, import_per_kwh: Array) -> NDArray[np.bool_]:
    low, high = import_per_kwh.min(), import_per_kwh.max()
    cheap = import_per_kwh <= low + _CHEAP_SHARE * (high - low)
    pays = (
        import_per_kwh < _ROUND_TRIP * import_per_kwh[~cheap].mean() if not cheap.all() else False
    )
    return np.asarray(cheap & pays & battery.charges_from_grid)


def marginal_per_kwh(
    battery: Battery, net_kw: Array, import_per_kwh: Array, export_per_kwh: float
) -> Array:
    """The price of one more kWh in each step, for each row of (L, N) loads net of solar power."""
    most_kwh = _KW_PER_KWH * battery.capacity_kwh * STEP_H
    charging = _charging_steps(battery, import_per_kwh)
    net_kwh = net_kw * STEP_H
    # The flow into the battery that is asked for, and the level to which it would lead.
    asked_kwh = np.where(charging, most_kwh, np.clip(-net_kwh, -most_kwh, most_kwh))
    asked_kwh = np.where(asked_kwh > 0, _ROUND_TRIP * asked_kwh, asked_kwh)
    level_kwh = np.empty_like(net_kwh)
    stored_kwh = np.full(len(net_kwh), battery.stored_kwh)
    for step in range(net_kwh.shape[1]):
        level_kwh[:, step] = stored_kwh + asked_kwh[:, step]
        stored_kwh = level_kwh[:, step].clip(0.0, battery.capacity_kwh)
    full, empty = level_kwh > battery.capacity_kwh, level_kwh < 0

    exporting = np.where(charging & ~full, -net_kwh > most_kwh, net_kwh < 0)
    at_meter = np.where(exporting, export_per_kwh, import_per_kwh)
    # Where the battery is at a limit, one more kWh passes it by and shows at the meter.
    passes_by = full | empty | charging | (np.abs(net_kwh) > most_kwh)
    refill = np.where(charging & (-net_kwh < most_kwh), import_per_kwh, export_per_kwh)
    settled = np.where(full, refill / _ROUND_TRIP, import_per_kwh)

    # A stored kWh is worth what the battery's next limit makes of it. Past the horizon, the
    # days are taken to repeat; a battery that meets no limit at all displaces imports.
    steps = net_kwh.shape[1]
    limit_at = np.where(full | empty, np.arange(steps), 2 * steps)
    next_limit = np.minimum.accumulate(limit_at[:, ::-1], axis=1)[:, ::-1]
    last_limit = np.where(full | empty, np.arange(steps), -1).max(axis=1, keepdims=True)
    next_limit = np.where(next_limit < steps, next_limit, last_limit)
    worth = np.take_along_axis(settled, next_limit, axis=1)
    worth = np.where(next_limit < 0, import_per_kwh.mean(), worth)
    return np.where(passes_by, at_meter, np.where(net_kwh < 0, _ROUND_TRIP * worth, worth))
