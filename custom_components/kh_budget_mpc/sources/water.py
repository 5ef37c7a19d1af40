"""The heat pump's water side: temperatures, delivered heat and electric power."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf, isnan, nan

from homeassistant.core import State

from .. import const
from ..config import Config
from ..control.signals import Activity
from . import plausibility, units
from .channel import Channel
from .frozen import BridgeWatch, HeatWatch, SupplyWatch
from .meter import PowerChannel
from .plausibility import OPEN_PROBE_C, SensorFault, is_open_probe
from .units import GetState

_RUNNING_KW = 0.3
# Water that is asked to be this warm does not stay at 25.0 °C.
_DEMAND_C = OPEN_PROBE_C + 3
_START_DELAY_S = 300.0
# One real probe does not stand still while the other moves this far.
_PARTNER_RANGE_K = 8.0
_ALONE_S = 3600.0
# A meter that counts seldom may stand still this many times as long.
_SLOW_METER_PATIENCE = 6


@dataclass(frozen=True, slots=True)
class Water:
    """One minute's readings."""

    supply_c: float
    return_c: float
    heat_kw: float
    power_kw: float
    heat_is_late: bool


class _Probe:
    """Tells a probe that is not connected from water that happens to be at 25.0 °C."""

    def __init__(self) -> None:
        self.stuck = False
        self._before_c = nan
        self._demand_s = 0.0
        self._partner_range_c = (inf, -inf)

    def observe(self, value_c: float, partner_c: float, demand: bool, elapsed_s: float) -> None:
        if isnan(value_c):
            return
        if not is_open_probe(value_c):
            self.stuck, self._before_c, self._demand_s = False, value_c, 0.0
            self._partner_range_c = (inf, -inf)
            return
        self._demand_s = self._demand_s + elapsed_s if demand else 0.0
        if not demand and isnan(self._before_c):
            self._before_c = value_c
        if isnan(partner_c) or is_open_probe(partner_c):
            drifted_here = abs(self._before_c - OPEN_PROBE_C) <= 1
            self.stuck |= demand and (not drifted_here or self._demand_s >= _START_DELAY_S)
        elif demand:
            low_c, high_c = self._partner_range_c
            low_c, high_c = self._partner_range_c = min(low_c, partner_c), max(high_c, partner_c)
            moved = high_c - low_c >= _PARTNER_RANGE_K
            self.stuck |= moved and self._demand_s >= _ALONE_S


