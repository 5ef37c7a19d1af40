"""The Ecodan house in EMHASS's terms, as an expert with hindsight would configure it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_H, STEPS_PER_HOUR, Array
from simulation_harness.ecodan.baselines import Baseline, Timer, raised
from simulation_harness.ecodan.heat_pump import cycle_cop, dampness, mean_flows_kw
from simulation_harness.ecodan.site import UPPER_C, Site, installer_curve

# The constants are fitted to changes over this long, which is about how long heat is stored.
_FIT_STEPS = 6 * STEPS_PER_HOUR
# EMHASS's COP does not depend on load. Three sources, each dearer than the last, imitate that.
# These are the shares of the rated output at which they end.
_SOURCE_LOADS = (0.45, 0.7, 1.0)


@dataclass(frozen=True)
class FittedHouse:
    """One store of heat, at the comfort temperature, and the heat pump's sources."""

    mass_kwh_per_k: float
    loss_kw_per_k: float
    sun_m2: float
    gains_kw: float
    sources: list[dict[str, float]]

    def request(
        self, comfort_c: float, lower_c: Array, outdoor_c: Array, ghi_w_m2: Array, prices: Array
    ) -> dict[str, Any]:
        """One planning problem. The arrays hold a value for each half hour."""
        count = len(self.sources)
        store = {
            "id": "house",
            "load_ids": list(range(count)),
            "thermal_mass": self.mass_kwh_per_k,
            "loss_coefficient": self.loss_kw_per_k,
            # Sun and occupants come in as the irradiance on one clear square metre.
            "window_area": 1.0,
            "shgc": 1.0,
            "start_temperature": comfort_c,
            "min_temperatures": lower_c.tolist(),
            "max_temperatures": [max(UPPER_C, comfort_c)] * len(lower_c),
        }
        each_load = {
            "nominal_power_of_deferrable_loads": 3000.0,
            "minimum_power_of_deferrable_loads": 0.0,
            "cost_forecast_per_deferrable_load": None,
            "is_electric_load": True,
            "operating_hours_of_each_deferrable_load": 0,
            "start_timesteps_of_each_deferrable_load": 0,
            "end_timesteps_of_each_deferrable_load": 0,
            "treat_deferrable_load_as_semi_cont": False,
            "set_deferrable_load_single_constant": False,
            "set_deferrable_startup_penalty": 0.0,
            "deferrable_load_max_cost": 0.0,
            "set_deferrable_max_startups": 0,
            "def_minimum_on_time": 0,
            "def_minimum_off_time": 0,
        }
        options = {key: [value] * count for key, value in each_load.items()} | {
            "number_of_deferrable_loads": count,
            "def_load_config": [{"thermal_source": source} for source in self.sources],
            "shared_thermal_tanks": [store],
            "num_threads": 1,
        }
        forecast = {
            "outdoor_temperature_forecast": outdoor_c.tolist(),
            "ghi": (self.sun_m2 * ghi_w_m2 + 1000 * self.gains_kw).tolist(),
            "unit_load_cost": prices.tolist(),
        }
        return {"options": options, "forecast": forecast}


def fitted_house(site: Site, steps: int) -> FittedHouse:
    """Fit by least squares to the episode itself, under a timer that swings the temperature."""
    twin = site.fork()
    curve = raised(installer_curve(site.house), -1.0)
    probe = Baseline(curve, site.house.lower_c - 0.2, Timer(9.0, 2.0))
    comfort_c, heat_kwh, outdoor_c, ghi_w_m2 = np.transpose(
        [
            (twin.sensors.comfort_c, twin.heat_kwh, twin.outdoor_c, twin.reported_ghi_w_m2)
            for _ in probe.steps(twin, steps, "three-rate")
        ]
    )
    totals = np.column_stack(
        [
            heat_kwh,
            np.cumsum(outdoor_c - comfort_c) * STEP_H,
            np.cumsum(ghi_w_m2) * STEP_H / 1000,
            np.arange(steps) * STEP_H,
        ]
    )
    rise_k = comfort_c[_FIT_STEPS:] - comfort_c[:-_FIT_STEPS]
    k_per_kwh, *others = np.linalg.lstsq(totals[_FIT_STEPS:] - totals[:-_FIT_STEPS], rise_k)[0]
    loss, sun, gains = (float(value / k_per_kwh) for value in others)
    return FittedHouse(
        float(1 / k_per_kwh), loss, sun, gains, _sources(site, float(outdoor_c.mean()))
    )


def _sources(site: Site, outdoor_c: float) -> list[dict[str, float]]:
    """Each source has the real unit's COP for that further heat, at the mean outdoor air."""
    house, sources = site.house, []
    rated_kw, last_heat_kw, last_power_kw = house.heat_pump_max_kw, 0.0, 0.0
    k_per_kw = 1000 * (1 / house.emitter_w_per_k + 0.5 / house.flow_w_per_k)
    for load in _SOURCE_LOADS:
        supply_c = house.lower_c + k_per_kw * load * rated_kw
        cop = cycle_cop(supply_c, outdoor_c, load)
        heat_kw, power_kw, busy = mean_flows_kw(
            rated_kw, load * rated_kw, 1.0, cop, dampness(outdoor_c)
        )
        more_heat_kw, more_power_kw = heat_kw / busy - last_heat_kw, power_kw / busy - last_power_kw
        last_heat_kw, last_power_kw = heat_kw / busy, power_kw / busy
        carnot = (supply_c + 273.15) / (supply_c - outdoor_c)
        sources.append(
            {
                "supply_temperature": supply_c,
                "carnot_efficiency": more_heat_kw / more_power_kw / carnot,
                "max_thermal_power": 1000 * more_heat_kw,
            }
        )
    return sources
