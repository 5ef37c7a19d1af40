"""The controller's own troubles, in the form that becomes a repair issue."""

from __future__ import annotations

from collections.abc import Iterator

from ..control.results import Reason, Shortfall, Status
from ..control.signals import Mode
from ..control.units import STEP_S
from ..health.problems import Problem
from .snapshot import Snapshot

_STOPS_CONTROL = (Shortfall.HEAT_PUMP_NOT_HEATING, Shortfall.HEAT_PUMP_NOT_FOLLOWING)


def control_problems(snapshot: Snapshot) -> Iterator[Problem]:
    """What the controller itself reports."""
    decision = snapshot.decision
    if snapshot.reason is Reason.INTERNAL_ERROR:
        yield Problem("internal_error", is_error=True, logged=True)
    if snapshot.reason is Reason.BELOW_SAFETY_TEMPERATURE:
        yield Problem("below_safety_temperature", is_error=True)
    if (
        snapshot.mode is Mode.ACTIVE
        and snapshot.status is Status.LEARNING
        and snapshot.reason is Reason.MODEL_NOT_ACCURATE
    ):
        # The household believes that we steer, while the heat pump is on its own control.
        yield Problem("model_not_accurate", patience_s=STEP_S)
    if decision is not None and decision.reason is Reason.SOLVE_FAILED:
        yield Problem("solve_failed", patience_s=4 * STEP_S)
    if decision is not None and decision.shortfall is not None:
        yield Problem(decision.shortfall.value, is_error=decision.shortfall in _STOPS_CONTROL)
