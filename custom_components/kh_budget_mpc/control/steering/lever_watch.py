"""Notices when it is the lever that keeps the house from its bounds: its range, or its writes."""

from __future__ import annotations

from collections import deque

from ..results import Shortfall
from ..units import STEPS_PER_DAY

# A cause is named once it has held for a sixth of the last day, and until it has all but gone.
_NAMED_STEPS, _CLEARED_STEPS = STEPS_PER_DAY // 6, STEPS_PER_DAY // 24
# Unwanted heat does no harm for a few hours, as on a sunny afternoon.
_WASTED_STEPS = STEPS_PER_DAY // 2
# The first two matter only while they cost more discomfort than the budget has.
_CAUSES = (Shortfall.CURVE_TOO_LOW, Shortfall.TOO_FEW_WRITES, Shortfall.CURVE_TOO_HIGH)


class LeverWatch:
    """Counts the steps of the last day in which each cause held."""

    def __init__(self) -> None:
        self._causes: deque[Shortfall | None] = deque(maxlen=STEPS_PER_DAY)
        self.cause: Shortfall | None = None

    def observe(self, cause: Shortfall | None, *, in_debt: bool) -> None:
        """Take one step into account."""
        self._causes.append(cause)
        named, self.cause = self.cause, None
        for each in _CAUSES:
            wasteful = each is Shortfall.CURVE_TOO_HIGH
            needed = _WASTED_STEPS if wasteful else _NAMED_STEPS
            held = self._causes.count(each) >= (_CLEARED_STEPS if each is named else needed)
            if held and (wasteful or in_debt):
                self.cause = self.cause or each
