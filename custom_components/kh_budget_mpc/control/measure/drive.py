"""Measures each loop's drive, the input that the model learns from."""

from __future__ import annotations

from math import inf, isfinite, nan

from ..settings import Settings
from ..signals import Sample
from ..units import MINUTE_S

# Below this the compressor is off, and warm water in the pipe drives nothing.
IDLE_KW = 0.05


class DriveMeter:
    """Supply minus floor while a loop is open and heated; without a floor sensor, minus room."""

    def __init__(self, settings: Settings) -> None:
        self._has_floor = [zone.has_floor for zone in settings.zones]
        self._above_rooms_k = [0.0] * len(settings.zones)
        self._travel_s = settings.heat_pump.valve_travel_s
        self._last_shut_s = [-inf] * len(settings.zones)

    def sinks_c(self, sample: Sample) -> list[float]:
        """What each loop heats. A dead sensor keeps its last distance from the living rooms."""
        rooms_c = [room_c for room_c in sample.room_c if isfinite(room_c)]
        mean_c = sum(rooms_c) / len(rooms_c) if rooms_c else nan
        sinks_c = []
        for z, has_floor in enumerate(self._has_floor):
            sink_c = sample.floor_c[z] if has_floor and sample.floor_c else sample.room_c[z]
            if isfinite(sink_c + mean_c):
                self._above_rooms_k[z] = sink_c - mean_c
            sinks_c.append(sink_c if isfinite(sink_c) else mean_c + self._above_rooms_k[z])
        return sinks_c

    def drives_k(self, sample: Sample, space_heat_kw: float) -> tuple[float, ...]:
        """One minute's drives. Without heat there is none, whatever a still probe reads."""
        sinks_c, shares = self.sinks_c(sample), self._flowing_shares(sample)
        if space_heat_kw <= IDLE_KW:
            return (0.0,) * len(sinks_c)
        if not shares:
            return (nan,) * len(sinks_c)
        return tuple(
            0.0 if not share or sample.supply_c < sink_c else share * (sample.supply_c - sink_c)
            for share, sink_c in zip(shares, sinks_c, strict=True)
        )

    def _flowing_shares(self, sample: Sample) -> list[float]:
        """Of the last minute, for each loop.

        Counting the travel time would make a pulsed loop look weaker than one that stays open,
        and the plan would then favour the open one still more.
        """
        shares = []
        for z, is_open in enumerate(sample.valve_open):
            if not is_open:
                self._last_shut_s[z] = sample.time_s
            flowing_s = abs(sample.time_s - self._last_shut_s[z]) - self._travel_s
            shares.append(min(max(flowing_s / MINUTE_S, 0.0), 1.0))
        return shares
