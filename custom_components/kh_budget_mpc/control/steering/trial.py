"""Finds out why the flow does not reach the setpoint, by moving the setpoint and watching the heat.

Three causes look alike. If a rise brings more heat, our probe merely reads low. If not, but a cut
below the flow brings less, the unit is at a limit. If even the idle setpoint changes nothing, the
unit is not following us.
"""

from __future__ import annotations

from enum import Enum, auto
from math import inf

from .rationing import RationedSetpoint
from .response import CLEAR_MOVE_K, Reading, Response

# A flow that settles further than this below its setpoint is not getting there.
SHORT_K = 0.75
# Settled minutes of doubt before a trial, which costs writes and a little heat.
_DOUBT_MIN = 2
# A rise that any working unit answers clearly.
_RISE_K = 1.5
# At its minimum a unit lets the flow stand 2 K above the setpoint, and a rise has to clear that.
_RISE_AT_MINIMUM_K = 3.0
# A setpoint this far above the flow is tried lower, not higher, lest the backup heater wake.
_FAR_K = 2.5
# Each cut goes this far below the last. The first cannot trip a compressor, and is usually
# enough. The later ones find the flow when our probe is in much hotter water.
_CUTS_K = (1.0, 2.0, 4.0, 5.0, 8.0)
# An unanswered cut of this size is more than a slow unit or a coarse meter explains.
_IGNORED_K = 1.5
# Settled minutes at the idle setpoint before we conclude, to give a slow unit time.
_LAST_WORD_MIN = 4
# A trial that gets no settled readings for this long is given up.
_LONGEST_MIN = 25


class Finding(Enum):
    """What a trial has shown."""

    AT_LIMIT = auto()
    NOT_FOLLOWING = auto()


class Trial:
    """While `setpoint_c` is not None, the steering writes it."""

    def __init__(self, response: Response, setpoint: RationedSetpoint) -> None:
        self._response, self._setpoint = response, setpoint
        # The heat when the trial began, which is the limit if there is one.
        self.heat_kw = 0.0
        self.abandon()

    def abandon(self) -> None:
        """Stop without a finding."""
        self.setpoint_c: float | None = None
        self._was_short = self._rising = self._rise_failed = self._cuts_failed = False
        self._doubt_min = self._idle_min = self._waited_min = self._cuts = 0
        # The offset cannot be above this, since a setpoint that low still changed nothing.
        self._most_offset_k = inf

    def on_answer(self) -> Finding | None:
        """The heat has moved, or the compressor has stopped. After a cut, that shows a limit."""
        at_limit, response = self._was_short and self._rise_failed, self._response
        if self._most_offset_k < response.proven_k and not self._rising:
            response.offset_k = response.proven_k = self._most_offset_k
        self.abandon()
        return Finding.AT_LIMIT if at_limit else None

    def step(
        self, idle_c: float, *, short: bool, at_minimum: bool, expected: bool, suspected: bool
    ) -> Finding | None:
        """Take a minute of running. `expected`: the heat is at a limit that we know.

        `suspected`: the unit did not follow last time. In steady weather no move of ours may be
        large enough to show that it does again, so we make one.
        """
        response, now = self._response, self._response.settled
        self._waited_min += 1
        if response.answered:
            return self.on_answer()
        if self.setpoint_c is not None and self._waited_min > _LONGEST_MIN:
            self.abandon()
        if now is None:
            return None
        if self.setpoint_c is not None:
            arrived = now.setpoint_c == self.setpoint_c
            return self._go_on(now, idle_c, expected=expected) if arrived else None
        ignored = response.unanswered_cut_k >= _IGNORED_K and not at_minimum
        lead_k = response.lead_k
        short = short and lead_k > SHORT_K
        self._doubt_min = self._doubt_min + 1 if ignored or short or suspected else 0
        if self._doubt_min < _DOUBT_MIN:
            return None
        self.heat_kw, self._doubt_min, self._was_short = now.heat_kw, 0, short and not ignored
        if ignored:
            self._cuts = 2
            return self._go_on(now, idle_c)
        self._rising = True
        if response.unanswered_rise_k >= (_RISE_AT_MINIMUM_K if at_minimum else CLEAR_MOVE_K):
            return self._go_on(now, idle_c, expected=expected)
        move_k = max(_RISE_AT_MINIMUM_K if at_minimum else _RISE_K, self._setpoint.step_k)
        response.start_from_here()
        # If the last of the lead brings no heat, then more of it would bring none either.
        far = lead_k > _FAR_K and response.ever_answered and not at_minimum
        self._try(now.setpoint_c + (-move_k if far else move_k))
        return None

    def _go_on(self, now: Reading, idle_c: float, *, expected: bool = False) -> Finding | None:
        """The present setpoint has changed nothing, so try the next, or conclude."""
        response, step_k = self._response, self._setpoint.step_k
        flow_c = now.probe_c + response.proven_k
        if self._rising:
            self._rising, self._rise_failed = False, True
            response.start_from_here()
            if expected and self._was_short:
                return self.on_answer()
        elif self._cuts > 1:
            self._most_offset_k = now.setpoint_c - now.probe_c
        if not self._cuts_failed and now.setpoint_c > self._setpoint.on_grid_c(idle_c):
            cut_k = _CUTS_K[self._cuts] if self._cuts < len(_CUTS_K) else inf
            self._cuts += 1
            self._try(max(min(now.setpoint_c, flow_c) - max(cut_k, step_k), idle_c))
            return None
        if not self._cuts_failed:
            self._try(idle_c)
            self._idle_min += 1
            if self._idle_min < _LAST_WORD_MIN:
                return None
            self._cuts_failed = response.unanswered_cut_k >= _IGNORED_K
        if self._cuts_failed and not self._rise_failed:
            # A unit at a minimum that we have misjudged ignores cuts too, but it answers a rise.
            self._rising = True
            self._try(now.setpoint_c + response.unanswered_cut_k + _RISE_AT_MINIMUM_K)
            return None
        # A flow that is no warmer than the idle setpoint cannot be cut, so it shows nothing.
        finding = Finding.NOT_FOLLOWING if self._cuts_failed else Finding.AT_LIMIT
        self.abandon()
        return finding

    def _try(self, setpoint_c: float) -> None:
        self.setpoint_c, self._waited_min = self._setpoint.on_grid_c(setpoint_c), 0
