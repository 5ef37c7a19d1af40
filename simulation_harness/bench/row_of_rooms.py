"""Any number of unlike rooms in a row, each with a floor loop, stepped by the quarter hour.

Actuation is ideal. It is for timing and testing the multi-zone controller, not for savings.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import expm

from custom_components.kh_budget_mpc.control.results import Plan
from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    Tuning,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Outlook, StepRecord
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H, STEP_S, Array

_AIR, _MASS, _FLOOR = range(3)
_KWH_PER_K = np.array([0.08, 2.0, 0.9])
_LOSS, _TO_MASS, _TO_FLOOR, _TO_NEIGHBOUR, _LOOP = 0.04, 0.25, 0.2, 0.03, 0.25  # kW/K
_START_S = 20_000 * DAY_S


class RowOfRooms:
    """`outdoor_c` is the mean that the weather swings round; change it to change the season."""

    def __init__(self, zone_count: int, seed: int = 0, noise_k: float = 0.05) -> None:
        self.zone_count, self.time_s, self.outdoor_c = zone_count, _START_S, 3.0
        self._random, self._noise_k = np.random.default_rng(seed), noise_k
        loss, sun_m2, loop = self._random.uniform(0.7, 1.3, (3, zone_count))
        self.kw_per_k = _LOOP * loop
        nodes = np.arange(3 * zone_count).reshape(3, -1)
        rates = np.zeros((4 * zone_count + 2,) * 2)
        links = [(nodes[_AIR], nodes[_MASS], _TO_MASS), (nodes[_AIR], nodes[_FLOOR], _TO_FLOOR)]
        for one, other, kw_per_k in [*links, (nodes[_AIR, 1:], nodes[_AIR, :-1], _TO_NEIGHBOUR)]:
            for to, source in ((one, other), (other, one)):
                rates[to, source] += kw_per_k
                rates[to, to] -= kw_per_k
        rates[nodes[_AIR], nodes[_AIR]] -= _LOSS * loss
        rates[nodes[_AIR], -2], rates[nodes[_MASS], -1] = _LOSS * loss, 1.5e-3 * sun_m2
        rates[nodes[_FLOOR], nodes[_FLOOR] + zone_count] = self.kw_per_k
        rates[: nodes.size] /= np.repeat(_KWH_PER_K, zone_count)[:, None]
        self._step = expm(rates * STEP_H)[: nodes.size]
        self._state_c = np.repeat([[21.0], [21.0], [24.0]], zone_count, axis=1)
        self._calling = np.zeros(zone_count, dtype=bool)

    @property
    def rooms_c(self) -> Array:
        """The true air temperatures."""
        return np.asarray(self._state_c[_AIR])

    def settings(self, tuning: Tuning, *, has_valves: bool = True) -> Settings:
        """Every room with a floor sensor and a budget of 0.02 Kh a step."""
        zones = tuple(
            ZoneSettings(zone_id=f"room {z}", alpha_kh=0.02, has_floor=True)
            for z in range(self.zone_count)
        )
        limits = HeatPumpSettings(supply_min_c=20.0, supply_max_c=45.0, has_valves=has_valves)
        return Settings(zones=zones, heat_pump=limits, tuning=tuning)

    def outlook(self, steps: int) -> Outlook:
        """Exact weather. Each room's four-hour setback starts an hour after its neighbour's."""
        times_s = self.time_s + STEP_S * np.arange(steps + 1, dtype=np.float64)
        hours = (times_s[:, None] / 3600 - np.arange(self.zone_count)) % 24
        outdoor_c, ghi_w_m2 = self._weather(times_s[:-1]).T
        lower_c = np.where(hours < 4, 19.0, 21.0)
        return Outlook(
            start_s=self.time_s,
            outdoor_c=outdoor_c,
            ghi_w_m2=ghi_w_m2,
            lower_c=lower_c,
            upper_c=np.full_like(lower_c, 25.0),
        )

    def follow(self, plan: Plan) -> StepRecord:
        """One step at a plan's supply temperature and duties."""
        assert plan.supply_c is not None
        assert plan.duty is not None
        return self.step(float(plan.supply_c[0]), plan.duty[0])

    def share(self, heat_kw: float) -> StepRecord:
        """One step with every loop open, at the supply temperature that gives this heat."""
        supply_c = (heat_kw + self.kw_per_k @ self._state_c[_FLOOR]) / self.kw_per_k.sum()
        return self.step(float(supply_c), np.full(self.zone_count, float(heat_kw > 0.05)))

    def under_thermostats(self, steps: int) -> list[StepRecord]:
        """Steps under a heating curve and a thermostat in each room."""
        records = []
        for _ in range(steps):
            self._calling = self.rooms_c < np.where(self._calling, 21.6, 20.6)
            outdoor_c = self._weather(np.array([self.time_s]))[0, 0]
            records.append(self.step(36 - 0.5 * outdoor_c, self._calling.astype(np.float64)))
        return records

    def step(self, supply_c: float, duty: Array) -> StepRecord:
        """One step, as noisy sensors see it."""
        weather = self._weather(np.array([self.time_s]))[0]
        drive_k = np.maximum(supply_c - self._state_c[_FLOOR], 0.0) * duty
        after = self._step @ np.concatenate([self._state_c.ravel(), drive_k, weather])
        self._state_c, self.time_s = after.reshape(3, -1), self.time_s + STEP_S
        seen_c = self._state_c + self._random.normal(0, self._noise_k, self._state_c.shape)
        heat_kw = float(drive_k @ self.kw_per_k)
        running_kw = heat_kw / duty.max() if heat_kw else np.nan
        return StepRecord(
            end_s=self.time_s,
            room_c=tuple(seen_c[_AIR].tolist()),
            floor_c=tuple(seen_c[_FLOOR].tolist()),
            outdoor_c=weather[0],
            ghi_w_m2=weather[1],
            heat_kw=heat_kw,
            supply_c=supply_c if heat_kw else np.nan,
            running_heat_kw=running_kw,
            running_power_kw=running_kw / (6.5 - 0.09 * supply_c + 0.08 * weather[0]),
            drive_k=tuple(drive_k.tolist()),
        )

    def _weather(self, time_s: Array) -> Array:
        """Days that differ, since neither slow wave keeps time with the sun."""
        turns = 2 * np.pi * (time_s - _START_S) / DAY_S
        outdoor_c = self.outdoor_c - 3 * np.cos(turns - 0.8) + 4 * np.sin(turns / 5.3)
        clearness = 0.6 + 0.4 * np.sin(turns / 3.1)
        return np.column_stack([outdoor_c, np.maximum(-np.cos(turns) - 0.4, 0) * 550 * clearness])
