"""Power from a power sensor or a cumulative meter, whichever the entity is at the moment."""

from __future__ import annotations

from collections import deque
from math import inf, isnan, nan

from homeassistant.core import State

from . import units
from .channel import Channel
from .plausibility import Limits, SensorFault
from .units import GetState

# Energy counted over a longer gap cannot be placed in time, so it is left out.
_MAX_GAP_S = 1800.0
# The first count after a rest was not spread over the whole rest.
_MAX_SPREAD_S = 1800.0
# Counts further apart than this are too late to steer by.
_SLOW_S = 300.0
# One long gap may be a rest of the compressor, so a few are needed to tell.
_SLOW_COUNTS = 4
# After a rest this long, a count of several notches holds heat from no telling when.
_UNPLACED_S = 3 * 3600.0
# The coarsest meters count whole kilowatt hours.
_NOTCH_KWH = 1.0
# An hour of running in whole kilowatts is no coincidence.
_WHOLE_READINGS = 60


class Meter:
    """Pays each count out over the time that the last one took, so that no energy is lost."""

    def __init__(self, max_kw: float) -> None:
        self._max_kw = max_kw
        self._total_kwh = nan
        self._read_s = nan
        self._counted_s = nan
        self._hot_water_s = 0.0
        self._owed_kwh = 0.0
        self._rate_kw = 0.0
        self._power_kw = nan
        self._intervals_s: deque[float] = deque(maxlen=3 * _SLOW_COUNTS)

    @property
    def counting(self) -> bool:
        """Whether the entity is a meter."""
        return not isnan(self._total_kwh)

    @property
    def slow(self) -> bool:
        """Whether even its quickest counts are minutes apart."""
        return len(self._intervals_s) >= _SLOW_COUNTS and min(self._intervals_s) > _SLOW_S

    @property
    def quick(self) -> bool:
        """Whether it has been seen to count within minutes."""
        return min(self._intervals_s, default=inf) <= _SLOW_S

    def forget_count(self) -> None:
        """Pay out no more of the last count, which cannot have been real or was booked already."""
        self._owed_kwh = 0.0

    def power_kw(self, time_s: float, total_kwh: float, hot_water: bool) -> float:
        """The mean power since the last call, without what went into hot water."""
        elapsed_s = time_s - self._read_s
        if 0 <= elapsed_s < 1:
            return self._power_kw
        self._read_s = time_s
        if not 0 < elapsed_s <= _MAX_GAP_S:
            self._total_kwh, self._counted_s = total_kwh, time_s
            self._owed_kwh, self._hot_water_s, self._power_kw = 0.0, 0.0, nan
            return nan
        if hot_water:
            self._hot_water_s += elapsed_s
        if abs(total_kwh - self._total_kwh) > 1e-6:
            self._count(time_s, total_kwh)
        paid_kwh = 0.0 if hot_water else min(self._owed_kwh, self._rate_kw * elapsed_s / 3600)
        self._owed_kwh -= paid_kwh
        self._power_kw = paid_kwh * 3600 / elapsed_s
        return self._power_kw

    def _count(self, time_s: float, total_kwh: float) -> None:
        count_kwh = total_kwh - self._total_kwh
        interval_s = time_s - self._counted_s
        longest_s = max(_MAX_SPREAD_S, min(self._intervals_s, default=0.0))
        spread_s = min(max(interval_s, 60.0), longest_s)
        self._intervals_s.append(interval_s)
        # A fall is a reset, and a leap is the return from one or a new meter.
        placed = interval_s < _UNPLACED_S or count_kwh < 1.5 * _NOTCH_KWH
        if placed and 0 < count_kwh <= self._max_kw * max(interval_s, 60.0) / 3600:
            self._owed_kwh += count_kwh * max(0.0, 1 - self._hot_water_s / spread_s)
            self._rate_kw = min(self._owed_kwh * 3600 / spread_s, self._max_kw)
        self._total_kwh, self._counted_s, self._hot_water_s = total_kwh, time_s, 0.0


def _is_mislabelled_power(state: State) -> bool:
    """Modbus set-ups label the Ecodan's whole-kW registers as kWh, but not as totals."""
    value = units.number(state.state)
    return (
        units.unit_of(state) == "kWh"
        and state.attributes.get("state_class") == "measurement"
        and value.is_integer()
        and value < 30
    )


def _power_kw(state: State | None) -> float:
    if state is not None and _is_mislabelled_power(state):
        return units.number(state.state)
    return units.power_kw(state)


class PowerChannel(Channel):
    """Heat or electric power in kW."""

    def __init__(self, entity_id: str, limits: Limits) -> None:
        super().__init__(entity_id, _power_kw, limits)
        self.meter = Meter(limits.highest)
        self._whole_values: set[float] = set()
        self._whole_readings = 0
        self._has_fractions = False

    @property
    def whole_kw(self) -> bool:
        """Whether it has only ever shown whole kilowatts."""
        enough = self._whole_readings >= _WHOLE_READINGS and len(self._whole_values) > 1
        return enough and not self._has_fractions

    @property
    def coarse(self) -> bool:
        """Whether a plan cannot be followed closely by it."""
        return self.whole_kw or self.meter.slow

    def read_kw(self, time_s: float, get_state: GetState, hot_water: bool) -> float:
        """The power, or NaN."""
        power_kw = self.read(time_s, get_state)
        if self.fault is SensorFault.UNIT:
            total_kwh = units.energy_kwh(get_state(self.entity_id))
            if not isnan(total_kwh):
                self.fault = None
                return self.meter.power_kw(time_s, total_kwh, hot_water)
        if power_kw > 0 and power_kw.is_integer():
            self._whole_values.add(power_kw)
            self._whole_readings += 1
        elif power_kw > 0:
            self._has_fractions = True
        return power_kw
