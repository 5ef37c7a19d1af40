"""Hot water, panels and a battery in an episode: fitting them, telling the plan, and scoring."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.hot_water.values import (
    TANK_STEPS,
    TankReport,
    TankSettings,
    TankWish,
)
from custom_components.kh_budget_mpc.control.pricing.values import Battery, HomeEnergy
from custom_components.kh_budget_mpc.control.signals import Outlook
from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array
from simulation_harness.episodes.options import RunOptions
from simulation_harness.outside.tariffs import price_per_kwh

from .home_energy import Home, solar_kw
from .site import Site
from .tank import VOLUMES_L, HotWaterSystem

READY_HOURS = (7, 19)
# At those hours, the timer's water is at worst this far below the unit's target. The plan is asked
# for as much, so that both give the household the same.
TIMER_COOLS_K = 1.0
# A timer has a window for the morning's water and one for the evening's. These are the hours in
# which each may open, the preferred one first for when the price does not decide.
_TIMER_STARTS = ((4, 3, 5, 2, 1, 0), (13, 14, 12, 15, 11, 16, 10))
_TIMER_WINDOW_H = 3


def fit_out(site: Site, options: RunOptions) -> None:
    """Give the site the tank, panels and battery that the flags ask for."""
    prices = partial(price_per_kwh, options.tariff, site.climate)
    if options.hot_water is not None:
        tank = site.heat_pump.hot_water = HotWaterSystem(options.tapping or "M", options.seed)
        tank.target_c = options.tank_target_c
        if options.hot_water == "timer":
            hours = 24 * options.first_day + np.arange(0.5, 24 * options.duration_days, dtype=float)
            tank.timer_hours = _cheap_hours(prices(3600 * hours).reshape(-1, 24).mean(axis=0))
    if options.pv_kwp is not None or options.battery_kwh is not None:
        site.home = Home(
            site.climate,
            prices,
            pv_kwp=options.pv_kwp or 0.0,
            battery_kwh=options.battery_kwh or 0.0,
            export_per_kwh=options.export_per_kwh,
            seed=options.seed,
        )


def _cheap_hours(mean_per_kwh: Array) -> frozenset[int]:
    """The timer's hours, chosen in hindsight. A run starts as each window opens."""
    starts = (
        min(hours, key=lambda hour: round(float(mean_per_kwh[hour]), 6)) for hours in _TIMER_STARTS
    )
    return frozenset(start + hour for start in starts for hour in range(_TIMER_WINDOW_H))


def tank_settings(options: RunOptions) -> TankSettings | None:
    """The volume on the tank's label, and the product's defaults for the rest."""
    if options.hot_water != "planned":
        return None
    usual = TankSettings(volume_l=VOLUMES_L[options.tapping or "M"])
    return replace(usual, rest_c=min(usual.rest_c, options.tank_target_c))


class BillWiring:
    """What a hub would tell the supervisor of all this, and do to the tank."""

    def __init__(self, site: Site, options: RunOptions) -> None:
        self._site = site
        self._options = options

    def tell(self, outlook: Outlook) -> Outlook:
        """The outlook with the household's wish, and with the home unless the plan is blind."""
        site, options = self._site, self._options
        if options.hot_water == "planned":
            local_s = (outlook.start_s - site.epoch_s + STEP_S * np.arange(TANK_STEPS)) % DAY_S
            ready = np.isin(local_s, 3600 * np.array(READY_HOURS))
            wish = TankWish(hot_c=options.tank_target_c - TIMER_COOLS_K, ready=ready)
            outlook = replace(outlook, tank_wish=wish)
        if (home := site.home) is None or options.import_price_only:
            return outlook
        battery = Battery(capacity_kwh=home.battery_kwh, stored_kwh=home.stored_kwh)
        now_s = site.time_s - site.epoch_s
        energy = HomeEnergy(
            export_per_kwh=home.export_per_kwh,
            solar_kw=solar_forecast_kw(site, outlook.start_s, len(outlook.outdoor_c)),
            battery=battery if home.battery_kwh else None,
            used_kwh={
                s + site.epoch_s: kwh for s, kwh in home.used_kwh.items() if s + 3600 < now_s
            },
        )
        return replace(outlook, home=energy)

    def apply(self, report: TankReport | None) -> None:
        """Set the tank's target, and start a run."""
        tank = self._site.heat_pump.hot_water
        if tank is None or report is None:
            return
        command = report.command
        tank.target_c = command.target_c if command else self._options.tank_target_c
        if command and command.start:
            tank.start()


def solar_forecast_kw(site: Site, start_s: int, steps: int) -> Array | None:
    """The panels' output, as wrong as the weather service is about the sun."""
    if site.home is None or not site.home.pv_kwp:
        return None
    local_s = start_s - site.epoch_s + STEP_S * np.arange(0.5, steps, dtype=np.float64)
    _, said_w_m2 = site.weather.step_means(site.time_s, start_s, steps)
    error = said_w_m2 / np.maximum(site.climate.ghi_w_m2(local_s), 1.0)
    said_kw = solar_kw(site.climate, site.home.pv_kwp, local_s) * error
    return np.asarray(np.minimum(said_kw, site.home.pv_kwp))


class BillScore:
    """Call `close_step` at the end of every quarter hour."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._totals = self._read_totals()
        self.columns: defaultdict[str, list[float]] = defaultdict(list)

    def close_step(self) -> None:
        """Note the step that has just ended."""
        site, before, self._totals = self._site, self._totals, self._read_totals()
        row = {name: total - before[name] for name, total in self._totals.items()}
        if (tank := site.heat_pump.hot_water) is not None:
            row |= {"tap_c": tank.tank.tap_c, "tank_probe_c": tank.tank.probe_c}
            row["tank_target_c"] = tank.target_c
        if site.home is not None:
            row["battery_kwh"] = site.home.stored_kwh
        for name, value in row.items():
            self.columns[name].append(value)

    def summary(self, local_s: Array, price_per_kwh: Array) -> dict[str, Any]:
        """The keys of `run`, for steps that end at these times and have these prices."""
        columns = self.columns
        summary: dict[str, Any] = {name: float(sum(columns[name])) for name in self._totals}
        summary["hot_water_cost"] = float(columns["hot_water_electricity_kwh"] @ price_per_kwh)
        if self._site.heat_pump.hot_water is None:
            # The plain house's runs are given, and it has no water whose temperature could count.
            return summary | {"cold_draws": None}
        ready = np.isin(local_s % DAY_S, 3600 * np.array(READY_HOURS))
        summary |= {
            name: round(summary[name]) for name in ("cold_draws", "draws", "hot_water_runs")
        }
        return summary | {
            "coolest_when_ready_c": np.array(columns["tap_c"])[ready].min(initial=inf)
        }

    def _read_totals(self) -> dict[str, float]:
        site = self._site
        totals = {"hot_water_electricity_kwh": site.hot_water_kwh}
        if (tank := site.heat_pump.hot_water) is not None:
            totals |= {"cold_draws": tank.cold_draws, "draws": tank.draws}
            totals |= {"hot_water_runs": tank.runs, "immersion_minutes": tank.heater_minutes}
        if (home := site.home) is not None:
            totals |= {"bill": home.bill, "solar_kwh": home.solar_kwh}
            totals |= {"imported_kwh": home.imported_kwh, "exported_kwh": home.exported_kwh}
        return totals
