"""The rest of the home behind the meter: appliances, solar panels and a battery."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_MIN, DAY_S, Array
from simulation_harness.outside.climate import Climate

# 3,500 kWh a year, with a morning and an evening peak.
_MEAN_LOAD_KW = 0.4
_LOAD_BY_HOUR = np.repeat([0.5, 1.1, 0.9, 1.1, 0.9, 1.8, 0.9], [6, 3, 3, 2, 3, 5, 2])
# Panels face south at this tilt, and lose this much in the inverter, the cables and to dirt
# (PVWatts' defaults: 14 % and 4 %). Their output falls as the sun warms them.
_TILT_DEG = 35.0
_PERFORMANCE = 0.86 * 0.96
_LOSS_PER_K, _WARMING_K_PER_W_M2 = 0.004, 0.03
# Each way, so 90 % there and back; and the 5 kW that a 13.5 kWh battery commonly has.
_EFFICIENCY = 0.95
_KW_PER_KWH = 5 / 13.5
# The grid charges it in the day's cheapest third, if the rest is dearer by more than the losses.
_CHEAP_QUANTILE = 1 / 3


def solar_kw(climate: Climate, kwp: float, time_s: Array) -> Array:
    """What the panels give, at times in seconds since 1 January."""
    plane_w_m2 = climate.surface(time_s, 0.0, _TILT_DEG).total_w_m2
    cell_c = climate.outdoor_c(time_s) + _WARMING_K_PER_W_M2 * plane_w_m2
    return np.asarray(kwp * _PERFORMANCE * plane_w_m2 / 1000 * (1 - _LOSS_PER_K * (cell_c - 25)))


class Home:
    """Running totals in kWh, as the Energy dashboard's meters count them, and the bill."""

    def __init__(
        self,
        climate: Climate,
        prices: Callable[[Array], Array],
        *,
        pv_kwp: float,
        battery_kwh: float,
        export_per_kwh: float,
        seed: int,
    ) -> None:
        """`prices` gives the import price at times in seconds since 1 January."""
        self.pv_kwp, self.battery_kwh, self.export_per_kwh = pv_kwp, battery_kwh, export_per_kwh
        self.stored_kwh = self.bill = 0.0
        self.imported_kwh = self.exported_kwh = self.solar_kwh = 0.0
        self.charged_kwh = self.discharged_kwh = 0.0
        # All that was used in each of the last hours, by its start in seconds since 1 January.
        self.used_kwh: dict[int, float] = {}
        self._climate, self._prices, self._seed = climate, prices, seed
        self._day: int | None = None
        self._minutes: list[list[float]] = []

    def step(self, day: int, minute: int, heat_pump_kw: float) -> None:
        """One minute. The battery charges when power is cheap or spare, and covers the rest."""
        if day != self._day:
            self._day, self._minutes = day, self._make_day(day)
            self.used_kwh = {s: kwh for s, kwh in self.used_kwh.items() if s >= (day - 14) * DAY_S}
        load_kw, sun_kw, price, cheap = self._minutes[minute]
        used_kwh = (load_kw + heat_pump_kw) / 60
        hour_s = day * DAY_S + minute // 60 * 3600
        self.used_kwh[hour_s] = self.used_kwh.get(hour_s, 0.0) + used_kwh
        net_kwh, most_kwh = used_kwh - sun_kw / 60, _KW_PER_KWH * self.battery_kwh / 60
        if cheap or net_kwh < 0:
            room_kwh = (self.battery_kwh - self.stored_kwh) / _EFFICIENCY
            flow_kwh = min(most_kwh, room_kwh, most_kwh if cheap else -net_kwh)
            self.stored_kwh += flow_kwh * _EFFICIENCY
            self.charged_kwh += flow_kwh
        else:
            flow_kwh = -min(most_kwh, self.stored_kwh * _EFFICIENCY, net_kwh)
            self.stored_kwh += flow_kwh / _EFFICIENCY
            self.discharged_kwh -= flow_kwh
        grid_kwh = net_kwh + flow_kwh
        self.solar_kwh += sun_kw / 60
        self.imported_kwh += max(grid_kwh, 0.0)
        self.exported_kwh += max(-grid_kwh, 0.0)
        self.bill += grid_kwh * (price if grid_kwh > 0 else self.export_per_kwh)

    def _make_day(self, day: int) -> list[list[float]]:
        random = np.random.default_rng([self._seed, day % 2**32, 3500])
        minutes = np.arange(DAY_MIN)
        time_s = day * DAY_S + 60 * np.arange(0.5, DAY_MIN, dtype=np.float64)
        # Kettles, ovens and washing machines make most quarter hours low and a few high.
        whim = random.lognormal(-0.32, 0.8, DAY_MIN // 15)[minutes // 15]
        load_kw = _MEAN_LOAD_KW * (_LOAD_BY_HOUR / _LOAD_BY_HOUR.mean())[minutes // 60] * whim
        prices = self._prices(time_s)
        cheap = prices <= np.quantile(prices, _CHEAP_QUANTILE, method="lower")
        cheap &= prices < _EFFICIENCY**2 * (prices[~cheap].mean() if not cheap.all() else 0.0)
        columns = [load_kw, solar_kw(self._climate, self.pv_kwp, time_s), prices, cheap]
        rows: list[list[float]] = np.column_stack(columns).tolist()
        return rows
