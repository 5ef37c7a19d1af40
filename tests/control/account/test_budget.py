"""The account against the paper's equations, and the product's caps and excuses."""

import json
from math import isnan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.control.account.budget import (
    Account,
    bound_shift_k,
    expected_kh,
    violation_kh,
)
from custom_components.kh_budget_mpc.control.account.ledger import Ledger
from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.results import Plan
from custom_components.kh_budget_mpc.control.settings import (
    PAPER,
    PRODUCT,
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Excuse, Outlook, StepRecord

seeded = settings(derandomize=True, max_examples=100, deadline=None, database=None)
ALPHA_KH = 0.02


def outlook(step=0, lower_c=21.0):
    return Outlook(
        start_s=900 * step,
        outdoor_c=np.zeros(16),
        ghi_w_m2=np.zeros(16),
        lower_c=np.broadcast_to(lower_c, 17)[:, None],
        upper_c=np.full((17, 1), 24.0),
    )


def ledger_of(tuning=PRODUCT, **zone):
    zones = (ZoneSettings(zone_id="room", alpha_kh=ALPHA_KH, **zone),)
    return Ledger(Settings(zones=zones, tuning=tuning))


def live(ledger, comfort_c, steps, excuse=None):
    for _ in range(steps):
        ledger.book(np.array([comfort_c]), outlook(), [excuse], np.array([0.3]))
    return ledger.accounts["room"]


@pytest.mark.parametrize(("comfort_c", "spent_kh"), [(20, 0.25), (21, 0), (24, 0), (26, 0.5)])
def test_a_violation_is_the_distance_from_the_band_times_a_quarter_hour(comfort_c, spent_kh):
    assert violation_kh(comfort_c, 21, 24) == spent_kh


@seeded
@given(st.lists(st.floats(17, 27), min_size=1, max_size=60))
def test_eta_and_the_running_average_follow_the_papers_recursions(temperatures_c):
    ledger, eta_kh, spent_kh = ledger_of(PAPER, count_upper=True), 0.0, []
    for comfort_c in temperatures_c:
        account = live(ledger, comfort_c, 1)
        spent_kh.append(0.25 * (max(21 - comfort_c, 0) + max(comfort_c - 24, 0)))
        eta_kh += PAPER.budget_gain * (ALPHA_KH - spent_kh[-1])

    assert ledger.eta_kh[0] == pytest.approx(eta_kh, abs=1e-9)
    assert account.lifetime_average_kh == pytest.approx(np.mean(spent_kh), abs=1e-9)


@seeded
@given(
    st.floats(-1e6, 1e6),
    st.floats(0, 10),
    st.lists(st.floats(0, 5), min_size=1, max_size=8),
    st.floats(0, 3),
)
def test_delta_stays_within_its_limits_and_rises_with_eta(eta_kh, more_kh, margins_k, limit_k):
    epsilon_k = np.array(margins_k)
    delta_k = bound_shift_k(eta_kh, epsilon_k, limit_k)

    assert ((-epsilon_k <= delta_k) & (delta_k <= limit_k)).all()
    assert (bound_shift_k(eta_kh + more_kh, epsilon_k, limit_k) >= delta_k).all()
    if eta_kh <= 0:
        assert np.array_equal(delta_k, -epsilon_k)


def test_delta_between_its_limits_is_eta_per_step_less_the_margin():
    assert bound_shift_k(0.1, np.array([0.1, 0.6]), 0.5) == pytest.approx([0.3, -0.2])


def test_a_summer_banks_no_more_than_saturates_delta():
    product, paper = ledger_of(), ledger_of(PAPER)
    live(product, 22, 96 * 20)

    banked_kh = product.accounts["room"].balance_kh
    assert PRODUCT.budget_gain * banked_kh / 0.25 - 0.3 == pytest.approx(0.5)
    assert 0.49 < product.eta_kh[0] / 0.25 - 0.3 <= 0.5
    assert live(paper, 22, 96 * 20).balance_kh == pytest.approx(96 * 20 * ALPHA_KH)


@pytest.mark.parametrize("tuning", [PAPER, PRODUCT])
@pytest.mark.parametrize("room_c", [19.0, 22.0])
@pytest.mark.parametrize("excuse", [None, Excuse.WINDOW_OPEN])
def test_only_watching_leaves_neither_credit_nor_debt(tuning, room_c, excuse):
    zones = (ZoneSettings(zone_id="room", alpha_kh=ALPHA_KH),)
    controller = Controller(Settings(zones=zones, tuning=tuning))
    for step in range(1, 9):
        record = StepRecord(end_s=900 * step, room_c=(room_c,), excuse=(excuse,))
        (zone,) = controller.step(record, outlook(step), in_control=False).zones

    assert zone.balance_kh == 0
    assert zone.excused_total_kh == 7 * violation_kh(room_c, 21)


def test_a_cold_day_is_repaid_within_two_but_stays_in_the_averages():
    ledger = ledger_of()
    assert live(ledger, 18, 96).overspent

    account = live(ledger, 22, 2 * 96)
    assert not account.overspent
    assert account.week() == pytest.approx((0.25, ALPHA_KH, 0))


def test_summer_warmth_counts_only_on_request():
    assert live(ledger_of(), 26, 4).total_kh == 0
    assert live(ledger_of(count_upper=True), 26, 4).total_kh == 2


def test_an_airing_is_shown_apart_until_the_room_has_had_time_to_recover():
    ledger = ledger_of()
    live(ledger, 20, 2, Excuse.WINDOW_OPEN)
    account = live(ledger, 20, 8)
    assert (account.balance_kh, account.excused_total_kh, account.total_kh) == (0, 2.5, 2.5)

    assert live(ledger, 20, 1).balance_kh == pytest.approx(ALPHA_KH - 0.25)


def test_an_excuse_ends_once_the_room_is_warm_again():
    ledger = ledger_of()
    live(ledger, 20, 1, Excuse.HEAT_PUMP_FAULT)
    live(ledger, 21, 1)

    assert live(ledger, 20, 1).excused_total_kh == 0.25


@pytest.mark.parametrize(("announced", "excused_kh"), [(False, 0.25), (True, 0)])
def test_only_a_rise_without_notice_is_excused(announced, excused_kh):
    ledger = ledger_of()
    ledger.notice_bounds(outlook(0, [19] + [21 if announced else 19] * 16))
    ledger.notice_bounds(outlook(1, 21))

    assert live(ledger, 20, 1).excused_total_kh == excused_kh


def test_a_missing_reading_neither_earns_nor_costs():
    account = live(ledger_of(), np.nan, 5)

    assert account.balance_kh == 0
    assert isnan(account.lifetime_average_kh)


def test_the_week_forgets_what_is_older_and_survives_storage():
    account = Account()
    for step in range(8 * 96):
        account.book(1.0 if step < 96 else 0.01, 0.02 if step < 4.5 * 96 else 0.04)

    copy = Account.from_dict(json.loads(json.dumps(account.to_dict())))
    assert copy.week() == pytest.approx((0.01, 0.03, 0))
    assert copy.to_dict() == account.to_dict()


def planned(comfort_c):
    rows = np.broadcast_to(comfort_c, 16)[:, None]
    return Plan(
        start_s=0,
        inputs=rows,
        heat_kw=rows[:, 0],
        comfort_c=rows,
        lower_c=rows,
        upper_c=rows,
        objective=0.0,
    )


@pytest.mark.parametrize(
    ("tuning", "coming_kh"), [(PRODUCT, 16 * ALPHA_KH - 1.5 * 0.8), (PAPER, 0)]
)
def test_eta_counts_what_the_plan_is_about_to_spend(tuning, coming_kh):
    ledger = ledger_of(tuning)
    balance_kh = live(ledger, 22, 50).balance_kh
    for _ in range(60):
        ledger.foresee(planned(20.8), outlook(), np.zeros(1))

    assert ledger.accounts["room"].balance_kh == balance_kh
    assert ledger.accounts["room"].trend_kh == pytest.approx(balance_kh + coming_kh)
    assert ledger.eta_kh[0] <= tuning.budget_gain * (balance_kh + coming_kh)


def test_a_day_of_credit_moves_eta_little_and_a_cold_night_moves_it_at_once():
    ledger = ledger_of()
    balance_kh = live(ledger, 22, 70).balance_kh
    assert 0 < ledger.eta_kh[0] < 0.4 * PRODUCT.budget_gain * balance_kh

    live(ledger, 22, 96 * 20)
    live(ledger, 20, 16)
    assert ledger.eta_kh[0] < 0


def test_no_promise_of_a_warm_day_relaxes_the_bound_in_the_deepest_debt():
    ledger = ledger_of()
    live(ledger, 18, 96)
    for _ in range(60):
        ledger.foresee(planned(23), outlook(), np.zeros(1))
    assert ledger.eta_kh[0] < 0


@pytest.mark.parametrize("outside_k", [-0.3, 0.0, 0.3])
def test_expected_kh_are_those_of_a_room_that_scatters_about_its_plan(outside_k):
    errors_k = np.random.default_rng(0).normal(0, 0.2, 100_000)
    mean_kh = 0.25 * np.maximum(outside_k + errors_k, 0).mean()
    assert expected_kh(np.array([outside_k]), 0.2) == pytest.approx(mean_kh, abs=0.0015)


def test_with_valves_eta_is_the_balance_alone():
    zones = (ZoneSettings(zone_id="room", alpha_kh=ALPHA_KH),)
    ledger = Ledger(Settings(zones=zones, heat_pump=HeatPumpSettings(has_valves=True)))
    balance_kh = live(ledger, 22, 50).balance_kh
    ledger.foresee(planned(23), outlook(), np.zeros(1))
    assert ledger.eta_kh[0] == pytest.approx(PRODUCT.budget_gain * balance_kh)


def test_credit_counts_only_as_far_as_the_week_has_room_for_it():
    def after_six_days_at(share):
        account = Account()
        account.balance_kh = account.usual_kh = 6.0
        for _ in range(6 * 96):
            account.book(share * ALPHA_KH, ALPHA_KH)
        return account

    within, over = after_six_days_at(1.0), after_six_days_at(1.2)

    assert within.steady_kh > 1
    assert over.balance_kh > 3
    assert over.steady_kh == over.spendable_kh == 0


def test_a_week_that_is_over_its_budget_counts_until_it_has_ended():
    account = Account()
    account.balance_kh = account.usual_kh = 6.0
    account.foreseen_kh = 1.0
    account.book(3.0, ALPHA_KH)
    credit_kh = []
    for _ in range(7 * 96):
        account.book(ALPHA_KH, ALPHA_KH)
        credit_kh.append(account.spendable_kh)

    assert not any(credit_kh[:-1])
    assert credit_kh[-1] > 1
