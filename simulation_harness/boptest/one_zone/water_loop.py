"""The heat pump, its fan and pump, and the water that carries its heat to the screed."""

from __future__ import annotations

from math import exp

from ...outside.climate import KELVIN
from .compressor import Compressor
from .parameters import Parameters

START_C = 20.0
FAN_W = 510.204
PUMP_W = 20.4986
FLOW_W_K = 0.5045 * 4184
_CONDENSER_J_K = 30 * 4184
_PIPES_J_K = 193 * 4184
_PIPES_W_K = 1885.0
_START_SPEED, _STOP_SPEED = 0.01, 0.005
_TRIP_C, _RESET_C = 67.1, 64.1


class WaterLoop:
    """Two well-mixed volumes: the condenser, and the pipes in the floor."""

    def __init__(self, parameters: Parameters) -> None:
        self._operate = Compressor(parameters).operate
        self._pipes_w_k = _PIPES_W_K * parameters.factors.pipe_conductance
        self.supply_c = self.return_c = START_C
        self.fan = self.pump = self._heat_w = 0.0
        self._running = self._tripped = False

    def settle(
        self, speed: float, fan: float | None, pump: float | None, outdoor_c: float, screed_c: float
    ) -> tuple[float, ...]:
        """Take these commands now; None lets the fan or the pump follow the compressor.

        Gives COP, fan, compressor and pump power, floor, condenser and evaporator heat, and the
        return and supply sensors, in BOPTEST's units.
        """
        supply_c = self.supply_c
        self._tripped = supply_c >= (_RESET_C if self._tripped else _TRIP_C)
        # Without its fan the evaporator freezes at once, and the protection stops the compressor.
        allowed = not self._tripped and (fan is None or fan >= 0.5)
        self._running = allowed and speed > (_STOP_SPEED if self._running else _START_SPEED)
        power_w, lift_w, cop, follow = 0.0, 0.0, 1.0, 0.0
        if self._running:
            power_w, lift_w = self._operate(speed, outdoor_c, supply_c)
            cop, follow = 1 + lift_w / power_w, 1.0
        self._heat_w = heat_w = power_w + lift_w
        self.fan = follow if fan is None else fan
        self.pump = follow if pump is None else pump
        if self.pump >= 0.5:
            pump_w, floor_w = PUMP_W, self._pipes_w_k * (supply_c - screed_c)
            return_k, supply_k = self.return_c + KELVIN, supply_c + KELVIN
        else:
            # In still water the FMU's sensors read the mean of their two sides, and the supply
            # sensor's far side is the expansion vessel.
            pump_w = floor_w = 0.0
            return_k = (self.return_c + supply_c) / 2 + KELVIN
            supply_k = (START_C + supply_c) / 2 + KELVIN
        fan_w = FAN_W if self.fan >= 0.5 else 0.0
        return cop, fan_w, power_w, pump_w, floor_w, heat_w, 0.0 - lift_w, return_k, supply_k

    def step(self, step_s: float, screed_c: float) -> float:
        """Move on under the last commands, and give the mean heat into the screed, in W."""
        if self.pump < 0.5:
            self.supply_c = min(self.supply_c + self._heat_w * step_s / _CONDENSER_J_K, _TRIP_C)
            return 0.0
        # The condenser settles within a minute, so it is solved exactly.
        turnovers = step_s * FLOW_W_K / _CONDENSER_J_K
        settled_c = self.return_c + self._heat_w / FLOW_W_K
        change_k = (settled_c - self.supply_c) * (1 - exp(-turnovers))
        mean_supply_c = settled_c - change_k / turnovers
        floor_w = self._pipes_w_k * (mean_supply_c - screed_c)
        self.supply_c += change_k
        self.return_c += (
            (FLOW_W_K * (mean_supply_c - self.return_c) - floor_w) * step_s / _PIPES_J_K
        )
        return floor_w
