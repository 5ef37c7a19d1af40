"""What the makes have in common that stay on their own weather curve, and offer a lever on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import inf
from typing import Any, ClassVar

from .bridge import Bridge, Point
from .ftc import Ftc
from .listing import Listed, listing, wire

# By an entity's id in the make's list: our key for it, and its true value.
Readings = Mapping[str, tuple[str, Callable[[], Any]]]


class CurveUnit(Bridge):
    """Its entities show what the last poll found. The plant behind it is still the Ecodan's."""

    entity_list: ClassVar[str]
    # The id of the lever's entity, the controller's setting behind it, and the household's value.
    lever_id: ClassVar[str]
    setting: ClassVar[str] = "offset"
    found: ClassVar[float] = 1.0
    k_per_unit: ClassVar[float] = 1.0
    # What the manual promises of the lever, for the campaign's referee.
    reach: ClassVar[float] = inf
    writes_per_day: ClassVar[int]
    poll_s: ClassVar[float] = 60.0
    # For an integration that shows a write at once: how long, if the unit has dropped it.
    echo_s: ClassVar[float] = 0.0

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        ftc.offset_k_per_unit = self.k_per_unit
        setattr(ftc, self.setting, self.found)
        self._readings = {**self.readings(), self.lever_id: ("setpoint_entity", self._lever)}
        self._seen: dict[str, Any] = {}
        self._polled_s = self._echo_until_s = -inf
        self.refresh()

    def readings(self) -> Readings:
        """The entities that follow the plant, the lever aside."""
        raise NotImplementedError

    def finish(self, listed: Listed, point: Point) -> None:
        """Give a point its unique id, and whatever else is this integration's way."""
        raise NotImplementedError

    def prepare(self) -> None:
        """What the household does on the unit's panel on the day that it hands over."""

    def refresh(self) -> None:
        """Poll, if that is due."""
        if self.online and self.now_s - self._polled_s >= self.poll_s:
            self._poll()

    def reboot(self) -> None:
        """It comes back with a poll."""
        self._poll()

    def points(self) -> list[Point]:
        """The make's whole list, as if the household had enabled all of it."""
        wiring: dict[str, dict[str, Any]] = {
            name: {"key": key, "read": lambda name=name: self._seen[name]}
            for name, (key, _) in self._readings.items()
        }
        wiring[self.lever_id]["write"] = self._write
        entities = listing(self.entity_list)
        points = wire(entities, wiring, self.settings)
        for listed, point in zip(entities, points, strict=True):
            point.subdevice = listed.device
            self.finish(listed, point)
        return points

    def _lever(self) -> Any:
        echoing = self.now_s < self._echo_until_s
        return self._seen[self.lever_id] if echoing else getattr(self.ftc, self.setting)

    def _poll(self) -> None:
        self._polled_s = self.now_s
        self._seen |= {name: read() for name, (_, read) in self._readings.items()}

    def _write(self, value: float) -> None:
        self.ftc.write(self.setting, value)
        self._seen[self.lever_id], self._echo_until_s = value, self.now_s + self.echo_s
        self._poll()
