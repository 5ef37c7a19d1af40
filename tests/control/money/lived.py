"""A house that is not the twins' model, under any hourly control."""

import numpy as np

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.money.diary import blank, hourly
from custom_components.kh_budget_mpc.control.money.house import House

LOWER_C, LOSS_KW_PER_K = 20.5, 0.2
PRICES = np.repeat([0.15, 0.30, 0.45, 0.30], [6, 10, 4, 4])


class Rooms:
    """Air, walls and a slab, with a heat pump of up to 9 kW whose COP is a share of Carnot's."""

    def __init__(self):
        self.air_c, self.wall_c, self.slab_c = 21.0, 20.0, 24.0

    def step(self, heat_kw, outdoor_c, gain_kw):
        for _ in range(3):
            to_air, to_wall = 1.0 * (self.slab_c - self.air_c), 1.5 * (self.air_c - self.wall_c)
            self.slab_c += (heat_kw - to_air) / 3 / 12
            self.air_c += (to_air - to_wall + gain_kw - 0.1 * (self.air_c - outdoor_c)) / 1.2 / 12
            self.wall_c += (to_wall - 0.107 * (self.wall_c - outdoor_c)) / 10 / 12


def curve(level_c):
    return lambda hour, air_c, outdoor_c: level_c + 0.4 * (4 - outdoor_c)


def thermostat(hour, air_c, outdoor_c):
    return 34.0 if air_c < (21.5 if 5 <= hour % 24 < 22 else 20.0) else 0.0


def away_at_weekends(hour, air_c, outdoor_c):
    return 34.0 if air_c < (21.5 if hour % 168 < 120 else 19.0) else 0.0


def at_night(hour, air_c, outdoor_c):
    return 35.0 if hour % 24 < 6 or air_c < LOWER_C else 0.0


def live(days, control, *, switch=None, cooling_k_per_day=0.0):
    """The hours under `control`; `switch` is (day, control) for a change on the way."""
    rooms, steps = Rooms(), blank(96 * (days + 3))
    for index, row in enumerate(steps):
        hour = index / 4 - 72
        outdoor_c = 4 + 3 * np.sin((hour - 9) * np.pi / 12) + 2 * np.sin(hour / 19)
        outdoor_c -= cooling_k_per_day * hour / 24
        switched = bool(switch) and hour >= 24 * switch[0]
        supply_c = (switch[1] if switched else control)(hour, rooms.air_c, outdoor_c)
        heat_kw = min(max(supply_c - rooms.slab_c, 0.0), 9.0)
        rooms.step(heat_kw, outdoor_c, 0.3 + max(np.sin((hour - 6) * np.pi / 12), 0.0))
        row["air_c"] = row["comfort_c"] = rooms.air_c
        row["spare_k"], row["headroom_k"] = rooms.air_c - LOWER_C, 24 - rooms.air_c
        row["cold_k"], row["clock_h"] = max(LOWER_C - rooms.air_c, 0), (hour + 0.25) % 168
        row["outdoor_c"], row["heat_kw"] = outdoor_c, heat_kw
        row["power_kw"] = 0.03 + heat_kw * (supply_c - outdoor_c + 10) / 0.5 / (supply_c + 276)
        row["price_per_kwh"] = PRICES[int(hour % 24)]
        row["cost_per_h"] = row["power_kw"] * row["price_per_kwh"]
        row["metered"], row["driven"] = 1.0, switched
    return hourly(steps)[72:]


def impulse_k_per_kw(steps):
    warmed, left = Rooms(), Rooms()
    differences_k = []
    for step in range(steps):
        warmed.step(float(step == 0), 0, 0)
        left.step(0, 0, 0)
        differences_k.append(warmed.air_c - left.air_c)
    return np.array(differences_k)


def house(loss_error=1.0):
    """As a predictor with a day's horizon would describe it."""
    weights = House.weights(impulse_k_per_kw(96), 1 / (LOSS_KW_PER_K * loss_error))
    pump = HeatPumpModel(inverse_cop_per_supply_k=0.006, inverse_cop_per_cold_k=0.0065)
    return House(air_k_per_kw=weights, comfort_k_per_kw=weights, pump=pump, min_kw=0, max_kw=9)
