"""The Procon MelcoBEMS MINI (A1M) over Modbus.

Its entities are whatever the owner defined. Those of fonske/Mitsubishi_procon, in English and
Dutch, are found by label. Its power registers are labelled kWh, so heat comes from the flow rate.
"""

from dataclasses import replace

from .. import const
from . import keys
from .base import Companion, Match, Profile
from .ftc import FTC_DEFROST_CODES, FTC_LOWEST_FLOW_C, FTC_MODES, FTC_STATUS_CODES


def _labelled(domain: str, *labels: str) -> tuple[Match, ...]:
    return (Match(domain=domain, labels=labels),)


_ROOM_TARGET = _labelled("number", "Thermostat target temperature", "Thermostaat doel temperatuur")

PROFILE = Profile(
    key="procon_modbus",
    platforms=("esphome", "modbus", "mqtt", "template"),
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _labelled(
            "number", "H/C thermostat target temperature", "Verw/Koelen doel temperatuur"
        ),
        keys.CONF_READBACK: _labelled(
            "sensor", "Flow temperature setpoint", "Ingestelde aanvoer temperatuur"
        ),
        keys.CONF_MODE_SELECT: _labelled("select", "A/C mode"),
        keys.CONF_ACTIVITY: _labelled("sensor", "Operating mode", "Werkings mode"),
        keys.CONF_DEFROST: _labelled("sensor", "Defrost", "Ontdooien"),
        const.CONF_SUPPLY_ENTITY: _labelled("sensor", "Flow temperature", "Aanvoer temperatuur"),
        const.CONF_RETURN_ENTITY: _labelled("sensor", "Return temperature", "Retour temperatuur"),
        const.CONF_FLOW_ENTITY: _labelled("sensor", "Flow rate", "Flow"),
        const.CONF_OUTDOOR_ENTITY: _labelled(
            "sensor", "Outdoor ambient temperature", "Buiten temperatuur"
        ),
    },
    companions={
        Companion.BACKUP_HEATER: _labelled("binary_sensor", "Booster heater", "Booster element"),
        Companion.ROOM_TARGET: _ROOM_TARGET,
        Companion.ROOM_READING: _labelled("sensor", "Room temperature", "Kamer temperatuur"),
    },
    not_a_setpoint={
        "setpoint_is_tank": _labelled(
            "number", "Set tank water temperature", "Ingestelde boiler doel temperatuur"
        ),
        "setpoint_is_room_thermostat": _ROOM_TARGET,
    },
    not_a_prohibit={
        "prohibit_is_unit_power": _labelled("switch", "System on/off", "Systeem aan/uit"),
        "prohibit_not_heating": _labelled("switch", "Cooling on prohibit", "Koelen verboden"),
    },
    modes=replace(FTC_MODES, flow_names=("Heating flow", "Verwarmen flow", "Flow")),
    status_codes=FTC_STATUS_CODES,
    defrost_codes=FTC_DEFROST_CODES,
    lowest_setpoint_c=FTC_LOWEST_FLOW_C,
)
