"""One entity, read once a minute, with what cannot be true left out."""

from __future__ import annotations

from collections.abc import Callable
from math import isnan, nan

from homeassistant.core import State

from .plausibility import Limits, Screen, SensorFault
from .units import GetState, number


def fault_of(state: State | None) -> SensorFault:
    """Why a state could not be converted."""
    if state is None:
        return SensorFault.MISSING
    return SensorFault.UNAVAILABLE if isnan(number(state.state)) else SensorFault.UNIT


class Channel(Screen):
    """Reads one entity. After `read`, `fault` says why its own value was not used."""

    def __init__(
        self, entity_id: str, convert: Callable[[State | None], float], limits: Limits
    ) -> None:
        super().__init__(limits)
        self.entity_id = entity_id
        self._convert = convert

    def read(self, time_s: float, get_state: GetState) -> float:
        """The value, the last good one during a short spike, or NaN."""
        state = get_state(self.entity_id)
        value = self._convert(state)
        if isnan(value):
            self.fault = fault_of(state)
            return nan
        return self.check(time_s, value)
