"""The twins, against the same house really run under the other control."""

from dataclasses import replace

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.money.choices import Week
from custom_components.kh_budget_mpc.control.money.former import FormerControl
from custom_components.kh_budget_mpc.control.money.rehearsal import Terms
from custom_components.kh_budget_mpc.control.money.tallies import Comparison
from custom_components.kh_budget_mpc.control.money.twins import FormerTwin, OurTwin
from tests.control.money import lived

WATCHED_H = 6 * 24
TERMS = Terms(kh_per_h=0.08, max_relaxation_k=0.5, by_price=True)
ALPHAS_KH = {"strict": 0.01, "balanced": 0.02, "thrifty": 0.05}


def compared(hours, house):
    former, twin = FormerControl.fit(hours[:WATCHED_H], house, hours[WATCHED_H:]), FormerTwin()
    ends = range(WATCHED_H + 1, len(hours) + 1)
    return sum((twin.live(hours[end - 24 : end], house, former) for end in ends), Comparison())


def test_a_days_response_is_carried_on_for_a_week():
    house = lived.house()
    warmed_k = np.cumsum(house.pulses(168) @ house.comfort_k_per_kw)
    assert warmed_k == pytest.approx(np.cumsum(lived.impulse_k_per_kw(672))[3::4], abs=0.1)


@pytest.mark.parametrize("former", [lived.curve(29.0), lived.thermostat])
@pytest.mark.parametrize("loss_error", [0.85, 1.15])
def test_the_former_control_is_followed_into_colder_weather(former, loss_error):
    weather = {"cooling_k_per_day": 0.3}
    truth = lived.live(16, former, **weather)[WATCHED_H:]
    hours = lived.live(16, former, switch=(6, lived.at_night), **weather)

    comparison = compared(hours, lived.house(loss_error))

    assert comparison.our_cost < 0.9 * truth["cost_per_h"].sum()
    assert comparison.former_cost == pytest.approx(truth["cost_per_h"].sum(), rel=0.05)
    assert abs(comparison.former_cost - truth["cost_per_h"].sum()) < comparison.doubt_cost
    assert comparison.former_mean_c == pytest.approx(truth["comfort_c"].mean(), abs=0.35)


def test_a_weekend_programme_is_followed():
    truth = lived.live(14, lived.away_at_weekends)[WATCHED_H:]
    hours = lived.live(14, lived.away_at_weekends, switch=(6, lived.at_night))
    comparison = compared(hours, lived.house())
    assert comparison.former_cost == pytest.approx(truth["cost_per_h"].sum(), rel=0.05)
    assert comparison.former_mean_c == pytest.approx(truth["comfort_c"].mean(), abs=0.2)


def test_a_warmer_house_is_a_negative_saving_and_is_put_down_to_that():
    hours = lived.live(16, lived.curve(28.0), switch=(6, lived.curve(31.0)))
    comparison = compared(hours, lived.house())
    saving = comparison.saving(in_money=True)
    assert saving.amount + saving.doubt < 0
    assert saving.cooler_house < 0.5 * saving.amount
    assert comparison.our_mean_c > comparison.former_mean_c + 1


def test_no_saving_is_claimed_for_hours_that_we_did_not_drive():
    comparison = compared(lived.live(9, lived.thermostat), lived.house())
    saving = comparison.saving(in_money=True)
    assert (comparison.hours, saving.amount, saving.doubt) == pytest.approx((72, 0, 0), abs=1e-6)


def test_the_former_control_is_not_charged_for_heating_a_summer():
    house = lived.house()
    former = FormerControl.fit(hours := lived.live(6, lived.curve(30.0)), house, hours)
    day = lived.live(1, lived.curve(0.0))
    day["outdoor_c"] = 16.0
    assert former.heat_kw(day, house, np.zeros(8)) == 0


def test_our_twin_heats_a_real_house_as_it_says():
    hours, house = lived.live(7, lived.curve(29.0)), lived.house()
    told = OurTwin().live(hours, hours, hours[:0], house, TERMS)
    total = sum(told, Comparison())

    # A supply this far above the slab gives just the heat that the twin had.
    rooms, reached_c = lived.Rooms(), []
    for index in range(-288, 672):
        hour = index / 4
        outdoor_c = 4 + 3 * np.sin((hour - 9) * np.pi / 12) + 2 * np.sin(hour / 19)
        before_kw = max(lived.curve(29.0)(hour, 0, outdoor_c) - rooms.slab_c, 0)
        heat_kw = told[index // 4].our_heat_kwh if index >= 0 else before_kw
        rooms.step(heat_kw, outdoor_c, 0.3 + max(np.sin((hour - 6) * np.pi / 12), 0.0))
        reached_c.append(rooms.air_c)

    assert [hour.our_degree_h for hour in told] == pytest.approx(reached_c[291::4], abs=0.15)
    assert total.our_kh == pytest.approx(0.08 * 168, rel=0.05)
    assert total.our_cost < 0.8 * total.former_cost


def test_each_kelvin_hour_and_half_a_degree_are_worth_something():
    hours = lived.live(3, lived.curve(29.0))
    week = Week.of(hours, lived.house(), replace(TERMS, by_price=False))
    priced = week.choices(ALPHAS_KH).by_name
    kwh = [priced[name].electricity_kwh for name in ("strict", "balanced", "thrifty", "cooler")]
    assert kwh == sorted(set(kwh), reverse=True)
    assert priced["present"] == priced["balanced"]
    assert priced["present"].mean_c - priced["cooler"].mean_c == pytest.approx(0.5, abs=0.03)
    # Half a kelvin of the heat loss, at a COP near 4, and a little for the cooler water.
    spared_kwh = priced["present"].electricity_kwh - priced["cooler"].electricity_kwh
    assert 1.0 < spared_kwh / (0.5 * lived.LOSS_KW_PER_K * 168 / 4) < 1.7


def test_a_week_that_we_heated_is_priced_at_what_it_cost():
    hours = lived.live(2, lived.at_night, switch=(0, lived.at_night))
    hours[5]["heat_kw"] = np.nan
    choices = Week.of(hours, lived.house(), TERMS).choices({})
    assert choices.days == 1
    assert choices.by_name["present"].cost == pytest.approx(7 * hours["cost_per_h"][-24:].sum())
    assert Week.of(hours[:24], lived.house(), TERMS) is None


def test_a_heat_pump_that_is_too_small_and_negative_prices_can_be_priced():
    hours = lived.live(2, lived.curve(25.0))
    hours["price_per_kwh"] -= 0.2
    small = replace(lived.house(), max_kw=1.0)
    present = Week.of(hours, small, TERMS).choices({}).by_name["present"]
    assert present.mean_c < lived.LOWER_C
    assert np.isfinite(present.cost)
