"""The household's former control, learned from the hours in which we only watched.

It is taken to aim for a supply temperature that follows the outdoor temperature and the clock,
and falls as the room warms. That covers a weather curve (the room has no say), a thermostat (the
room has all the say), and either of them on a timer. The fit runs the law on a twin through the
watched hours, and looks for the one whose twin stays with the real house.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..series import ridge, rms
from ..units import Array
from .diary import Rows
from .house import STATES, House

# The columns of the watched hours that the fit reads.
LEARNED_FROM = ("air_c", "comfort_c", "clock_h", "outdoor_c", "heat_kw", "power_kw")
# The kinds of law that are tried. Each has a gain in kelvin of supply per kelvin of room, a likely
# swing with the clock in kelvin, and how much better it must fit: most homes have the first kind,
# and a few days can be fitted by a richer one that then goes astray in other weather.
_ROOM_GAINS, _CLOCK_SWINGS_K, _HANDICAPS = np.array(
    [
        (0.0, 0.1, 0.0),  # a weather curve
        (0.0, 1.5, 6.0),  # a weather curve on a timer
        (1.5, 1.5, 10.0),  # a curve that the room corrects
        (5.0, 1.5, 10.0),
        (15.0, 1.5, 10.0),  # a thermostat
    ]
).T
# Three harmonics of the day draw a night setback, or two warm periods.
_HARMONICS = np.arange(1, 4)
_SATURDAY_H = 5 * 24
# How closely a right law's twin follows the room, and the heat as a share of its mean.
_ROOM_ERROR_K, _HEAT_ERROR = 0.2, 0.15
# Errors last for hours, so an hour counts for this share of an independent reading.
_INDEPENDENCE = 0.15
_ITERATIONS = 4
# Heat pumps stop heating by themselves when a day's mean outdoor temperature is about this high.
HEATING_LIMIT_C = 15.0
# An air-to-water unit's standby and circulation pump, as a share of its highest heat output.
_STANDBY_SHARE = 0.004
# What defrosts add to 1 / COP where frost is worst, and the doubt about that.
_FROST, _FROST_SIGMA = 0.025, 0.015
# How far 1 / COP may differ under our control for other reasons than the supply temperature.
_OUR_WAYS_SIGMA = 0.01
# How closely six hours' electricity follows from their heat and weather, as a share of the mean.
_METERING_ERROR = 0.05


def _drivers(hours: Rows, usual_outdoor_c: float) -> Array:
    angle = 2 * np.pi / 24 * hours["clock_h"][:, None] * _HARMONICS
    cold_k = usual_outdoor_c - hours["outdoor_c"]
    ones, waves = np.ones(len(hours)), np.hstack([np.cos(angle), np.sin(angle)])
    # Timers have another programme for the weekend, of which two days a week show only the outline.
    weekend = (hours["clock_h"] > _SATURDAY_H)[:, None]
    outline = np.column_stack([ones, np.cos(angle[:, 0]), np.sin(angle[:, 0])])
    return np.column_stack([ones, cold_k, waves, weekend * outline])


def _power_terms(heat_kw: Array, outdoor_c: Array, usual_outdoor_c: float) -> Array:
    # Coils ice up from about 6 °C down, most around freezing, and less in drier, colder air.
    frost = np.interp(outdoor_c, [-10.0, -2.0, 2.0, 7.0], [0.3, 0.8, 1.0, 0.0])
    shares = np.column_stack([np.ones(len(heat_kw)), usual_outdoor_c - outdoor_c, frost])
    return np.column_stack([np.ones(len(heat_kw)), heat_kw[:, None] * shares])


@dataclass(frozen=True, kw_only=True)
class FormerControl:
    """Supply = drivers · `law` − `room_gain` · (room − `usual_c`), and its electricity."""

    law: Array
    room_gain: float
    usual_c: float
    usual_outdoor_c: float
    power_weights: Array
    # Of the days that were watched: the coldest and the mildest mean outdoor temperature.
    watched_c: tuple[float, float]
    watched_days: float
    # The twin's error in a day's heat on those days, as a share of the mean.
    daily_error: float

    @classmethod
    def fit(cls, hours: Rows, house: House, recent: Rows) -> FormerControl:
        """Learn from at least a day of watched hours, and the `recent` ones, all without gaps."""
        usual_c, outdoor_c = float(hours["comfort_c"].mean()), float(hours["outdoor_c"].mean())
        law, room_gain, extra_kw = _best_law(hours, house, usual_c, outdoor_c)
        day = np.full(24, 1 / 24)
        daily_c = np.convolve(hours["outdoor_c"], day, "valid")
        return cls(
            law=law,
            room_gain=room_gain,
            usual_c=usual_c,
            usual_outdoor_c=outdoor_c,
            power_weights=_power_weights(hours, recent, house, outdoor_c),
            watched_c=(float(daily_c.min()), float(daily_c.max())),
            watched_days=len(hours) / 24,
            daily_error=rms(np.convolve(extra_kw, day, "valid")) / _usual_kw(hours),
        )

    def heat_kw(self, day: Rows, house: House, state: Array) -> float:
        """What it would have delivered in the last of these hours, to a twin in this state."""
        if day["outdoor_c"].mean() > max(HEATING_LIMIT_C, self.watched_c[1]):
            return 0.0
        hour, gain = day[-1:], self.room_gain
        aimed_c = _drivers(hour, self.usual_outdoor_c) @ self.law
        aimed_c -= gain * (hour["comfort_c"] - self.usual_c)
        short_k = float(aimed_c[0] - _supply_c(day, house)[-1])
        return self.answer_kw(short_k, float(hour["heat_kw"][0]), house, state)

    def answer_kw(self, short_k: float, real_kw: float, house: House, state: Array) -> float:
        """The twin's heat, where the real supply was `short_k` below what the law asks."""
        feedback = house.sink_k_per_kw + self.room_gain * house.comfort_k_per_kw
        k_per_kw = _k_per_kw(house, feedback)
        extra_kw = (short_k - feedback @ (house.keep * state)) / k_per_kw
        return float(np.clip(real_kw + extra_kw, min(real_kw, 0.0), max(house.max_kw, real_kw)))

    def power_kw(self, heat_kw: Array, outdoor_c: Array) -> Array:
        """Its electricity for this heat, with its own cycling, defrosts and standby."""
        terms = _power_terms(np.maximum(heat_kw, 0.0), outdoor_c, self.usual_outdoor_c)
        return np.asarray(np.maximum(terms @ self.power_weights, 0.0))

    def unwatched_k(self, day: Rows) -> float:
        """How far this day's weather lies outside all that was watched."""
        outdoor_c = float(day["outdoor_c"].mean())
        return max(self.watched_c[0] - outdoor_c, outdoor_c - self.watched_c[1], 0.0)


