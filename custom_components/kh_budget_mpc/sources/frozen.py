"""Water readings that stand still while the others show that they cannot have."""

from __future__ import annotations

from math import inf, isnan, nan

# A steady heat pump can show one value for a while, but seldom for an hour.
_UNCHANGED_S = 3600.0
# Above this, the compressor surely runs.
_RUNNING_KW = 1.0
# Below this it surely does not, whatever the circulation pump adds.
_STOPPED_KW = 0.3
# Sunshine alone can warm a loop to less than this.
_HEATED_C = 26.0
# A run or a stop of this length always moves the water's temperature.
_PHASE_S = 600.0
# Water does not stay at a raised setpoint this long without heat.
_AT_SETPOINT_S = 1800.0
# Tank water may pass the supply probe for this long after a hot-water run.
_SETTLING_S = 1200.0
# A cloud reports slowly and coarsely, so all its readings may rest for an hour or two.
_ALL_UNCHANGED_S = 3 * 3600.0
# Longer than a hot water run, or a rest of the compressor, puts off an answer.
_UNANSWERED_S = 2 * 3600.0
# A setpoint this far from the supply starts the compressor, or changes its output.
_ANSWERED_K = 2.0


class _Watch:
    """Gathers evidence against a reading, until the reading changes."""

    def __init__(self) -> None:
        self._value = nan
        self._start()

    def _start(self) -> None:
        self._unchanged_s = 0.0
        self._refuted = False

    def _is_frozen(self, value: float, elapsed_s: float) -> bool:
        if isnan(value):
            return False
        if value != self._value:
            self._value = value
            self._start()
        self._unchanged_s += elapsed_s
        return self._refuted and self._unchanged_s >= _UNCHANGED_S


class SupplyWatch(_Watch):
    """The heat pump holds its supply steady, but not through a stop or a new setpoint."""

    def _start(self) -> None:
        super()._start()
        self._running_s = self._stopped_s = 0.0
        self._lowest, self._highest = (inf, inf), (-inf, -inf)

    def is_frozen(
        self, supply_c: float, heat_kw: float, setpoint_c: float, elapsed_s: float
    ) -> bool:
        """`heat_kw` goes to the house, and `setpoint_c` is NaN unless it is ours."""
        frozen = self._is_frozen(supply_c, elapsed_s)
        self._running_s += elapsed_s * (heat_kw > _RUNNING_KW)
        self._stopped_s += elapsed_s * (heat_kw < _STOPPED_KW)
        self._refuted |= min(self._running_s, self._stopped_s) >= _PHASE_S
        if heat_kw > _RUNNING_KW and not isnan(setpoint_c):
            self._lowest = min(self._lowest, (setpoint_c, heat_kw))
            self._highest = max(self._highest, (setpoint_c, heat_kw))
            (low_c, low_kw), (high_c, high_kw) = self._lowest, self._highest
            self._refuted |= high_c - low_c >= 3 and high_kw - low_kw >= 2 * _RUNNING_KW
        return frozen


class HeatWatch(_Watch):
    """Water does not rise to our setpoint without heat, nor cool far under steady heat."""

    def __init__(self) -> None:
        super().__init__()
        self._settled_s = inf

    def _start(self) -> None:
        super()._start()
        self._lowest_c, self._highest_c = inf, -inf
        self._at_setpoint_s = 0.0

    def is_frozen(
        self, heat_kw: float, supply_c: float, setpoint_c: float, heating: bool, elapsed_s: float
    ) -> bool:
        """`setpoint_c` is NaN unless it is ours; `heating` is False for hot water or a defrost."""
        frozen = self._is_frozen(heat_kw, elapsed_s)
        self._settled_s = self._settled_s + elapsed_s if heating else 0.0
        if self._settled_s < _SETTLING_S or isnan(supply_c):
            self._lowest_c, self._highest_c = inf, -inf
            return frozen
        self._lowest_c = min(self._lowest_c, supply_c)
        self._highest_c = max(self._highest_c, supply_c)
        if heat_kw >= _STOPPED_KW:
            self._refuted |= self._highest_c - supply_c >= 5
        elif supply_c >= max(self._lowest_c + 2, _HEATED_C) and abs(supply_c - setpoint_c) <= 1:
            self._at_setpoint_s += elapsed_s
            self._refuted |= self._at_setpoint_s >= _AT_SETPOINT_S
        return frozen


class BridgeWatch:
    """A bridge or cloud that has lost the unit keeps showing its last readings, all of them.

    So none can refute another, and only our own setpoint is left to tell by.
    """

    def __init__(self, idle_c: float) -> None:
        self._idle_c = idle_c
        self._readings: list[float] = []
        self._unchanged_s = self._unanswered_s = 0.0
        self._followed = False

    def is_frozen(
        self,
        supply_c: float,
        return_c: float,
        heat_kw: float,
        setpoint_c: float,
        heating: bool,
        elapsed_s: float,
    ) -> bool:
        """`setpoint_c` is NaN unless it is ours; `heating` is False for hot water or a defrost."""
        if isnan(supply_c):
            return False
        readings = [value for value in (supply_c, return_c, heat_kw) if not isnan(value)]
        if readings != self._readings:
            self._readings, self._followed = readings, False
            self._unchanged_s = self._unanswered_s = 0.0
        if heat_kw >= _STOPPED_KW:
            # A unit at its limit is steady too, but has not been at the setpoint.
            self._followed |= abs(setpoint_c - supply_c) <= 1
            unanswered = self._followed and abs(setpoint_c - supply_c) >= _ANSWERED_K
        else:
            unanswered = setpoint_c >= max(supply_c, self._idle_c) + _ANSWERED_K
        self._unchanged_s += elapsed_s
        self._unanswered_s += elapsed_s * (unanswered or not heating)
        return self._unchanged_s >= _ALL_UNCHANGED_S and self._unanswered_s >= _UNANSWERED_S
