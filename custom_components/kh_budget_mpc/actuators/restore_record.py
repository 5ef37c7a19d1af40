"""What to give back, as it is stored."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from homeassistant.core import valid_entity_id

from ..control.settings import Lever
from .config import HeatPumpConfig
from .knobs import Knob, Selector


class Role(StrEnum):
    """In the order of giving back: each of these works only while the next is still ours."""

    PROHIBIT = "prohibit"
    SERVER_CONTROL = "server_control"
    VALVE = "valve"
    ROOM_TARGET = "room_target"
    SETPOINT = "setpoint"
    OFFSET = "offset"
    MODE = "mode"
    LEASE = "lease"


_KINDS = {
    Role.ROOM_TARGET: int | float,
    Role.SETPOINT: int | float | None,
    Role.OFFSET: int | float | None,
    Role.MODE: str | None,
    Role.LEASE: int | float,
}
# For a room thermostat whose former target is lost.
_USUAL_ROOM_C = 21.0


@dataclass(frozen=True, kw_only=True)
class Item:
    """One entity and the value that it gets back. None stands for a safe value."""

    role: Role
    entity_id: str
    registry_id: str | None = None
    value: bool | float | str | None = None
    # For the mode: where the option stood, in case the firmware's language changes meanwhile.
    position: int | None = None
    flow_option: str | None = None
    # For the setpoint: one found in autumn may be too low to be left in this frost.
    lowest_c: float | None = None

    def __post_init__(self) -> None:
        if not valid_entity_id(self.entity_id) or not isinstance(self.registry_id, str | None):
            raise ValueError(f"not an entity: {self.entity_id}")
        if not isinstance(self.value, _KINDS.get(self.role, bool)):
            raise ValueError(f"not a value for the {self.role}: {self.value!r}")
        if not isinstance(self.position, int | None):
            raise ValueError(f"not a position: {self.position!r}")
        if not isinstance(self.lowest_c, int | float | None):
            raise ValueError(f"not a temperature: {self.lowest_c!r}")


def to_dict(items: list[Item]) -> dict[str, Any]:
    """The stored form."""
    return {"items": [{**asdict(item), "role": item.role.value} for item in items]}


def from_dict(data: dict[str, Any]) -> list[Item]:
    """Read the stored form. Raises ValueError, KeyError or TypeError if it is malformed."""
    return [Item(**{**item, "role": Role(item["role"])}) for item in data["items"]]


def lever_role(config: HeatPumpConfig) -> Role:
    """The role of the entity that steers the heat."""
    return Role.OFFSET if config.lever is Lever.OFFSET else Role.SETPOINT


def as_found(role: Role, knob: Knob[Any], config: HeatPumpConfig) -> Item:
    """How an entity is set now."""
    # Whatever they were, heat must be able to flow when we are gone.
    value = {Role.PROHIBIT: False, Role.VALVE: True, Role.LEASE: 0.0}.get(role, knob.value)
    options = knob.options if isinstance(knob, Selector) else []
    return Item(
        role=role,
        entity_id=knob.entity_id,
        registry_id=knob.registry_id,
        value=bool(value) if role is Role.SERVER_CONTROL else value,
        position=options.index(str(value)) if value in options else None,
        flow_option=config.profile.modes.flow_option(options, config.flow_option),
    )


def safe_guess(config: HeatPumpConfig, room_target: str | None = None) -> list[Item]:
    """For a record that exists but cannot be read: undo all that we might have done."""
    prohibits = config.allow_prohibit
    wanted: list[tuple[Role, str | None, float | None]] = [
        (Role.PROHIBIT, config.prohibit_entity if prohibits else None, False),
        (Role.SERVER_CONTROL, config.server_control_entity if prohibits else None, False),
        *((Role.VALVE, valve, True) for valve in config.valve_entities),
        (Role.ROOM_TARGET, room_target if config.allow_room_stop else None, _USUAL_ROOM_C),
        (lever_role(config), config.setpoint_entity, None),
        (Role.MODE, config.mode_entity, None),
    ]
    return [Item(role=role, entity_id=ref, value=value) for role, ref, value in wanted if ref]
