"""Home Assistant's own Viessmann ViCare integration.

A unique id ends in the entity's key and, for a circuit or a compressor, its number. The numbers
keep their last values while the cloud is down, and only the sensors go unavailable.
"""

from .. import const
from ..control.settings import CURVE_WRITES_PER_DAY, Lever
from . import keys
from .base import Companion, Match, Profile


def _keyed(domain: str, *patterns: str) -> tuple[Match, ...]:
    return tuple(Match(domain=domain, unique_id=f"-{pattern}$") for pattern in patterns)


_OUTDOOR = _keyed("sensor", "outside_temperature")

PROFILE = Profile(
    key="vicare",
    platforms=("vicare",),
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _keyed("number", r"heating curve shift-\d+"),
        keys.CONF_ACTIVITY: _keyed("sensor", r"compressor_phase-\d+"),
        keys.CONF_HOT_WATER: _keyed("binary_sensor", "charging_active"),
        # The secondary circuit is the water through the condenser, where the flow is measured
        # too. A heating circuit's own probe may sit behind a buffer tank or a mixer.
        const.CONF_SUPPLY_ENTITY: _keyed(
            "sensor", "secondary_circuit_supply_temperature", r"supply_temperature-\d+"
        ),
        const.CONF_RETURN_ENTITY: _keyed(
            "sensor", "return_temperature", "secondary_circuit_return_temperature"
        ),
        # No power is offered: the compressor's is its rating, and the inverter's is a part.
        const.CONF_FLOW_ENTITY: _keyed("sensor", "volumetric_flow"),
        const.CONF_OUTDOOR_ENTITY: _OUTDOOR,
    },
    companions={Companion.LINK: _OUTDOOR},
    levers=(Lever.OFFSET,),
    needs_mode=False,
    can_prohibit=False,
    cloud=True,
    confirm_s=300.0,
    min_write_interval_s=1800.0,
    # The free plan allows 1,450 calls a day, and polling takes 1,440. A write takes two, since it
    # empties the integration's cache. That leaves four writes and a hand-back.
    usual_writes_per_day=4,
    max_writes_per_day=CURVE_WRITES_PER_DAY,
    outage_pause_s=900.0,
    failure_pause_s=3600.0,
)
