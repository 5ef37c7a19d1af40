"""Checks the heat meter against flow × ΔT, the electric power and the size of the heat pump."""

from __future__ import annotations

from collections import deque
from enum import StrEnum
from math import inf, isnan, nan
from typing import Any

# The readings are compared each time that this much heat has passed. A meter that counts whole
# kilowatt hours is then within a quarter of the truth.
_BLOCK_KWH = 4.0
# So much heat may pass before a quick meter has to move: a notch and a half.
_UNCOUNTED_KWH = 1.5
# For a slow one: two hours at full output, or an immersion heater's run that nothing flags.
_UNCOUNTED_SLOW_KWH = 16.0
# Probes that are a kelvin off, or glycol, stay within this factor of each other.
_AGREEMENT = 1.7
# A heat pump does better than this even in hard frost.
_LOWEST_COP = 1.3
# Turns electricity into heat, where nothing else says how much has passed.
_USUAL_COP = 3.0
# A heat pump does no better than this even on a mild day.
_HIGHEST_COP = 9.0
# Standby and the circulation pump draw less than this.
_RUNNING_KW = 0.3
# Two probes in the same water can differ by less than this.
_CLEAR_SPREAD_K = 1.2
# The largest backup heater. It can join a compressor that gives twice the most seen so far.
_HEATER_KW = 9.0
# The unit's size is its highest mean over about this long, which no spike can raise much.
_SIZE_MEMORY_S = 7200.0
# That size counts once a day or so of heating has been seen.
_SIZED_KWH = 50.0
# Longer than any defrost, in which the return really is the warmer pipe.
_SWAPPED_S = 1800.0
# A probe that has not moved for this long may be frozen, and says nothing of its place.
_LIVE_S = 3600.0


class MeterFault(StrEnum):
    """What the other readings say of the heat meter. Each is the key of a repair issue."""

    STALLED = "heat_meter_stalled"
    READS_ELECTRICITY = "heat_meter_reads_electricity"
    DISAGREES = "heat_readings_disagree"


class HeatAudit:
    """Adds the readings up while the house is being heated, and compares the sums."""

    def __init__(self) -> None:
        self.fault: MeterFault | None = None
        # False while the evidence is against the meter, and not just as much against the others.
        self.trusted = True
        self._sums_kwh = [0.0, 0.0, 0.0]
        self._verdicts: deque[tuple[MeterFault | None, bool]] = deque(maxlen=2)
        self._uncounted_kwh = self._size_kw = self._mean_kw = self._seen_kwh = 0.0

    def is_too_large(self, meter_kw: float, flow_kw: float, power_kw: float) -> bool:
        """Whether this heat pump cannot give that much, and no other reading says that it did."""
        borne_out = meter_kw < _AGREEMENT * flow_kw or meter_kw < _HIGHEST_COP * power_kw
        return meter_kw > self._limit_kw and not borne_out

    @property
    def _limit_kw(self) -> float:
        return 2 * self._size_kw + _HEATER_KW if self._seen_kwh > _SIZED_KWH else inf

    def observe(
        self,
        meter_kw: float,
        flow_kw: float,
        spread_k: float,
        power_kw: float,
        elapsed_s: float,
        *,
        counter: bool,
        quick: bool,
    ) -> None:
        """One minute of space heating. `quick` is False for a counter that may lag behind."""
        if isnan(meter_kw):
            return
        hours = elapsed_s / 3600
        self._seen_kwh += max(meter_kw, 0.0) * hours
        believed_kw = min(meter_kw, self._limit_kw)
        self._mean_kw += (believed_kw - self._mean_kw) * elapsed_s / _SIZE_MEMORY_S
        self._size_kw = max(self._size_kw, self._mean_kw)
        if meter_kw > 0:
            self._uncounted_kwh = 0.0
        elif not isnan(flow_kw):
            # A power sensor at zero beside a wide ΔT may as well be right, and a probe frozen.
            running = power_kw > _RUNNING_KW or (counter and isnan(power_kw))
            self._uncounted_kwh += flow_kw * hours * (running and spread_k > _CLEAR_SPREAD_K)
        elif counter and power_kw > _RUNNING_KW:
            self._uncounted_kwh += _USUAL_COP * power_kw * hours
        if self._uncounted_kwh > (_UNCOUNTED_KWH if quick and flow_kw > 0 else _UNCOUNTED_SLOW_KWH):
            # A stall loses heat by the minute, so it counts at once.
            self.fault, self.trusted = MeterFault.STALLED, False
            self._verdicts.clear()
        elif meter_kw > _RUNNING_KW:
            self._compare(meter_kw * hours, flow_kw * hours, power_kw * hours, quick)

    def _compare(self, meter_kwh: float, flow_kwh: float, power_kwh: float, quick: bool) -> None:
        """Add one minute to the block. A verdict holds once two blocks in a row have given it."""
        # A reading that is missing for one minute is left out of the whole block.
        minute_kwh = (meter_kwh, flow_kwh, power_kwh)
        sums_kwh = [a + b for a, b in zip(self._sums_kwh, minute_kwh, strict=True)]
        self._sums_kwh = sums_kwh
        if max(sums_kwh[0], sums_kwh[1], _USUAL_COP * sums_kwh[2]) >= _BLOCK_KWH:
            self._sums_kwh = [0.0, 0.0, 0.0]
            # A slow counter's heat is paid out late, so its minutes are not the others' minutes.
            self._verdicts.append(verdict := _verdict(*sums_kwh) if quick else (None, True))
            if self._verdicts.count(verdict) == 2:
                self.fault, self.trusted = verdict

    def to_dict(self) -> dict[str, Any]:
        """JSON values."""
        return {
            "fault": self.fault and self.fault.value,
            "trusted": self.trusted,
            "size_kw": self._size_kw,
            "seen_kwh": self._seen_kwh,
        }

    def restore(self, stored: dict[str, Any]) -> None:
        """Read what `to_dict` wrote."""
        self.fault = MeterFault(stored["fault"]) if stored["fault"] else None
        self.trusted = bool(stored["trusted"])
        self._size_kw, self._seen_kwh = float(stored["size_kw"]), float(stored["seen_kwh"])


