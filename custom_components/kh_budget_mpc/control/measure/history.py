"""The controller's own record of past quarter hours."""

from __future__ import annotations

from collections.abc import Iterable
from math import nan
from typing import Any

import numpy as np

from ..packing import pack, unpack
from ..settings import Settings
from ..signals import Excuse, StepRecord
from ..units import STEP_S, STEPS_PER_DAY, Array
from .dataset import Dataset

_HOUSE = ("outdoor_c", "ghi_w_m2", "heat_kw", "supply_c", "running_heat_kw", "running_power_kw")
_ZONE = ("room_c", "floor_c", "drive_k", "airing")


class History:
    """Consecutive steps up to `end_s`, oldest first, NaN where nothing was measured."""

    def __init__(self, settings: Settings, capacity_steps: int) -> None:
        self._zone_ids = [zone.zone_id for zone in settings.zones]
        self._floor_zones = tuple(z for z, zone in enumerate(settings.zones) if zone.has_floor)
        self._has_valves = settings.heat_pump.has_valves
        self._capacity = capacity_steps
        self._rows: Array = np.empty((0, len(_HOUSE) + len(_ZONE) * len(self._zone_ids)))
        self.end_s = 0

    def __len__(self) -> int:
        return len(self._rows)

    def column(self, name: str) -> Array:
        """A field of `StepRecord`: (T,) for the house, (T, zones) for zones."""
        if name in _HOUSE:
            return self._rows[:, _HOUSE.index(name)]
        return self._rows[:, len(_HOUSE) + _ZONE.index(name) :: len(_ZONE)]

    def append(self, record: StepRecord) -> None:
        """Add the newest step."""
        gap = (record.end_s - self.end_s) // STEP_S - 1 if len(self) else 0
        # Whole days drop out of a long gap or a clock jump, so that neither can push out what
        # we know, while every row keeps its time of day.
        if not 0 <= gap <= 2 * STEPS_PER_DAY:
            gap = gap % STEPS_PER_DAY + STEPS_PER_DAY
        empty = np.full((gap, self._rows.shape[1]), nan)
        self._rows = np.vstack([self._rows, empty, self._row(record)])[-self._capacity :]
        self.end_s = record.end_s

    def merge(self, records: Iterable[StepRecord]) -> None:
        """Add past steps in any order, without changing a value that we have."""
        for record in sorted(records, key=lambda record: record.end_s):
            back = (self.end_s - record.end_s) // STEP_S
            if not len(self) or back < 0:
                self.append(record)
            elif back < self._capacity:
                earlier = np.full((max(back + 1 - len(self), 0), self._rows.shape[1]), nan)
                self._rows = np.vstack([earlier, self._rows])
                row = self._rows[-1 - back]
                row[:] = np.where(np.isnan(row), self._row(record), row)

    def dataset(self) -> Dataset:
        """Everything, as a predictor sees it."""
        floors_c = self.column("floor_c")[:, self._floor_zones]
        return Dataset(
            end_s=self.end_s,
            states_c=np.hstack([self.column("room_c"), floors_c]),
            inputs=self.column("drive_k") if self._has_valves else self.column("heat_kw")[:, None],
            weather=self._rows[:, :2],
            usable=np.asarray(~(self.column("airing") > 0).any(axis=1)),
            floor_zones=self._floor_zones,
        )

    def to_dict(self) -> dict[str, Any]:
        """The history as JSON values."""
        return {"end_s": self.end_s, "zone_ids": self._zone_ids, "rows": pack(self._rows, "<f4")}

    def load(self, stored: dict[str, Any]) -> None:
        """Take over a stored history. A zone that it lacks has no past."""
        rows = unpack(stored["rows"])[-self._capacity :]
        zones = rows[:, len(_HOUSE) :].reshape(len(rows), len(stored["zone_ids"]), len(_ZONE))
        by_id = dict(zip(stored["zone_ids"], zones.swapaxes(0, 1), strict=True))
        unknown = np.full((len(rows), len(_ZONE)), nan)
        self._rows = np.hstack(
            [rows[:, : len(_HOUSE)], *(by_id.get(key, unknown) for key in self._zone_ids)]
        )
        self.end_s = int(stored["end_s"])

    def _row(self, record: StepRecord) -> Array:
        values = [getattr(record, name) for name in _HOUSE]
        for z in range(len(self._zone_ids)):
            values += [
                record.room_c[z],
                record.floor_c[z] if record.floor_c else nan,
                record.drive_k[z] if record.drive_k else nan,
                bool(record.excuse) and record.excuse[z] is Excuse.WINDOW_OPEN,
            ]
        row = np.array(values, dtype=float)
        return np.where(np.isfinite(row), row, nan)
