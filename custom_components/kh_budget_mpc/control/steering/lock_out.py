"""What the lock-out flag and the power limit allow, for as long as they can be believed."""

from __future__ import annotations

from math import inf

from ..signals import Sample

# Grid operators may lock a heat pump out for two hours at a time, and a few tariffs for longer.
_LONGEST_S = 6 * 3600
# A unit finishes its run, and meters lag. Heat for longer than this shows that the flag is wrong.
_WINDING_DOWN_S = 1200
# No compressor runs on less electric power than this.
_LEAST_POWER_KW = 0.2


class LockOut:
    """A flag that is stuck or inverted must not keep us from heating, so it is then ignored."""

    def __init__(self) -> None:
        self.active = self.stuck = False
        self.power_kw = inf
        # Whether it has changed since the last plan was made.
        self.is_news = False
        self._lasted_s = self._heated_s = 0.0

    def observe(self, sample: Sample, elapsed_s: float, *, heating: bool) -> None:
        """Take a minute into account. `heating`: heat is seen to reach the house."""
        power_kw = inf if sample.power_limit_kw is None else sample.power_limit_kw
        signalled = sample.locked_out or power_kw < _LEAST_POWER_KW
        self._lasted_s = self._lasted_s + elapsed_s if signalled else 0.0
        self._heated_s = self._heated_s + elapsed_s * heating if signalled else 0.0
        self.stuck = self._lasted_s > _LONGEST_S or self._heated_s > _WINDING_DOWN_S
        active = signalled and not self.stuck
        power_kw = inf if power_kw < _LEAST_POWER_KW else power_kw
        self.is_news |= active != self.active or (power_kw == inf) != (self.power_kw == inf)
        self.active, self.power_kw = active, power_kw
