"""State changes, in order of time, to quarter-hour records."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from homeassistant.core import State

from ...control.measure.aggregate import Aggregator
from ...control.settings import Settings
from ...control.signals import Sample, StepRecord
from ...control.units import MINUTE_S

Read = Callable[[float, Callable[[str], State | None]], Sample]

# Neither store marks downtime. In a living house some temperature moves sooner than this.
SILENCE_S = 2 * 3600


class Change(NamedTuple):
    """An entity took this state."""

    time_s: float
    state: State


class Replay:
    """Keeps only the states in force and the records. Its methods are for an executor."""

    def __init__(self, read: Read, settings: Settings, start_s: int) -> None:
        self._read = read
        self._aggregator = Aggregator(settings)
        self._states: dict[str, State] = {}
        self._minute_s = start_s
        self._changed_s = float("-inf")
        self._records: list[StepRecord] = []

    def feed(self, changes: Iterable[Change]) -> None:
        """Take changes that are no older than those fed before."""
        for time_s, state in sorted(changes, key=lambda change: change.time_s):
            self._sample_before(time_s)
            self._states[state.entity_id] = state
            self._changed_s = time_s

    def finish(self, end_s: float) -> list[StepRecord]:
        """Every whole step up to `end_s`."""
        self._sample_before(end_s + 1)
        return self._records

    def _sample_before(self, time_s: float) -> None:
        if time_s - self._changed_s > SILENCE_S:
            self._minute_s = max(self._minute_s, -int(-time_s // MINUTE_S) * MINUTE_S)
        while self._minute_s < time_s:
            record = self._aggregator.add(self._read(self._minute_s, self._states.get))
            if record is not None:
                self._records.append(record)
            self._minute_s += MINUTE_S
