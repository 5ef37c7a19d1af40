"""The rules for a unit that stays on its curve, judged on the writes that reach it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.devices.curve_unit import CurveUnit


class LeverRules:
    """Each check gives the violations that it finds."""

    def __init__(self, unit: CurveUnit, supply_limits_c: tuple[float, float]) -> None:
        self._unit = unit
        self._supply_limits_c = supply_limits_c
        self._is_offset = unit.setting == "offset"
        self._writes_seen = self._calls_seen = self._most_moves = 0
        # The values that a hand-back may leave: the household's, and any that a fault has added.
        self.at_rest = {unit.found}
        self.outside_limits = 0

    def record_was_lost(self) -> None:
        """With the stored value unreadable, the manual promises a neutral one."""
        self.at_rest.add(0.0 if self._is_offset else sum(self._supply_limits_c) / 2)

    def minute(self, calls: list[tuple[float, str, Any]]) -> Iterator[str]:
        """What must hold at all times. `calls` are all that reached any entity."""
        unit = self._unit
        for _, key, _ in calls[self._calls_seen :]:
            if key != "setpoint_entity":
                yield f"{key} was written"
        writes = unit.ftc.written(unit.setting)
        low, high = (-unit.reach, unit.reach) if self._is_offset else self._supply_limits_c
        for write in writes[self._writes_seen :]:
            if not low <= write.value <= high:
                self.outside_limits += 1
                yield f"{write.value} was written to the lever"
            if self._moves_in_day_to(write.time_s) > unit.writes_per_day:
                yield f"the lever was moved more than {unit.writes_per_day} times in a day"
        self._writes_seen, self._calls_seen = len(writes), len(calls)

    def handed_back(self) -> Iterator[str]:
        """What must hold once the household has switched the integration off."""
        if (value := getattr(self._unit.ftc, self._unit.setting)) not in self.at_rest:
            yield f"the lever was left at {value}"

    def summary(self) -> dict[str, Any]:
        """What was measured."""
        return {
            "setpoint_writes": len(self._unit.ftc.written(self._unit.setting)),
            "setpoints_outside_limits": self.outside_limits,
            "most_moves_in_a_day": self._most_moves,
        }

    def _moves_in_day_to(self, end_s: float) -> int:
        """A hand-back is never held back, so a write of a value at rest does not count."""
        writes = self._unit.ftc.written(self._unit.setting, end_s - DAY_S + 60)
        moves = sum(write.time_s <= end_s and write.value not in self.at_rest for write in writes)
        self._most_moves = max(self._most_moves, moves)
        return moves
