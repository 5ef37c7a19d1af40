"""The hub's end of `house_process`. It imports neither the simulator nor the integration."""

from __future__ import annotations

import json
import subprocess
import sys
from dataclasses import fields
from functools import partial
from typing import Any, Self

import numpy as np

from simulation_harness.errors import RunError
from simulation_harness.hub import points


class RemoteHouse:
    """Readings and writes cross once a minute, so that the hub never waits for the house."""

    def __init__(self, house: dict[str, Any]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.house_process", json.dumps(house)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self._writes: list[tuple[str, Any]] = []
        self.write_count = 0
        self.readings: dict[str, Any] = self.ask("read")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def ask(self, method: str, *arguments: Any) -> Any:
        """One request."""
        assert self._process.stdin
        assert self._process.stdout
        print(json.dumps([method, *arguments]), file=self._process.stdin, flush=True)
        if not (line := self._process.stdout.readline()):
            raise RunError("the simulated house has stopped")
        return json.loads(line)

    def devices(self) -> list[points.Device]:
        """The house's devices, wired to this object."""
        return [
            points.Device(**device | {"points": [self._point(**p) for p in device["points"]]})
            for device in self.ask("devices")
        ]

    def step(self) -> None:
        """One minute."""
        self.readings, self._writes = self.ask("step", self._writes), []

    def weather(self, issued_s: float, time_s: Any) -> Any:
        """The forecast, as the Open-Meteo stand-in asks for it."""
        return tuple(np.array(self.ask("weather", issued_s, time_s.tolist())))

    def _point(self, kind: str, **values: Any) -> Any:
        point_class, key = getattr(points, kind), values["key"]
        if any(field.name == "write" for field in fields(point_class)):
            values["write"] = partial(self._write, key)
        return point_class(read=lambda: self.readings[key], **values)

    def _write(self, key: str, value: Any) -> None:
        self.readings[key] = value
        self._writes.append((key, value))
        self.write_count += 1
