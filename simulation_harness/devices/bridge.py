"""What a simulated device offers to Home Assistant."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from .ftc import Ftc


@dataclass(kw_only=True)
class Point:
    """One entity. `key` is ours; where it is an option of the integration, that is its role."""

    key: str
    domain: str
    name: str | None
    read: Callable[[], Any]
    write: Callable[[Any], None] | None = None
    unique_id: str | None = None
    unit: str | None = None
    device_class: str | None = None
    icon: str | None = None
    # Lowest, highest and step.
    limits: tuple[float, float, float] = (0.0, 100.0, 1.0)
    options: Sequence[str] = ()
    available: Callable[[], bool] = lambda: True
    # For a climate: its `hvac_mode` and `hvac_action`, and what a change of HVAC mode does.
    attributes: Callable[[], Mapping[str, Any]] = field(default=dict)
    write_hvac_mode: Callable[[str], None] | None = None
    # The name of a device of its own, reached by way of the main one.
    subdevice: str | None = None
    # A sensor of words, which ESPHome tells from one of numbers.
    is_text: bool = False
    # False for one that keeps its last state while the bridge is offline.
    follows_link: bool = True
    # True for the one that the broker updates when the bridge goes offline.
    shows_link: bool = False
    # True for one that the plant does not move, which need not be published every minute.
    inert: bool = False
    translation_key: str | None = None


def thermometer(key: str, name: str, read: Callable[[], Any], **more: Any) -> Point:
    """A temperature sensor in °C."""
    more = {"unit": "°C", "device_class": "temperature", **more}
    return Point(key=key, domain="sensor", name=name, read=read, **more)


def power_meter(key: str, name: str, read: Callable[[], Any], **more: Any) -> Point:
    """A power sensor in kW."""
    more = {"unit": "kW", "device_class": "power", **more}
    return Point(key=key, domain="sensor", name=name, read=read, **more)


class Bridge:
    """A device of one integration. It lives on while the hub restarts."""

    platform: ClassVar[str]
    name: ClassVar[str]

    def __init__(self, ftc: Ftc) -> None:
        self.ftc = ftc
        self.sensors = ftc.site.sensors
        self.online = True
        # The values of the entities that do not reach the plant, by id.
        self.settings: dict[str, Any] = {}

    @property
    def now_s(self) -> float:
        """The plant's time."""
        return self.ftc.site.time_s

    def points(self) -> list[Point]:
        """Its entities."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Follow the minute that the plant has just stepped."""

    def reboot(self) -> None:
        """Do what it does on starting."""

    def on_call(self) -> None:
        """See each service call before its entity does."""
