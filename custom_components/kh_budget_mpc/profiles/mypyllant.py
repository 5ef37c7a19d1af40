"""Vaillant and its sister brands, through signalkraft/mypyllant-component.

There is no offset, so the circuit's minimum flow temperature steers. Each system is spread over
devices for the home, its circuits, zones and appliances, and one account may have several systems.
"""

from .. import const
from ..control.settings import Lever
from . import keys
from .base import Match, Profile

_CIRCUIT = r"circuit_\d+"


def _ending(domain: str, ending: str) -> tuple[Match, ...]:
    return (Match(domain=domain, unique_id=f"_{ending}$"),)


PROFILE = Profile(
    key="mypyllant",
    platforms=("mypyllant",),
    # Some of its unique ids have a space after the domain.
    shared_id=r"(?<=^mypyllant[_ ])[^_]+",
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _ending("number", f"{_CIRCUIT}_min_flow_temperature_setpoint"),
        # Only the first tells of hot water, and not every controller has it.
        keys.CONF_ACTIVITY: (
            *_ending("sensor", "home_energy_manager_state"),
            *_ending("sensor", f"{_CIRCUIT}_state"),
        ),
        const.CONF_SUPPLY_ENTITY: _ending("sensor", f"{_CIRCUIT}_flow_temperature"),
        const.CONF_POWER_ENTITY: (),
        const.CONF_OUTDOOR_ENTITY: _ending("sensor", "home_outdoor_temperature"),
    },
    # Each appliance may have one, and nothing in the registry says which is the heat pump.
    resembles={const.CONF_POWER_ENTITY: _ending("sensor", "current_power")},
    levers=(Lever.MIN_FLOW,),
    needs_mode=False,
    can_prohibit=False,
    # The entity offers 0 °C. This is the lowest that a controller has been seen to hold.
    lowest_setpoint_c=15.0,
    cloud=True,
    # The read just after a write may still show the old value, until the next poll 30 minutes on.
    confirm_s=1920.0,
    min_write_interval_s=2100.0,
    # The quota is not published, and 48 polls a day are known to pass. Each write adds a poll.
    max_writes_per_day=12,
    outage_pause_s=1800.0,
    failure_pause_s=3600.0,
)
