"""EMHASS heats the Ecodan house: it plans each hour, and an ideal automation delivers its heat."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEP_H, STEPS_PER_DAY
from simulation_harness.ecodan.heat_pump import FlowMode
from simulation_harness.ecodan.scoring import STEP_MIN, Scorer, Stance, lower_bounds_c, step_prices
from simulation_harness.ecodan.site import Site
from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.errors import RunError
from simulation_harness.hub.environment import cache_dir, process_variables
from simulation_harness.progress import tracked

from .emhass_environment import emhass_python
from .emhass_house import FittedHouse

# A request in, and each half hour's heat in kW out; None if no plan was found.
Planner = Callable[[dict[str, Any]], list[float] | None]

_STEPS_PER_SLOT, _SLOTS_PER_PLAN = 2, 2
# Less heat than the lowest output gives in this time is not worth a start, and is carried over.
_SHORTEST_RUN_H = 0.25
# How far below the real bound EMHASS's lies: about what spends the default budget, and more for
# each Kh left unspent, so that the account settles within a few days.
_USUAL_DROP_K, _DROP_K_PER_KH = 0.3, 0.1


@contextmanager
def emhass_planner() -> Iterator[Planner]:
    """EMHASS's optimiser, in a process of its own."""
    command = [str(emhass_python()), "-I", str(Path(__file__).with_name("emhass_worker.py"))]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, text=True, cwd=cache_dir(), env=process_variables()
    ) as process:

        def plan(request: dict[str, Any]) -> list[float] | None:
            assert process.stdout
            print(json.dumps(request), file=process.stdin, flush=True)
            if not (line := process.stdout.readline()):
                raise RunError("EMHASS has stopped")
            heat_kw: list[float] | None = json.loads(line)
            return heat_kw

        yield plan


def heat_with(
    planner: Planner, house: FittedHouse, site: Site, steps: int, tariff: str, alpha_kh: float
) -> EpisodeResult:
    """EMHASS has no budget, so its lower bound is moved for it until it spends `alpha_kh`."""
    scorer, failures, owed_kwh = Scorer(site, tariff), 0, 0.0
    bounds_c, balance_kh = iter(lower_bounds_c(site, site.time_s, steps)), 0.0
    plan_kw: list[float] = []
    site.heat_pump.mode = FlowMode.FLOW
    for slot in tracked(range(steps // _STEPS_PER_SLOT), "EMHASS is heating"):
        if slot % _SLOTS_PER_PLAN == 0:
            margin_k = -min(max(_USUAL_DROP_K + _DROP_K_PER_KH * balance_kh, -1.0), 1.0)
            new_kw = planner(_request(house, site, tariff, margin_k))
            failures += new_kw is None
            plan_kw = new_kw or plan_kw
        heat_kw = plan_kw.pop(0) if plan_kw else site.house.heat_pump_min_kw
        for _ in range(_STEPS_PER_SLOT):
            for _ in range(STEP_MIN):
                owed_kwh = _deliver(site, heat_kw, owed_kwh)
            balance_kh += alpha_kh - max(next(bounds_c) - site.sensors.comfort_c, 0.0) * STEP_H
            scorer.close_step(Stance(planned_heat_kw=heat_kw))
    result = scorer.result()
    return EpisodeResult(result.summary | {"failed_plans": failures}, result.trace)


def _request(house: FittedHouse, site: Site, tariff: str, margin_k: float) -> dict[str, Any]:
    now_s = site.time_s
    outdoor_c, ghi_w_m2 = site.weather.step_means(now_s, now_s, STEPS_PER_DAY)
    lower_c = site.house.sun_allowance.lower_c(site.house.lower_c + margin_k, ghi_w_m2)
    means = (
        np.reshape(values, (-1, _STEPS_PER_SLOT)).mean(axis=1)
        for values in (outdoor_c, ghi_w_m2, step_prices(site, tariff, now_s, STEPS_PER_DAY))
    )
    return house.request(site.sensors.comfort_c, lower_c[:-1:_STEPS_PER_SLOT], *means)


def _deliver(site: Site, heat_kw: float, owed_kwh: float) -> float:
    """One minute at the planned heat. Below the lowest output the unit runs in bursts.

    Returns the heat that is planned and not yet delivered, of which a short run's is made up.
    """
    unit, least_kw = site.heat_pump, site.house.heat_pump_min_kw
    burst_kwh = _SHORTEST_RUN_H * least_kw
    if heat_kw < least_kw:
        unit.prohibit = owed_kwh < (burst_kwh if unit.prohibit else 0.0) or heat_kw < 0.01
    else:
        unit.prohibit = False
    output_kw = max(heat_kw + owed_kwh / (_STEPS_PER_SLOT * STEP_H), least_kw)
    rise_k = 1000 * output_kw / site.house.flow_w_per_k
    if not unit.running:
        rise_k = max(rise_k, site.house.restart_below_k + 0.5)
    unit.setpoint_c = min(site.building.water_c + rise_k, site.house.supply_max_c)
    site.step()
    return min(max(owed_kwh + (heat_kw - unit.heat_kw) / 60, -burst_kwh), 2 * burst_kwh)