def _verdict(meter_kwh: float, flow_kwh: float, power_kwh: float) -> tuple[MeterFault | None, bool]:
    """What one block says, and whether the meter is still the best reading. Sums may be NaN."""
    if flow_kwh / _AGREEMENT <= meter_kwh <= flow_kwh * _AGREEMENT:
        return None, True
    cop = meter_kwh / power_kwh if power_kwh > 0 else nan
    flow_is_likely = _LOWEST_COP * power_kwh <= flow_kwh <= _HIGHEST_COP * power_kwh
    if 1 / _LOWEST_COP < cop < _LOWEST_COP:
        return MeterFault.READS_ELECTRICITY, not flow_is_likely
    if isnan(flow_kwh):
        return None, True
    return MeterFault.DISAGREES, not flow_is_likely or _LOWEST_COP <= cop <= _HIGHEST_COP


class SwapWatch:
    """Water that is being heated leaves warmer than it returns, unless the fields are swapped."""

    def __init__(self) -> None:
        self.swapped = False
        self._against_s = 0.0
        self._last_c = (nan, nan)
        self._unchanged_s = (inf, inf)

    def observe(self, supply_c: float, return_c: float, running: bool, elapsed_s: float) -> None:
        """One minute's readings, as the fields name them."""
        if isnan(spread_k := supply_c - return_c):
            return
        supply_s, return_s = (
            0.0 if abs(now_c - last_c) > 0 else unchanged_s + elapsed_s
            for now_c, last_c, unchanged_s in zip(
                (supply_c, return_c), self._last_c, self._unchanged_s, strict=True
            )
        )
        self._last_c, self._unchanged_s = (supply_c, return_c), (supply_s, return_s)
        if not running or max(supply_s, return_s) > _LIVE_S or abs(spread_k) < _CLEAR_SPREAD_K:
            return
        agrees = (spread_k < 0) == self.swapped
        self._against_s = 0.0 if agrees else self._against_s + elapsed_s
        # A probe that froze at a false value has moved once, at the start, and not again.
        if self._against_s >= _SWAPPED_S and max(supply_s, return_s) < self._against_s - 300:
            self.swapped, self._against_s = not self.swapped, 0.0