def _usual_kw(hours: Rows) -> float:
    return max(float(hours["heat_kw"].mean()), 0.1)


def _supply_c(hours: Rows, house: House) -> Array:
    """The mean water temperature that the heat implies, whether or not a probe measures it."""
    return house.sink_c(hours) + house.pump.fast_k_per_kw * hours["heat_kw"]


def _k_per_kw(house: House, feedback: Array) -> Array:
    """What a kW more does to the law's error within the same hour."""
    return np.asarray(house.pump.fast_k_per_kw + np.maximum(feedback @ (1 - house.keep), 0.0))


def _best_law(
    hours: Rows, house: House, usual_c: float, usual_outdoor_c: float
) -> tuple[Array, float, Array]:
    """Gauss–Newton for every room gain at once. Returns the law, its gain and its extra heat."""
    drivers, supply_c = _drivers(hours, usual_outdoor_c), _supply_c(hours, house)
    size, gains = drivers.shape[1], _ROOM_GAINS
    # A curve that holds the room steady is as steep as the heat loss and the emitter make it.
    slope = house.emitter_k_per_kw * house.loss_kw_per_k
    prior = np.concatenate([[supply_c.mean(), slope], np.zeros(size - 2)])
    sigmas = np.outer(1 + gains, np.concatenate([[5.0, 0.25 * slope], np.ones(size - 2)]))
    sigmas[:, 2:] *= _CLOCK_SWINGS_K[:, None]
    sigmas[:, 1] = 0.25 * slope * np.sqrt(1 + gains)
    reached_c = supply_c[:, None] + gains * (hours["comfort_c"] - usual_c)[:, None]
    laws = np.array([ridge(drivers, reached_c[:, g], prior, sigmas[g]) for g in range(len(gains))])

    nudge = 0.01
    nudges = nudge * np.eye(size + 1, size, -1)
    best: tuple[float, Array, float, Array] = (np.inf, prior, 0.0, np.zeros(len(hours)))
    for _ in range(_ITERATIONS):
        trials = (laws[:, None] + nudges).reshape(-1, size)
        short_k = drivers @ trials.T - np.repeat(reached_c, size + 1, axis=1)
        errors, extra_kw = _twin_errors(hours, house, short_k, np.repeat(gains, size + 1))
        for g, gain in enumerate(gains):
            own, first = errors[:, g * (size + 1) :][:, : size + 1], g * (size + 1)
            misfit = own[:, 0] @ own[:, 0] + np.sum(((laws[g] - prior) / sigmas[g]) ** 2)
            misfit += _HANDICAPS[g]
            if misfit < best[0]:
                best = (float(misfit), laws[g].copy(), float(gain), extra_kw[:, first])
            jacobian = (own[:, 1:] - own[:, :1]) / nudge
            laws[g] = ridge(jacobian, jacobian @ laws[g] - own[:, 0], prior, sigmas[g])
    return best[1:]


