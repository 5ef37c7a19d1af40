"""DeePC, RC and NNARX against the contract of `base.Model`, and against their definitions."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.predictors.arx import PlainArx
from custom_components.kh_budget_mpc.control.learning.predictors.base import FitError
from custom_components.kh_budget_mpc.control.learning.predictors.deepc import DeepcModel
from custom_components.kh_budget_mpc.control.learning.predictors.nnarx import NnarxModel
from custom_components.kh_budget_mpc.control.learning.predictors.rc import RcModel
from custom_components.kh_budget_mpc.control.learning.predictors.trajectories import training_table
from custom_components.kh_budget_mpc.control.packing import pack
from custom_components.kh_budget_mpc.control.settings import PAPER, PRODUCT
from tests.control.toy_house import record_house, room_error_k, with_gaps

TRAINING = 8 * 96
HOUSE = record_house(10)
EVERY = pytest.mark.parametrize(
    ("kind", "tuning"),
    [(RcModel, PRODUCT), (DeepcModel, PRODUCT), (DeepcModel, PAPER), (NnarxModel, PAPER)],
    ids=["rc", "deepc-product", "deepc-paper", "nnarx"],
)
ON_THE_HUB = pytest.mark.parametrize("kind", [RcModel, DeepcModel])


@cache
def fitted(kind, tuning):
    return kind.fit(HOUSE.window(0, TRAINING), tuning, None)


def predict(model, data=HOUSE, steps=32, around=None):
    future = data.window(TRAINING, TRAINING + steps)
    around = future.inputs if around is None else around
    return model.predict(data.window(0, TRAINING), future.weather, around)


@EVERY
def test_predicts_eight_hours_far_better_than_persistence(kind, tuning):
    persistence_k = np.std(HOUSE.states_c[32:] - HOUSE.states_c[:-32])
    assert room_error_k(fitted(kind, tuning), HOUSE, TRAINING) < 0.25 * persistence_k


@EVERY
def test_survives_storage(kind, tuning):
    model = fitted(kind, tuning)
    restored = kind.from_dict(json.loads(json.dumps(model.to_dict(), allow_nan=False)))
    np.testing.assert_allclose(predict(restored).free_c, predict(model).free_c, atol=1e-9)
    np.testing.assert_allclose(predict(restored).gain, predict(model).gain, atol=1e-9)


@EVERY
def test_refuses_a_damaged_store(kind, tuning):
    stored = fitted(kind, tuning).to_dict()
    first = next(iter(stored))
    damaged = pack(np.ones(1)) if kind is DeepcModel else [1.0]
    with pytest.raises(ValueError, match="stored"):
        kind.from_dict(stored | {first: damaged})


@EVERY
def test_predicts_from_a_single_step_of_past(kind, tuning):
    future = HOUSE.window(1, 9)
    prediction = fitted(kind, tuning).predict(HOUSE.window(0, 1), future.weather, future.inputs)
    assert np.abs(prediction.states_c(future.inputs) - future.states_c).max() < 1.5


@EVERY
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda data: replace(data, inputs=0 * data.inputs), "heating has not run"),
        (lambda data: replace(data, weather=np.nan * data.weather), "no readings"),
        (lambda data: data.window(0, 30), "needs"),
        (lambda data: data.window(0, 0), "no readings"),
        (lambda data: replace(data, usable=np.arange(len(data)) % 5 > 0), "gap"),
    ],
)
def test_says_why_it_cannot_fit(kind, tuning, spoil, reason):
    with pytest.raises(FitError, match=reason):
        kind.fit(spoil(HOUSE), tuning, None)


@ON_THE_HUB
def test_learns_around_gaps_and_airings(kind):
    model = kind.fit(with_gaps(HOUSE.window(0, TRAINING)), PRODUCT, None)
    assert room_error_k(model, HOUSE, TRAINING) < 0.15


@ON_THE_HUB
def test_the_unit_of_heat_does_not_matter(kind):
    in_watts = replace(HOUSE, inputs=1000 * HOUSE.inputs)
    model = kind.fit(in_watts.window(0, TRAINING), PRODUCT, None)
    expected = predict(fitted(kind, PRODUCT))
    np.testing.assert_allclose(predict(model, in_watts).free_c, expected.free_c, atol=1e-3)
    np.testing.assert_allclose(1000 * predict(model, in_watts).gain, expected.gain, atol=1e-4)


@ON_THE_HUB
@pytest.mark.parametrize("valves", [False, True])
def test_two_zones_of_which_one_has_a_floor_probe(kind, valves):
    house = record_house(10, zones=2, floor=True, valves=valves)
    house = replace(house, states_c=house.states_c[:, [0, 1, 3]], floor_zones=(1,))
    model = kind.fit(house.window(0, TRAINING), PRODUCT, None)
    prediction, future = predict(model, house), house.window(TRAINING, TRAINING + 32)
    assert np.abs(prediction.states_c(future.inputs) - future.states_c).max() < 0.4
    if valves:
        warming = prediction.gain[-1, :2].sum(axis=1)
        assert (np.diag(warming) > 3 * np.diag(warming[::-1])).all()


@ON_THE_HUB
def test_no_input_acts_before_its_time(kind):
    gain = predict(fitted(kind, PRODUCT)).gain[:, 0, :, 0]
    assert np.abs(np.triu(gain, 1)).max() < 1e-12
    assert (gain.sum(axis=1) > 0).all()


@ON_THE_HUB
def test_a_summer_does_not_erase_what_heat_does(kind):
    model = winter = fitted(kind, PRODUCT)
    summer = record_house(14, outdoor_mean_c=28).window(96)
    assert summer.inputs.mean() < 0.05
    for day in range(3):
        model = kind.fit(replace(summer, end_s=(200 + day) * 86400), PRODUCT, model)
    assert predict(model).gain[-1].sum() == pytest.approx(predict(winter).gain[-1].sum(), rel=0.1)


def test_rc_is_refitted_daily_under_product_and_never_under_paper():
    model = fitted(RcModel, PRODUCT)
    an_hour_on, a_day_on = HOUSE.window(0, TRAINING + 4), HOUSE.window(0, TRAINING + 96)
    assert RcModel.fit(an_hour_on, PRODUCT, model) is model
    assert RcModel.fit(a_day_on, PAPER, model) is model
    assert RcModel.fit(a_day_on, PRODUCT, model).fitted_s == a_day_on.end_s


def test_rc_starts_afresh_when_a_floor_probe_is_added():
    house = record_house(8, floor=True)
    assert RcModel.fit(house, PRODUCT, fitted(RcModel, PRODUCT)).floor_zones == (0,)


def test_deepc_gives_the_optimum_of_the_lower_level_problem():
    import cvxpy as cp

    lags, steps = 6, 8
    table = np.hstack([HOUSE.states_c, HOUSE.inputs, HOUSE.weather / [1, 100]])
    data, now = table[:TRAINING], table[TRAINING - lags : TRAINING + steps]
    hankel = np.lib.stride_tricks.sliding_window_view(data, lags + steps, axis=0).transpose(1, 2, 0)
    g = cp.Variable(hankel.shape[2])
    noise = hankel[0, :lags] @ g - now[:lags, 0]
    exact = [cp.sum(g) == 1, *(hankel[signal] @ g == now[:, signal] for signal in (1, 2, 3))]
    cost = cp.sum_squares(noise) + 0.1**2 * g.size * cp.sum_squares(g)
    cp.Problem(cp.Minimize(cost), exact).solve(solver="CLARABEL")

    ours_c = predict(fitted(DeepcModel, PAPER), steps=steps).states_c(now[lags:, 1:2])
    np.testing.assert_allclose(ours_c[:, 0], hankel[0, lags:] @ g.value, atol=1e-3)


def test_nnarx_gain_is_the_slope_of_its_trajectory():
    model, around = fitted(NnarxModel, PAPER), HOUSE.inputs[:32]
    nudge = 1e-5 * np.random.default_rng(0).normal(size=around.shape)
    here, there = predict(model, around=around), predict(model, around=around + nudge)
    moved_k = there.states_c(around + nudge) - here.states_c(around)
    np.testing.assert_allclose(np.tensordot(here.gain, nudge, 2), moved_k, atol=1e-10)
    assert np.abs(moved_k).max() > 1e-7


def test_the_papers_arx_does_not_amplify_the_jump_from_measured_to_forecast_weather():
    smooth_c = np.interp(np.arange(len(HOUSE)), np.arange(0, len(HOUSE), 8), HOUSE.weather[::8, 0])
    house = replace(
        HOUSE,
        states_c=HOUSE.states_c + np.random.default_rng(0).normal(0, 0.3, HOUSE.states_c.shape),
        weather=np.column_stack([smooth_c, HOUSE.weather[:, 1]]),
    )
    past, future = house.window(0, TRAINING), house.window(TRAINING, TRAINING + 8)
    model = PlainArx.fit(past, PAPER, None)
    exact = model.predict(past, future.weather, future.inputs)
    off = model.predict(past, future.weather + np.array([2, 0]), future.inputs)
    assert np.abs(off.free_c - exact.free_c).max() < 0.25


def test_short_gaps_are_bridged_and_long_ones_are_not_learned_from():
    states = HOUSE.states_c[:12].copy()
    states[[2, 3, 6, 7, 8]] = np.nan
    table, clean = training_table(replace(HOUSE.window(0, 12), states_c=states))
    assert np.isfinite(table).all()
    assert np.flatnonzero(~clean).tolist() == [6, 7, 8]
