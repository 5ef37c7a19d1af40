"""Watches the heat pump's side of the wire, the log and the account, and notes what breaks."""

from __future__ import annotations

import logging
from collections import Counter
from math import inf
from typing import Any

from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.devices.ftc import ZoneMode

from .home import SUPPLY_LIMITS_C, Home
from .lever_rules import LeverRules
from .tank_rules import TankRules
from .warmth import WarmthRule

# A hand-back that the heat pump rejected is retried at least every quarter of an hour.
_RELEASE_WITHIN_MIN = 17
# On MELCloud with a tank: the rooms' writes a day, and the total that leaves no two to take over.
_CLOUD_MOVES, _CLOUD_WRITES = 14, 23


class Referee(logging.Handler):
    """`context` names the faults under way, so that a violation can be traced."""

    def __init__(self, home: Home) -> None:
        super().__init__(logging.WARNING)
        self.context = "set-up"
        self.violations: list[str] = []
        self.counts: Counter[str] = Counter()
        self.most_steps_lost = 0
        self.longest_recovery_min = 0
        self.coldest_c = inf
        self.warmth = WarmthRule()
        self.tank = TankRules(home.ftc)
        self.lever = LeverRules(home.curve_unit, SUPPLY_LIMITS_C) if home.curve_unit else None
        self._home = home
        self._writes_seen = 0
        self._steps = 0
        self._abandoned_min = 0

    def violation(self, text: str) -> None:
        """Note it, once for each round."""
        if (line := f"{text} [{self.context}]") not in self.violations:
            self.violations.append(line)

    def emit(self, record: logging.LogRecord) -> None:
        """Every error and every traceback counts, whoever logs it."""
        if record.levelno >= logging.ERROR or record.exc_info:
            self.counts["exceptions"] += 1
            self.violation(f"logged by {record.name}: {self.format(record)[-1500:]}")

    @property
    def steps(self) -> int:
        """How many steps the account holds."""
        ledger = self._home.entry.runtime_data.engine.to_dict()["supervisor"]["accounts"]
        return int(next(iter(ledger.values()))["steps"])

    @property
    def can_release(self) -> bool:
        """Whether a release that is sent now would arrive."""
        home = self._home
        working = home.bridge.online and not home.ftc.rejects and not home.devices.errors
        return working and bool(home.devices.entities)

    @property
    def waits_for_writes(self) -> bool:
        """Whether it says that the day's writes are used up, and the calls made bear that out."""
        home = self._home
        if home.profile != "melcloud" or "writes_used_up" not in home.issues:
            return False
        keys = [key for time_s, key, _ in home.devices.calls if home.site.time_s - time_s < DAY_S]
        return keys.count("setpoint_entity") >= _CLOUD_MOVES or len(keys) >= _CLOUD_WRITES

    def minute(self) -> None:
        """The checks that hold at all times."""
        home = self._home
        self.counts["minutes"] += 1
        self.coldest_c = min(self.coldest_c, home.site.comfort_c)
        if self.warmth.is_broken(home.site.comfort_c, heatable=home.heatable):
            self.violation("the house was left cold")
        self._check_writes()
        self.check_tank()
        handed_back = home.loaded and not home.entry.runtime_data.coordinator.data.in_control
        abandoned = home.ftc.prohibited and handed_back and self.can_release
        self._abandoned_min = self._abandoned_min + 1 if abandoned else 0
        if self._abandoned_min > _RELEASE_WITHIN_MIN:
            self.violation("the prohibit stayed on after a hand-back")

    def check_tank(self) -> None:
        """The checks of hot water, which also hold while the hub is dead."""
        for text in self.tank.minute():
            self.violation(text)

    def expect_released(self, since_s: float, was_prohibited: bool, occasion: str) -> None:
        """A prohibit must have been lifted since then, even if a new plan has set it again."""
        ftc = self._home.ftc
        if not was_prohibited or not self.can_release:
            return
        self.counts["prohibits_to_release"] += 1
        lifted = any(not write.value for write in ftc.written("prohibit", since_s))
        if ftc.prohibited and not lifted:
            self.violation(f"the prohibit was not released {occasion}")

    def check_account(self) -> None:
        """Compare the account with the last look at it."""
        if not self._home.loaded:
            return
        steps = self.steps
        lost, self._steps = self._steps - steps, steps
        self.most_steps_lost = max(self.most_steps_lost, lost)
        if lost > 1:
            self.violation(f"{lost} steps of the account were lost")

    def summary(self) -> dict[str, Any]:
        """What was measured."""
        self._check_writes()
        ftc, days = self._home.ftc, self.counts["minutes"] / 1440
        return {
            "days": round(days, 2),
            "setpoint_writes": len(ftc.written("flow_c")),
            "setpoints_outside_limits": self.counts["outside_limits"],
            "prohibits_to_release": self.counts["prohibits_to_release"],
            "exceptions": self.counts["exceptions"],
            "most_steps_lost": self.most_steps_lost,
            "longest_recovery_min": self.longest_recovery_min,
            "waited_for_writes_min": self.counts["waited_for_writes"],
            "coldest_c": round(self.coldest_c, 2),
            "deepest_shortfall_k": round(self.warmth.deepest_k, 2),
            **self.tank.summary(),
            **(self.lever.summary() if self.lever else {}),
            "violations": self.violations,
        }

    def _check_writes(self) -> None:
        for text in self.lever.minute(self._home.devices.calls) if self.lever else ():
            self.violation(text)
        writes = self._home.ftc.writes
        for write in writes[self._writes_seen :]:
            if write.setting == "power":
                self.violation("the unit's power was switched")
            if write.setting != "flow_c":
                continue
            if not SUPPLY_LIMITS_C[0] <= write.value <= SUPPLY_LIMITS_C[1]:
                self.counts["outside_limits"] += 1
                self.violation(f"a setpoint of {write.value} °C was written")
            # A cloud shows a change of mode up to a quarter of an hour late.
            if write.mode is not ZoneMode.FLOW and self._home.profile != "melcloud":
                self.violation(f"a flow setpoint was written in mode {write.mode.name}")
        self._writes_seen = len(writes)