def _twin_errors(hours: Rows, house: House, short_k: Array, gains: Array) -> tuple[Array, Array]:
    """Run a twin for each column, as `answer_kw` does. Returns scaled errors, and extra heat."""
    feedback = house.sink_k_per_kw + gains[:, None] * house.comfort_k_per_kw
    k_per_kw = _k_per_kw(house, feedback)
    asked_kw, pull = short_k / k_per_kw, feedback / k_per_kw[:, None]
    least_kw = -np.maximum(hours["heat_kw"], 0.0)
    most_kw = np.maximum(house.max_kw - hours["heat_kw"], 0.0)
    states, extra_kw = np.empty((len(hours), len(gains), STATES)), np.empty_like(short_k)
    state, keep, take = np.zeros((len(gains), STATES)), house.keep, 1 - house.keep
    for hour in range(len(hours)):
        state *= keep
        wanted_kw = asked_kw[hour] - (pull * state).sum(axis=1)
        extra_kw[hour] = np.minimum(np.maximum(wanted_kw, least_kw[hour]), most_kw[hour])
        state += extra_kw[hour, :, None] * take
        states[hour] = state
    # The third state is the extra heat over some hours: a twin need not cycle in step.
    heat_errors = states[:, :, 2] / (_HEAT_ERROR * _usual_kw(hours))
    room_errors = states @ house.comfort_k_per_kw / _ROOM_ERROR_K
    return np.sqrt(_INDEPENDENCE) * np.vstack([heat_errors, room_errors]), extra_kw


def _power_weights(watched: Rows, recent: Rows, house: House, usual_outdoor_c: float) -> Array:
    """Standby, then 1 / COP: its level, its rise per kelvin of cold, and what frost adds.

    The weather may since have become another than we watched. The recent hours that we drove
    show what that does to the COP, once our own supply temperatures are allowed for.
    """
    pump, usual_kw = house.pump, _usual_kw(watched)
    slope = house.emitter_k_per_kw * house.loss_kw_per_k
    usual_supply_c = float(_supply_c(watched, house).mean())
    blocks, used_kwh = [], []
    driven = recent["driven"] == 1
    for hours, counted, ours in ((watched, np.full(len(watched), True), 0), (recent, driven, 1)):
        if not counted.any():
            continue
        heat_kw, outdoor_c = np.maximum(hours["heat_kw"], 0.0), hours["outdoor_c"]
        above_k = _supply_c(hours, house) - usual_supply_c - slope * (usual_outdoor_c - outdoor_c)
        own = (ours * heat_kw)[:, None] * np.column_stack([np.ones(len(hours)), above_k])
        terms = np.hstack([_power_terms(heat_kw, outdoor_c, usual_outdoor_c), own])[counted]
        # Heat lags electricity, and a defrost's cost falls in a few minutes: sum over six hours.
        starts = np.arange(0, len(terms), 6)
        blocks.append(np.add.reduceat(terms, starts))
        used_kwh.append(np.add.reduceat(hours["power_kw"][counted], starts))

    per_supply_k = pump.inverse_cop_per_supply_k
    per_cold_k = pump.inverse_cop_per_cold_k + slope * per_supply_k
    standby_kw = _STANDBY_SHARE * house.max_kw
    prior, sigma = np.array(
        [
            (standby_kw, standby_kw),
            (watched["power_kw"].mean() / usual_kw, 0.2),
            (per_cold_k, 0.3 * per_cold_k),
            (_FROST, _FROST_SIGMA),
            (0.0, _OUR_WAYS_SIGMA),
            (per_supply_k, 0.3 * per_supply_k),
        ]
    ).T
    used = np.concatenate(used_kwh)
    noise_kwh = _METERING_ERROR * max(float(used.mean()), 0.1)
    return ridge(np.vstack(blocks) / noise_kwh, used / noise_kwh, prior, sigma)[:-2]
