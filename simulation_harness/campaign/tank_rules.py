"""The rules for hot water, judged on the tank itself, whether the hub is alive or not."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Any

from simulation_harness.devices.ftc import Ftc
from simulation_harness.ecodan.tank import COLD_DRAW_C, COMPRESSOR_REACH_C

FOUND_TARGET_C = 50.0
_REST_C = 45.0


class TankRules:
    """Each check gives the violations that it finds."""

    def __init__(self, ftc: Ftc) -> None:
        self._ftc = ftc
        self._writes_seen = 0
        self._coolest_c = inf
        self._heater_minutes = ftc.tank.heater_minutes

    def minute(self) -> Iterator[str]:
        """What must hold at all times."""
        ftc, tank = self._ftc, self._ftc.tank
        self._coolest_c = min(self._coolest_c, tank.tank.tap_c)
        if tank.tank.tap_c < COLD_DRAW_C:
            yield "the tank was left cold"
        # A target that the household has set may wake it; one of ours may not.
        if tank.heater_minutes > self._heater_minutes and tank.target_c <= COMPRESSOR_REACH_C:
            yield "the immersion heater was woken"
        self._heater_minutes = tank.heater_minutes
        for write in ftc.writes[self._writes_seen :]:
            if write.setting == "hot_water_prohibit" and write.value:
                yield "hot water was prohibited"
            if (
                write.setting == "tank_target_c"
                and not _REST_C <= write.value <= COMPRESSOR_REACH_C
            ):
                yield f"a tank target of {write.value} °C was written"
        self._writes_seen = len(ftc.writes)

    def handed_back(self) -> Iterator[str]:
        """What must hold once the household has switched the integration off."""
        if self._ftc.tank_target_c != FOUND_TARGET_C:
            yield f"the tank's target was left at {self._ftc.tank_target_c} °C"

    def summary(self) -> dict[str, Any]:
        """What was measured."""
        return {
            "coolest_tap_c": round(self._coolest_c, 2),
            "tank_target_writes": len(self._ftc.written("tank_target_c")),
        }
