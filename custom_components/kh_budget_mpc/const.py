"""Names that are stored or public. The entry's options and each zone's data are flat mappings."""

from __future__ import annotations

import logging
from typing import Any, Final

from .control.settings import PRODUCT, SURFACE_FLOOR_WEIGHT

DOMAIN: Final = "kh_budget_mpc"
NAME: Final = "Kh-budget MPC"
LOGGER: Final = logging.getLogger(__package__)
DOCS_URL: Final = "https://github.com/kh-budget-mpc/kh_budget_mpc/blob/main/docs"

ENTRY_VERSION: Final = 1
ENTRY_MINOR_VERSION: Final = 1
SUBENTRY_ZONE: Final = "zone"

# Options: the heat pump
CONF_PROFILE: Final = "profile"
CONF_HEAT_PUMP_DEVICE: Final = "heat_pump_device"
CONF_SETPOINT_ENTITY: Final = "setpoint_entity"
CONF_SUPPLY_MIN: Final = "supply_min_c"
CONF_SUPPLY_MAX: Final = "supply_max_c"
CONF_HEAT_MAX: Final = "heat_max_kw"
CONF_HEAT_MIN: Final = "heat_min_kw"
CONF_SAFETY_TEMPERATURE: Final = "safety_c"

# Options: sensors. Heat comes from the heat entity (power or a cumulative meter), else from flow.
CONF_OUTDOOR_ENTITY: Final = "outdoor_entity"
CONF_IRRADIANCE_ENTITY: Final = "irradiance_entity"
CONF_SUPPLY_ENTITY: Final = "supply_entity"
CONF_RETURN_ENTITY: Final = "return_entity"
CONF_FLOW_ENTITY: Final = "flow_entity"
CONF_HEAT_ENTITY: Final = "heat_entity"
CONF_POWER_ENTITY: Final = "power_entity"
CONF_LOCK_OUT_ENTITY: Final = "lock_out_entity"
CONF_POWER_LIMIT_ENTITY: Final = "power_limit_entity"
CONF_POWER_LIMIT: Final = "power_limit_kw"
CONF_FLUID_HEAT_CAPACITY: Final = "fluid_kj_per_l_k"

# Options: weather and prices
CONF_USE_OPEN_METEO: Final = "use_open_meteo"
CONF_OPEN_METEO_URL: Final = "open_meteo_url"
CONF_WEATHER_ENTITY: Final = "weather_entity"
CONF_OBJECTIVE: Final = "objective"

# Options: expert
CONF_PRESET: Final = "preset"
CONF_PREDICTOR: Final = "predictor"
CONF_HORIZON: Final = "horizon_h"
CONF_SLACK_WEIGHT: Final = "slack_weight"
CONF_BUDGET_GAIN: Final = "budget_gain"
CONF_COVERAGE: Final = "coverage"
CONF_VALVE_TRAVEL: Final = "valve_travel_s"
CONF_VALVE_MIN_ON: Final = "valve_min_on_s"

# Zone data
CONF_ROOM_ENTITIES: Final = "room_entities"
CONF_FLOOR_ENTITY: Final = "floor_entity"
CONF_FLOOR_PROBE: Final = "floor_probe"
CONF_FLOOR_WEIGHT: Final = "floor_weight"
CONF_FLOOR_MAX: Final = "floor_max_c"
CONF_WINDOW_ENTITIES: Final = "window_entities"
CONF_VALVE_ENTITY: Final = "valve_entity"
CONF_ALPHA: Final = "alpha_kh"
CONF_MAX_RELAXATION: Final = "max_relaxation_k"
CONF_COUNT_UPPER: Final = "count_upper"

FLOOR_PROBE_SURFACE: Final = "surface"
FLOOR_PROBE_BURIED: Final = "buried"

DEFAULT_OPEN_METEO_URL: Final = "https://api.open-meteo.com"

# Without a value, the objective is cost if there is a price source and else electricity;
# the horizon and the other expert parameters are the preset's; heat limits are learned.
OPTION_DEFAULTS: Final[dict[str, Any]] = {
    CONF_PROFILE: "generic",
    # Below what nearly any entity takes, so that we idle at the entity's own lowest value.
    CONF_SUPPLY_MIN: 15.0,
    CONF_SUPPLY_MAX: 50.0,
    CONF_SAFETY_TEMPERATURE: 14.0,
    CONF_FLUID_HEAT_CAPACITY: 4.18,
    CONF_USE_OPEN_METEO: True,
    CONF_OPEN_METEO_URL: DEFAULT_OPEN_METEO_URL,
    CONF_PRESET: "product",
    CONF_PREDICTOR: PRODUCT.predictor,
    CONF_VALVE_TRAVEL: 180.0,
    CONF_VALVE_MIN_ON: 300.0,
}

ZONE_DEFAULTS: Final[dict[str, Any]] = {
    CONF_FLOOR_PROBE: FLOOR_PROBE_BURIED,
    CONF_FLOOR_WEIGHT: SURFACE_FLOOR_WEIGHT,
    CONF_WINDOW_ENTITIES: (),
    CONF_ALPHA: 0.02,
    CONF_MAX_RELAXATION: 0.5,
    CONF_COUNT_UPPER: False,
}
