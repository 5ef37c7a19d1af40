"""Several zones in closed loop: their accounts, a dead sensor, and zones that come and go."""

import copy
import json
from dataclasses import replace
from functools import cache
from math import nan

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.controller import Controller
from custom_components.kh_budget_mpc.control.results import Reason, Status
from custom_components.kh_budget_mpc.control.settings import MAX_ZONES, PRODUCT
from simulation_harness.bench.row_of_rooms import RowOfRooms

DAY = 96
TUNING = replace(PRODUCT, horizon_steps=32)


class Life:
    """A controller that knows of some rooms. The loops of the others follow a thermostat."""

    def __init__(self, house, rooms, records, has_valves=True, **zone_changes):
        self.house, self.has_valves, self.record = house, has_valves, records[-1]
        self.dead = None
        self.configure(rooms, None, **zone_changes)
        self.controller.seed([self.seen(record) for record in records[:-1]])

    def configure(self, rooms, stored, **zone_changes):
        settings = self.house.settings(TUNING, has_valves=self.has_valves)
        zones = tuple(
            replace(settings.zones[z], **{key: values[z] for key, values in zone_changes.items()})
            for z in rooms
        )
        self.rooms, self.controller = rooms, Controller(replace(settings, zones=zones), stored)

    def rezone(self, rooms, **zone_changes):
        self.configure(rooms, json.loads(json.dumps(self.controller.to_dict())), **zone_changes)

    def seen(self, record):
        return replace(
            record,
            room_c=tuple(nan if z == self.dead else record.room_c[z] for z in self.rooms),
            floor_c=tuple(record.floor_c[z] for z in self.rooms),
            drive_k=tuple(record.drive_k[z] for z in self.rooms),
        )

    def run(self, steps):
        """The decisions, and how far each true room was below its bound after each."""
        decisions, below_k = [], []
        for _ in range(steps):
            whole = self.house.outlook(TUNING.horizon_steps)
            bounds = {key: getattr(whole, key)[:, self.rooms] for key in ("lower_c", "upper_c")}
            decisions.append(self.controller.step(self.seen(self.record), replace(whole, **bounds)))
            plan = decisions[-1].plan
            if self.has_valves:
                duty = 1.0 * (self.house.rooms_c < 21)
                duty[self.rooms] = plan.duty[0]
                self.record = self.house.step(float(plan.supply_c[0]), duty)
            else:
                self.record = self.house.share(float(plan.heat_kw[0]))
            below_k.append(whole.lower_c[1] - self.house.rooms_c)
        return decisions, np.array(below_k)

    def accounts(self):
        return self.controller.ledger.to_dict()


@cache
def _winter():
    house = RowOfRooms(3)
    life = Life(house, [0, 1], house.under_thermostats(8 * DAY))
    life.run(DAY // 2)
    return life


def winter():
    """In control of two rooms out of three."""
    return copy.deepcopy(_winter())


def spent_kh(below_k):
    return np.maximum(below_k, 0).mean(axis=0) / 4


def test_with_valves_each_zone_spends_its_own_budget():
    house, alphas_kh = RowOfRooms(2), np.array([0.06, 0.01])
    life = Life(house, [0, 1], house.under_thermostats(8 * DAY), alpha_kh=alphas_kh)
    life.run(2 * DAY)
    strict, loose = (life.controller.ledger.accounts[f"room {z}"] for z in (1, 0))
    assert strict.lifetime_average_kh <= 1.05 * alphas_kh[1]
    assert 2 * alphas_kh[1] < loose.lifetime_average_kh <= 1.05 * alphas_kh[0]


def test_rooms_that_share_one_heat_input_keep_an_account_each():
    house, alphas_kh = RowOfRooms(3, seed=1), [0.02, 0.03, 0.04]
    records = [house.share(6.0 * (house.rooms_c.mean() < 21.5)) for _ in range(8 * DAY)]
    life = Life(house, [0, 1, 2], records, has_valves=False, alpha_kh=alphas_kh)
    decisions, below_k = life.run(2 * DAY)

    assert decisions[-1].plan.inputs.shape[1] == 1
    booked_kh = np.array([zone.lifetime_average_kh for zone in decisions[-1].zones])
    assert booked_kh == pytest.approx(spent_kh(below_k), abs=0.003)
    # The coldest room sets the heat, and the warmest cannot help saving its budget.
    coldest, warmest = below_k.mean(axis=0).argsort()[[-1, 0]]
    assert 0.3 < booked_kh[coldest] / alphas_kh[coldest] <= 1.05
    assert booked_kh[warmest] < 0.2 * booked_kh[coldest]


def test_a_dead_sensor_stops_its_own_account_and_no_other():
    life = winter()
    before, life.dead = life.accounts(), 1
    decisions, below_k = life.run(2 * DAY)

    assert {(d.status, d.reason) for d in decisions} == {
        (Status.DEGRADED, Reason.ROOM_SENSOR_MISSING)
    }
    assert [zone.degraded for zone in decisions[-1].zones] == [False, True]
    after = life.accounts()
    assert after["room 1"]["balance_kh"] == before["room 1"]["balance_kh"]
    assert after["room 0"]["steps"] == before["room 0"]["steps"] + 2 * DAY
    assert spent_kh(below_k)[0] < 0.025
    # Nobody sees the other room, and it is still heated.
    assert np.abs(below_k[DAY:, 1].mean()) < 1


@pytest.mark.parametrize(
    ("rooms", "changes"),
    [([0, 1, 2], {}), ([1], {}), ([2, 1], {}), ([0, 1], {"has_floor": [False] * 2})],
    ids=["added", "removed", "replaced", "no floor sensors"],
)
def test_control_goes_on_through_a_change_of_zones(rooms, changes):
    life = winter()
    accounts, history = life.accounts(), life.controller.history.column("room_c")
    epsilon_k = life.controller.margins.epsilon_k(0.98)
    life.rezone(rooms, **changes)

    at = rooms.index(1)
    assert life.accounts()["room 1"] == accounts["room 1"]
    kept_c = life.controller.history.column("room_c")[:, at]
    np.testing.assert_allclose(kept_c, history[:, 1], atol=1e-5)
    kept_k = life.controller.margins.epsilon_k(0.98)
    np.testing.assert_allclose(kept_k[:, at], epsilon_k[:, 1], atol=2e-3)
    assert kept_k.max() < epsilon_k.max() + 2e-3

    decisions, below_k = life.run(DAY // 4)
    assert {decision.status for decision in decisions} == {Status.CONTROLLING}
    assert below_k[:, 1].max() < 1


def test_a_zone_added_in_summer_does_not_cost_the_winters_model():
    life = winter()
    life.rezone([1])
    life.house.outdoor_c = 24.0
    *records, life.record = life.house.under_thermostats(18 * DAY)
    life.controller.history.merge(map(life.seen, records))
    assert not life.controller.history.column("heat_kw").any()

    life.rezone([0, 1, 2])
    life.house.outdoor_c = 0.0
    decisions, below_k = life.run(3 * DAY // 2)

    assert all(decision.plan for decision in decisions)
    assert life.controller.history.column("heat_kw").any()
    assert below_k.max() < 1


def test_one_zone_too_many_is_refused_in_words():
    with pytest.raises(ValueError, match=f"1 to {MAX_ZONES} zones, not {MAX_ZONES + 1}"):
        RowOfRooms(MAX_ZONES + 1).settings(PRODUCT)
