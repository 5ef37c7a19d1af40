"""Home Assistant's own MELCloud integration.

Accounts that call too often are locked for hours, and water readings are up to 30 minutes old.
The flow number is unavailable outside flow mode. Every switch-off stops the hot water too.
"""

from .. import const
from . import keys
from .base import Companion, Match, Modes, Profile

_WATER_HEATER = (Match(domain="water_heater"),)


def _ending(domain: str, ending: str) -> tuple[Match, ...]:
    return (Match(domain=domain, unique_id=f"-{ending}$"),)


PROFILE = Profile(
    key="melcloud",
    platforms=("melcloud",),
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _ending("number", "1-flow_temperature"),
        keys.CONF_MODE_SELECT: _ending("select", "1-operation_mode"),
        # The selector reads the same in cooling; only the zone's climate tells.
        keys.CONF_ACTIVITY: _ending("climate", "1"),
        keys.CONF_HOT_WATER: _WATER_HEATER,
        keys.CONF_DEFROST: _WATER_HEATER,
        const.CONF_SUPPLY_ENTITY: _ending("sensor", "system_flow_temperature"),
        const.CONF_RETURN_ENTITY: _ending("sensor", "system_return_temperature"),
        # A power in kW, whatever its name says.
        const.CONF_HEAT_ENTITY: _ending("sensor", "energy_produced"),
        const.CONF_OUTDOOR_ENTITY: _ending("sensor", "outside_temperature"),
    },
    companions={Companion.BACKUP_HEATER: _ending("binary_sensor", r"booster_heater\w+_status")},
    modes=Modes(flow_key="flow", curve_key="curve"),
    can_prohibit=False,
    lowest_setpoint_c=25.0,
    cloud=True,
    # A read just after a write may still show the old value, until the next poll 15 minutes on.
    confirm_s=1020.0,
    min_write_interval_s=1800.0,
    max_writes_per_day=24,
    outage_pause_s=1800.0,
    failure_pause_s=3600.0,
)
