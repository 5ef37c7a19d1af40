"""An inverter air-to-water heat pump with its own flow-temperature loop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from math import inf

from .house import House
from .tank import IMMERSION_KW, HotWaterSystem

SUPPLY_MIN_C, SUPPLY_MAX_C = 24.0, 50.0
MIN_OFF_MIN = 5
_TRIP_DELAY_MIN = 2
# Of the distance to the wanted output, what the inverter covers in a minute.
_RAMP = 0.35
# Of the heat missing after a start, what is still missing a minute later. It is paid for.
_START_LOSS_DECAY = 0.6

_CARNOT_SHARE = 0.55
_MIN_LIFT_K = 12.0
# Electric loads, per kW of rated output.
_FAN, _PUMP, _STANDBY = 0.010, 0.005, 0.0015

_FULL_LOAD_MIN_TO_FROST = 45.0
_DEFROST_MIN = 4
# The share of the COP that a fully frosted coil loses.
_FROST_COP_LOSS = 0.1
# What a defrost takes from the water and from the grid, per kW of rated output.
_DEFROST_HEAT, _DEFROST_POWER = 0.35, 0.08
_TANK_RUN_H = 0.45
_TANK_LOAD = 0.7


class FlowMode(StrEnum):
    """Where the flow target comes from."""

    FLOW = "flow"
    CURVE = "curve"


class Operation(StrEnum):
    """What the compressor is doing."""

    IDLE = "idle"
    HEATING = "heating"
    HOT_WATER = "hot_water"
    LEGIONELLA = "legionella"
    DEFROST = "defrost"


@dataclass(frozen=True)
class Curve:
    """Weather compensation: the supply temperature at 5 °C, and its rise per kelvin colder."""

    at_5_c: float
    slope: float
    lowest_c: float = SUPPLY_MIN_C
    highest_c: float = SUPPLY_MAX_C

    def supply_c(self, outdoor_c: float, offset_k: float = 0.0) -> float:
        """The flow target, within the supply limits."""
        wanted_c = self.at_5_c + offset_k + self.slope * (5 - outdoor_c)
        return min(self.highest_c, max(self.lowest_c, wanted_c))


def cycle_cop(
    supply_c: float, outdoor_c: float, load: float, larger: Callable[[float, float], float] = max
) -> float:
    """The compressor's COP. Both heat exchangers need a wider gap as `load` nears one."""
    condensing_c = supply_c + 2 + 2 * load
    evaporating_c = outdoor_c - 4 - 4 * load
    return (
        _CARNOT_SHARE * (condensing_c + 273.15) / larger(_MIN_LIFT_K, condensing_c - evaporating_c)
    )


def dampness(outdoor_c: float) -> float:
    """How fast frost grows, from 0 to 1. That is just above freezing: colder air is drier."""
    return max(0.0, (6 - outdoor_c) / 5) if outdoor_c > 1 else max(0.25, 0.9 + 0.1 * outdoor_c)


def mean_flows_kw(
    rated_kw: float, output_kw: float, running: float, cop: float, damp: float
) -> tuple[float, float, float]:
    """Heat and power of a unit that heats for the share `running` of a long time, and else rests.

    Its defrosts are averaged in. The third value is the share of time that both take.
    """
    defrosts_per_min = running * output_kw / rated_kw * damp / _FULL_LOAD_MIN_TO_FROST
    defrosting = _DEFROST_MIN * defrosts_per_min
    restarting = defrosts_per_min * _START_LOSS_DECAY / (1 - _START_LOSS_DECAY)
    heat_kw = (running - restarting) * output_kw - defrosting * _DEFROST_HEAT * rated_kw
    # Between two defrosts the coil is half frosted on average.
    compressor_kw = running * output_kw / (cop * (1 - _FROST_COP_LOSS / 2 * (damp > 0)))
    others = running * (_FAN + _PUMP) + defrosting * _DEFROST_POWER + (1 - defrosting) * _STANDBY
    return heat_kw, compressor_kw + others * rated_kw, running + defrosting


