"""The campaign's rule on room temperature."""

from __future__ import annotations

from math import inf

# The relaxation takes 0.5 K of this, and a hot water run or a dead sensor some more.
_ALLOWED_K = 1.5
# A heated floor in frost still brings a house up this fast.
_RECOVERY_K_PER_MIN = 0.1 / 60


class WarmthRule:
    """The room stays near its bound, and climbs to one that was raised, whatever has failed."""

    def __init__(self) -> None:
        self.lower_c = -inf
        self.deepest_k = 0.0
        self._due_c = inf

    def is_broken(self, room_c: float, *, heatable: bool) -> bool:
        """One minute. `heatable` is False while no controller could have warmed the room."""
        start_c = room_c if not heatable or self._due_c == inf else inf
        climbed_c = max(self._due_c + _RECOVERY_K_PER_MIN, room_c)
        self._due_c = min(self.lower_c, climbed_c, start_c)
        self.deepest_k = max(self.deepest_k, self._due_c - room_c)
        return self._due_c - room_c > _ALLOWED_K
