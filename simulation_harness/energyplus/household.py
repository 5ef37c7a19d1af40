"""What the occupants do, day by day. The controller is told none of it."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

# Fridge, standby and lights, for each room.
_ALWAYS_W = (50.0, 110.0, 15.0, 15.0)
_BACKGROUND_CHANGES_PER_H = 0.25
# Above this a room's window is opened, the wider the warmer it is.
_WINDOWS_OPEN_C = 25.0
# Day 0 is a Friday.
_FIRST_WEEKDAY = 4


@dataclass(frozen=True)
class _Day:
    """Times are hours of the day."""

    up: float
    at_home: bool
    back: float
    cook: float
    cook_w: float
    bed: float
    airs_bedrooms: bool
    stove: float | None


@dataclass(frozen=True)
class Doings:
    """For each room, sensible gains and air changes; and how hot the stove is, from 0 to 1."""

    gains_w: list[float]
    changes_per_h: list[float]
    stove: float


@lru_cache(maxsize=4)
def _day(seed: int, day: int) -> _Day:
    chance = random.Random(f"{seed}/{day}")
    weekend = (day + _FIRST_WEEKDAY) % 7 >= 5
    return _Day(
        up=chance.gauss(8.0 if weekend else 6.6, 0.3),
        at_home=weekend or chance.random() < 0.3,
        back=chance.gauss(17.2, 0.7),
        cook=chance.gauss(18.3, 0.5),
        cook_w=chance.uniform(300, 1200),
        bed=chance.gauss(22.7, 0.4),
        airs_bedrooms=chance.random() < 0.7,
        stove=chance.gauss(18.0, 0.7) if chance.random() < 0.35 else None,
    )


def doings(seed: int, minute: int, air_c: Sequence[float]) -> Doings:
    """What goes on at this minute of the year, in rooms this warm."""
    day, hour = _day(seed, minute // 1440), minute % 1440 / 60
    if not day.up <= hour < day.bed:
        people_w = (0, 0, 130, 70)
    elif hour < day.up + 1.2:
        people_w = (0, 350, 0, 150)
    elif hour >= day.back:
        people_w = (330, 0, 0, 100)
    else:
        people_w = (180, 80, 0, 0) if day.at_home else (0, 0, 0, 0)
    gains_w = [always + people for always, people in zip(_ALWAYS_W, people_w, strict=True)]
    changes = [_BACKGROUND_CHANGES_PER_H] * len(gains_w)
    if 0 <= hour - day.cook < 0.75:
        gains_w[1] += day.cook_w
        changes[1] += 1.0
    if day.airs_bedrooms and 0.5 <= hour - day.up < 0.5 + 1 / 6:
        changes[2] = changes[3] = 5.0
    for index, room_c in enumerate(air_c):
        if room_c > _WINDOWS_OPEN_C:
            changes[index] += min(1.5 * (room_c - _WINDOWS_OPEN_C), 4.0)
    lit_h = -1.0 if day.stove is None else hour - day.stove
    return Doings(gains_w, changes, max(0.0, min(2 * lit_h, 1.0, 4 - lit_h)))
