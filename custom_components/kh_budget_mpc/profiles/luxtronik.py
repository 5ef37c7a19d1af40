"""Alpha Innotec, Novelan and others with a Luxtronik 2 controller, through BenPru/luxtronik.

Its unique ids begin with a prefix of the user's choice, so entities are told by translation key.
"Flow in" is the water into the house, and "flow out" the return. The controller regulates the
return, so its "flow out" targets are no flow setpoints.
"""

from .. import const
from ..control.settings import Lever
from . import keys
from .base import Companion, Match, Profile


def _keyed(domain: str, *translation_keys: str) -> tuple[Match, ...]:
    return tuple(Match(domain=domain, translation_key=key) for key in translation_keys)


PROFILE = Profile(
    key="luxtronik",
    platforms=("luxtronik2",),
    shared_id="",
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _keyed("number", "heating_target_correction"),
        keys.CONF_ACTIVITY: _keyed("sensor", "status"),
        const.CONF_SUPPLY_ENTITY: _keyed("sensor", "flow_in_temperature"),
        const.CONF_RETURN_ENTITY: _keyed("sensor", "flow_out_temperature"),
        const.CONF_HEAT_ENTITY: _keyed("sensor", "current_heat_output"),
        const.CONF_POWER_ENTITY: _keyed("sensor", "current_power_consumption"),
        const.CONF_OUTDOOR_ENTITY: _keyed("sensor", "outdoor_temperature"),
    },
    companions={Companion.BACKUP_HEATER: _keyed("binary_sensor", "additional_heat_generator")},
    levers=(Lever.OFFSET,),
    offset_reach=5.0,
    needs_mode=False,
    can_prohibit=False,
    confirm_s=180.0,
    min_write_interval_s=1800.0,
    # Each write saves the parameters to flash memory, whose life the maker does not state.
    max_writes_per_day=12,
    wears=True,
)
