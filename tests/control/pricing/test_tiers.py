import numpy as np
import pytest
from scipy.optimize import linprog

from custom_components.kh_budget_mpc.control.pricing.battery import marginal_per_kwh
from custom_components.kh_budget_mpc.control.pricing.load import HouseLoad
from custom_components.kh_budget_mpc.control.pricing.tiers import true_price
from custom_components.kh_budget_mpc.control.pricing.values import Battery, HomeEnergy, Quotes
from simulation_harness.outside.tariffs import THREE_RATE_BY_HOUR

RATES = np.repeat(THREE_RATE_BY_HOUR, 4)
FLAT, LOAD_KW = np.full(96, 0.29), np.full(96, 0.4)
SUN_KW = np.maximum(4 * np.sin((np.arange(96) - 24) * np.pi / 48), 0.0)
NIGHT, MORNING, NOON, PEAK = 8, 36, 48, 68


def test_a_surplus_costs_the_export_price_and_the_rest_the_import_price():
    tiers = true_price(HomeEnergy(export_per_kwh=0.08, solar_kw=SUN_KW), FLAT, LOAD_KW, 3.0)
    assert tiers.cheap_kw[[NIGHT, NOON]] == pytest.approx([0.0, 3.6])
    assert tiers.mean_per_kwh(2.0)[[NIGHT, NOON]] == pytest.approx([0.29, 0.08])
    assert tiers.mean_per_kwh(7.2)[NOON] == pytest.approx((0.29 + 0.08) / 2)


def test_exports_that_earn_more_than_imports_cost_make_no_cheap_tier():
    tiers = true_price(HomeEnergy(export_per_kwh=0.4, solar_kw=SUN_KW), FLAT, LOAD_KW, 3.0)
    assert (tiers.cheap_per_kwh == tiers.dear_per_kwh).all()


def test_a_battery_makes_dear_hours_cheap_while_it_lasts():
    home = HomeEnergy(battery=Battery(capacity_kwh=13.0, stored_kwh=13.0))
    tiers = true_price(home, RATES, LOAD_KW, 4.0)
    # Six hours lie between two charges, and the household takes 0.4 kW of them.
    assert tiers.cheap_kw[PEAK] == pytest.approx(13 / 6 - 0.4, abs=0.25)
    assert tiers.cheap_per_kwh[PEAK] == pytest.approx(0.14 / 0.9, abs=0.02)
    assert 0.29 <= tiers.dear_per_kwh[PEAK] <= 0.43


def test_an_empty_battery_that_only_the_sun_charges_changes_nothing_in_winter():
    battery = Battery(capacity_kwh=13.0, stored_kwh=0.0, charges_from_grid=False)
    assert true_price(HomeEnergy(battery=battery), RATES, LOAD_KW, 4.0).dear_per_kwh == (
        pytest.approx(RATES)
    )


@pytest.mark.parametrize(
    ("prices", "net_kw"),
    [(RATES, LOAD_KW + 0.5), (RATES, LOAD_KW + 2.2), (FLAT, LOAD_KW - SUN_KW), (FLAT, 2 - SUN_KW)],
)
def test_the_marginal_price_is_that_of_the_best_use_of_the_battery(prices, net_kw):
    """A linear programme runs the battery, and its duals are the prices."""
    eye, zero = np.eye(96), np.zeros((96, 96))
    # Imports, exports, charge, discharge and the level, in kWh.
    balance = np.hstack([eye, -eye, -eye, eye, zero])
    level = np.hstack([zero, zero, -0.9 * eye, eye, eye - np.eye(96, k=-1)])
    best = linprog(
        np.concatenate([prices, np.full(96, -0.08), np.zeros(3 * 96)]),
        A_eq=np.vstack([balance, level]),
        b_eq=np.concatenate([net_kw / 4, [6.0], np.zeros(95)]),
        bounds=[(0, None)] * 192 + [(0, 1.3)] * 192 + [(0, 13)] * 96,
    )
    battery = Battery(capacity_kwh=13.0, stored_kwh=6.0)
    ours = marginal_per_kwh(battery, net_kw[None], prices, 0.08)[0]
    steps = [MORNING, NOON]
    assert ours[steps] == pytest.approx(best.eqlin.marginals[steps], abs=0.015)


def test_predbats_quotes_hold_until_the_import_price_changes():
    means = np.full((3, 96), np.nan)
    means[:, 24:28] = 0.14
    means[:, 32:36] = [[0.16], [0.16], [0.24]]
    quotes = Quotes(extra_kw=np.array([1.0, 2.0, 4.0]), price_per_kwh=means)
    tiers = true_price(HomeEnergy(quotes=quotes), RATES, LOAD_KW, 4.0)
    # 07:00 is dear, and takes after 08:00 rather than 06:45. Nothing is quoted for the peak.
    assert (tiers.cheap_kw[28], tiers.cheap_per_kwh[28]) == pytest.approx((2.0, 0.16))
    assert tiers.dear_per_kwh[[16, 28, PEAK]] == pytest.approx([0.14, 0.32, 0.43])


def test_the_households_load_is_learned_without_the_heat_pumps():
    load, used_kwh = HouseLoad(), {}
    for time_s in range(300, 20 * 86400, 300):
        hour = (time_s - 150) // 3600
        load.observe(time_s, 2.0 * (hour % 24 == 13))
        used_kwh[3600 * hour] = 0.2 + 2.0 * (hour % 24 == 13) + 1.0 * (hour % 24 == 18)
    load = HouseLoad(load.to_dict())
    assert load.expected_kw(used_kwh, 0, 96)[[52, 72]] == pytest.approx([0.2, 1.2], abs=0.04)
    assert len(load.to_dict()["hours"]) == 14 * 24
