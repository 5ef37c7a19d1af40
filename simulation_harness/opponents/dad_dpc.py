"""DAD-DPC (Shi, Salzmann and Jones, arXiv 2412.09238), the paper's violation-rate comparator.

It counts whether a step was out of bounds, not by how much, and feeds that back into the conformal
level. It can take the margin away, but never relaxes a bound.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.results import Decision, Reason, Status
from custom_components.kh_budget_mpc.control.settings import Settings
from custom_components.kh_budget_mpc.control.signals import Outlook, StepRecord
from custom_components.kh_budget_mpc.control.units import Array

from ..episodes.options import RunOptions

# Five hours of violations take the level through its whole range: about the time that a heated
# floor needs to answer.
GAIN = 0.05


class DadController(Controller):
    """`level` is the share of residuals that a zone's margin may leave uncovered.

    While it is at zero or below there is no plan, and the caller's backup controller must heat.
    """

    def __init__(
        self, settings: Settings, stored: dict[str, Any] | None = None, *, beta: float
    ) -> None:
        super().__init__(settings, stored)
        self._beta = beta
        self._booked_steps = self._steps_on_account()
        self.level = np.full(len(settings.zones), beta)

    @property
    def in_backup(self) -> bool:
        """Whether even the widest margin has not been enough."""
        return bool((self.level <= 0).any())

    def step(self, record: StepRecord, outlook: Outlook, in_control: bool = True) -> Decision:
        """As `Controller.step`, but without a plan while the backup is due."""
        return self._unless_in_backup(super().step(record, outlook, in_control))

    def replan(self, outlook: Outlook) -> Decision:
        """As `Controller.replan`, likewise."""
        return self._unless_in_backup(super().replan(outlook))

    def bound_shift_k(self, epsilon_k: Array) -> Array:
        """Minus the margin at the present level."""
        self._count_violations()
        coverages = np.clip(1 - self.level, 0, self.settings.tuning.coverage).tolist()
        shift_k = np.zeros_like(epsilon_k)
        for zone, coverage in enumerate(coverages):
            if coverage > 0:
                shift_k[:, zone] = -self.margins.epsilon_k(coverage)[:, zone]
        return shift_k

    def _steps_on_account(self) -> list[tuple[int, float]]:
        return [(account.steps, account.total_kh) for account in self.ledger.accounts.values()]

    def _count_violations(self) -> None:
        """The accounts have already judged the last step against its bounds."""
        before, self._booked_steps = self._booked_steps, self._steps_on_account()
        for zone, (old, new) in enumerate(zip(before, self._booked_steps, strict=True)):
            if new[0] > old[0]:
                self.level[zone] += GAIN * (self._beta - (new[1] > old[1]))

    def _unless_in_backup(self, decision: Decision) -> Decision:
        if not self.in_backup or decision.plan is None:
            return decision
        reason = Reason.MODEL_NOT_ACCURATE
        return replace(decision, plan=None, intent=None, status=Status.FALLBACK, reason=reason)


def controller_class(
    options: RunOptions,
) -> Callable[[Settings, dict[str, Any] | None], Controller]:
    """The planning controller that `--controller` names, as `Supervisor` takes it."""
    if options.controller == "dad-dpc":
        return partial(DadController, beta=options.beta)
    return Controller
