"""The tank's reading, without the spikes that would pass for a hot tank, and its heater."""

from __future__ import annotations

from math import inf, nan

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State

from ...control.units import MINUTE_S
from ...profiles.activity import is_on
from ...profiles.reach import GetState
from ...profiles.scale import Scale, as_number
from .config import TankConfig

# Bridges show zero until they have heard from the unit, and a 1-Wire probe 85 °C after a reset.
_PLAUSIBLE_C = (1.0, 84.0)
# Even a cloud's reading does not rise by more between two polls, unless the run is over by then.
_JUMP_K = 20.0
_JUMP_STANDS_S = 15 * MINUTE_S
# The Procon's heat source, where it is more than the heat pump, in English and Dutch alike.
_HEATER_WORD = "heater"


def heater_is_on(state: State | None) -> bool:
    """Whether a flag or a heat source shows an electric heater at work."""
    return state is not None and (is_on(state.state) or _HEATER_WORD in state.state.lower())


class Probe:
    """Reads the chosen sensor, or else the temperature that the target's entity shows."""

    def __init__(self, hass: HomeAssistant, config: TankConfig) -> None:
        self._hass = hass
        self._entity_id = config.probe_entity or config.target_entity
        self._last_c, self._last_s = nan, -inf

    def read(self, get_state: GetState, now_s: float) -> float:
        """The reading in °C, or NaN."""
        state = get_state(self._entity_id)
        if state is None or state.state == STATE_UNAVAILABLE:
            return nan
        has_target = state.domain in ("water_heater", "climate")
        shown = as_number(
            state.attributes.get("current_temperature") if has_target else state.state
        )
        value_c = nan if shown is None else Scale.of(self._hass, state).to_celsius(shown)
        jumped = value_c > self._last_c + _JUMP_K and now_s - self._last_s < _JUMP_STANDS_S
        if jumped or not _PLAUSIBLE_C[0] <= value_c <= _PLAUSIBLE_C[1]:
            return nan
        self._last_c, self._last_s = value_c, now_s
        return value_c
