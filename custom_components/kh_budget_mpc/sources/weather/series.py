"""What every weather provider returns or raises."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..step_series import StepSeries

OUTDOOR_RANGE_C = (-70.0, 60.0)


class WeatherError(Exception):
    """A provider gave nothing usable. The message says why, and never holds the location."""


@dataclass(frozen=True)
class WeatherSeries:
    """Means over each step."""

    outdoor_c: StepSeries = field(default_factory=StepSeries)
    ghi_w_m2: StepSeries = field(default_factory=StepSeries)

    def over(self, older: WeatherSeries, start_s: int, steps: int) -> WeatherSeries:
        """These steps, taken from `older` where this series has no value."""
        return WeatherSeries(
            self.outdoor_c.over(older.outdoor_c, start_s, steps),
            self.ghi_w_m2.over(older.ghi_w_m2, start_s, steps),
        )
