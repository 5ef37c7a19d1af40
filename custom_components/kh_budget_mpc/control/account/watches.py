"""Why a budget cannot be met, and when that excuses the cold."""

from __future__ import annotations

from collections import deque

import numpy as np

from ..results import Shortfall
from ..units import STEPS_PER_DAY, STEPS_PER_HOUR

# Longer than a legionella run keeps heat from the house.
_UNANSWERED_STEPS = 4 * STEPS_PER_HOUR


class ShortfallWatch:
    """Notices a day on which the house stayed cold although we asked for all there is."""

    def __init__(self) -> None:
        self._causes: deque[Shortfall | None] = deque(maxlen=STEPS_PER_DAY)
        self.cause: Shortfall | None = None

    def observe(self, *, cold: bool, flat_out: bool, at_supply_limit: bool, in_debt: bool) -> None:
        """Take one step into account."""
        cause = Shortfall.SUPPLY_LIMIT_TOO_LOW if at_supply_limit else Shortfall.HEAT_PUMP_TOO_SMALL
        self._causes.append(cause if cold and (flat_out or at_supply_limit) else None)
        short_steps = len(self._causes) - self._causes.count(None)
        if in_debt and short_steps >= STEPS_PER_DAY // 2:
            self.cause = max(Shortfall, key=self._causes.count)
        elif not in_debt or short_steps < STEPS_PER_DAY // 12:
            self.cause = None


class SilenceWatch:
    """Notices a heat pump that takes our setpoints and does not heat, as when switched off."""

    def __init__(self) -> None:
        self._unanswered_steps = 0
        self.silent = False

    def observe(self, *, asked: bool, heat_kw: float, min_kw: float, cold: bool) -> None:
        """Take one step into account. In a warm house, the silence does no harm yet."""
        if heat_kw > 0.1 * min_kw:
            self._unanswered_steps = 0
        elif not asked:
            self._unanswered_steps = max(self._unanswered_steps - 1, 0)
        elif np.isfinite(heat_kw):
            self._unanswered_steps = min(self._unanswered_steps + 1, 2 * _UNANSWERED_STEPS)
        self.silent = (cold or self.silent) and self._unanswered_steps >= _UNANSWERED_STEPS
