"""Rations setpoint writes and compressor starts."""

from __future__ import annotations

from math import ceil, floor, inf

from ..settings import HeatPumpSettings
from ..units import DAY_S

# A smaller change of the setpoint moves less heat than a meter can tell.
_DEADBAND_K = 0.4
# The last writes are kept for starting, stopping and keeping the compressor alive.
_RESERVE_SHARE = 0.2


class Allowance:
    """A token bucket that never gives more than `per_day` in any 24 hours."""

    def __init__(self, per_day: float, burst: float) -> None:
        self.burst = self.tokens = burst
        self._per_s = max(per_day - burst, 0.0) / DAY_S
        self._time_s: float | None = None

    def refill(self, time_s: float) -> None:
        """Add what has been earned since the last call. A clock jump earns nothing extra."""
        elapsed_s = 0.0 if self._time_s is None else min(max(time_s - self._time_s, 0.0), 3600.0)
        self.tokens = min(self.burst, self.tokens + elapsed_s * self._per_s)
        self._time_s = time_s

    def spend(self) -> None:
        """Take one token."""
        self.tokens = max(self.tokens - 1, -1.0)


class RationedSetpoint:
    """The commanded supply setpoint: on the entity's grid, within limits, and rarely changed."""

    def __init__(self, limits: HeatPumpSettings) -> None:
        self._limits = limits
        self.step_k = max(limits.setpoint_step_k, 0.01)
        self.allowance = Allowance(limits.max_writes_per_day, max(limits.max_writes_per_day / 6, 1))
        self.value_c: float | None = None
        self.written_s = -inf

    def reconfigure(self, limits: HeatPumpSettings) -> None:
        """Take another grid or range, as when the entity has loaded. The daily cap stays."""
        self._limits, self.step_k = limits, max(limits.setpoint_step_k, 0.01)
        if self.value_c is not None:
            self.value_c = self.on_grid_c(self.value_c)

    def on_grid_c(self, wanted_c: float) -> float:
        """The nearest value that may be written."""
        low_c, high_c, step_k = self._limits.supply_min_c, self._limits.supply_max_c, self.step_k
        index = max(round(min(max(wanted_c, low_c), high_c) / step_k), ceil(low_c / step_k - 1e-9))
        value_c = round(min(index, floor(high_c / step_k + 1e-9)) * step_k, 6)
        return min(max(value_c, low_c), high_c)

    @property
    def is_short(self) -> bool:
        """Whether the writes that are left for following the plan come only one by one."""
        return self.allowance.tokens < _RESERVE_SHARE * self.allowance.burst + 1

    def adjust(self, time_s: float, wanted_c: float, lowest_c: float) -> None:
        """Follow `wanted_c`, down to `lowest_c`, if that matters more than the writes left."""
        spare = self.allowance.tokens / self.allowance.burst
        needed_k = max(_DEADBAND_K, 0.6 * self.step_k) * (1 + 4 * max(0.7 - spare, 0.0))
        if self.value_c is None or (
            spare > _RESERVE_SHARE and abs(wanted_c - self.value_c) >= needed_k
        ):
            lowest_c = ceil(lowest_c / self.step_k - 0.2) * self.step_k
            self.move(time_s, max(wanted_c, min(lowest_c, self.value_c or inf)))

    def move(self, time_s: float, wanted_c: float) -> None:
        """Go to `wanted_c` as soon as the interval and the daily cap allow."""
        waited = abs(time_s - self.written_s) >= self._limits.min_write_interval_s
        if self.value_c is None or (waited and self.allowance.tokens >= 1):
            self.force(time_s, wanted_c)

    def force(self, time_s: float, wanted_c: float) -> None:
        """Go to `wanted_c` now."""
        if (value_c := self.on_grid_c(wanted_c)) != self.value_c:
            self.value_c, self.written_s = value_c, time_s
            self.allowance.spend()
