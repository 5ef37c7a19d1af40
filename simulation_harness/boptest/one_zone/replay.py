"""Running the one-zone twin alongside a recording."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, Array

from ...outside.climate import Climate
from ..case import SAMPLE_S
from ..recordings import read_recording
from . import CASE
from .building import OneZoneBuilding
from .parameters import Parameters

_SPEED, _PUMP = "oveHeaPumY_u", "ovePum_u"


@dataclass(frozen=True)
class Recording:
    """A file among the trajectories, and when its FMU started from cold."""

    name: str
    cold_start_day: int
    # A row's command holds until the next row, and the compressor is off before the first.
    external: bool = False

    def read(self, data_dir: Path) -> dict[str, Array]:
        """Its columns."""
        return read_recording(data_dir / "case1" / "trajectories" / f"{self.name}.csv")


def _commands(recording: Recording, recorded: dict[str, Array], time_s: Array) -> dict[str, Array]:
    """The overrides for the steps that start at `time_s`; -1 leaves the built-in control."""
    row = np.searchsorted(recorded["time_s"], time_s, side="right") - 1
    if recording.external:
        return {_SPEED: np.where(row < 0, 0, recorded[_SPEED][row])}
    speed = np.interp(time_s, recorded["time_s"], recorded[_SPEED], left=-1)
    # Between sparse rows, a ramp from zero would start the compressor too early.
    nearest = np.interp(time_s, recorded["time_s"], recorded[_PUMP]) >= 0.5
    commands = {_SPEED: np.where((row < 0) | nearest, speed, 0)}
    if "ovePum_activate" in recorded and recorded["ovePum_activate"].any():
        after = np.minimum(row + 1, len(recorded[_PUMP]) - 1)
        commands = {_SPEED: speed, _PUMP: recorded[_PUMP][after]}
    return commands


def replay(
    recording: Recording,
    recorded: dict[str, Array],
    climate: Climate,
    parameters: Parameters,
    *,
    open_loop: bool,
) -> dict[str, Array]:
    """The twin's points at the recorded times, under the recorded commands or its own PI."""
    start_s = recording.cold_start_day * DAY_S
    time_s = np.arange(start_s, recorded["time_s"][-1] + SAMPLE_S, SAMPLE_S)
    building = OneZoneBuilding(climate, start_s, parameters)
    rows = [building.initial_row()[None]]
    if open_loop:
        commands = _commands(recording, recorded, time_s[:-1])
        for values, steps in groupby(np.column_stack(list(commands.values())).tolist()):
            overrides = {n: v for n, v in zip(commands, values, strict=True) if v >= 0}
            rows.append(building.run(len(list(steps)), SAMPLE_S, overrides))
    else:
        rows.append(building.run(len(time_s) - 1, SAMPLE_S, {}))
    columns = zip([*CASE.measurements, *CASE.inputs], np.concatenate(rows).T, strict=True)
    return {name: np.interp(recorded["time_s"], time_s, column) for name, column in columns}
