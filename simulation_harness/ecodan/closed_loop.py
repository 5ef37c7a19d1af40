"""The integration's supervisor wired straight to the site."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from custom_components.kh_budget_mpc.control.money.accountant import Accountant
from custom_components.kh_budget_mpc.control.results import Decision
from custom_components.kh_budget_mpc.control.signals import Mode, Outlook
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from custom_components.kh_budget_mpc.control.units import step_start_s

from .lever import Controls
from .scoring import STEP_MIN, Stance, step_prices
from .site import UPPER_C, Site
from .whole_bill import BillWiring


def stance_of(decision: Decision | None, *, in_control: bool) -> Stance:
    """What the trace keeps of a decision."""
    if decision is None:
        return Stance(in_control=in_control)
    stance = Stance(
        status=decision.status.value,
        reason=decision.reason.value,
        in_control=in_control,
        balance_kh=decision.zones[0].balance_kh,
        learned_heat_loss_w_per_k=decision.model.heat_loss_w_per_k,
    )
    if decision.plan is None or decision.delta_k is None or decision.epsilon_k is None:
        return stance
    return replace(
        stance,
        planned_heat_kw=float(decision.plan.heat_kw[0]),
        predicted_c=float(decision.plan.comfort_c[0, 0]),
        delta_k=float(decision.delta_k[0, 0]),
        epsilon_k=float(decision.epsilon_k[0, 0]),
    )


class ClosedLoop:
    """Ticks the supervisor once a minute, and does to the heat pump what a hub would."""

    def __init__(
        self,
        site: Site,
        supervisor: Supervisor,
        steps: int,
        tariff: str,
        bill: BillWiring | None = None,
        controls: Controls | None = None,
    ) -> None:
        """`steps` is the planning horizon."""
        self._site = site
        self._supervisor = supervisor
        self._horizon_steps = steps
        self._tariff = tariff
        self._bill = bill
        self._controls = controls or Controls(site)
        self.mode = Mode.ACTIVE
        self.accountant = Accountant()

    @property
    def writes(self) -> int:
        """How often the lever has been moved."""
        return self._controls.writes

    def run_step(self) -> Stance:
        """One quarter hour."""
        site, supervisor = self._site, self._supervisor
        decision = None
        for _ in range(STEP_MIN):
            outlook = self._outlook() if supervisor.plan_due(site.time_s) else None
            sample = self._controls.sample()
            if outlook and self._bill:
                outlook = self._bill.tell(outlook)
            tick = supervisor.tick(sample, self.mode, outlook)
            self.accountant.observe(sample, self.mode, tick, outlook, supervisor.controller)
            decision = tick.decision or decision
            self._controls.apply(tick.command)
            if self._bill:
                self._bill.apply(tick.hot_water)
            site.step()
        stance = stance_of(decision, in_control=tick.command is not None)
        return replace(stance, status=tick.status.value, reason=tick.reason.value)

    def _outlook(self) -> Outlook:
        site, steps = self._site, self._horizon_steps
        start_s = step_start_s(site.time_s)
        outdoor_c, ghi_w_m2 = site.weather.step_means(site.time_s, start_s, steps)
        return Outlook(
            start_s=start_s,
            outdoor_c=outdoor_c,
            ghi_w_m2=ghi_w_m2,
            lower_c=site.house.sun_allowance.lower_c(site.house.lower_c, ghi_w_m2)[:, None],
            sunless_lower_c=np.full((steps + 1, 1), site.house.lower_c),
            upper_c=np.full((steps + 1, 1), UPPER_C),
            price_per_kwh=step_prices(site, self._tariff, start_s, steps),
        )
