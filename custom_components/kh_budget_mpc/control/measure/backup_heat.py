"""How much of the metered heat comes from a backup heater."""

from __future__ import annotations

from math import isfinite

from ..signals import Sample


class BackupHeat:
    """Bridges say only that the heater is on. Its heat is the rise since it came on."""

    def __init__(self) -> None:
        self.heat_kw = self._compressor_kw = 0.0

    def observe(self, sample: Sample, space_heat_kw: float, *, paused: bool) -> None:
        """Take one minute into account."""
        self.heat_kw = 0.0
        if paused or not isfinite(space_heat_kw):
            return
        if sample.backup_heater:
            self.heat_kw = max(space_heat_kw - self._compressor_kw, 0.0)
        else:
            self._compressor_kw = max(space_heat_kw, 0.0)
