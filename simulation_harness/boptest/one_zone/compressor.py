"""A scroll compressor on R410A, with a fixed loss at any speed.

A scroll's work is linear in the two refrigerant pressures. The heat it lifts is the mass it draws
in, less what leaks back, times an enthalpy drop that shrinks as the condenser warms. The
coefficients are fitted; this form is what lets them hold outside the recordings.
"""

from __future__ import annotations

from math import exp

from ...outside.climate import KELVIN
from .parameters import Parameters

# From the outdoor air to the refrigerant: 3 kg/s of air, then the coil. Likewise for the water.
EVAPORATOR_K_PER_W = 1 / 3030 + 1 / 195_000
CONDENSER_K_PER_W = 1 / 56_000
_CLAPEYRON_K = 2372.0


def terms(evaporating_c: float, condensing_c: float) -> tuple[float, ...]:
    """Per unit of speed: two terms of the power, then five of the evaporator's heat."""
    # Pressures, relative to that at 0 °C.
    suction = exp(_CLAPEYRON_K * (1 / KELVIN - 1 / (evaporating_c + KELVIN)))
    discharge = exp(_CLAPEYRON_K * (1 / KELVIN - 1 / (condensing_c + KELVIN)))
    warm = (condensing_c - 30) / 30
    warm_suction = suction * warm
    leak = discharge / suction
    return suction, discharge, suction, warm_suction, warm_suction * warm, suction * suction, leak


class Compressor:
    """Power and heat at a speed."""

    def __init__(self, parameters: Parameters) -> None:
        self._coefficients = (*parameters.power_w, *parameters.evaporator_w)
        self._full_speed_lift_w = 8000.0

    def operate(self, speed: float, outdoor_c: float, water_c: float) -> tuple[float, float]:
        """Electric power and the heat taken from the air, in W. The water gets both."""
        loss_w, p1, p2, e1, e2, e3, e4, e5 = self._coefficients
        for _ in range(8):
            # The refrigerant's temperatures depend on the heat, so start from the last answer.
            guess_w = self._full_speed_lift_w
            a, b, c, d, e, f, g = terms(
                outdoor_c - speed * guess_w * EVAPORATOR_K_PER_W,
                water_c + (speed * (guess_w + 2000) + loss_w) * CONDENSER_K_PER_W,
            )
            lift_w = e1 * c + e2 * d + e3 * e + e4 * f + e5 * g
            self._full_speed_lift_w = lift_w = lift_w if lift_w > 0 else 0.0
            if -60 < lift_w - guess_w < 60:
                break
        work_w = p1 * a + p2 * b
        return loss_w + (speed * work_w if work_w > 0 else 0.0), speed * lift_w
