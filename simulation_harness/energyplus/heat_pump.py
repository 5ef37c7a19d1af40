"""A second inverter unit: Keymark's efficiency, a slower flow loop and a longer rest."""

from __future__ import annotations

from simulation_harness.ecodan.heat_pump import Curve, HeatPump, Operation

from .houses import EnergyPlusHouse

_REST_MIN = 10
_TRIP_DELAY_MIN = 3
# Of the heat that the flow's distance from its target stands for, what is added each minute.
_GAIN = 0.3
# The most that the output falls and rises in a minute, as shares of the rated output.
_RAMP_DOWN, _RAMP_UP = 0.1, 0.06
# After a start the heat takes this long to arrive in full. It is paid for all the same.
_START_MIN = 4
# The curve follows the outdoor temperature with this lag.
_DAMPING_MIN = 60
# Below −7 °C the capacity falls by this share for each kelvin.
_DERATING_PER_K = 0.02


class KeymarkHeatPump(HeatPump):
    """Modes, hot water and defrosts are the Ecodan house's unit's."""

    def __init__(self, house: EnergyPlusHouse, curve: Curve, outdoor_c: float) -> None:
        super().__init__(house, curve)
        self._unit, self._defrosts = house.unit, house.defrosts
        self._damped_c = outdoor_c
        self._on_min = 0

    def max_kw(self, outdoor_c: float) -> float:
        """The most it can give with a clean coil."""
        return self._rated_kw * (1 + _DERATING_PER_K * min(outdoor_c + 7, 0.0))

    def _curve_outdoor_c(self, outdoor_c: float) -> float:
        return self._damped_c

    def step(self, water_c: float, outdoor_c: float) -> None:
        """One minute, with the heating loop returning at `water_c`."""
        self._damped_c += (outdoor_c - self._damped_c) / _DAMPING_MIN
        super().step(water_c, outdoor_c)

    def _should_heat(self) -> bool:
        if not self.circulating:
            return False
        if self.running:
            too_warm = self._unslowed_supply_c() > self.target_c + self._house.trip_above_k
            self._above_min = self._above_min + 1 if too_warm else 0
            return self._above_min < _TRIP_DELAY_MIN
        if self._off_min < _REST_MIN or self.return_c > self.target_c - self._house.restart_below_k:
            return False
        self.starts += 1
        self._on_min = self._above_min = 0
        return True

    def _unslowed_supply_c(self) -> float:
        """The supply temperature once the compressor's present output has arrived."""
        return self.return_c + self._compressor_kw / self._flow_kw_per_k

    def _heat_house(self, outdoor_c: float) -> None:
        self.operation = Operation.HEATING
        self._off_min = 0
        self._on_min += 1
        change_kw = _GAIN * self._flow_kw_per_k * (self.target_c - self._unslowed_supply_c())
        change_kw = min(max(change_kw, -_RAMP_DOWN * self._rated_kw), _RAMP_UP * self._rated_kw)
        wanted_kw = max(self._compressor_kw + change_kw, self._house.heat_pump_min_kw)
        self._compressor_kw = min(wanted_kw, self.max_kw(outdoor_c))
        self.heat_kw = self._compressor_kw * min(self._on_min / _START_MIN, 1.0)
        self.supply_c = self.return_c + self.heat_kw / self._flow_kw_per_k
        cop = self._unit.cop(self._unslowed_supply_c(), outdoor_c)
        self.power_kw = self.space_power_kw = self._compressor_kw / cop
        if self._defrosts:
            self._gather_frost(self._compressor_kw / self._rated_kw, outdoor_c)

    def _idle(self, outdoor_c: float) -> None:
        super()._idle(outdoor_c)
        self._compressor_kw = self.power_kw = self.space_power_kw = 0.0
