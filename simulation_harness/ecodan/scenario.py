"""The site and the controller's settings for a run, the same with and without Home Assistant."""

from __future__ import annotations

from typing import Any

from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.energyplus.houses import named_house
from simulation_harness.energyplus.site import EnergyPlusSite
from simulation_harness.energyplus.weather import place_climate
from simulation_harness.episodes.options import RunOptions
from simulation_harness.outside.climate import load_climate

from .heat_pump import SUPPLY_MIN_C
from .house import House, load_house
from .lever import lever_settings
from .site import EPOCH_S, Site
from .whole_bill import fit_out, tank_settings

# The heavy mass forgets its first guess in this time; and for up to ten days of history, every
# episode starts from the very same state.
_SETTLING_DAYS, _USUAL_HISTORY_DAYS = 6, 10
# The EnergyPlus household sets no lowest flow, so a hub takes the setpoint entity's own.
_ENTITY_LOWEST_C = 20.0


def history_start_s(options: RunOptions) -> int:
    """When the controller's past data begins."""
    return EPOCH_S + (options.first_day - options.history_days) * DAY_S


def settled_site(options: RunOptions) -> Site:
    """The site as it is when the past data begins."""
    lead_days = _SETTLING_DAYS + max(options.history_days, _USUAL_HISTORY_DAYS)
    start: dict[str, Any] = {
        "start_day": options.first_day - lead_days,
        "seed": options.seed,
        "disturbance": options.disturbance,
    }
    if options.case == "energyplus":
        house = named_house(*options.energyplus_house, defrosts=not options.no_defrosts)
        site: Site = EnergyPlusSite(house, place_climate(house.place, options.data), **start)
    else:
        site = Site(load_house(options.house), load_climate(options.city, options.data), **start)
    fit_out(site, options)
    while site.time_s < history_start_s(options):
        site.step()
    return site


def lowest_flow(options: RunOptions) -> dict[str, Any]:
    """The lowest flow temperature as a setting."""
    if options.lowest_flow is not None:
        return {"supply_min_c": options.lowest_flow}
    return {"supply_min_c": _ENTITY_LOWEST_C if options.case == "energyplus" else SUPPLY_MIN_C}


def controller_settings(options: RunOptions, house: House) -> Settings:
    """Only `paper` is told the heat pump's size; `product` has to learn it, as on a hub."""
    zone = ZoneSettings(
        zone_id="house",
        alpha_kh=options.alpha[0],
        has_floor=house.floor_sensor,
        floor_weight=house.floor_weight,
    )
    heat_pump = HeatPumpSettings(
        **lowest_flow(options),
        **lever_settings(options),
        supply_max_c=house.supply_max_c,
        heat_max_kw=house.heat_pump_max_kw if options.preset == "paper" else None,
        may_prohibit=options.prohibit,
        stop_fails_safe=options.prohibit,
    )
    return Settings(
        zones=(zone,), heat_pump=heat_pump, tuning=options.tuning(), tank=tank_settings(options)
    )
