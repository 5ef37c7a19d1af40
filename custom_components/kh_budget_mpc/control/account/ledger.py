"""Every zone's account, with the rules on what is excused and what is capped."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Any

import numpy as np

from ..results import Plan, ZoneReport
from ..settings import Settings
from ..signals import Excuse, Outlook
from ..units import STEP_H, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .budget import Account, expected_kh, violation_kh

# An excuse outlasts its cause while the room is still recovering, but no longer than this.
_RECOVERY_H = {
    Excuse.WINDOW_OPEN: 2,
    Excuse.HEAT_PUMP_FAULT: 8,
    Excuse.NOT_IN_CONTROL: 8,
    Excuse.BOUND_RAISED: 12,
}
# A rise that was announced less than this far ahead cannot be met by a heated floor.
_NOTICE_STEPS = 2 * STEPS_PER_HOUR
# Debt is capped at a day's budget, but even a tiny budget remembers one cold night.
_MIN_DEBT_CAP_KH = 2.0
# A plan knows nothing of the next shower or cloud, which add about this share to its Kh.
_SURPRISE_SHARE = 0.5
# They do not grow with the budget, so they add no more than this.
_MOST_SURPRISE_KH = 0.7


def _debt_cap_kh(alpha_kh: float) -> float:
    return max(_MIN_DEBT_CAP_KH, alpha_kh * STEPS_PER_DAY)


class Ledger:
    """Books each step's violation to its zone."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.accounts = {zone.zone_id: Account() for zone in settings.zones}
        self._excused_steps = dict.fromkeys(self.accounts, 0)
        self._last_violation_kh = dict.fromkeys(self.accounts, nan)
        self._outlook: Outlook | None = None

    def reconfigure(self, settings: Settings) -> None:
        """Use new budgets for the same zones from now on."""
        self._settings = settings

    @property
    def prices_kh(self) -> bool:
        """Whether a debt also raises the price of a Kh, so that δ can afford to be gentle.

        With valves it does not. The margin alone repays a debt there, in full and at once.
        """
        return self._settings.tuning.account.forgives and not self._settings.heat_pump.has_valves

    @property
    def eta_kh(self) -> Array:
        """η of each zone: the gain times where its balance is heading."""
        balances_kh = [self._heading_kh(account) for account in self.accounts.values()]
        return self._settings.tuning.budget_gain * np.array(balances_kh)

    def foresee(self, plan: Plan, outlook: Outlook, scatter_k: Array) -> None:
        """Count what a plan will earn and spend. A zone misses it by about `scatter_k`.

        A floor answers δ many hours later. Steering by the balance alone, we would drain it while
        in credit, overspend the next night, and then refill it in a hurry at any price.
        """
        tuning = self._settings.tuning
        if not (self.prices_kh and tuning.budget_feedback):
            return
        steps = len(plan.comfort_c)
        # η moves the next plan, and that moves η. This rate settles the two even if the room lies
        # on its bound all day, where each kelvin of δ costs a Kh an hour.
        rate = 1 / (1 + tuning.budget_gain * steps)
        for z, zone in enumerate(self._settings.zones):
            account, comfort_c = self.accounts[zone.zone_id], plan.comfort_c[:, z]
            spent_kh = expected_kh(outlook.lower_c[1:, z] - comfort_c, scatter_k[z])
            if zone.count_upper:
                spent_kh += expected_kh(comfort_c - outlook.upper_c[1:, z], scatter_k[z])
            spent_kh += min(_SURPRISE_SHARE * spent_kh, _MOST_SURPRISE_KH)
            change_kh = max(steps * zone.alpha_kh - spent_kh, -_debt_cap_kh(zone.alpha_kh))
            account.foreseen_kh += rate * (change_kh - account.foreseen_kh)

    def notice_bounds(self, outlook: Outlook) -> None:
        """Excuse a zone whose lower bound rose without the notice that a slab needs."""
        before, self._outlook = self._outlook, outlook
        if before is None or not 0 <= (shift := (outlook.start_s - before.start_s) // STEP_S) <= 1:
            return
        rows = min(_NOTICE_STEPS, len(outlook.ghi_w_m2), len(before.ghi_w_m2) - shift)
        then = slice(shift, shift + rows)
        # A duller forecast raises the bound too, but coping with that is our job.
        raised = (outlook.wished_lower_c[:rows] > before.wished_lower_c[then] + 0.05).any(axis=0)
        for z in np.flatnonzero(raised):
            self._excuse(self._settings.zones[z].zone_id, Excuse.BOUND_RAISED)

    def skip(self, steps: int) -> None:
        """Let steps pass during which we were not running."""
        for zone_id, account in self.accounts.items():
            account.skip(steps)
            if steps >= STEPS_PER_HOUR:
                self._excuse(zone_id, Excuse.NOT_IN_CONTROL)

    def book(
        self,
        comfort_c: Array,
        outlook: Outlook,
        excuses: list[Excuse | None],
        margin_k: Array,
        in_control: bool = True,
    ) -> None:
        """Enter the step that ends where `outlook` starts. `margin_k` is each zone's typical ε."""
        tuning = self._settings.tuning
        for z, zone in enumerate(self._settings.zones):
            key, account = zone.zone_id, self.accounts[zone.zone_id]
            if isnan(comfort_c[z]):
                account.skip(1)
                self._last_violation_kh[key] = nan
                continue
            upper_c = float(outlook.upper_c[0, z]) if zone.count_upper else inf
            spent_kh = violation_kh(float(comfort_c[z]), float(outlook.lower_c[0, z]), upper_c)
            self._last_violation_kh[key] = spent_kh
            if not tuning.account.forgives:
                # The paper's account starts with its control. With no cap, a week of only
                # watching a warm house would otherwise be a week's budget to spend at once.
                account.book(spent_kh, zone.alpha_kh, excused=not in_control)
                continue
            if (excuse := excuses[z]) is not None:
                self._excuse(key, excuse)
            elif spent_kh <= zone.alpha_kh:
                self._excused_steps[key] = 0
            account.book(spent_kh, zone.alpha_kh, excused=self._excused_steps[key] > 0)
            self._excused_steps[key] = max(self._excused_steps[key] - 1, 0)
            saturation_k = zone.max_relaxation_k + float(margin_k[z])
            account.cap(
                debt_kh=_debt_cap_kh(zone.alpha_kh),
                credit_kh=saturation_k * STEP_H / tuning.budget_gain,
            )

    def reports(self, comfort_c: Array, outlook: Outlook, delta_k: Array) -> tuple[ZoneReport, ...]:
        """Each zone's standing, given the first step's δ."""
        reports = []
        for z, zone in enumerate(self._settings.zones):
            account = self.accounts[zone.zone_id]
            week_average_kh, week_alpha_kh, week_excused_kh = account.week()
            reports.append(
                ZoneReport(
                    zone_id=zone.zone_id,
                    comfort_c=float(comfort_c[z]),
                    lower_c=float(outlook.lower_c[0, z]),
                    upper_c=float(outlook.upper_c[0, z]),
                    alpha_kh=zone.alpha_kh,
                    violation_kh=self._last_violation_kh[zone.zone_id],
                    eta_kh=self._settings.tuning.budget_gain * self._heading_kh(account),
                    balance_kh=account.balance_kh,
                    delta_k=float(delta_k[z]),
                    lifetime_average_kh=account.lifetime_average_kh,
                    week_average_kh=week_average_kh,
                    week_alpha_kh=week_alpha_kh,
                    week_excused_kh=week_excused_kh,
                    excused_total_kh=account.excused_total_kh,
                    overspent=account.overspent,
                    degraded=isnan(comfort_c[z]),
                    booked_steps=account.steps,
                )
            )
        return tuple(reports)

    def reset(self, zone_id: str | None) -> None:
        """Start one zone's account afresh, or every zone's."""
        for key in self.accounts:
            if zone_id in (None, key):
                self.accounts[key] = Account()

    def to_dict(self) -> dict[str, Any]:
        """The accounts as JSON values, by zone."""
        return {
            key: account.to_dict() | {"excused_steps": self._excused_steps[key]}
            for key, account in self.accounts.items()
        }

    def load(self, stored: dict[str, Any]) -> None:
        """Take over the stored accounts of the zones that still exist."""
        for key in self.accounts.keys() & stored.keys():
            self.accounts[key] = Account.from_dict(stored[key])
            self._excused_steps[key] = int(stored[key]["excused_steps"])

    def _heading_kh(self, account: Account) -> float:
        return account.steady_kh if self.prices_kh else account.balance_kh

    def _excuse(self, zone_id: str, excuse: Excuse) -> None:
        steps = _RECOVERY_H[excuse] * STEPS_PER_HOUR + 1
        self._excused_steps[zone_id] = max(self._excused_steps[zone_id], steps)
