"""The product's model of several zones, against rooms that share no code with it."""

import copy
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.predictors.checks import check_model
from custom_components.kh_budget_mpc.control.learning.predictors.coupled import CoupledModel
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.measure.siblings import stood_in_for
from custom_components.kh_budget_mpc.control.measure.stand_ins import bridged
from custom_components.kh_budget_mpc.control.settings import PRODUCT
from simulation_harness.bench.row_of_rooms import RowOfRooms

DAY, AHEAD = 96, 32


def dataset(house, records, **options):
    history = History(house.settings(PRODUCT, **options), 14 * DAY)
    history.merge(records)
    return history.dataset()


@cache
def lived(zones):
    house = RowOfRooms(zones)
    return house, house.under_thermostats(8 * DAY)


@cache
def fitted(zones):
    return CoupledModel.fit(dataset(*lived(zones)), PRODUCT, None)


def error_k(model, house, past, duty, **options):
    """Each state's error after eight hours with the valves held at `duty`."""
    house, past = copy.deepcopy(house), stood_in_for(past)
    future = dataset(house, [house.step(31.0, np.array(duty)) for _ in range(AHEAD)], **options)
    predicted_c = model.predict(bridged(past, past), future.weather, future.inputs)
    errors_k = (
        predicted_c.states_c(future.inputs)[-4:] - future.states_c[-4:, : past.states_c.shape[1]]
    )
    return np.abs(errors_k.mean(axis=0))


@pytest.mark.parametrize("duty", [(1, 0, 0), (0, 1, 1), (0, 0, 0)])
def test_it_predicts_rooms_and_floors_that_are_heated_apart(duty):
    house, records = lived(3)
    errors_k = error_k(fitted(3), house, dataset(house, records), duty)
    assert errors_k[:3].max() < 0.4
    assert errors_k[3:].max() < 0.8


def test_a_loop_warms_its_own_room_most_and_its_neighbours_a_little():
    data = dataset(*lived(3))
    gain = fitted(3).predict(data, data.weather[-DAY:], data.inputs[-DAY:]).gain
    day_k = gain[-1, :3].sum(axis=1)
    others_k = day_k[~np.eye(3, dtype=bool)]
    assert others_k.min() > 0
    assert np.diag(day_k).min() > 2 * others_k.max()
    check_model(fitted(3), data, 6.0)


def test_rooms_that_share_one_heat_input_keep_their_differences():
    house = RowOfRooms(3, seed=1)
    records = [
        house.step(35.0, np.full(3, float(house.rooms_c.mean() < 21))) for _ in range(8 * DAY)
    ]
    data = dataset(house, records, has_valves=False)
    model = CoupledModel.fit(data, PRODUCT, None)
    assert np.ptp(house.rooms_c) > 1
    assert error_k(model, house, data, (1, 1, 1), has_valves=False)[:3].max() < 0.4


@pytest.mark.parametrize("known_steps", [0, 8])
def test_a_new_zone_is_taken_for_a_room_like_the_others(known_steps):
    house, records = lived(3)
    data = dataset(house, records)
    old = slice(len(data) - known_steps)
    data.states_c[old, 2], data.states_c[old, 5], data.inputs[old, 2] = np.nan, np.nan, np.nan
    model = CoupledModel.fit(data, PRODUCT, None)
    check_model(model, bridged(data, data), 6.0)
    assert error_k(model, house, data, (1, 0, 1))[:2].max() < 0.6


def test_it_still_fits_when_one_sensor_died_days_ago():
    house, records = lived(3)
    data = dataset(house, records)
    data.states_c[-3 * DAY :, 1] = np.nan
    model = CoupledModel.fit(data, PRODUCT, None)
    assert error_k(model, house, data, (1, 0, 0))[[0, 2]].max() < 0.7


def test_sensors_in_half_degrees_and_only_one_floor_sensor():
    house, records = lived(3)
    data = dataset(house, records)
    data = replace(data, states_c=np.round(2 * data.states_c[:, :4]) / 2, floor_zones=(0,))
    model = CoupledModel.fit(data, PRODUCT, None)
    assert error_k(model, house, data, (1, 0, 0))[:3].max() < 0.6


def test_a_summer_changes_nothing_that_was_learned_about_heat():
    house = copy.deepcopy(lived(3)[0])
    house.outdoor_c = 24.0
    summer = dataset(house, house.under_thermostats(18 * DAY))
    assert not summer.inputs.any()
    model = CoupledModel.fit(summer, PRODUCT, fitted(3))
    np.testing.assert_array_equal(model.weights, fitted(3).weights)
    assert model.input_per_k == fitted(3).input_per_k
    check_model(model, summer, 6.0)


def test_it_predicts_the_same_after_a_restart():
    data = dataset(*lived(3))
    loaded = CoupledModel.from_dict(json.loads(json.dumps(fitted(3).to_dict())))
    before, after = (
        m.predict(data, data.weather[-9:], data.inputs[-9:]) for m in (fitted(3), loaded)
    )
    np.testing.assert_array_equal(after.free_c, before.free_c)
    np.testing.assert_array_equal(after.gain, before.gain)
