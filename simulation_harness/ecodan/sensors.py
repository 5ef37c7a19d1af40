"""What the instruments show, which is all that a controller may know."""

from __future__ import annotations

from math import nan

from .building import Building
from .heat_pump import HeatPump, Operation
from .house import House

# Battery sensors wake this often, and report when the rounded value has changed.
_WAKE_MIN = 5
_WATER_J_PER_K_L = 4186.0
_METER_NOISE = 0.02
# What is left after a minute: of tank water in the pipes, and of a defrost's steam at the probe.
_FLUSH_DECAY, _STEAM_DECAY = 0.55, 0.9


def _rounded(value: float, step: float) -> float:
    return round(round(value / step) * step, 6) if step else value


class Sensors:
    """Room and floor sensors, and the heat pump's own probes."""

    def __init__(
        self, house: House, building: Building, heat_pump: HeatPump, noise_k: float
    ) -> None:
        self._house = house
        self._building = building
        self._heat_pump = heat_pump
        self._noise_k = noise_k
        self._outdoor_c = self._steam_k = self._meter_noise = 0.0
        self._stale_supply_k = self._stale_return_k = 0.0
        self._supply_c = self._return_c = building.water_c
        self.room_c = self.floor_c = nan

    def refresh(self, outdoor_c: float) -> None:
        """Take every reading now, without noise."""
        self.step(1, outdoor_c, 0.0, 0.0, 0.0)

    def step(self, minute: int, outdoor_c: float, room: float, floor: float, meter: float) -> None:
        """Follow the minute that was just stepped. The last three are standard normal draws."""
        if minute % _WAKE_MIN == 1:
            self._wake(room, floor)
        heat_pump = self._heat_pump
        self._steam_k = (
            3.0 if heat_pump.operation is Operation.DEFROST else self._steam_k * _STEAM_DECAY
        )
        self._outdoor_c, self._meter_noise = outdoor_c, meter
        self._supply_c, self._return_c = heat_pump.supply_c, heat_pump.return_c
        if heat_pump.tank_heat_kw:
            self._stale_supply_k = heat_pump.supply_c - self._building.water_c
            self._stale_return_k = heat_pump.return_c - self._building.water_c
        elif self._stale_supply_k > 0.01:
            # The return probe sees the heating loop's water first.
            self._stale_supply_k *= _FLUSH_DECAY
            self._stale_return_k *= _FLUSH_DECAY * 0.8
            self._supply_c += self._stale_supply_k
            self._return_c += self._stale_return_k
        error_k = heat_pump.plumbing.probe_error_k(heat_pump.supply_c, heat_pump.heat_kw)
        self._supply_c += error_k
        self._return_c += error_k

    def _felt_room_c(self) -> float:
        return self._building.air_c

    def _wake(self, room_noise: float, floor_noise: float) -> None:
        step_k, building = self._house.sensor_step_k, self._building
        self.room_c = _rounded(self._felt_room_c() + self._noise_k * room_noise, step_k)
        if self._house.floor_sensor:
            self.floor_c = _rounded(building.slab_c + self._noise_k * floor_noise, step_k)

    @property
    def comfort_c(self) -> float:
        """The operative temperature, or the air's where there is no floor sensor."""
        weight = self._house.floor_weight
        return self.room_c + weight * (self.floor_c - self.room_c) if weight else self.room_c

    @property
    def outdoor_c(self) -> float:
        """The outdoor unit's probe, which reads high around a defrost."""
        return _rounded(self._outdoor_c + self._steam_k, 0.5)

    @property
    def supply_c(self) -> float:
        """Water leaving the heat pump, for the house or the tank."""
        return round(self._supply_c, 1)

    @property
    def return_c(self) -> float:
        """Water coming back."""
        return round(self._return_c, 1)

    @property
    def flow_l_min(self) -> float:
        """The circulation pump's flow."""
        litres_per_s = self._house.flow_w_per_k / _WATER_J_PER_K_L
        return round(60 * litres_per_s * self._heat_pump.circulating, 1)

    @property
    def heat_kw(self) -> float:
        """Flow times temperature rise: it includes hot water, and is negative in a defrost."""
        flow_kw_per_k = self._heat_pump.circulating * self._house.flow_w_per_k / 1000
        heat_kw = flow_kw_per_k * (self._supply_c - self._return_c)
        return round(heat_kw * (1 + _METER_NOISE * self._meter_noise), 2)

    @property
    def power_kw(self) -> float:
        """All the heat pump's electricity, hot water included."""
        return round(self._heat_pump.power_kw, 2)
