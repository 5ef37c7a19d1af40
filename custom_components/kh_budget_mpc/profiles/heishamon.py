"""Panasonic Aquarea with a HeishaMon, through kamaradclimber/heishamon-homeassistant.

A unique id ends in the number of its topic. Zone 1's request is a shift of the curve, a flow
temperature or a room temperature, as the unit is set up, and we use it only while it is a shift.
Nothing goes unavailable when the HeishaMon drops off the network.
"""

from .. import const
from ..control.settings import CURVE_WRITES_PER_DAY, Lever
from . import keys
from .base import Companion, Match, Profile


def _topic(domain: str, topic: str) -> tuple[Match, ...]:
    return (Match(domain=domain, unique_id=f"-{topic}$"),)


PROFILE = Profile(
    key="heishamon",
    platforms=("aquarea",),
    shared_id="",
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _topic("number", "SET5"),
        keys.CONF_ACTIVITY: _topic("select", "SET9"),
        # The three-way valve.
        keys.CONF_HOT_WATER: _topic("sensor", "TOP20"),
        # The switch that forces a defrost shows every defrost. Its read-only twin is disabled.
        keys.CONF_DEFROST: (*_topic("binary_sensor", "SET12"), *_topic("switch", "SET12")),
        const.CONF_SUPPLY_ENTITY: _topic("sensor", "TOP6"),
        const.CONF_RETURN_ENTITY: _topic("sensor", "TOP5"),
        const.CONF_FLOW_ENTITY: _topic("sensor", "TOP1"),
        const.CONF_HEAT_ENTITY: _topic("sensor", "TOP15"),
        const.CONF_POWER_ENTITY: _topic("sensor", "heishamon_w_consumption"),
        const.CONF_OUTDOOR_ENTITY: _topic("sensor", "TOP14"),
    },
    # Zone 2's request.
    resembles={keys.CONF_SETPOINT: _topic("number", "SET7")},
    companions={
        Companion.LINK: _topic("binary_sensor", "LWT"),
        Companion.BACKUP_HEATER: _topic("binary_sensor", "TOP60"),
    },
    levers=(Lever.OFFSET,),
    offset_reach=5.0,
    # After a change of mode the number shows its new temperature minutes before its new range.
    highest_offset=5.0,
    needs_mode=False,
    can_prohibit=False,
    # A write is shown at once. One that was dropped shows when the HeishaMon repeats its topics,
    # which it does every five minutes.
    confirm_s=360.0,
    min_write_interval_s=1200.0,
    max_writes_per_day=CURVE_WRITES_PER_DAY,
    wears=True,
)
