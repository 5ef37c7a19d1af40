"""The options of a config entry that say how its heat pump is driven."""

from typing import Final

from .. import const

CONF_PROFILE: Final = const.CONF_PROFILE
CONF_SETPOINT: Final = const.CONF_SETPOINT_ENTITY
CONF_LEVER: Final = "lever"
CONF_READBACK: Final = "setpoint_readback_entity"
CONF_MODE_SELECT: Final = "mode_entity"
CONF_FLOW_OPTION: Final = "flow_mode_option"
CONF_ALLOW_PROHIBIT: Final = "allow_prohibit"
CONF_ALLOW_ROOM_STOP: Final = "allow_room_stop"
CONF_PROHIBIT: Final = "prohibit_entity"
CONF_SERVER_CONTROL: Final = "server_control_entity"
CONF_ACTIVITY: Final = "activity_entity"
CONF_HOT_WATER: Final = "hot_water_entity"
CONF_DEFROST: Final = "defrost_entity"
CONF_HOT_WATER_STATES: Final = "hot_water_states"
CONF_DEFROST_STATES: Final = "defrost_states"
CONF_KEEP_ALIVE: Final = "keep_alive_s"
CONF_MIN_WRITE_INTERVAL: Final = "min_write_interval_s"
CONF_MAX_WRITES: Final = "max_writes_per_day"

ENTITY_KEYS: Final = (
    CONF_SETPOINT,
    CONF_READBACK,
    CONF_MODE_SELECT,
    CONF_PROHIBIT,
    CONF_SERVER_CONTROL,
    CONF_ACTIVITY,
    CONF_HOT_WATER,
    CONF_DEFROST,
)