class WaterReader:
    """Heat comes from the heat entity, or from flow × ΔT when that is absent or coarse."""

    def __init__(self, config: Config, temperature_c: Callable[[State | None], float]) -> None:
        def plain(
            key: str, convert: Callable[[State | None], float], limits: plausibility.Limits
        ) -> Channel | None:
            entity_id = config.entity(key)
            return Channel(entity_id, convert, limits) if entity_id else None

        def power(key: str, limits: plausibility.Limits) -> PowerChannel | None:
            entity_id = config.entity(key)
            return PowerChannel(entity_id, limits) if entity_id else None

        self._supply = plain(const.CONF_SUPPLY_ENTITY, temperature_c, plausibility.WATER)
        self._return = plain(const.CONF_RETURN_ENTITY, temperature_c, plausibility.WATER)
        self._flow = plain(const.CONF_FLOW_ENTITY, units.flow_l_per_s, plausibility.FLOW)
        self._heat = power(const.CONF_HEAT_ENTITY, plausibility.HEAT)
        self._power = power(const.CONF_POWER_ENTITY, plausibility.POWER)
        self._kj_per_l_k = float(config.options[const.CONF_FLUID_HEAT_CAPACITY])
        self._supply_probe, self._return_probe = _Probe(), _Probe()
        self._supply_watch, self._heat_watch = SupplyWatch(), HeatWatch()
        self._bridge_watch = BridgeWatch(float(config.options[const.CONF_SUPPLY_MIN]))

    def channels(self) -> Iterator[Channel]:
        """The entities that are read."""
        return filter(None, (self._supply, self._return, self._flow, self._heat, self._power))

    @property
    def coarse_heat_entity(self) -> str | None:
        """The heat entity, if it is coarse and there is nothing better."""
        if self._heat and self._heat.coarse and not (self._flow and self._return):
            return self._heat.entity_id
        return None

    def read(
        self,
        time_s: float,
        elapsed_s: float,
        get_state: GetState,
        activity: Activity,
        setpoint_c: float,
        in_control: bool,
    ) -> Water:
        """Read every entity once."""
        supply_c, return_c, flow_l_per_s = (
            source.read(time_s, get_state) if source else nan
            for source in (self._supply, self._return, self._flow)
        )
        heat_kw, power_kw = (
            source.read_kw(time_s, get_state, activity is Activity.HOT_WATER) if source else nan
            for source in (self._heat, self._power)
        )
        # Under its own curve the heat pump ignores the setpoint, unless water is seen to flow.
        asked = setpoint_c >= _DEMAND_C and (flow_l_per_s > 0 or (in_control and flow_l_per_s != 0))
        running = power_kw > _RUNNING_KW or heat_kw > _RUNNING_KW or (asked and isnan(power_kw))
        demand = running and activity is Activity.HEATING
        self._supply_probe.observe(supply_c, return_c, demand, elapsed_s)
        self._return_probe.observe(return_c, supply_c, demand, elapsed_s)
        if self._supply and self._supply_probe.stuck:
            supply_c, self._supply.fault = nan, SensorFault.STUCK
        if self._return and self._return_probe.stuck:
            return_c, self._return.fault = nan, SensorFault.STUCK
        if (self._supply_probe.stuck or self._return_probe.stuck) and heat_kw <= _RUNNING_KW:
            # Bridges work out their heat figure from the same probes.
            heat_kw = nan

        ours_c, heating = setpoint_c if in_control else nan, activity is Activity.HEATING
        shown_kw = heat_kw if self._heat else self._from_flow_kw(flow_l_per_s, supply_c - return_c)
        if self._supply and self._bridge_watch.is_frozen(
            supply_c, return_c, shown_kw, ours_c, heating, elapsed_s
        ):
            self._supply.fault = SensorFault.STUCK
            return Water(nan, nan, nan, nan, heat_is_late=False)
        supply_c, heat_kw = self._without_frozen(supply_c, heat_kw, ours_c, heating, elapsed_s)
        from_flow_kw = self._from_flow_kw(flow_l_per_s, supply_c - return_c)
        late = bool(self._heat and self._heat.meter.slow)
        if isnan(heat_kw) or (self._heat and self._heat.coarse and not isnan(from_flow_kw)):
            heat_kw, late = from_flow_kw, False
        if self._power and self._power.whole_kw:
            # An error of half a kilowatt in one or two would make nonsense of the COP.
            power_kw = nan
        return Water(supply_c, return_c, heat_kw, power_kw, late)

    def _without_frozen(
        self, supply_c: float, heat_kw: float, ours_c: float, heating: bool, elapsed_s: float
    ) -> tuple[float, float]:
        watched_s = elapsed_s / (
            _SLOW_METER_PATIENCE if self._heat and self._heat.meter.slow else 1
        )
        if self._heat and self._heat_watch.is_frozen(heat_kw, supply_c, ours_c, heating, watched_s):
            heat_kw, self._heat.fault = nan, SensorFault.STUCK
        # A meter's counts say too little about when the compressor ran.
        timely_kw = nan if self._heat and self._heat.meter.counting else heat_kw
        house_kw = timely_kw if heating or isnan(timely_kw) else 0.0
        if self._supply and self._supply_watch.is_frozen(supply_c, house_kw, ours_c, elapsed_s):
            supply_c, self._supply.fault = nan, SensorFault.STUCK
        return supply_c, heat_kw

    def _from_flow_kw(self, flow_l_per_s: float, spread_k: float) -> float:
        heat_kw = 0.0 if flow_l_per_s == 0 else flow_l_per_s * spread_k * self._kj_per_l_k
        return heat_kw if plausibility.HEAT.lowest <= heat_kw <= plausibility.HEAT.highest else nan
