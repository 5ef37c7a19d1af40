"""What moves a house besides its heating: the weather, the sun's direction, the household's clock.

The sun's path is read from the recorded irradiance itself. That needs no latitude, works in both
hemispheres, and suits a recording of unknown origin.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...measure.dataset import Dataset
from ...series import trailing_mean
from ...units import DAY_S, STEP_S, STEPS_PER_DAY, Array

# The columns of a model's drivers. `disturbances` gives those between the first and the last.
INPUT, OUTDOOR, SUN, ONE = range(4)
HABITS, FACADES = slice(4, 13), slice(13, 16)
USUAL_ROOM, DRIVERS = 16, 17

# The days grow by up to half an hour a week, so older ones would mislead.
_SKY_STEPS = 7 * STEPS_PER_DAY
# Above the night's reading. Even an overcast sky passes this soon after sunrise.
_DAYLIGHT_W_M2 = 3.0
# cos(latitude) · cos(declination): 0.75 in Spain and 0.47 in Oslo.
_HEIGHT_SWING = 0.62
# Refraction and the threshold above make the day look this much shorter, as an angle.
_DAWN_RAD = 0.05
# The sine of 9°. A lower sun is mostly behind trees and haze.
_LOWEST_HEIGHT = 0.15
# What an overcast sky gives with the sun overhead. Light beyond it is mostly direct. The usual,
# steeper split by the sky's clearness would amplify the forecast's errors.
_OVERCAST_W_M2 = 220.0
_BEAM_SHARE = 0.75
# cos(declination), which hardly changes over the year.
_SIDEWAYS = 0.95
# Epoch day 0 was a Thursday, which is day 3 of a week that starts on Monday.
_FIRST_WEEKDAY = 3
_USUAL_ROOM_STEPS = 3 * STEPS_PER_DAY


class Sky(NamedTuple):
    """The sun's daily path. The default has no daylight, and keeps UTC's days."""

    noon_s: float = DAY_S / 2  # after midnight in UTC
    daylight_s: float = 0.0

    @classmethod
    def of(cls, data: Dataset) -> Sky:
        """From the quarter hours of the day in which the last week had daylight."""
        ghi_w_m2 = data.weather[-_SKY_STEPS:, 1]
        known = np.isfinite(ghi_w_m2)
        slots = (data.end_s // STEP_S - 1 - np.arange(len(known))[::-1])[known] % STEPS_PER_DAY
        lit = ghi_w_m2[known] > ghi_w_m2[known].min(initial=np.inf) + _DAYLIGHT_W_M2
        if not lit.any():
            return cls()
        seen = np.bincount(slots, minlength=STEPS_PER_DAY)
        share = np.bincount(slots, lit, STEPS_PER_DAY) / np.maximum(seen, 1)
        middles = np.exp(2j * np.pi * (np.arange(STEPS_PER_DAY) + 0.5) / STEPS_PER_DAY)
        noon_s = np.angle(share @ middles) / (2 * np.pi) % 1 * DAY_S
        return cls(float(noon_s), float(share.mean() * DAY_S))

    def on_facades(self, time_s: Array, ghi_w_m2: Array) -> Array:
        """The (T, 3) direct sun on walls that face the equator, the east and the west."""
        hour_angle = 2 * np.pi * (time_s - self.noon_s) / DAY_S
        sunset = min(np.pi * self.daylight_s / DAY_S + _DAWN_RAD, np.pi)
        # The sine of the sun's elevation, and the other two parts of its direction.
        height = np.clip(_HEIGHT_SWING * (np.cos(hour_angle) - np.cos(sunset)), 0, 1)
        west = _SIDEWAYS * np.sin(hour_angle)
        ahead = np.sqrt(np.maximum(1 - height**2 - west**2, 0))
        direct_w_m2 = _BEAM_SHARE * np.maximum(ghi_w_m2 - _OVERCAST_W_M2 * height, 0)
        beam_w_m2 = direct_w_m2 * (height > 0) / np.maximum(height, _LOWEST_HEIGHT)
        return np.asarray(beam_w_m2 * np.maximum([ahead, -west, west], 0)).T

    def is_weekend(self, time_s: Array) -> Array:
        """1 on Saturday and Sunday by the sun's clock, which is near enough the household's."""
        days = (time_s - self.noon_s + DAY_S / 2) // DAY_S
        return np.asarray((days + _FIRST_WEEKDAY) % 7 >= 5, dtype=float)


def disturbances(first_end_s: int, weather: Array, sky: Sky | None = None) -> Array:
    """The drivers after the input, for steps of which the first ends at `first_end_s`."""
    sky, end_s = sky or Sky(), first_end_s + STEP_S * np.arange(len(weather), dtype=float)
    turn = np.exp(2j * np.pi / DAY_S * (end_s % DAY_S))
    # With its mean taken out, a weekend's weight cannot stand in for the steady gains.
    weekend = sky.is_weekend(end_s - STEP_S / 2) - 2 / 7
    day = [part for wave in (turn, turn**2, turn**3) for part in (wave.real, wave.imag)]
    week = [weekend, weekend * turn.real, weekend * turn.imag]
    facades = sky.on_facades(end_s - STEP_S / 2, weather[:, 1])
    return np.column_stack([weather, np.ones(len(weather)), *day, *week, facades])


def usual_room_c(room_c: Array) -> Array:
    """At each step's end, the temperature that the ground and the deep walls have got used to."""
    return trailing_mean(room_c, _USUAL_ROOM_STEPS)
