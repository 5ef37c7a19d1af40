"""The bridge as it is now: whether it answers, what the unit is doing, and who else steers it."""

from __future__ import annotations

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from ..control.signals import Activity
from ..profiles.activity import is_on
from ..profiles.base import Companion, Rival, plain
from ..profiles.matching import device_entries
from ..profiles.reach import GetState, Reach
from .config import HeatPumpConfig
from .knobs import Dial

STAND_DOWN = (Activity.COOLING, Activity.FLOOR_DRYING)


class Bridge:
    """Reads, and never writes."""

    def __init__(self, hass: HomeAssistant, config: HeatPumpConfig) -> None:
        self._hass = hass
        self._config = config
        self._reach = Reach()
        self._entity_ids: list[str] = []
        self._dials: dict[Companion, Dial] = {}
        # What the selector showed when the unit was last seen to cool.
        self._cooled_under: str | None = None
        self.look_up()

    def look_up(self) -> None:
        """Follow entities that are renamed, or that new firmware brings."""
        config, registry = self._config, er.async_get(self._hass)
        setpoint = registry.async_get(config.setpoint_entity)
        device_id = setpoint.device_id if setpoint else None
        entity_ids = [entry.entity_id for entry in device_entries(self._hass, device_id or "")]
        if entity_ids != self._entity_ids:
            self._entity_ids = entity_ids
            self._reach = Reach.of(
                self._hass, config.profile, config.setpoint_entity, config.mode_entity
            )

    @property
    def offline(self) -> bool:
        """Whether it cannot be reached, whatever some of its entities still show."""
        return self._reach.is_offline(self._hass.states.get)

    def cuts_off(self, entity_id: str) -> bool:
        """Whether a call to this entity would go nowhere."""
        return entity_id in self._reach.members and self.offline

    @property
    def get_state(self) -> GetState:
        """The hub's states, without those that an outage has left standing."""
        return self._reach.current(self._hass.states.get)

    def companions(self, role: Companion) -> tuple[str, ...]:
        """The entities that the device has in this role."""
        return self._reach.companions.get(role, ())

    def states(self, role: Companion) -> list[State]:
        """What those of them show that show anything."""
        states = map(self.get_state, self.companions(role))
        return [state for state in states if state and state.state != STATE_UNAVAILABLE]

    def flag(self, role: Companion) -> bool:
        """Whether any of them is on."""
        return any(is_on(state.state) for state in self.states(role))

    def dial(self, role: Companion) -> Dial | None:
        """The one entity in this role, if there is exactly one."""
        if len(entity_ids := self.companions(role)) != 1:
            return None
        if role not in self._dials or self._dials[role].entity_id != entity_ids[0]:
            self._dials[role] = Dial(self._hass, entity_ids[0])
        return self._dials[role]

    @property
    def rivals(self) -> dict[str, Rival]:
        """The bridge's own controllers that are switched on, by the entity that turns each off."""
        get_state = self.get_state
        return {
            entity_id: rival
            for entity_id, rival in self._reach.rivals.items()
            if (state := get_state(entity_id))
            and state.state not in (rival.off_state, STATE_UNAVAILABLE, STATE_UNKNOWN)
        }

    def activity(self) -> Activity:
        """What the unit is busy with."""
        activity = self._config.activity.decode(self.get_state)
        if self._config.profile.hidden_mode is Activity.COOLING and self._cools_unseen(activity):
            return Activity.COOLING
        return activity

    def _cools_unseen(self, activity: Activity) -> bool:
        """Whether a selector that cannot show every cooling mode is out of date.

        The room thermostat says so only in some languages, and the status only while cold water
        flows. So cooling counts from one run to the next, until the unit heats or the selector
        moves.
        """
        config, get_state = self._config, self.get_state
        mode = get_state(config.mode_entity or "")
        status = get_state(config.activity.status_entity or "")
        shown = plain(status.state) if status else ""
        if mode is not None and mode.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            if shown == "cooling":
                self._cooled_under = mode.state
            elif shown.startswith("heating") or mode.state != self._cooled_under:
                self._cooled_under = None
        if activity in STAND_DOWN:
            return False
        thermostats = self.states(Companion.ROOM_TARGET)
        return self._cooled_under is not None or any(t.state == "cool" for t in thermostats)
