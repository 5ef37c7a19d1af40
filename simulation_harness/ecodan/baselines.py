"""Control without a model: a weather curve, with or without a room thermostat."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from .heat_pump import Curve
from .house import House
from .scoring import STEP_MIN
from .site import Site, installer_curve

_HYSTERESIS_K = 0.3
_DESIGN_OUTDOOR_C = -8.0


@dataclass(frozen=True)
class Baseline:
    """The thermostat, if there is one, closes at or below `thermostat_c`."""

    curve: Curve
    thermostat_c: float | None = None

    def steps(self, site: Site, count: int) -> Iterator[None]:
        """Run the site, pausing after each quarter hour."""
        heat_pump, sensors, on_c = site.heat_pump, site.sensors, self.thermostat_c
        heat_pump.curve = self.curve
        for _ in range(count):
            for _ in range(STEP_MIN):
                if on_c is not None:
                    limit_c = on_c + _HYSTERESIS_K if heat_pump.demand else on_c
                    heat_pump.demand = sensors.comfort_c <= limit_c
                site.step()
            yield


def weather_compensation(house: House) -> Baseline:
    """The heat pump's own control, as the installer left it."""
    return Baseline(installer_curve(house))


def plain_thermostat(house: House) -> Baseline:
    """On and off at the lower bound, with water warm enough for the coldest day."""
    curve = installer_curve(house)
    fixed = replace(curve, at_5_c=curve.supply_c(_DESIGN_OUTDOOR_C), slope=0.0)
    return Baseline(fixed, house.lower_c)
