"""How hot the household wants its water, and by when."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from math import inf
from typing import Any

import numpy as np
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..control.hot_water.values import TANK_STEPS, TankWish
from ..control.packing import finite
from ..control.units import STEP_S
from .household import async_read_schedule
from .week import Week

CONF_HOT = "tank_hot_c"
CONF_READY_TIMES = "tank_ready_times"
CONF_SCHEDULE = "tank_schedule_entity"
DEFAULT_HOT_C = 48.0
DEFAULT_READY_TIMES = "07:00, 19:00"
# Cooler water is too cool for a bath, and no heat pump's compressor makes hotter.
HOT_LIMITS_C = (40.0, 70.0)
_MAX_TIMES = 8
_TIME = re.compile(r"([01]?[0-9]|2[0-3])(?:[:.h]([0-5][0-9])?)?")


def parse_times(text: str) -> tuple[int, ...]:
    """Times of day such as "6:30, 19:00", in seconds after midnight. Raises ValueError."""
    words = text.replace(",", " ").replace(";", " ").split(maxsplit=_MAX_TIMES)
    found = [match for word in words if (match := _TIME.fullmatch(word))]
    if not 0 < len(found) == len(words) <= _MAX_TIMES:
        raise ValueError(f"not one to {_MAX_TIMES} times of day: {text[:50]!r}")
    return tuple(sorted({3600 * int(match[1]) + 60 * int(match[2] or 0) for match in found}))


@dataclass(frozen=True, kw_only=True)
class TankChoices:
    """What was set on the water heater entity."""

    planned: bool = True
    away: bool = False
    boost_s: float | None = None
    # A temperature set there holds until the option that it replaced is changed.
    hot_c: float | None = None
    instead_of_c: float | None = None

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> TankChoices:
        """Raises ValueError, KeyError or TypeError if `stored` is malformed."""
        numbers = {
            key: None if stored[key] is None else finite(stored[key])
            for key in ("boost_s", "hot_c", "instead_of_c")
        }
        return cls(planned=bool(stored["planned"]), away=bool(stored["away"]), **numbers)


class HotWaterWishes:
    """The entry's options, and the entity's choices on top of them."""

    def __init__(
        self, hass: HomeAssistant, options: Mapping[str, Any], stored: Mapping[str, Any] | None
    ) -> None:
        self._hass = hass
        self._option_c = float(options.get(CONF_HOT, DEFAULT_HOT_C))
        self._times_s = parse_times(options.get(CONF_READY_TIMES) or DEFAULT_READY_TIMES)
        self._schedule_entity: str | None = options.get(CONF_SCHEDULE) or None
        self._week: Week | None = None
        self.choices = TankChoices() if stored is None else TankChoices.from_dict(stored)
        if self.choices.instead_of_c != self._option_c:
            self.update(hot_c=None, instead_of_c=None)
        # The schedule helper, while it cannot be read.
        self.missing_schedule: str | None = None
        self.next_ready_s: int | None = None

    @property
    def hot_c(self) -> float:
        """The temperature wanted at the tap."""
        return self.choices.hot_c or self._option_c

    def set_hot(self, hot_c: float) -> None:
        """Want another temperature from now on."""
        self.update(hot_c=hot_c, instead_of_c=self._option_c)

    def update(self, **changes: Any) -> None:
        """Change fields of the choices."""
        self.choices = replace(self.choices, **changes)

    async def async_wish(self, start_s: int) -> TankWish:
        """The wish from `start_s` on. A missing helper leaves its last week, or else the times."""
        if self._schedule_entity:
            week = await async_read_schedule(self._hass, self._schedule_entity)
            self.missing_schedule = None if week else self._schedule_entity
            self._week = week or self._week
        steps_s = range(start_s, start_s + TANK_STEPS * STEP_S, STEP_S)
        ready = np.array([not self.choices.away and self._is_ready(s) for s in steps_s])
        self.next_ready_s = steps_s[int(ready.argmax())] if ready.any() else None
        boost_s = self.choices.boost_s
        return TankWish(
            hot_c=self.hot_c,
            ready=ready,
            boost_s=-inf if boost_s is None else boost_s,
            planned=self.choices.planned,
            away=self.choices.away,
        )

    def to_dict(self) -> dict[str, Any] | None:
        """The choices as JSON values, or None if none was made."""
        return None if self.choices == TankChoices() else asdict(self.choices)

    def _is_ready(self, step_s: int) -> bool:
        zone = dt_util.get_default_time_zone()
        if self._week is not None:
            return self._week.occupied(step_s, zone)
        local = datetime.fromtimestamp(step_s, zone)
        return any(0 <= s - 3600 * local.hour - 60 * local.minute < STEP_S for s in self._times_s)
