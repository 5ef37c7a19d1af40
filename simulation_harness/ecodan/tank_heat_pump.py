"""The heat pump with a stratified tank, in place of runs of a given size at given times."""

from __future__ import annotations

from .heat_pump import Curve, HeatPump, Operation, cycle_cop
from .house import House
from .tank import IMMERSION_KW, HotWaterSystem

# Of the most that the compressor gives: in an ordinary run, as in the plain house, and forced.
_ORDINARY_LOAD, _FORCED_LOAD = 0.7, 1.0
# A coil of 3 m², as sold for heat pumps, at 400 W/m²K.
_COIL_KW_PER_K = 1.2
# Ten metres of 28 mm pipe each way and the heat exchanger hold 15 L. Each run must warm them from
# the heating loop's temperature, and that heat does not reach the tank.
_PIPES_KWH_PER_K = 15 * 4.186 / 3600


class TankHeatPump(HeatPump):
    """`hot_water` decides when the valve turns to the tank."""

    def __init__(self, house: House, curve: Curve, hot_water: HotWaterSystem) -> None:
        super().__init__(house, curve)
        self.hot_water = hot_water
        self._pipes_c = curve.at_5_c

    def draw_hot_water(self, energy_kwh: float, *, legionella: bool = False) -> None:
        """The tank has its own draws. Only the weekly hot run is taken from outside."""
        self.hot_water.legionella |= legionella

    def _tank_calls(self) -> bool:
        return self.hot_water.heating

    def _heat_tank(self, outdoor_c: float) -> None:
        system, tank = self.hot_water, self.hot_water.tank
        if not self._on_tank:
            self._pipes_c = self.return_c
        self.operation = Operation.LEGIONELLA if system.legionella else Operation.HOT_WATER
        self.circulating, self._off_min, self.space_power_kw = True, 0, 0.0
        if system.heater_on:
            tank.heat(IMMERSION_KW / 60)
            self.supply_c = self.return_c = self._pipes_c
            self.power_kw = IMMERSION_KW
            return
        load = _FORCED_LOAD if system.forced else _ORDINARY_LOAD
        self.tank_heat_kw = load * self.max_kw(outdoor_c)
        # The pipes' temperature at the minute's end, with the coil taking heat from them meanwhile.
        pipes_kw_per_k = 60 * _PIPES_KWH_PER_K
        self._pipes_c = (
            pipes_kw_per_k * self._pipes_c + self.tank_heat_kw + _COIL_KW_PER_K * tank.coil_c
        ) / (pipes_kw_per_k + _COIL_KW_PER_K)
        tank.heat(max(_COIL_KW_PER_K * (self._pipes_c - tank.coil_c), 0.0) / 60)
        rise_k = self.tank_heat_kw / self._flow_kw_per_k
        self.supply_c, self.return_c = self._pipes_c + rise_k / 2, self._pipes_c - rise_k / 2
        cop = cycle_cop(self.supply_c, outdoor_c, load)
        self.power_kw = self.tank_heat_kw / cop + self._auxiliary_kw
