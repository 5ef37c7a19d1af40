"""Where the sun is, and what it puts on a surface. Angles are in radians unless named `_deg`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

SOLAR_CONSTANT_W_M2 = 1366.1
GROUND_ALBEDO = 0.2

# Perez, Ineichen, Seals, Michalsky and Stewart (1990): f11, f12, f13, f21, f22, f23 by clearness.
_CLEARNESS_EDGES = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)
_PEREZ = np.array(
    [
        [-0.008, 0.588, -0.062, -0.060, 0.072, -0.022],
        [0.130, 0.683, -0.151, -0.019, 0.066, -0.029],
        [0.330, 0.487, -0.221, 0.055, -0.064, -0.026],
        [0.568, 0.187, -0.295, 0.109, -0.152, -0.014],
        [0.873, -0.392, -0.362, 0.226, -0.462, 0.001],
        [1.132, -1.237, -0.412, 0.288, -0.823, 0.056],
        [1.060, -1.600, -0.359, 0.264, -1.127, 0.131],
        [0.678, -0.327, -0.250, 0.156, -1.377, 0.251],
    ]
)


@dataclass(frozen=True)
class Site:
    """A place, and the offset of its standard time from UTC."""

    latitude_deg: float
    longitude_deg: float
    utc_offset_s: int = 3600


@dataclass(frozen=True)
class Sun:
    """The sun's position at some times."""

    latitude: float
    solar_time_s: Array
    declination: Array
    hour_angle: Array
    cos_zenith: Array

    def cos_incidence(self, azimuth_deg: float, tilt_deg: float) -> Array:
        """On a surface facing `azimuth_deg` west of south; negative when the sun is behind it."""
        azimuth, tilt = np.radians([azimuth_deg, tilt_deg])
        west = np.cos(self.declination) * np.sin(self.hour_angle)
        south = np.cos(self.declination) * np.cos(self.hour_angle) * np.sin(self.latitude)
        south -= np.sin(self.declination) * np.cos(self.latitude)
        level = np.sin(azimuth) * west + np.cos(azimuth) * south
        return np.asarray(np.cos(tilt) * self.cos_zenith + np.sin(tilt) * level)


@dataclass(frozen=True)
class Irradiance:
    """What falls on a surface. Diffuse includes what the ground reflects."""

    direct_w_m2: Array
    diffuse_w_m2: Array
    cos_incidence: Array

    @property
    def total_w_m2(self) -> Array:
        """Direct plus diffuse."""
        return self.direct_w_m2 + self.diffuse_w_m2


def sun_position(site: Site, time_s: Array) -> Sun:
    """The sun at seconds since 1 January 00:00, local standard time."""
    day = time_s / DAY_S
    season = np.pi * (day - 80) / 182
    equation_of_time_s = 60 * (
        9.87 * np.sin(2 * season) - 7.53 * np.cos(season) - 1.5 * np.sin(season)
    )
    solar_time_s = time_s + 240 * site.longitude_deg - site.utc_offset_s + equation_of_time_s
    declination = np.arcsin(-np.sin(np.radians(23.45)) * np.cos((day + 10) * 2 * np.pi / 365.25))
    hour_angle = (solar_time_s / DAY_S - 0.5) * 2 * np.pi
    latitude = float(np.radians(site.latitude_deg))
    cos_zenith = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
    cos_zenith += np.sin(latitude) * np.sin(declination)
    return Sun(latitude, solar_time_s, declination, hour_angle, cos_zenith)


def on_surface(
    sun: Sun, normal_w_m2: Array, diffuse_w_m2: Array, azimuth_deg: float, tilt_deg: float
) -> Irradiance:
    """Transpose direct normal and diffuse horizontal irradiance with Perez's sky."""
    tilt = np.radians(tilt_deg)
    cos_incidence = np.maximum(sun.cos_incidence(azimuth_deg, tilt_deg), 0)
    cos_zenith = np.clip(sun.cos_zenith, 0, 1)
    zenith = np.arccos(cos_zenith)
    air_mass = 1 / (cos_zenith + 0.15 * (93.9 - np.degrees(zenith)) ** -1.253)
    brightness = np.minimum(diffuse_w_m2 * air_mass / SOLAR_CONSTANT_W_M2, 1)
    low_sun = 1.041 * zenith**3
    clearness = (1 + normal_w_m2 / np.maximum(diffuse_w_m2, 1e-3) + low_sun) / (1 + low_sun)
    f = np.moveaxis(_PEREZ[np.digitize(clearness, _CLEARNESS_EDGES)], -1, 0)
    circumsolar = np.maximum(f[0] + f[1] * brightness + f[2] * zenith, 0)
    horizon = f[3] + f[4] * brightness + f[5] * zenith
    sky = (1 - circumsolar) * (1 + np.cos(tilt)) / 2 + horizon * np.sin(tilt)
    sky += circumsolar * cos_incidence / np.maximum(cos_zenith, 0.087)
    ground_w_m2 = GROUND_ALBEDO * (normal_w_m2 * cos_zenith + diffuse_w_m2) * (1 - np.cos(tilt)) / 2
    return Irradiance(
        direct_w_m2=normal_w_m2 * cos_incidence,
        diffuse_w_m2=diffuse_w_m2 * np.maximum(sky, 0) + ground_w_m2,
        cos_incidence=cos_incidence,
    )
