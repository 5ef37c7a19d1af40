"""The two houses that never were: under the former control, and in shadow mode under ours.

Each keeps its own stored heat from hour to hour, so neither gains from warmth that the real
control has paid for.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..packing import finite
from ..units import Array
from .diary import Rows
from .former import FormerControl
from .house import STATES, House
from .rehearsal import MARGIN_K, Rehearsal, Terms, rehearse
from .tallies import Comparison

# The range of the former control's cost, as a share of it. It covers the errors on the simulated
# houses in docs/money.md. The fit's own error on the watched days is added to it.
_FORMER_DOUBT = 0.04
# More for each kelvin that a day's weather lies outside all that was watched.
_DOUBT_PER_UNWATCHED_K = 0.005
# The range of a rehearsal's cost, as a share of it, from the same houses.
_REHEARSAL_DOUBT = 0.07
# Without a power meter both sides rest on a typical COP, which may be off by a fifth. That scales
# them alike, and so only their difference, which is about a fifth of each.
_UNMETERED_DOUBT = 0.04


@dataclass(frozen=True, kw_only=True)
class _Side:
    """One hour under one control."""

    cost: float
    kwh: float
    heat_kwh: float
    kh: float
    comfort_c: float

    @classmethod
    def real(cls, hour: np.void) -> _Side:
        return cls(
            cost=float(np.nan_to_num(hour["cost_per_h"])),
            kwh=float(hour["power_kw"]),
            heat_kwh=float(hour["heat_kw"]),
            kh=float(np.nan_to_num(hour["cold_k"])),
            comfort_c=float(hour["comfort_c"]),
        )

    @classmethod
    def twin(cls, hour: np.void, heat_kw: float, power_kw: float, warmer_k: float) -> _Side:
        return cls(
            cost=power_kw * float(np.nan_to_num(hour["price_per_kwh"])),
            kwh=power_kw,
            heat_kwh=heat_kw,
            kh=max(-float(hour["spare_k"]) - warmer_k, 0.0),
            comfort_c=float(hour["comfort_c"]) + warmer_k,
        )


def _compared(hour: np.void, ours: _Side, former: _Side, twin: _Side, doubt: float) -> Comparison:
    unmetered = 1 - float(hour["metered"])
    doubt += unmetered * _UNMETERED_DOUBT if doubt else 0.0
    return Comparison(
        hours=1.0,
        our_cost=ours.cost,
        former_cost=former.cost,
        our_kwh=ours.kwh,
        former_kwh=former.kwh,
        our_heat_kwh=ours.heat_kwh,
        former_heat_kwh=former.heat_kwh,
        our_kh=ours.kh,
        former_kh=former.kh,
        our_degree_h=ours.comfort_c,
        former_degree_h=former.comfort_c,
        doubt_cost=doubt * abs(twin.cost),
        doubt_kwh=doubt * twin.kwh,
    )


def _state(stored: Mapping[str, Any] | None) -> Array:
    if stored is None:
        return np.zeros(STATES)
    return np.array([finite(value) for value in stored["state"]]).reshape(STATES)


class FormerTwin:
    """The house as the former control would have kept it, while we are active."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self._state = _state(stored)

    def idle(self, house: House) -> None:
        """Let an hour pass in which there is nothing to compare."""
        self._state = house.after_hour(self._state, 0.0)

    def live(self, day: Rows, house: House, former: FormerControl) -> Comparison:
        """Live through the last of these hours."""
        hour, outdoor_c = day[-1], day["outdoor_c"][-1:]
        real, driven = _Side.real(hour), bool(hour["driven"] > 0)
        if driven:
            heat_kw = former.heat_kw(day, house, self._state)
            power_kw = float(former.power_kw(np.array([heat_kw]), outdoor_c)[0])
        else:
            # We have handed back, so the former control is there to be measured. It only has more
            # to do in the real house, for as long as that is cooler than the twin.
            heat_kw = real.heat_kwh
            heat_kw = former.answer_kw(0.0, heat_kw, house, self._state) if heat_kw > 0 else heat_kw
            both_kw = former.power_kw(np.array([heat_kw, real.heat_kwh]), np.repeat(outdoor_c, 2))
            power_kw = max(real.kwh + float(both_kw[0] - both_kw[1]), 0.0)
        self._state = house.after_hour(self._state, heat_kw - real.heat_kwh)
        twin = _Side.twin(hour, heat_kw, power_kw, float(self._state @ house.comfort_k_per_kw))
        doubt = _FORMER_DOUBT + former.daily_error / np.sqrt(former.watched_days)
        doubt += _DOUBT_PER_UNWATCHED_K * former.unwatched_k(day)
        return _compared(hour, real, twin, twin, float(doubt) if driven else 0.0)

    def to_dict(self) -> dict[str, Any]:
        """The twin as JSON values."""
        return {"state": self._state.tolist()}


def rehearsed_power_kw(hours: Rows, house: House, rehearsal: Rehearsal, week: Rows) -> Array:
    """A rehearsal's electricity, scaled as the real `week` shows that the model must be."""
    modelled_kwh = house.power_kw(week["heat_kw"], house.sink_c(week), week["outdoor_c"]).sum()
    # What is used in hours without heat is standby, which no control changes.
    idle = week["heat_kw"] < 0.01 * house.max_kw
    standby_kw = float(np.median(week["power_kw"][idle])) if idle.any() else 0.0
    running_kwh = week["power_kw"].sum() - standby_kw * len(week)
    scale = np.clip(running_kwh / modelled_kwh, 0.7, 1.5) if modelled_kwh > 0 else 1.0
    power_kw = house.power_kw(rehearsal.heat_kw, rehearsal.sink_c, hours["outdoor_c"])
    return np.asarray(standby_kw + scale * power_kw)


class OurTwin:
    """The house as we would have kept it, while we only watch."""

    def __init__(self, stored: Mapping[str, Any] | None = None) -> None:
        self._state = _state(stored)
        self._credit_kh = 0.0 if stored is None else finite(stored["credit_kh"])

    def idle(self, house: House) -> None:
        """Let an hour pass in which there is nothing to compare."""
        self._state = house.after_hour(self._state, 0.0)

    def live(
        self, week: Rows, lived: Rows, ahead: Rows, house: House, terms: Terms
    ) -> list[Comparison]:
        """Live through some of the week's hours, with an eye on the plan's hours `ahead`."""
        hours = np.concatenate([lived, ahead])
        rehearsal = rehearse(hours, house, terms, self._state, self._credit_kh)
        power_kw = rehearsed_power_kw(hours, house, rehearsal, week)
        comparisons, day_kh = [], 24 * terms.kh_per_h
        for row, hour in enumerate(lived):
            real, heat_kw = _Side.real(hour), float(rehearsal.heat_kw[row])
            self._state = house.after_hour(self._state, heat_kw - real.heat_kwh)
            warmer_k = float(rehearsal.warmer_k[row])
            twin = _Side.twin(hour, heat_kw, float(power_kw[row]), warmer_k)
            # The margin stands for errors that would have taken the room this much lower.
            spent_kh = max(MARGIN_K - float(hour["spare_k"]) - warmer_k, 0.0)
            twin = replace(twin, kh=spent_kh)
            self._credit_kh = min(max(self._credit_kh + terms.kh_per_h - spent_kh, -day_kh), day_kh)
            comparisons.append(_compared(hour, twin, real, twin, _REHEARSAL_DOUBT))
        return comparisons

    def to_dict(self) -> dict[str, Any]:
        """The twin as JSON values."""
        return {"state": self._state.tolist(), "credit_kh": self._credit_kh}
