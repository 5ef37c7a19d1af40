"""A heartbeat for firmware that takes the heat pump back when we fall silent."""

from __future__ import annotations

from math import inf

from ..control.units import MINUTE_S
from ..profiles.base import Companion
from .bridge import Bridge
from .hand_back import HandBack
from .restore_record import Role
from .timing import JITTER_S, Spell

# Outlasts a restart of Home Assistant or of the network, and is nothing to a house in frost.
LEASE_MIN = 20.0
RENEW_S = 5 * MINUTE_S
# A lease that does not show after this long is not counted on.
_CONFIRM_S = 3 * MINUTE_S


class Lease:
    """The entity shows the minutes that we wrote for as long as the lease runs, and else zero."""

    def __init__(self, bridge: Bridge, hand_back: HandBack) -> None:
        self._bridge = bridge
        self._hand_back = hand_back
        self._renewed_s = -inf
        self._unconfirmed = Spell()
        self._failing = False

    @property
    def offered(self) -> bool:
        """Whether the bridge has one that works."""
        return self._bridge.dial(Companion.LEASE) is not None and not self._failing

    @property
    def running(self) -> bool:
        """Whether the bridge confirms it."""
        dial = self._bridge.dial(Companion.LEASE)
        return dial is not None and dial.holds(LEASE_MIN)

    async def async_renew(self, now_s: float) -> None:
        """Call this before anything else is changed: the bridge notes what to return to."""
        dial = self._bridge.dial(Companion.LEASE)
        if dial is None or self._bridge.offline:
            return
        self._failing = self._unconfirmed.update(not self.running, now_s) >= _CONFIRM_S
        due = now_s - self._renewed_s >= RENEW_S - JITTER_S
        if dial.state is not None and (due or not (self.running or self._failing)):
            await self._hand_back.async_borrow((Role.LEASE, dial))
            self._renewed_s = now_s
            await dial.async_set(LEASE_MIN)

    def let_go(self) -> None:
        """The hand-back ends it, once everything else is back."""
        self._renewed_s, self._unconfirmed = -inf, Spell()
