"""The ESPHome bridge on the CN105 port: gekkekoe/esphome-ecodan-hp.

Its unique ids are made from translated names, so entities are told by label. Their shapes are not
enough: it has three selects of six or seven options, and two zones with the same ranges.
"""

from dataclasses import replace

from .. import const
from . import esphome_labels as labels
from . import keys
from .base import Companion, Match, Profile, Rival
from .ftc import FTC_LOWEST_FLOW_C, FTC_MODES


def _labelled(domain: str, *names: str) -> tuple[Match, ...]:
    return (Match(domain=domain, labels=names),)


# The room climate ends at 28 °C and the tank's begins at 40 °C.
_FLOW_CLIMATE = Match(domain="climate", lowest_c=(0, 26), highest_c=(55, 75))
_MODE = Match(domain="select", offers=labels.FLOW_OPTION)
_ROOM_CLIMATE = _labelled("climate", *labels.ROOM_CLIMATE)

PROFILE = Profile(
    key="esphome_cn105",
    platforms=("esphome",),
    recognised_by=(keys.CONF_SETPOINT, keys.CONF_MODE_SELECT),
    # The names that are written out in this file are not translated.
    signature=(*_labelled("sensor", "Dip Switch 1 (8-1)"), *_labelled("switch", "server control")),
    entities={
        keys.CONF_SETPOINT: (replace(_FLOW_CLIMATE, labels=labels.FLOW_CLIMATE),),
        keys.CONF_READBACK: _labelled("sensor", *labels.READBACK),
        keys.CONF_MODE_SELECT: (
            replace(_MODE, labels=labels.MODE),
            replace(_MODE, not_zone_2=True),
        ),
        keys.CONF_SERVER_CONTROL: _labelled("switch", "server control"),
        keys.CONF_PROHIBIT: _labelled("switch", "server control - zone 1 prohibit heating"),
        keys.CONF_ACTIVITY: _labelled("sensor", *labels.STATUS),
        # The tank's climate is heating during hot water and legionella runs, in any language.
        keys.CONF_HOT_WATER: _labelled("climate", *labels.TANK_CLIMATE),
        keys.CONF_DEFROST: _labelled("binary_sensor", *labels.DEFROST),
        const.CONF_SUPPLY_ENTITY: _labelled("sensor", *labels.SUPPLY),
        const.CONF_RETURN_ENTITY: _labelled("sensor", *labels.RETURN),
        const.CONF_FLOW_ENTITY: _labelled("sensor", *labels.FLOW_RATE),
        # The sensor without "estimated" in its name counts whole kilowatts.
        const.CONF_HEAT_ENTITY: _labelled("sensor", *labels.HEAT),
        const.CONF_OUTDOOR_ENTITY: _labelled("sensor", *labels.OUTDOOR),
    },
    resembles={
        keys.CONF_SETPOINT: (_FLOW_CLIMATE,),
        keys.CONF_MODE_SELECT: (Match(domain="select", min_options=5),),
        keys.CONF_HOT_WATER: (Match(domain="climate", lowest_c=(35, 45)),),
        keys.CONF_DEFROST: (Match(domain="binary_sensor", icon="mdi:snowflake-melt"),),
        const.CONF_FLOW_ENTITY: (Match(domain="sensor", device_class="volume_flow_rate"),),
        const.CONF_HEAT_ENTITY: (
            Match(domain="sensor", device_class="power", icon="mdi:home-lightning-bolt"),
        ),
        const.CONF_OUTDOOR_ENTITY: (Match(domain="sensor", icon="mdi:sun-thermometer"),),
    },
    companions={
        Companion.BACKUP_HEATER: _labelled(
            "binary_sensor", *labels.BOOSTER, *(f"{name} 2" for name in labels.BOOSTER)
        ),
        Companion.TIMER: _labelled(
            "binary_sensor", *labels.HOT_WATER_PROHIBITED, *labels.ZONE_2_PROHIBITED
        ),
        Companion.ROOM_TARGET: _ROOM_CLIMATE,
        Companion.ROOM_READING: _ROOM_CLIMATE,
        # From our own package for this firmware, esphome/kh-budget-mpc.yaml.
        Companion.LEASE: _labelled("number", "Kh-budget MPC lease"),
    },
    rivals=(
        Rival(match=Match(domain="switch", labels=labels.AUTO_ADAPTIVE), takes_over=True),
        Rival(match=Match(domain="switch", labels=labels.SHORT_CYCLE_PREVENTION)),
        Rival(match=Match(domain="select", labels=labels.SHORT_CYCLE_LOCKOUT), off_state="0"),
    ),
    not_a_prohibit={"prohibit_is_unit_power": _labelled("switch", *labels.POWER_SWITCH)},
    # In every language, the heating system types end in a star and the lock-outs are minutes.
    modes=replace(FTC_MODES, flow_names=labels.FLOW_OPTION, foreign_option=r" \*$|^\d+$"),
    needs_server_control=True,
    lowest_setpoint_c=FTC_LOWEST_FLOW_C,
    lowest_shown_c=24.0,
    skips_equal_write=True,
)
