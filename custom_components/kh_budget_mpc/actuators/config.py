"""The entities that we drive, and the limits within which we do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..control.settings import CURVE_WRITES_PER_DAY, Lever
from ..profiles import Profile, keys, profile_of
from ..profiles.activity import ActivityDecoder
from ..profiles.tank import CONF_TANK

# A run sets the target, may lower it once it has begun, and sets it back. This is three runs a day,
# and the take-over.
_TANK_WRITES = 10
# With fewer for the tank, the day's second run is often refused. With fewer for the rooms, their
# cost rises fast: on the simulated house by 1 % at eight writes, and by 4 % at six.
_FEWEST_WRITES_EACH = 8


@dataclass(frozen=True, kw_only=True)
class HeatPumpConfig:
    """An entry's options, narrowed to what its profile allows."""

    profile: Profile
    activity: ActivityDecoder
    setpoint_entity: str
    readback_entity: str | None
    mode_entity: str | None
    flow_option: str | None
    prohibit_entity: str | None
    server_control_entity: str | None
    allow_prohibit: bool
    # One per zone, or none.
    valve_entities: tuple[str, ...]
    supply_min_c: float
    supply_max_c: float
    keep_alive_s: float
    min_write_interval_s: float
    max_writes_per_day: int
    allow_room_stop: bool = False
    lever: Lever = Lever.FLOW
    # Where the make limits writes: what the tank has of that limit, on top of `max_writes_per_day`.
    tank_writes_per_day: int = 0

    @property
    def has_writes_for_tank(self) -> bool:
        """Whether the make's limit lets the tank be planned at all."""
        return not self.profile.limits_writes or self.tank_writes_per_day > 0

    @classmethod
    def from_options(
        cls,
        options: Mapping[str, Any],
        *,
        supply_min_c: float,
        supply_max_c: float,
        valves: Sequence[str | None] = (),
    ) -> HeatPumpConfig:
        """Read an entry's options. Valves are driven only if every zone has one."""
        profile = profile_of(options)
        interval_s = float(
            options.get(keys.CONF_MIN_WRITE_INTERVAL) or profile.min_write_interval_s
        )
        lever = profile.lever(options.get(keys.CONF_LEVER))
        # The other levers leave the unit on its curve, so neither its mode nor valves are ours.
        sets_flow = lever is Lever.FLOW
        known = sets_flow or profile.limits_writes
        usual_writes = profile.max_writes_per_day if known else CURVE_WRITES_PER_DAY
        usual_writes = profile.usual_writes_per_day or usual_writes
        max_writes = int(options.get(keys.CONF_MAX_WRITES) or usual_writes)
        tank_writes = 0
        if profile.limits_writes:
            interval_s = max(interval_s, profile.min_write_interval_s)
            max_writes = min(max_writes, profile.max_writes_per_day)
            if options.get(CONF_TANK) and max_writes >= 2 * _FEWEST_WRITES_EACH:
                tank_writes = min(_TANK_WRITES, max_writes // 2)
        prohibit = options.get(keys.CONF_PROHIBIT) or None
        keep_alive_s = float(options.get(keys.CONF_KEEP_ALIVE) or 0)
        return cls(
            profile=profile,
            activity=ActivityDecoder.from_options(options),
            setpoint_entity=options[keys.CONF_SETPOINT],
            readback_entity=options.get(keys.CONF_READBACK) or None,
            mode_entity=(sets_flow and options.get(keys.CONF_MODE_SELECT)) or None,
            flow_option=options.get(keys.CONF_FLOW_OPTION) or None,
            prohibit_entity=prohibit,
            server_control_entity=options.get(keys.CONF_SERVER_CONTROL) or None,
            allow_prohibit=bool(
                options.get(keys.CONF_ALLOW_PROHIBIT) and prohibit and profile.can_prohibit
            ),
            valve_entities=tuple(valve for valve in valves if valve)
            if sets_flow and all(valves)
            else (),
            supply_min_c=supply_min_c,
            supply_max_c=supply_max_c,
            keep_alive_s=keep_alive_s if profile.can_keep_alive else 0.0,
            min_write_interval_s=interval_s,
            max_writes_per_day=max_writes - tank_writes,
            tank_writes_per_day=tank_writes,
            allow_room_stop=bool(options.get(keys.CONF_ALLOW_ROOM_STOP)),
            lever=lever,
        )
