"""The heat pump's price in each step, as two tiers that keep the planning problem convex."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..units import Array
from .battery import marginal_per_kwh
from .values import HomeEnergy, PriceBasis, Quotes, Tiers

# The heat pump's electric loads at which the price is worked out: the middles of equal bands.
_BANDS = 16
# Import prices are much the same within this share of their mean.
_ALIKE_SHARE = 0.1


def true_price(home: HomeEnergy, import_per_kwh: Array, load_kw: Array, most_kw: float) -> Tiers:
    """The tiers for a heat pump that draws up to `most_kw`, beside the household's `load_kw`."""
    net_kw = load_kw if home.solar_kw is None else load_kw - home.solar_kw
    surplus_kw = np.maximum(-net_kw, 0.0)
    if home.battery is None and home.quotes is None:
        # Where exports earn more than imports cost, the cost would be concave. The import price
        # then stands for both, which errs by little and never draws heat into the surplus.
        return Tiers(
            cheap_kw=surplus_kw,
            cheap_per_kwh=np.minimum(import_per_kwh, home.export_per_kwh),
            dear_per_kwh=import_per_kwh,
            basis=PriceBasis.IMPORT if home.solar_kw is None else PriceBasis.SOLAR,
            surplus_kw=surplus_kw,
        )
    band_kw = most_kw / _BANDS
    extra_kw = band_kw * np.arange(0.5, _BANDS, dtype=np.float64)
    loads_kw = net_kw + extra_kw[:, None]
    if home.battery is None:
        curve = np.where(loads_kw < 0, home.export_per_kwh, import_per_kwh)
    else:
        curve = marginal_per_kwh(home.battery, loads_kw, import_per_kwh, home.export_per_kwh)
    basis = PriceBasis.BATTERY
    if home.quotes is not None:
        quoted = _marginal_from_means(home.quotes, extra_kw)
        quoted = quoted[:, _quoted_like(quoted[0], import_per_kwh)]
        curve, basis = np.where(np.isnan(quoted), curve, quoted), PriceBasis.PREDBAT
    bands, cheap, dear = _two_levels(curve)
    return Tiers(
        cheap_kw=bands * band_kw,
        cheap_per_kwh=cheap,
        dear_per_kwh=dear,
        basis=basis,
        surplus_kw=surplus_kw,
    )


def _marginal_from_means(quotes: Quotes, extra_kw: Array) -> Array:
    """The price of the last kWh at each load, from the mean prices of a few loads."""
    cost = quotes.price_per_kwh * quotes.extra_kw[:, None]
    marginal = np.diff(cost, axis=0, prepend=0.0) / np.diff(quotes.extra_kw, prepend=0.0)[:, None]
    rows = np.minimum(np.searchsorted(quotes.extra_kw, extra_kw), len(marginal) - 1)
    return np.asarray(marginal[rows])


def _quoted_like(quoted: Array, import_per_kwh: Array) -> NDArray[np.int_]:
    """For each step, the nearest quoted one with much the same import price, or else itself.

    Predbat quotes every other hour of the next twelve. Holding each quote until the next would
    carry a cheap one past the end of a cheap period.
    """
    steps = np.arange(len(quoted))
    gap = np.abs(import_per_kwh[:, None] - import_per_kwh)
    alike = np.isfinite(quoted) & (gap <= _ALIKE_SHARE * np.abs(import_per_kwh).mean())
    nearest = np.where(alike, np.abs(steps[:, None] - steps), len(steps)).argmin(axis=1)
    return np.where(alike.any(axis=1), nearest, steps)


def _two_levels(curve: Array) -> tuple[Array, Array, Array]:
    """For each column, the rising step function with one step that fits it best."""
    bands, columns = len(curve), np.arange(curve.shape[1])
    below = np.arange(1, bands)[:, None]
    total = np.cumsum(curve, axis=0)
    low, high = total[:-1] / below, (total[-1] - total[:-1]) / (bands - below)
    explained = below * (bands - below) * np.maximum(high - low, 0.0) ** 2
    split = explained.argmax(axis=0)
    rises, mean = explained[split, columns] > 1e-12, total[-1] / bands
    return (
        np.where(rises, split + 1.0, 0.0),
        np.where(rises, low[split, columns], mean),
        np.where(rises, high[split, columns], mean),
    )
