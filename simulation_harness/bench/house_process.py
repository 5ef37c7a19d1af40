"""The simulated house as a process of its own, answering one line of JSON with another.

A real house takes none of the hub's memory or event loop, so a measured one must not either.
"""

from __future__ import annotations

import json
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from simulation_harness.cli.output import plain
from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.wiring import SiteWiring
from simulation_harness.episodes.options import RunOptions


class _House:
    """Each public method is a request."""

    def __init__(self, start_day: int, history_days: int, seed: int, data: str | None) -> None:
        self._options = RunOptions(
            start_day=start_day,
            history_days=history_days,
            seed=seed,
            data=Path(data) if data else None,
        )
        self._site = settled_site(self._options)
        self._wiring = SiteWiring(self._site)
        self._devices = self._wiring.devices()
        self._points: dict[str, Any] = {p.key: p for d in self._devices for p in d.points}

    def devices(self) -> list[dict[str, Any]]:
        """The devices without their callables."""
        return [
            _values(device)
            | {"points": [_values(p) | {"kind": type(p).__name__} for p in device.points]}
            for device in self._devices
        ]

    def answers(self, entity_ids: dict[str, str]) -> dict[str, Any]:
        """What to say in the config flow."""
        return self._wiring.answers(entity_ids.__getitem__, self._options.alpha[0], prohibit=False)

    def read(self) -> dict[str, Any]:
        """Every point's value."""
        return {key: point.read() for key, point in self._points.items()}

    def write(self, key: str, value: Any) -> None:
        """Set a point."""
        self._points[key].write(value)

    def step(self, writes: list[tuple[str, Any]]) -> dict[str, Any]:
        """Take the hub's writes, and live one minute."""
        for key, value in writes:
            self.write(key, value)
        self._site.step()
        return self.read()

    def weather(self, issued_s: float, time_s: list[float]) -> Any:
        """The forecast."""
        return self._site.weather.at(issued_s, np.array(time_s))


def _values(item: Any) -> dict[str, Any]:
    values = {field.name: getattr(item, field.name) for field in fields(item)}
    return {name: value for name, value in values.items() if not callable(value)}


def main() -> None:
    """Serve until standard input closes."""
    house = _House(**json.loads(sys.argv[1]))
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps(plain(getattr(house, method)(*arguments))), flush=True)


if __name__ == "__main__":
    main()
