"""Irradiance estimated from the sun's height and the cloud cover."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...control.units import DAY_S, STEP_S, Array

# Too little sun costs a little electricity; too much leaves the house cold.
UNKNOWN_CLOUD_FRACTION = 0.9
_J2000_S = 946_728_000


@dataclass(frozen=True)
class Site:
    """Where the house is, in degrees."""

    latitude: float
    longitude: float

    def ghi_w_m2(self, start_s: int, steps: int, cloud_fraction: Array | float) -> Array:
        """Haurwitz's clear sky in the middle of each step, dimmed after Kasten and Czeplak."""
        sine = np.maximum(
            self.sine_elevation(start_s + STEP_S * np.arange(0.5, steps, dtype=np.float64)), 1e-6
        )
        clear_w_m2 = 1098 * sine * np.exp(-0.057 / sine)
        return np.asarray(clear_w_m2 * (1 - 0.75 * np.clip(cloud_fraction, 0, 1) ** 3.4))

    def sine_elevation(self, time_s: Array) -> Array:
        """The almanac's low-precision sun. Unlike astral's, it takes weeks of steps at once."""
        days = (time_s - _J2000_S) / DAY_S
        anomaly = np.radians(357.529 + 0.98560028 * days)
        ecliptic = np.radians(280.459 + 0.98564736 * days + 1.915 * np.sin(anomaly))
        tilt, latitude = np.radians(23.436), np.radians(self.latitude)
        declination = np.arcsin(np.sin(tilt) * np.sin(ecliptic))
        right_ascension = np.arctan2(np.cos(tilt) * np.sin(ecliptic), np.cos(ecliptic))
        hour_angle = np.radians(280.4606 + 360.98564737 * days + self.longitude) - right_ascension
        return np.asarray(
            np.sin(latitude) * np.sin(declination)
            + np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
        )
