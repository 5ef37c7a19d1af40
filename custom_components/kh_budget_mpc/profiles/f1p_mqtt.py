"""The MQTT bridge on the CN105 port: F1p/Mitsubishi-CN105-Protocol-Decode.

Unique ids are a fixed prefix and the chip's id. The flow climate is unavailable outside flow mode,
and the prohibit without server control. Neither of them, nor any sensor, goes unavailable when the
bridge drops off the network.
"""

from dataclasses import replace

from .. import const
from ..control.signals import Activity
from . import keys
from .base import Companion, Match, Profile, Rival
from .ftc import FTC_DEFROST_CODES, FTC_LOWEST_FLOW_C, FTC_MODES


def _prefixed(domain: str, *prefixes: str) -> tuple[Match, ...]:
    return tuple(Match(domain=domain, unique_id=f"^ashp_{prefix}") for prefix in prefixes)


PROFILE = Profile(
    key="f1p_mqtt",
    platforms=("mqtt",),
    recognised_by=(keys.CONF_SETPOINT,),
    entities={
        keys.CONF_SETPOINT: _prefixed("climate", "Zone1_flow_climate_"),
        keys.CONF_READBACK: _prefixed("sensor", "z1_fsp"),
        keys.CONF_MODE_SELECT: _prefixed("select", "heat_cool_mode(?!_z2)"),
        keys.CONF_SERVER_CONTROL: _prefixed("switch", "svr_control_mode_"),
        keys.CONF_PROHIBIT: _prefixed("switch", "svrctrol_z1h_"),
        keys.CONF_ACTIVITY: _prefixed("sensor", "op_mode_"),
        keys.CONF_HOT_WATER: _prefixed("sensor", "dhw_active_"),
        keys.CONF_DEFROST: _prefixed("sensor", "defrost_status_"),
        const.CONF_SUPPLY_ENTITY: _prefixed("sensor", "heater_flow_"),
        const.CONF_RETURN_ENTITY: _prefixed("sensor", "heater_return_"),
        const.CONF_FLOW_ENTITY: _prefixed("sensor", "flow_rate_"),
        # Older firmware has only the second, which includes hot water. No electric power is
        # offered: one sensor counts whole kilowatts and the other is a model.
        const.CONF_HEAT_ENTITY: _prefixed("sensor", "est_heating_pwr_out_", "est_heat_pwr_out_"),
        const.CONF_OUTDOOR_ENTITY: _prefixed("sensor", "outside_air_temp_"),
    },
    companions={
        Companion.LINK: _prefixed("sensor", "bridge_lwt_"),
        Companion.BACKUP_HEATER: _prefixed("sensor", "booster_active_", "booster2_active_"),
        Companion.TIMER: _prefixed("sensor", "dhw_prohibit_", "z2h_prohibit_"),
        Companion.ROOM_TARGET: _prefixed("climate", "Zone1_climate_"),
        Companion.ROOM_READING: _prefixed("climate", "Zone1_climate_"),
    },
    rivals=(Rival(match=Match(domain="switch", unique_id="^ashp_actv_ctrl_cycl_")),),
    has_hidden_curve=True,
    not_a_setpoint={"setpoint_is_tank": _prefixed("climate", "dhw_climate_")},
    not_a_prohibit={"prohibit_is_unit_power": _prefixed("switch", "systempower_")},
    modes=replace(FTC_MODES, flow_names=("Heating Flow",)),
    # The bridge reports the cooling curve under a name that is not among the select's options.
    hidden_mode=Activity.COOLING,
    needs_server_control=True,
    defrost_codes=FTC_DEFROST_CODES,
    lowest_setpoint_c=FTC_LOWEST_FLOW_C,
)
