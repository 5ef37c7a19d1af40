"""A run's flags as answers to the integration's config flow."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H
from simulation_harness.episodes.options import RunOptions
from simulation_harness.outside.climate import Climate
from simulation_harness.outside.tariffs import FLAT_PER_KWH, THREE_RATE_BY_HOUR

from .points import Device, Sensor

PRICE_POINT = "spot_price"
_AUCTION_HOUR = 13


def planning_answers(options: RunOptions, entity_id: Callable[[str], str]) -> dict[str, Any]:
    """Preset, predictor, objective and prices. A spot tariff needs the `spot_market` device."""
    tuning = options.tuning()
    answers: dict[str, Any] = {
        "preset": options.preset,
        "predictor": tuning.predictor,
        "objective": tuning.objective.value,
        "horizon_h": tuning.horizon_steps * STEP_H,
        "slack_weight": tuning.slack_weight,
    }
    if options.tariff == "spot":
        answers["price_entity"] = entity_id(PRICE_POINT)
    elif options.tariff == "three-rate":
        answers["price_table"] = _three_rate_table()
    elif options.goal == "cost" or options.pv_kwp or options.battery_kwh:
        answers["price_table"] = str(FLAT_PER_KWH)
    return answers


def _three_rate_table() -> str:
    hours = [0, *(np.flatnonzero(np.diff(THREE_RATE_BY_HOUR)) + 1), 24]
    return "\n".join(
        f"{start:02d}:00-{end:02d}:00 {THREE_RATE_BY_HOUR[start]}" for start, end in pairwise(hours)
    )


def spot_market(climate: Climate, epoch_s: float, now_s: Callable[[], float]) -> Device:
    """A price sensor in the custom Nord Pool integration's form, with tomorrow's from 13:00."""

    def day_prices(day: float) -> list[dict[str, Any]]:
        hours_s = day * DAY_S + 3600.0 * np.arange(25)
        stamps = [datetime.fromtimestamp(epoch_s + hour_s, UTC).isoformat() for hour_s in hours_s]
        prices = climate.spot_price_per_kwh(hours_s[:-1]).tolist()
        return [
            {"start": start, "end": end, "value": price}
            for start, end, price in zip(stamps, stamps[1:], prices, strict=False)
        ]

    def attributes() -> dict[str, Any]:
        day, second = divmod(now_s() - epoch_s, DAY_S)
        published = second >= _AUCTION_HOUR * 3600
        return {
            "unit": "kWh",
            "raw_today": day_prices(day),
            "raw_tomorrow": day_prices(day + 1) if published else [],
            "tomorrow_valid": published,
        }

    def price() -> float:
        return float(climate.spot_price_per_kwh(now_s() - epoch_s))

    return Device("Market", [Sensor(PRICE_POINT, price, "EUR/kWh", attributes=attributes)])
