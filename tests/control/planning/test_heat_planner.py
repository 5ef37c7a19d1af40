"""What a plan does in a house whose physics is known exactly."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel, frost_share
from custom_components.kh_budget_mpc.control.learning.predictors.base import (
    Prediction,
    toeplitz_gain,
)
from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.planning.comfort import adapted_bounds_c, firm_lower_c
from custom_components.kh_budget_mpc.control.planning.context import PlanContext
from custom_components.kh_budget_mpc.control.planning.end_value import replacement_cost, share_left
from custom_components.kh_budget_mpc.control.planning.heat_planner import HeatPlanner
from custom_components.kh_budget_mpc.control.planning.objectives import stage_weights
from custom_components.kh_budget_mpc.control.settings import (
    PRODUCT,
    Objective,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Outlook

STEPS = 96
HOURS = np.arange(STEPS) / 4
LOSS_KW_PER_K = 0.2
PUMP = HeatPumpModel(peak_kw=8.0, sustained_share=1.0, input_per_k=LOSS_KW_PER_K, learned=True)


def between(first_h, last_h):
    return (first_h <= HOURS) & (last_h > HOURS)


def bound(values_c):
    return np.broadcast_to(values_c, STEPS + 1)[:, None].astype(float)


def context(
    *, tau_h=20.0, room_c=20.5, outdoor_c=5.0, sun_kw=0.0, delta_k=0.0, pump=PUMP, **changes
):
    """A house of one capacity, in credit, whose band is 20.5 to 24 °C."""
    outlook = Outlook(
        start_s=0,
        outdoor_c=outdoor_c * np.ones(STEPS),
        ghi_w_m2=100 * sun_kw * np.ones(STEPS),
        lower_c=bound(20.5),
        upper_c=bound(24.0),
    )
    outlook = replace(outlook, **changes)
    settings = Settings(
        zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),),
        tuning=replace(PRODUCT, objective=Objective.COST),
    )
    kept = np.exp(-0.25 / tau_h)
    gain = toeplitz_gain(((1 - kept) / LOSS_KW_PER_K * kept ** np.arange(STEPS))[:, None, None])
    natural_kw = LOSS_KW_PER_K * outlook.outdoor_c + sun_kw
    free_c = room_c * kept ** np.arange(1, STEPS + 1) + gain[:, 0, :, 0] @ natural_kw
    lower_c, upper_c = adapted_bounds_c(settings, outlook, np.full((STEPS, 1), delta_k))
    past = Dataset(
        end_s=0,
        states_c=np.full((STEPS, 1), room_c),
        inputs=np.full((STEPS, 1), 3.0),
        weather=np.zeros((STEPS, 2)),
        usable=np.ones(STEPS, bool),
    )
    return PlanContext(
        settings=settings,
        prediction=Prediction(free_c[:, None], gain),
        comfort_map=np.eye(1),
        lower_c=lower_c,
        upper_c=upper_c,
        outlook=outlook,
        history=History(settings, 1),
        past=past,
        heat_pump=pump,
        stage_weights=stage_weights(settings.tuning, outlook, pump, probing=False),
        block_starts=None,
        previous=None,
        balance_kh=np.array([2.0]),
    )


def plan(given):
    return HeatPlanner(given.settings).plan(given)


def test_with_the_thermostat_off_a_light_house_stays_clear_of_the_rescue():
    off = context(tau_h=5, room_c=15.0, outdoor_c=-10, delta_k=0.5, lower_c=bound(14.0))
    dear_morning = replace(off, stage_weights=off.stage_weights * np.where(between(4, 8), 8, 1))
    assert plan(dear_morning).comfort_c.min() > off.settings.safety_c + 0.1


@pytest.mark.parametrize(("scheduled", "firm_c"), [(True, 21.7), (False, 21.0)])
def test_an_afternoon_rise_is_met_on_time_unless_dusk_causes_it(scheduled, firm_c):
    rising = context(
        delta_k=-0.2,
        lower_c=bound(np.where(np.arange(STEPS + 1) < 60, 20.5, 21.5)),
        sunless_lower_c=None if scheduled else bound(21.5),
        ghi_w_m2=np.linspace(600, 200, STEPS),
    )
    assert firm_lower_c(rising)[59:66, 0] == pytest.approx(firm_c)


def test_a_night_that_cannot_be_held_does_not_overheat_the_evening():
    frost = context(tau_h=12, outdoor_c=np.where(HOURS < 12, 5.0, -30.0))
    planned = plan(frost)
    assert planned.comfort_c[-1, 0] < 17
    assert planned.heat_kw[50:] == pytest.approx(8 * frost_share(-30.0), abs=0.01)
    assert planned.comfort_c.max() < 24.3


def test_a_sunny_afternoon_does_not_cost_a_cold_night_and_gets_no_heat():
    sunny = context(tau_h=15, outdoor_c=0.0, sun_kw=9.0 * between(9, 15))
    planned = plan(replace(sunny, stage_weights=np.where(between(13, 16), 0.01, 0.4)))
    assert planned.comfort_c.max() > 26
    assert planned.comfort_c[:36].min() > 19.7
    assert planned.heat_kw[planned.comfort_c[:, 0] > 24.5].max() < 0.02


def test_paid_heat_stops_at_the_upper_bound():
    planned = plan(context(price_per_kwh=np.where(between(0, 12), -0.1, 0.3)))
    assert 23.9 < planned.comfort_c.max() < 24.2


def test_a_light_house_is_warmed_before_the_hot_water_run():
    taken = 1.0 * between(5, 5.75)
    blind = plan(context(tau_h=8, outdoor_c=-5))
    planned = plan(context(tau_h=8, outdoor_c=-5, tank_share=taken))
    gain = context(tau_h=8).prediction.gain[:, 0, :, 0]
    surprised_c = blind.comfort_c[:, 0] - gain @ (taken * blind.heat_kw)

    assert surprised_c.min() < 18.5 < 19.7 < planned.comfort_c.min()
    assert planned.inputs[taken > 0].max() <= 0.81
    # If the run stays away, the steering must not be told to stop.
    assert planned.heat_kw[taken > 0].min() > 3


def test_a_spike_in_the_price_buys_no_deep_dip():
    prices = np.where(between(4, 5), 3.0, 0.2)
    assert plan(context(tau_h=5, price_per_kwh=prices, delta_k=0.5)).comfort_c.min() > 19.7


def test_a_room_that_misses_its_plans_is_planned_less_deep():
    spike = context(tau_h=5, delta_k=0.5, price_per_kwh=np.where(between(4, 4.5), 0.9, 0.3))
    steady_c, jumpy_c, wild_c = (
        plan(replace(spike, miss_k=np.array([miss_k]))).comfort_c.min() for miss_k in (0.3, 0.7, 3)
    )
    assert steady_c < 20.0
    assert (jumpy_c, wild_c) == pytest.approx((20.05, 20.25), abs=0.03)


def test_the_last_cheap_hours_are_used_for_the_day_after():
    prices = np.where(between(0, 4) | between(21, 24), 0.14, 0.3)
    planned = plan(context(tau_h=80, price_per_kwh=prices))
    assert planned.heat_kw[between(21, 24)].mean() > 6


def test_the_share_of_heat_left_is_that_of_a_single_capacity():
    left = share_left(np.exp(-HOURS / 30))
    assert left == pytest.approx(np.exp(-(24 - HOURS) / 30))


def test_stored_heat_is_worth_the_dearer_rate_only_if_the_cheap_hours_are_short():
    first, most = np.where(between(0, 8), 1.0, 2.0), np.full(STEPS, 6.0)
    ample, tight, short = (replacement_cost(first, 1e-4 * most, most, kw) for kw in (1, 2, 4))
    assert ample < tight < short
    assert short / ample == pytest.approx(2, rel=0.01)
    assert replacement_cost(-first, 1e-4 * most, most, 1) == 0


def test_a_small_need_is_met_at_the_best_output_in_the_mildest_hours():
    mild = {"tau_h": 80, "room_c": 21.5, "outdoor_c": 12 + 2 * np.sin(HOURS / 24 * 2 * np.pi)}
    fan_free = plan(context(**mild, pump=replace(PUMP, low_kw=0.1)))
    with_fan = plan(context(**mild, pump=replace(PUMP, low_kw=0.1, fixed_kw=0.2)))
    assert (with_fan.heat_kw > 0.1).sum() < 0.85 * (fan_free.heat_kw > 0.1).sum()


def test_heat_that_idling_delivers_is_in_the_plan():
    prices = np.where(between(4, 8), 0.5, 0.2)
    stopping, idling = (
        plan(context(price_per_kwh=prices, idle_supply_c=np.full(STEPS, idle_c)))
        for idle_c in (np.nan, 28.0)
    )
    assert stopping.heat_kw[between(5, 7)].max() < 0.05
    assert idling.heat_kw[between(5, 7)].min() > 0.5


def test_idling_does_not_keep_a_summer_plan_from_resting():
    summer = context(room_c=22, outdoor_c=22, idle_supply_c=np.full(STEPS, 28.0))
    assert plan(summer).heat_kw.max() < 0.05


def test_a_quiet_night_is_prepared_for():
    limit_kw = np.select([between(8, 10), between(10, 16)], [0.0, 1.0], np.inf)
    planned = plan(context(tau_h=40, max_heat_kw=limit_kw))
    assert (planned.heat_kw <= limit_kw).all()
    assert planned.comfort_c.min() > 19.7
    assert not plan(context(room_c=18, max_heat_kw=np.zeros(STEPS))).flat_out


def test_solar_surplus_is_used_and_no_more():
    surplus_kw = 1.2 * between(10, 14)
    planned = plan(
        context(
            tau_h=60,
            price_per_kwh=np.full(STEPS, 0.3),
            cheap_kw=surplus_kw,
            cheap_price_per_kwh=np.full(STEPS, 0.08),
        )
    )
    heat_kw = planned.heat_kw[surplus_kw > 0]
    flow_c = PUMP.sink_c(20.5, 1.5) + PUMP.fast_k_per_kw * heat_kw
    assert heat_kw * PUMP.inverse_cop(flow_c, 5.0) == pytest.approx(1.2, rel=0.1)


@pytest.mark.parametrize("seed", range(25))
def test_any_house_in_any_state_gets_a_plan_within_its_limits(seed):
    random = np.random.default_rng(seed)

    def hourly(low, high):
        return np.repeat(random.uniform(low, high, 12), 8)

    limit_kw = np.where(hourly(0, 1) < 0.2, hourly(-2, 4).clip(0), np.inf)
    given = context(
        tau_h=np.exp(random.uniform(1, 5)),
        room_c=random.uniform(8, 30),
        outdoor_c=random.uniform(-30, 20) + hourly(-5, 5),
        sun_kw=random.uniform(0, 12) * between(9, 15),
        delta_k=random.uniform(-0.8, 0.5),
        lower_c=bound(np.append(hourly(14, 23), 20)),
        price_per_kwh=hourly(-0.1, 0.6) ** 3,
        cheap_kw=hourly(-2, 3).clip(0),
        cheap_price_per_kwh=hourly(-0.05, 0.1),
        tank_share=hourly(-3, 1.5).clip(0, 1),
        max_heat_kw=limit_kw,
        idle_supply_c=np.full(STEPS, random.uniform(18, 30)),
    )
    blocks = (*range(16), *range(16, STEPS, 4))
    planned = plan(replace(given, block_starts=blocks, balance_kh=random.uniform(-2, 2, 1)))
    assert ((planned.heat_kw >= 0) & (planned.heat_kw <= np.minimum(limit_kw, 8))).all()
