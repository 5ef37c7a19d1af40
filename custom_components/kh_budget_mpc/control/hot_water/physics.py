"""A tank as two layers: hot water above, and the cold water that has replaced the draws below."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..units import Array

KWH_PER_L_K = 4.186 / 3600
# Mains water and the cupboard, as EN 16147 sets them. Errors here end up in the learned draws.
COLD_C = 10.0
AMBIENT_C = 20.0
# The refrigerant's lift exceeds that from outdoor air to tank water by the gaps across the
# evaporator, the condenser and the tank's coil.
_GAPS_K = 16.0
# A compressor needs some pressure difference, so air warmer than this gains nothing more.
_WARMEST_AIR_C = 22.0
# Monitored heat pumps reach about half of Carnot's COP, here at a condenser of 320 K.
_COP_TIMES_LIFT_K = 0.5 * 320.0
# Mixing at its lower boundary leaves the last of a hot layer lukewarm, by this share of the tank.
MIXED_SHARE = 0.25
# A probe that has fallen by less of the way from hot to cold may only show the standing loss.
LEAST_FALL = 0.05
# One that has fallen further lies in cold water, and cannot tell how much there is above it.
MOST_FALL = 0.9

Values = Array | float


def probe_fall(full_c: Values, probe_c: Values) -> Array:
    """How far a reading has gone from what it would be without draws (0) to mains water (1)."""
    return np.asarray((full_c - probe_c) / np.maximum(full_c - COLD_C, 1.0))


def log_odds(fall: Values) -> Array:
    """The boundary between the layers is blurred, so a probe falls along an S-curve."""
    clipped = np.clip(fall, LEAST_FALL, MOST_FALL)
    return np.asarray(np.log(clipped / (1 - clipped)))


@dataclass(frozen=True, kw_only=True)
class TankModel:
    """What has been learned of a tank. The defaults are those of a usual one."""

    kwh_per_k: float
    # Of the excess over the cupboard. Energy class B to C loses 1.4 to 1.9 W/K from 200 L.
    loss_per_h: float = 0.007
    # The cold share of the tank at which the probe is halfway down, and the blur around it.
    probe_share: float = 0.33
    probe_blur: float = 0.06
    # How far below its target the reading falls before the unit reheats: Ecodan's factory value.
    drop_k: float = 10.0
    # Heat that warms the pipes and the coil in each run, and never reaches the tap.
    start_kwh: float = 0.4
    run_min: float = 40.0
    run_kw: float = 2.0
    # Measured electricity over that which `inverse_cop` would give without this factor.
    electricity_factor: float = 1.0

    def cooled_c(self, water_c: Values, hours: Values) -> Array:
        """What standing leaves of a temperature."""
        return np.asarray(AMBIENT_C + (water_c - AMBIENT_C) * np.exp(-self.loss_per_h * hours))

    def full_kwh(self, hot_c: Values) -> Array:
        """The heat above mains water in a tank that is hot throughout."""
        return np.asarray(self.kwh_per_k * np.maximum(hot_c - COLD_C, 1.0))

    def cold_share(self, fall: Values) -> Array:
        """The share of the tank that is cold when the probe has fallen this far."""
        return np.asarray(np.clip(self.probe_share + self.probe_blur * log_odds(fall), 0.02, 1.0))

    def inverse_cop(self, water_c: Values, outdoor_c: Values) -> Array:
        """Electricity per unit of heat that goes into water at this temperature."""
        lift_k = water_c + _GAPS_K - np.minimum(outdoor_c, _WARMEST_AIR_C)
        return np.asarray(lift_k * (self.electricity_factor / _COP_TIMES_LIFT_K))

    def held_kwh(self, hot_c: Values, outdoor_c: Values) -> Array:
        """The electricity that heats a whole tank of mains water to this temperature.

        The coil warms the cold layer first, at a far better COP than it tops up the hot one.
        """
        return np.asarray(self.full_kwh(hot_c) * self.inverse_cop((COLD_C + hot_c) / 2, outdoor_c))

    def filled_kwh(self, target_c: Values, outdoor_c: Values) -> Array:
        """The same, with the pipes that a run warms on the way."""
        pipes_kwh = self.start_kwh * self.inverse_cop(target_c, outdoor_c)
        return np.asarray(self.held_kwh(target_c, outdoor_c) + pipes_kwh)

    def run_kwh(
        self, hot_c: Values, cold_share: Values, target_c: Values, outdoor_c: Values
    ) -> Array:
        """The electricity of a run. Water that is above the target stays as it is."""
        held_kwh = (1 - cold_share) * self.held_kwh(np.minimum(hot_c, target_c), outdoor_c)
        return np.asarray(self.filled_kwh(target_c, outdoor_c) - held_kwh)
