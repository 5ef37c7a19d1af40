"""Duties become on-times that slow valves and a compressor can live with."""

from dataclasses import replace
from itertools import groupby
from math import isnan, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from custom_components.kh_budget_mpc.control.measure.drive import DriveMeter
from custom_components.kh_budget_mpc.control.results import Plan
from custom_components.kh_budget_mpc.control.settings import (
    PAPER,
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Activity, Sample
from custom_components.kh_budget_mpc.control.steering.valve_tracker import ValveTracker

ROOM_C, FLOOR_C, SUPPLY_C, IDLE_C = 21.0, 25.0, 33.0, 24.0


def two_loops(travel_min=3, min_on_min=5):
    zones = tuple(ZoneSettings(zone_id=key, alpha_kh=0.02, has_floor=True) for key in "ab")
    timing = {"valve_travel_s": 60.0 * travel_min, "valve_min_on_s": 60.0 * min_on_min}
    return Settings(zones=zones, heat_pump=HeatPumpSettings(has_valves=True, **timing))


def plan_of(start_s, duties):
    duty = np.tile(np.array(duties, dtype=float), (8, 1))
    return Plan(
        start_s=start_s,
        inputs=duty * (SUPPLY_C - FLOOR_C),
        heat_kw=2 * duty.sum(axis=1),
        comfort_c=np.full_like(duty, ROOM_C),
        lower_c=np.full_like(duty, 20.5),
        upper_c=np.full_like(duty, 24.0),
        objective=0.0,
        supply_c=np.full(8, SUPPLY_C),
        duty=duty,
    )


class Manifold:
    """Water passes a valve once it has been open for its travel time. A row for each minute."""

    def __init__(self, travel_min=3, min_on_min=5, seized=None):
        self.tracker = ValveTracker(two_loops(travel_min, min_on_min))
        self.travel_min, self.seized = travel_min, seized
        self.open_min, self.water_c = np.zeros(2), IDLE_C
        self.opened, self.flowing, self.heating, self.drive_k = [], [], [], []

    def run(self, duties, steps, **readings):
        for _ in range(steps):
            plan = plan_of(60 * len(self.opened), duties)
            for _ in range(15):
                self._minute(plan, readings)
        return self

    def _minute(self, plan, readings):
        sample = Sample(
            time_s=60 * len(self.opened),
            room_c=(ROOM_C, ROOM_C),
            floor_c=(FLOOR_C, FLOOR_C),
            supply_c=self.water_c,
            setpoint_c=self.water_c,
            heat_kw=3.0 * (self.water_c > IDLE_C),
            valve_open=tuple(self.open_min > 0),
        )
        sample = replace(sample, **readings)
        opened = np.array(self.tracker.valves(sample, plan))
        supply_c = self.tracker.supply_c(sample, plan)
        moves = np.arange(2) != self.seized
        self.open_min = np.where(opened & moves, self.open_min + 1, 0)
        self.water_c = supply_c or IDLE_C
        self.opened.append(opened)
        self.flowing.append(self.open_min > self.travel_min)
        self.heating.append(supply_c is not None)
        self.drive_k.append(self.flowing[-1] * max(self.water_c - FLOOR_C, 0))

    def heats_a_shut_manifold(self):
        return (np.array(self.heating) & ~np.any(self.flowing, axis=1)).any()


def spells_min(flags, value):
    """The lengths of the spells at `value` whose start and end were both seen."""
    spells = [(flag, len(list(run))) for flag, run in groupby(flags)]
    return [length for flag, length in spells[1:-1] if flag == value]


DUTY = st.sampled_from([0, 0.05, 0.2, 0.4, 0.7, 1])


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    spells=st.lists(st.tuples(st.tuples(DUTY, DUTY), st.integers(1, 4)), min_size=4, max_size=8),
    travel_min=st.integers(0, 6),
    min_on_min=st.integers(1, 15),
)
def test_any_plan_keeps_the_timing_and_gives_heat_somewhere_to_go(spells, travel_min, min_on_min):
    manifold = Manifold(travel_min, min_on_min)
    for duties, steps in spells:
        manifold.run(duties, steps)

    assert not manifold.heats_a_shut_manifold()
    for opened, flowing in zip(
        *map(np.transpose, (manifold.opened, manifold.flowing)), strict=True
    ):
        assert all(length >= min_on_min for length in spells_min(flowing, True))
        assert all(length >= travel_min for length in spells_min(opened, False))
    assert all(length >= 15 for length in spells_min(manifold.heating, False))
    # A run begins by waiting for its valve, which is seen open a minute later at the earliest.
    assert all(length >= 30 - max(travel_min, 1) for length in spells_min(manifold.heating, True))


@pytest.mark.parametrize("duties", [(1, 1), (1, 0.7), (1, 0.3), (0.1, 1), (1, 0), (0.6, 0.6)])
@pytest.mark.parametrize("travel_min", [0, 3, 6])
def test_each_loop_gets_its_planned_drive_whatever_the_travel_time(duties, travel_min):
    manifold = Manifold(travel_min).run(duties, 48)
    delivered = np.mean(manifold.drive_k, axis=0) / (SUPPLY_C - FLOOR_C)
    assert delivered == pytest.approx(duties, abs=0.05)


def test_a_duty_below_the_minimum_on_time_is_saved_up():
    manifold = Manifold().run((1, 0.1), 32)
    pulses_min = spells_min(np.array(manifold.flowing)[:, 1], True)
    assert 5 <= min(pulses_min) <= max(pulses_min) <= 7
    assert 6 <= len(pulses_min) <= 10


