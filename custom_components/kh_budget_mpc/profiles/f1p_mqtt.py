"""The MQTT bridge on the CN105 port: F1p/Mitsubishi-CN105-Protocol-Decode.

Unique ids are a fixed prefix and the chip's id. The flow climate is unavailable outside flow mode,
and the prohibit without server control.
"""

from .. import const
from . import keys
from .base import Match, Profile
from .ftc import FTC_DEFROST_CODES, FTC_MODES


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
    not_a_setpoint={"setpoint_is_tank": _prefixed("climate", "dhw_climate_")},
    not_a_prohibit={"prohibit_is_unit_power": _prefixed("switch", "systempower_")},
    modes=FTC_MODES,
    needs_server_control=True,
    defrost_codes=FTC_DEFROST_CODES,
)
