"""A plant's devices as plain callables, which the hub turns into entities.

A point's `key` is unique among all devices, and names its entity.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Sensor:
    """A reading. NaN or None makes it unavailable."""

    key: str
    read: Callable[[], float | str | None]
    unit: str | None = None
    device_class: str | None = None
    attributes: Callable[[], dict[str, Any]] | None = None


@dataclass(frozen=True)
class Flag:
    """A binary sensor."""

    key: str
    read: Callable[[], bool]


@dataclass(frozen=True)
class Number:
    """A setpoint in °C."""

    key: str
    read: Callable[[], float]
    write: Callable[[float], None]
    low: float
    high: float
    step: float


@dataclass(frozen=True)
class Select:
    """A mode."""

    key: str
    read: Callable[[], str]
    write: Callable[[str], None]
    options: Sequence[str]


@dataclass(frozen=True)
class Switch:
    """Something that is on or off."""

    key: str
    read: Callable[[], bool]
    write: Callable[[bool], None]


@dataclass(frozen=True)
class Valve:
    """A valve; true is open."""

    key: str
    read: Callable[[], bool]
    write: Callable[[bool], None]


Point: TypeAlias = Sensor | Flag | Number | Select | Switch | Valve


@dataclass(frozen=True)
class Device:
    """A named group of points."""

    name: str
    points: Sequence[Point]


def temperature(key: str, read: Callable[[], float]) -> Sensor:
    """A thermometer in °C."""
    return Sensor(key, read, "°C", "temperature")


def power(key: str, read: Callable[[], float]) -> Sensor:
    """A power meter in kW."""
    return Sensor(key, read, "kW", "power")
