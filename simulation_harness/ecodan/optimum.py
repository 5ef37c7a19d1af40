"""The cheapest way to heat the Ecodan house, with perfect foresight: a bound that nobody beats.

One nonlinear program covers the whole episode, on the house's own heat balance. The heat pump is
averaged over each quarter hour: it runs for a share of it, with that share's defrosts, stops
fully, pays nothing for a start, and is held back by no lock-out or valve. Comfort is then scored
by giving that heat to the real building, minute by minute.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_H, STEP_S, Array
from simulation_harness.episodes import metrics
from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.errors import RunError

from .building import J_PER_KWH, Building, direct_share
from .heat_pump import cycle_cop, dampness, mean_flows_kw
from .scoring import STEP_MIN, lower_bounds_c, step_prices
from .site import UPPER_C, Site

# What breaking a limit costs, in kWh at the mean price. A sunny house overheats whatever we do,
# and a small heat pump cannot keep the budget, so these limits are soft.
_PER_KH_TOO_WARM, _PER_KH_OVER_BUDGET, _PER_KWH_MISSING_AT_END = 1.0, 100.0, 10.0
_SOLVER = {"print_level": 0, "sb": "yes", "tol": 1e-5, "max_iter": 600, "mu_strategy": "adaptive"}


@dataclass(frozen=True)
class _Future:
    """All that will happen to the house, whoever heats it."""

    # By step and minute: outdoor °C, wind, sun and gains in W.
    minutes: Array
    # By step: the share that hot water leaves to the house, and the most that the unit can give.
    free_share: Array
    max_kw: Array
    # By step: the four temperatures under the installer's curve, where the solver starts.
    guess_c: Array


def optimum(
    site: Site,
    steps: int,
    kh_per_step: float,
    goal: str,
    tariff: str,
    stored_kwh: float | None = None,
) -> EpisodeResult:
    """Spend `kh_per_step`, and end with `stored_kwh` in the building.

    By default that is what it holds when steady at its lower bound, in the last day's weather.
    """
    future, house = _foresee(site, steps), site.house
    site = site.fork()
    site.building.opening = 1.0
    lower_c = lower_bounds_c(site, site.time_s, steps)
    prices = step_prices(site, tariff, site.time_s, steps)
    if stored_kwh is None:
        last_day_c = future.minutes[-DAY_S // STEP_S :, :, 0].mean()
        stored_kwh = Building(house, house.lower_c, last_day_c).stored_kwh
    weights = prices / np.abs(prices).mean() if goal == "cost" else np.ones(steps)
    heat_kw, power_kw, running = _solve(
        site, future, lower_c, kh_per_step * steps, stored_kwh, None if goal == "heat" else weights
    )

    building, comfort_c = site.building, np.empty(steps)
    for step, minutes in enumerate(future.minutes.tolist()):
        for minute in minutes:
            building.step(1000 * heat_kw[step], *minute)
        comfort_c[step] = building.air_c + house.floor_weight * (building.slab_c - building.air_c)
    upper_c = np.full(steps, UPPER_C)
    time_s = site.time_s - site.epoch_s + STEP_S * np.arange(1, steps + 1)
    trace: dict[str, Any] = {
        "time_s": time_s,
        "day": time_s / DAY_S,
        "lower_c": lower_c,
        "upper_c": upper_c,
        "true_comfort_c": comfort_c,
        "outdoor_c": future.minutes[:, -1, 0],
        "heat_kw": heat_kw,
        "running_share": running,
        "electricity_kwh": power_kw * STEP_H,
        "price_per_kwh": prices,
        "violation_kh": metrics.violation_kh(comfort_c, lower_c, upper_c),
    }
    summary = {
        "plant": site.plant,
        "weather": site.climate.name,
        **metrics.comfort_summary(comfort_c, comfort_c, lower_c, upper_c),
        **metrics.energy_summary(trace["electricity_kwh"], prices, house.floor_area_m2),
        "heat_kwh": float(heat_kw.sum() * STEP_H),
        "running_share": float(running.mean()),
        "stored_heat_kwh": building.stored_kwh,
        # It has no sensors, setpoints or starts.
        **dict.fromkeys(("writes_per_day", "starts_per_day")),
        "hours_to_control": 0.0,
    }
    return EpisodeResult(summary, trace)


def _foresee(site: Site, steps: int) -> _Future:
    twin, rows, guess_c = site.fork(), [], []
    for _ in range(steps):
        for _ in range(STEP_MIN):
            twin.step()
            rows.append((*twin.exposure, not twin.heat_pump.tank_heat_kw))
        guess_c.append(twin.building.temperatures_c)
    table = np.reshape(rows, (steps, STEP_MIN, -1))
    max_kw = [site.heat_pump.max_kw(outdoor_c) for outdoor_c in table[:, :, 0].mean(axis=1)]
    return _Future(
        table[:, :, :4], table[:, :, 4].mean(axis=1), np.array(max_kw), np.array(guess_c)
    )


def _one_step(site: Site) -> ca.Function:
    """A step's heat balance by the trapezoidal rule, and the heat pump's flows and limits."""
    before, after, given = ca.SX.sym("before", 4), ca.SX.sym("after", 4), ca.SX.sym("given", 5)
    output_kw, running = ca.SX.sym("output_kw"), ca.SX.sym("running")
    outdoor_c, wind_m_s, sun_w, gains_w, damp = ca.vertsplit(given)
    mean_c = ca.vertsplit((before + after) / 2)
    supply_c = mean_c[3] + 1000 * output_kw / site.house.flow_w_per_k
    rated_kw = site.house.heat_pump_max_kw
    cop = cycle_cop(supply_c, outdoor_c, output_kw / rated_kw, ca.fmax)
    heat_kw, power_kw, busy = mean_flows_kw(rated_kw, output_kw, running, cop, damp)
    flows_w = site.building.net_flows_w(
        mean_c,
        1000 * heat_kw,
        outdoor_c,
        direct_share(wind_m_s),
        sun_w,
        gains_w,
        # The solver needs the corner of |x| rounded off.
        lambda excess_k: ca.sqrt(excess_k**2 + 0.01),
    )
    gap_k = after - before - ca.vertcat(*flows_w) * STEP_S / ca.DM(site.building.capacities_j_per_k)
    inputs = [before, after, output_kw, running, given]
    return ca.Function("step", inputs, [gap_k, heat_kw, power_kw, busy, supply_c])


def _solve(
    site: Site,
    future: _Future,
    lower_c: Array,
    budget_kh: float,
    stored_kwh: float,
    weights: Array | None,
) -> tuple[Array, Array, Array]:
    """Mean heat, mean electric power and running share of each step. No weights: least heat."""
    house, building, steps = site.house, site.building, len(lower_c)
    problem = ca.Opti()
    states_c = problem.variable(4, steps)
    output_kw, running, cold_k, warm_k, spent_kh = (problem.variable(1, steps) for _ in range(5))
    over_kh, missing_kwh = problem.variable(), problem.variable()
    before_c = ca.horzcat(ca.DM(building.temperatures_c), states_c[:, :-1])
    means = future.minutes.mean(axis=1)
    given = np.column_stack([means, [dampness(outdoor_c) for outdoor_c in means[:, 0]]])
    gap_k, heat_kw, power_kw, busy, supply_c = _one_step(site).map(steps)(
        before_c, states_c, output_kw, running, given.T
    )
    comfort_c = (1 - house.floor_weight) * states_c[0, :] + house.floor_weight * states_c[2, :]
    end_kwh = ca.dot(ca.DM(building.capacities_j_per_k), states_c[:, -1]) / J_PER_KWH
    least_kw = np.minimum(house.heat_pump_min_kw, future.max_kw)

    problem.subject_to(ca.vec(gap_k) == 0)
    problem.subject_to(problem.bounded(least_kw, output_kw.T, future.max_kw))
    problem.subject_to(future.free_share + 1e-6 >= busy.T)
    problem.subject_to(supply_c - house.supply_max_c <= 0)
    problem.subject_to(lower_c <= (comfort_c + cold_k).T)
    problem.subject_to(comfort_c - warm_k - UPPER_C <= 0)
    # A running total keeps the problem sparse, where one sum over all steps would not.
    problem.subject_to(spent_kh == ca.horzcat(0, spent_kh[:, :-1]) + STEP_H * cold_k)
    problem.subject_to(spent_kh[-1] <= budget_kh + over_kh)
    problem.subject_to(end_kwh + missing_kwh >= stored_kwh)
    for never_negative in (running, cold_k, warm_k, over_kh, missing_kwh):
        problem.subject_to(never_negative >= 0)
    used = ca.sum2(heat_kw) if weights is None else power_kw @ weights
    problem.minimize(
        STEP_H * (used + _PER_KH_TOO_WARM * ca.sum2(warm_k))
        + _PER_KH_OVER_BUDGET * over_kh
        + _PER_KWH_MISSING_AT_END * missing_kwh
    )
    problem.set_initial(states_c, future.guess_c.T)
    problem.set_initial(output_kw, (least_kw + future.max_kw) / 2)
    problem.set_initial(running, future.free_share / 2)
    problem.solver("ipopt", {"print_time": False, "detect_simple_bounds": True}, _SOLVER)
    try:
        solution = problem.solve()
    except RuntimeError as error:
        raise RunError(f"IPOPT found no optimum: {problem.return_status()}") from error
    return solution.value(heat_kw), solution.value(power_kw), solution.value(running)