def test_heat_waits_for_the_first_valve_to_travel():
    assert Manifold(travel_min=4).run((1, 1), 1).heating.index(True) == 4


def test_a_loop_shuts_only_once_the_next_one_flows():
    manifold = Manifold().run((1, 0), 4).run((0, 1), 4)
    assert all(manifold.heating[3:])
    assert not manifold.heats_a_shut_manifold()
    assert list(manifold.opened[-1]) == [False, True]


def test_no_heat_is_asked_for_a_loop_that_does_not_open():
    manifold = Manifold(seized=1).run((1, 0), 4).run((0, 1), 8)
    assert not manifold.heats_a_shut_manifold()
    assert not any(manifold.heating[-60:])


def test_one_loop_stays_open_at_rest_unless_every_room_is_too_warm():
    manifold = Manifold().run((1, 1), 4).run((0, 0), 4)
    assert (manifold.heating[-1], manifold.opened[-1].sum()) == (False, 1)
    assert not manifold.run((0, 0), 1, room_c=(26.0, 26.0)).opened[-1].any()


@pytest.mark.parametrize("activity", [Activity.HOT_WATER, Activity.DEFROST])
def test_no_valve_moves_during_an_interruption(activity):
    manifold = Manifold().run((1, 0), 4).run((0, 1), 2, activity=activity)
    assert np.array(manifold.opened[-30:]).tolist() == [[True, False]] * 30


def test_a_dead_floor_sensor_does_not_disturb_either_loop():
    manifold = Manifold().run((1, 0.3), 2).run((1, 0.3), 30, floor_c=(FLOOR_C, nan))
    delivered = np.mean(manifold.drive_k, axis=0) / (SUPPLY_C - FLOOR_C)
    assert delivered == pytest.approx((1, 0.3), abs=0.05)


def test_a_drive_counts_only_while_heated_water_can_pass():
    meter = DriveMeter(two_loops(travel_min=2.5))

    def drives_k(minute, valve_open, heat_kw=3.0):
        temperatures = {"room_c": (21.0, 21.0), "floor_c": (25.0, 27.0), "supply_c": 33.0}
        sample = Sample(time_s=60 * minute, valve_open=valve_open, **temperatures)
        return meter.drives_k(sample, heat_kw)

    assert drives_k(0, (True, False)) == (8, 0)
    assert [drives_k(minute, (True, True))[1] for minute in (1, 2, 3, 4)] == [0, 0, 3, 6]
    assert drives_k(5, (True, True), heat_kw=0.0) == (0, 0)
    assert all(map(isnan, drives_k(6, ())))


class FillingFloor(Manifold):
    """Takes less as it warms, and the unit stops at its minimum: after 12 minutes at the planned
    water, and 20 minutes later for each kelvin more. It then rests for 15."""

    def __init__(self, tuning=None):
        super().__init__()
        if tuning:
            self.tracker = ValveTracker(replace(two_loops(), tuning=tuning))
        self.ran_min, self.compressor, self.water = 0, [], []

    def _minute(self, plan, readings):
        if self.ran_min > 12 + 20 * (self.water_c - SUPPLY_C):
            self.ran_min = -15
        elif self.ran_min < 0 or self.water_c > IDLE_C:
            self.ran_min += 1
        self.compressor.append(self.ran_min > 0)
        self.water.append(self.water_c)
        super()._minute(plan, {"heat_kw": 2.0 * (self.ran_min > 0)} | readings)


def test_a_unit_that_cycles_by_itself_gets_water_that_keeps_it_running():
    floor = FillingFloor().run((0.4, 0.4), 3 * 96)
    last_day = floor.compressor[-1440:]
    runs_min = spells_min(last_day, True)
    unaided_min = spells_min(FillingFloor(PAPER).run((0.4, 0.4), 96).compressor, True)

    assert np.median(unaided_min) == 13
    assert np.median(runs_min) >= 25
    assert len(runs_min) < 0.6 * len(unaided_min)
    assert max(floor.water) < SUPPLY_C + 2.5
    delivered = np.mean(np.array(floor.drive_k)[-1440:, 0] * last_day) / (SUPPLY_C - FLOOR_C)
    assert delivered == pytest.approx(0.4, abs=0.08)


def test_the_paper_preset_leaves_the_water_as_planned():
    assert max(FillingFloor(PAPER).run((0.4, 0.4), 96).water) == SUPPLY_C


def test_the_warmer_water_fades_once_the_runs_last():
    floor = FillingFloor().run((0.4, 0.4), 96)
    assert max(floor.water) > SUPPLY_C + 0.9
    floor.run((0.4, 0.4), 6 * 96, heat_kw=2.0, supply_c=SUPPLY_C)
    assert max(floor.water[-240:]) < SUPPLY_C + 0.2


@pytest.mark.parametrize("cause", [{"activity": Activity.DEFROST}, {"locked_out": True}])
def test_a_stop_with_another_cause_does_not_warm_the_water(cause):
    def warmest_c(**readings):
        manifold = Manifold().run((0.6, 0.6), 1).run((0.6, 0.6), 1, heat_kw=0.0, **readings)
        return np.max(manifold.run((0.6, 0.6), 2).drive_k) + FLOOR_C

    assert warmest_c(**cause) == SUPPLY_C < warmest_c()


def test_a_steady_run_gets_the_water_that_was_planned():
    floor = FillingFloor().run((0.4, 0.4), 96).run((1, 1), 24, heat_kw=2.0)
    assert floor.water[-120:] == pytest.approx([SUPPLY_C] * 120, abs=0.1)
