"""Three rooms on one circuit, of which one is aired for ten hours."""

from dataclasses import replace
from functools import cache

import pytest

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.settings import PRODUCT
from custom_components.kh_budget_mpc.control.signals import Excuse
from simulation_harness.bench.row_of_rooms import RowOfRooms


@cache
def ten_hours(cooled_k):
    """The heat, and the warmest of the other rooms, while the first one reads `cooled_k` low."""
    house = RowOfRooms(3)
    controller = Controller(house.settings(PRODUCT, has_valves=False))
    *past, record = [house.share(4.0 * (house.rooms_c.min() < 21.2)) for _ in range(5 * 96)]
    controller.seed(past)
    heat_kwh, warmest_c = 0.0, 0.0
    for step in range(-16, 40):
        if step >= 0 and cooled_k:
            room_c = record.room_c[0] - cooled_k * min((step + 1) / 4, 1)
            excuse = (Excuse.WINDOW_OPEN, None, None)
            record = replace(record, room_c=(room_c, *record.room_c[1:]), excuse=excuse)
        record = house.share(controller.step(record, house.outlook(96)).plan.heat_kw[0])
        if step >= 0:
            heat_kwh += record.heat_kw / 4
            warmest_c = max(warmest_c, *house.rooms_c[1:])
    return heat_kwh, warmest_c


@pytest.mark.parametrize("cooled_k", [3, 10])
def test_an_open_window_is_not_heated_against(cooled_k):
    (shut_kwh, shut_c), (open_kwh, open_c) = ten_hours(0), ten_hours(cooled_k)
    assert open_kwh < 1.1 * shut_kwh
    assert open_c < shut_c + 0.3
