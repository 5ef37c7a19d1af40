"""The zones' valves: open before closing, so that the water always has somewhere to go."""

from __future__ import annotations

from collections.abc import Sequence

from homeassistant.core import HomeAssistant

from ..control.units import MINUTE_S
from ..health.problems import Problem
from .config import HeatPumpConfig
from .keeper import Keeper
from .knobs import Switch

# Some valves report only when they have arrived.
CONFIRM_S = 4 * MINUTE_S
# A valve that does not follow is left alone for a step, to spare its motor and the radio.
PAUSE_S = 15 * MINUTE_S
# A radio network restarts well within this, which is worth no repair issue.
UNAVAILABLE_PATIENCE_S = 15 * MINUTE_S


class Valves:
    """One valve per zone. A valve that fails affects its own zone only."""

    def __init__(self, hass: HomeAssistant, config: HeatPumpConfig) -> None:
        self.keepers = [
            Keeper(Switch(hass, entity_id), CONFIRM_S, PAUSE_S)
            for entity_id in config.valve_entities
        ]
        self._last_seen = [True] * len(self.keepers)

    def read(self) -> tuple[bool, ...]:
        """Which are open. One that cannot be reached has stayed as it was."""
        for zone, keeper in enumerate(self.keepers):
            if (is_open := keeper.knob.value) is not None:
                self._last_seen[zone] = is_open
        return tuple(self._last_seen)

    @property
    def all_shut(self) -> bool:
        """Whether heat would have nowhere to go."""
        return bool(self.keepers) and not any(self.read())

    async def async_open(self, wanted: Sequence[bool], heat: bool, now_s: float) -> None:
        """Open those that are wanted, or all if heat is asked for and none of those responds."""
        for keeper, is_wanted in zip(self.keepers, self._widen(wanted, heat, now_s), strict=True):
            if is_wanted and not keeper.pause.active(now_s):
                await keeper.async_keep(True, now_s)

    async def async_close(self, wanted: Sequence[bool], heat: bool, now_s: float) -> None:
        """Close the others, once a wanted one is seen to be open."""
        wanted = self._widen(wanted, heat, now_s)
        pairs = list(zip(self.keepers, wanted, strict=True))
        if heat and not any(is_wanted and keeper.knob.value for keeper, is_wanted in pairs):
            return
        for keeper, is_wanted in pairs:
            if not is_wanted and not keeper.pause.active(now_s):
                await keeper.async_keep(False, now_s)

    @property
    def problems(self) -> list[Problem]:
        """The valves that are unavailable or do not follow."""
        return [
            Problem(
                "valve_not_responding",
                keeper.knob.entity_id,
                {"entity": keeper.knob.entity_id},
                patience_s=0.0 if keeper.fault else UNAVAILABLE_PATIENCE_S,
            )
            for keeper in self.keepers
            if keeper.fault or keeper.knob.state is None
        ]

    def _widen(self, wanted: Sequence[bool], heat: bool, now_s: float) -> Sequence[bool]:
        everything = [True] * len(self.keepers)
        if len(wanted) != len(self.keepers):
            return everything
        responding = (
            keeper.knob.value or (keeper.knob.state is not None and not keeper.pause.active(now_s))
            for keeper, is_wanted in zip(self.keepers, wanted, strict=True)
            if is_wanted
        )
        return wanted if not heat or any(responding) else everything