class HeatPump:
    """Set `mode`, `setpoint_c`, `curve`, `prohibit`, `demand` and `summer`; read the rest.

    Flows hold over the minute that was last stepped. `heat_kw` and `space_power_kw` leave out the
    tank, and `power_kw` does not.
    """

    def __init__(self, house: House, curve: Curve) -> None:
        self.mode = FlowMode.CURVE
        self.curve = curve
        self.setpoint_c = 35.0
        # These two act on the curve: they shift it, and set its lowest flow temperature.
        self.offset_k = self.min_flow_c = 0.0
        self.prohibit = False
        # The hot water prohibit, as a timer or server control sets it.
        self.tank_blocked = False
        # The room thermostat's contact. Like the prohibit, it also stops the circulation pump.
        self.demand = True
        # Weather compensation rests in summer; a fixed flow temperature does not.
        self.summer = False
        # The site sets these from the plumbing: a stop from outside, and a cap on the output.
        self.plumbing = house.plumbing
        self.locked_out = self.thermostat_cuts = False
        self.quiet_kw = self.power_limit_kw = inf
        # The part of `heat_kw` that the backup heater gives.
        self.backup_kw = 0.0
        self._short_min = 0
        # A stratified tank with draws of its own. Without one, runs are of a given size and time.
        self.hot_water: HotWaterSystem | None = None
        self._pipes_c = curve.at_5_c

        self.operation = Operation.IDLE
        self.target_c = self.supply_c = self.return_c = curve.at_5_c
        self.circulating = True
        self.heat_kw = self.tank_heat_kw = self.power_kw = self.space_power_kw = 0.0
        self.starts = 0

        self._house = house
        self._rated_kw = house.heat_pump_max_kw
        self._flow_kw_per_k = house.flow_w_per_k / 1000
        self.tank_run_kwh = _TANK_RUN_H * _TANK_LOAD * self._rated_kw
        self._tank_deficit_kwh = 0.0
        self._legionella_due = False
        self._compressor_kw = self._start_loss = self._frost = 0.0
        self._off_min = MIN_OFF_MIN
        self._above_min = self._defrost_min = 0

    @property
    def running(self) -> bool:
        """Whether the compressor turns."""
        return self.operation is not Operation.IDLE

    def max_kw(self, outdoor_c: float) -> float:
        """The most it can give with a clean coil."""
        return self._rated_kw * (1.0 if outdoor_c > -5 else max(0.4, 1 + 0.025 * (outdoor_c + 5)))

    def draw_hot_water(self, energy_kwh: float, *, legionella: bool = False) -> None:
        """Take heat from the tank, or ask for the weekly hot run."""
        if self.hot_water is None:
            self._tank_deficit_kwh += energy_kwh
            self._legionella_due |= legionella
        else:
            self.hot_water.legionella |= legionella

    def step(self, water_c: float, outdoor_c: float) -> None:
        """One minute, with the heating loop returning at `water_c`."""
        in_flow_mode = self.mode is FlowMode.FLOW and not self.plumbing.stays_on_curve
        curve_c = self.curve.supply_c(self._curve_outdoor_c(outdoor_c), self.offset_k)
        self.target_c = self.setpoint_c if in_flow_mode else max(curve_c, self.min_flow_c)
        self.return_c = water_c
        self.heat_kw = self.tank_heat_kw = 0.0
        if self._defrost_min or (self._frost >= 1 and self.operation is Operation.HEATING):
            self._defrost()
        elif self.hot_water is not None and self.hot_water.heating:
            self._heat_layers(self.hot_water, outdoor_c)
        elif not self.tank_blocked and (
            self._tank_deficit_kwh >= self.tank_run_kwh
            or (self._tank_deficit_kwh > 0 and self._on_tank)
        ):
            self._heat_tank(outdoor_c)
        else:
            resting = self.summer and not in_flow_mode
            stopped = self.prohibit or self.locked_out or self.thermostat_cuts
            self.circulating = self.demand and not stopped and not resting
            if self._should_heat():
                self._heat_house(outdoor_c)
            else:
                self._idle(outdoor_c)
        if self.plumbing.backup_heater_kw or self.backup_kw:
            self._run_backup_heater()

    def _run_backup_heater(self) -> None:
        """It starts once the flow has been well short for a while, and stops when it is there."""
        plumbing, short_k = self.plumbing, self.target_c - self.supply_c
        heating = self.operation is Operation.HEATING
        if self.operation is not Operation.DEFROST:
            far_short = heating and short_k >= plumbing.backup_below_k
            self._short_min = self._short_min + 1 if far_short else 0
        on = heating and (self.backup_kw > 0 or self._short_min >= plumbing.backup_after_min)
        self.backup_kw = on * min(plumbing.backup_heater_kw, max(short_k, 0) * self._flow_kw_per_k)
        self.heat_kw += self.backup_kw
        self.supply_c += self.backup_kw / self._flow_kw_per_k
        self.power_kw += self.backup_kw
        self.space_power_kw += self.backup_kw

    def _curve_outdoor_c(self, outdoor_c: float) -> float:
        return outdoor_c

    @property
    def _on_tank(self) -> bool:
        return self.operation is Operation.HOT_WATER or self.operation is Operation.LEGIONELLA

    def _should_heat(self) -> bool:
        if not self.circulating:
            return False
        if self.operation is Operation.HEATING:
            too_warm = self.supply_c > self.target_c + self._house.trip_above_k
            self._above_min = self._above_min + 1 if too_warm else 0
            return self._above_min < _TRIP_DELAY_MIN
        self._above_min = 0
        if self.operation is not Operation.IDLE:
            # Back from the tank or a defrost, the compressor carries on, and that is no start.
            self._compressor_kw = self._house.heat_pump_min_kw
            return self.return_c < self.target_c
        if (
            self._off_min < MIN_OFF_MIN
            or self.return_c > self.target_c - self._house.restart_below_k
        ):
            return False
        self.starts += 1
        self._compressor_kw, self._start_loss = self._house.heat_pump_min_kw, 1.0
        return True

    def _heat_house(self, outdoor_c: float) -> None:
        self.operation = Operation.HEATING
        self._off_min = 0
        wanted_kw = self._flow_kw_per_k * (self.target_c - self.return_c)
        wanted_kw = min(max(wanted_kw, self._house.heat_pump_min_kw), self.max_kw(outdoor_c))
        wanted_kw = min(wanted_kw, self.quiet_kw)
        if self.power_limit_kw < inf:
            cop = cycle_cop(self.supply_c, outdoor_c, self._compressor_kw / self._rated_kw)
            wanted_kw = min(wanted_kw, cop * self.power_limit_kw)
        ramp = 1 / self.plumbing.response_min if self.plumbing.response_min else _RAMP
        self._compressor_kw += ramp * (wanted_kw - self._compressor_kw)
        self._start_loss *= _START_LOSS_DECAY
        self.heat_kw = self._compressor_kw * (1 - self._start_loss)
        self.supply_c = self.return_c + self.heat_kw / self._flow_kw_per_k

        load = self._compressor_kw / self._rated_kw
        cop = cycle_cop(self.supply_c, outdoor_c, load) * (1 - _FROST_COP_LOSS * self._frost)
        auxiliary_kw = (_FAN + _PUMP + _STANDBY) * self._rated_kw
        self.power_kw = self.space_power_kw = self._compressor_kw / cop + auxiliary_kw
        self._gather_frost(load, outdoor_c)

    def _gather_frost(self, load: float, outdoor_c: float) -> None:
        self._frost += load * dampness(outdoor_c) / _FULL_LOAD_MIN_TO_FROST

    def _idle(self, outdoor_c: float) -> None:
        self.operation = Operation.IDLE
        self._off_min += 1
        self.supply_c = self.return_c
        self.power_kw = self.space_power_kw = (_STANDBY + _PUMP * self.circulating) * self._rated_kw
        if outdoor_c > 2:
            self._frost *= 0.97

    def _defrost(self) -> None:
        """The cycle reverses, and melts the frost with heat from the house."""
        self.operation = Operation.DEFROST
        self._defrost_min = (self._defrost_min or _DEFROST_MIN) - 1
        self._frost, self._start_loss = 0.0, 1.0
        self.heat_kw = -_DEFROST_HEAT * self._rated_kw
        self.supply_c = self.return_c + self.heat_kw / self._flow_kw_per_k
        self.power_kw = self.space_power_kw = _DEFROST_POWER * self._rated_kw

    def _heat_tank(self, outdoor_c: float) -> None:
        """The valve turns to the tank: the house gets nothing, and the probes show tank water."""
        self.operation = Operation.LEGIONELLA if self._legionella_due else Operation.HOT_WATER
        self.circulating = True
        self._off_min = 0
        self.tank_heat_kw = _TANK_LOAD * self.max_kw(outdoor_c)
        self._tank_deficit_kwh -= self.tank_heat_kw / 60
        top_c = 60.0 if self._legionella_due else 53.0
        self.supply_c = top_c - 14 * min(1.0, self._tank_deficit_kwh / self.tank_run_kwh)
        self.return_c = self.supply_c - self.tank_heat_kw / self._flow_kw_per_k
        self.space_power_kw = 0.0
        self.power_kw = self.tank_heat_kw / cycle_cop(self.supply_c, outdoor_c, _TANK_LOAD)
        self.power_kw += (_FAN + _PUMP + _STANDBY) * self._rated_kw
        if self._tank_deficit_kwh <= 0:
            self._legionella_due = False

    def _heat_layers(self, system: HotWaterSystem, outdoor_c: float) -> None:
        """The same with a stratified tank, whose own water sets the flow temperature."""
        if not self._on_tank:
            self._pipes_c = self.return_c
        self.operation = Operation.LEGIONELLA if system.legionella else Operation.HOT_WATER
        self.circulating, self._off_min, self.space_power_kw = True, 0, 0.0
        if system.heater_on:
            system.tank.heat(IMMERSION_KW / 60)
            self.supply_c = self.return_c = self._pipes_c
            self.power_kw = IMMERSION_KW
            return
        load = 1.0 if system.forced else _TANK_LOAD
        self.tank_heat_kw = load * self.max_kw(outdoor_c)
        self._pipes_c = system.tank.through_coil(self.tank_heat_kw, self._pipes_c)
        rise_k = self.tank_heat_kw / self._flow_kw_per_k
        self.supply_c, self.return_c = self._pipes_c + rise_k / 2, self._pipes_c - rise_k / 2
        self.power_kw = self.tank_heat_kw / cycle_cop(self.supply_c, outdoor_c, load)
        self.power_kw += (_FAN + _PUMP + _STANDBY) * self._rated_kw
