"""The rest of the bill, put into the rooms' outlook: the true price of a kWh, and hot water.

Without a tank, panels or a battery, the outlook passes through as it is.
"""

from __future__ import annotations

from dataclasses import replace
from math import inf, isfinite
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .hot_water.heater import Costs, HotWater
from .hot_water.values import TankReading, TankReport
from .learning.heat_pump import HeatPumpModel
from .pricing.load import HouseLoad
from .pricing.tiers import true_price
from .pricing.values import Tiers
from .results import Decision, Intent, Plan
from .series import fill_gaps
from .settings import Objective, Settings
from .signals import Activity, Mode, Outlook, Sample
from .units import STEP_H, STEP_S, STEPS_PER_HOUR, Array

# Where nothing better is known: a usual flow temperature, and a heating season's mean outdoors.
_USUAL_FLOW_C = 35.0
_USUAL_OUTDOOR_C = 7.0
# Heat that a run keeps from the rooms is made up for within about this many steps.
_MAKE_UP_STEPS = 3 * STEPS_PER_HOUR
# A plan that heats with less than this share of the peak is as good as resting.
_HEATING_SHARE = 0.1
# A surplus that covers less of the heat pump's power than this is not why it runs.
_SOLAR_SHARE = 0.3


class Bill:
    """Each minute: `observe`, then `foresee` if there is a new outlook, then `hot_water`."""

    def __init__(self, settings: Settings, stored: dict[str, Any] | None = None) -> None:
        stored = stored or {}
        self._load = HouseLoad(stored.get("house_load"))
        self._tank = None if settings.tank is None else HotWater(settings.tank, stored.get("tank"))
        self._has_home = "house_load" in stored
        self._outdoor_c = _USUAL_OUTDOOR_C
        self._power_limit_kw = inf
        self.tiers: Tiers | None = None

    def reconfigure(self, settings: Settings) -> None:
        """Take the tank's limits, which its entity may only tell once it has loaded."""
        if self._tank is not None and settings.tank is not None:
            self._tank.settings = settings.tank

    def observe(self, sample: Sample, pump: HeatPumpModel) -> None:
        """Take in one minute's readings."""
        self._power_limit_kw = inf if sample.power_limit_kw is None else sample.power_limit_kw
        if isfinite(sample.outdoor_c):
            self._outdoor_c = sample.outdoor_c
        if self._tank is not None:
            self._tank.observe(sample, sample.tank or TankReading())
        if self._has_home:
            self._load.observe(sample.time_s, self._power_kw(sample, pump))

    def foresee(
        self,
        outlook: Outlook,
        settings: Settings,
        pump: HeatPumpModel,
        previous: Plan | None,
        mode: Mode,
    ) -> Outlook:
        """The outlook with the heat pump's own prices, and the steps that the tank takes."""
        self.tiers, steps = None, len(outlook.outdoor_c)
        self._has_home |= outlook.home is not None
        if self._tank is None and outlook.home is None:
            return outlook
        outdoor_c = np.where(np.isnan(outlook.outdoor_c), self._outdoor_c, outlook.outdoor_c)
        per_heat = pump.inverse_cop(_USUAL_FLOW_C, outdoor_c)
        prices = outlook.price_per_kwh if settings.tuning.objective is Objective.COST else None
        prices = None if prices is None else fill_gaps(prices[:, None])[:, 0]
        if prices is None or np.isnan(prices).any():
            prices = np.ones(steps)
        elif (home := outlook.home) is not None:
            load_kw = self._load.expected_kw(home.used_kwh, outlook.start_s, steps)
            most_kw = pump.max_kw(settings.heat_pump) * float(per_heat.max())
            self.tiers = true_price(home, prices, load_kw, most_kw)
            outlook = replace(
                outlook,
                price_per_kwh=self.tiers.dear_per_kwh,
                cheap_kw=self.tiers.cheap_kw,
                cheap_price_per_kwh=self.tiers.cheap_per_kwh,
            )
        if self._tank is None:
            return outlook

        run_kw, heat_kw = self._tank.watch.model.run_kw, self._rooms_kw(previous, outlook)
        room_prices = self.tiers.mean_per_kwh(heat_kw * per_heat) if self.tiers else prices
        heating = heat_kw > _HEATING_SHARE * pump.peak_kw
        costs = Costs(
            outdoor_c=outdoor_c,
            price_per_kwh=self.tiers.mean_per_kwh(run_kw) if self.tiers else prices,
            room_cost=_room_cost(heat_kw, per_heat * room_prices, heating),
            barred=self._barred(outlook, run_kw),
        )
        self._tank.plan(outlook.start_s, outlook.tank_wish, costs, mode)
        # In shadow mode the runs are the unit's, whatever we would have done.
        busy = self._tank.busy_share(outlook.start_s, steps) if mode is Mode.ACTIVE else None
        return replace(outlook, tank_share=busy)

    def explain(self, decision: Decision, pump: HeatPumpModel) -> Decision:
        """Name the solar surplus where it is why the plan heats now, or waits."""
        plan, tiers = decision.plan, self.tiers
        if plan is None or tiers is None or decision.intent is Intent.RECOVERING:
            return decision
        power_kw = plan.heat_kw * pump.rated_inverse_cop
        on_solar = plan.heat_kw > _HEATING_SHARE * pump.peak_kw
        on_solar &= np.minimum(tiers.surplus_kw, tiers.cheap_kw) > _SOLAR_SHARE * power_kw
        on_solar &= tiers.cheap_per_kwh < tiers.dear_per_kwh.max()
        if on_solar[0]:
            return replace(decision, intent=Intent.STORING_SOLAR)
        resting = plan.heat_kw[0] <= _HEATING_SHARE * pump.peak_kw
        first = int(np.argmax(plan.heat_kw > _HEATING_SHARE * pump.peak_kw))
        if resting and on_solar[first]:
            return replace(decision, intent=Intent.WAITING_FOR_SOLAR)
        return decision

    def hot_water(self, mode: Mode) -> TankReport | None:
        """The tank's state and command, if there is a tank."""
        return None if self._tank is None else self._tank.report(mode)

    def to_dict(self) -> dict[str, Any]:
        """What has been learned, as JSON values. Empty where none of this is used."""
        stored = {"house_load": self._load.to_dict()} if self._has_home else {}
        return stored | ({"tank": self._tank.to_dict()} if self._tank else {})

    def _power_kw(self, sample: Sample, pump: HeatPumpModel) -> float:
        """The heat pump's electricity: measured, or else from its heat."""
        if isfinite(sample.power_kw):
            return sample.power_kw
        if sample.activity is Activity.HOT_WATER and self._tank is not None:
            return self._tank.watch.model.run_kw
        flow_c = sample.supply_c if isfinite(sample.supply_c) else _USUAL_FLOW_C
        return abs(sample.heat_kw) * float(pump.inverse_cop(flow_c, np.array(self._outdoor_c)))

    def _rooms_kw(self, previous: Plan | None, outlook: Outlook) -> Array:
        """The heat that the rooms would take in each step, if no run were in their way."""
        steps = len(outlook.outdoor_c)
        if previous is None:
            return np.zeros(steps)
        rows = np.arange(steps) + (outlook.start_s - previous.start_s) // STEP_S
        return np.take(previous.heat_kw, rows, mode="clip")

    def _barred(self, outlook: Outlook, run_kw: float) -> Array:
        """Steps in which a run would meet a lock-out, or go over the power limit.

        A unit heats its tank at a power of its own choosing. Under a limit that never ends, the
        runs go ahead, or the unit would only make them itself at a worse time.
        """
        if outlook.max_heat_kw is None:
            return np.zeros(len(outlook.outdoor_c))
        limited = np.isfinite(outlook.max_heat_kw) & (self._power_limit_kw < run_kw)
        return np.asarray((outlook.max_heat_kw <= 0) | (limited & ~limited.all()), dtype=float)


def _room_cost(heat_kw: Array, paid: Array, heating: NDArray[np.bool_]) -> Array:
    """What the rooms lose in each step that the tank takes, from prices per kWh of heat.

    The plan already uses the cheap steps nearby, so displaced heat is bought at the dearest price
    that it pays there. Its last kW in a cheap step costs nearly as much, through the poorer COP,
    so on average half of the gap is lost.
    """
    nearby = np.pad(np.where(heating, paid, -np.inf), _MAKE_UP_STEPS, constant_values=-np.inf)
    dearest = sliding_window_view(nearby, 2 * _MAKE_UP_STEPS + 1).max(axis=1)
    return np.asarray(heat_kw * STEP_H * np.maximum(dearest - paid, 0.0) / 2)
