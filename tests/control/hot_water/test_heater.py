"""The planner against the harness's tank, which has twenty layers where the planner has two."""

import json
from dataclasses import replace
from itertools import pairwise
from math import nan

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.hot_water.heater import Costs, HotWater
from custom_components.kh_budget_mpc.control.hot_water.values import (
    TANK_STEPS,
    TankReading,
    TankSettings,
    TankState,
    TankWish,
)
from custom_components.kh_budget_mpc.control.signals import Activity, Mode, Sample
from simulation_harness.ecodan.tank import IMMERSION_KW, HotWaterSystem
from simulation_harness.outside.tariffs import THREE_RATE_BY_HOUR

FLAT = np.ones(96)
CHEAP = THREE_RATE_BY_HOUR.min()


class Bench:
    """A tank with a 7 kW heat pump at a COP of 3, on three rates, from midnight."""

    def __init__(self, tapping="M", flag=True, **settings):
        self.plant = HotWaterSystem(tapping, seed=1)
        self.settings = TankSettings(volume_l=self.plant.tank.volume_l, **settings)
        self.heater = HotWater(self.settings)
        self.wish = {"hot_c": 48.0}
        self.minute, self.mode, self.flag = 1440, Mode.ACTIVE, flag
        self.blocked, self.shown_c, self.room_cost = False, None, np.zeros(24)
        self.starts, self.targets_c, self.ready_c, self.plans = [], set(), [], []
        self._pipes_c = 30.0

    def run(self, minutes):
        plant = self.plant
        for _ in range(minutes):
            report = self.report = self._tick()
            plant.target_c = report.command.target_c if report.command else 50.0
            self.targets_c.add(plant.target_c)
            if report.command and report.command.start:
                plant.start()
            plant.forced |= bool(report.command and report.command.force)
            was_heating = plant.heating
            plant.step(*divmod(self.minute, 1440), blocked=self.blocked)
            if plant.heating and not was_heating:
                self._pipes_c = 30.0
                self.starts.append((self.minute, report.state, plant.forced))
            if plant.heater_on:
                plant.tank.heat(IMMERSION_KW / 60)
            elif plant.heating:
                self._pipes_c = plant.tank.through_coil(7.0, self._pipes_c)
            self.minute += 1
            if self.minute % 1440 in (420, 1140):
                self.ready_c.append(plant.tank.tap_c)
        return self

    def _tick(self):
        plant, time_s = self.plant, 60 * self.minute
        sample = Sample(
            time_s=time_s,
            room_c=(21.0,),
            outdoor_c=5.0,
            heat_kw=7.0 * plant.heating,
            power_kw=7 / 3 * plant.heating,
            activity=Activity.HOT_WATER if plant.heating and self.flag else Activity.HEATING,
        )
        probe_c = plant.tank.probe_c if self.shown_c is None else self.shown_c
        reading = TankReading(probe_c=probe_c, target_c=plant.target_c, heater_on=plant.heater_on)
        self.heater.observe(sample, reading)
        if self.minute % 15 == 0:
            minutes = (self.minute + 15 * np.arange(TANK_STEPS)) % 1440
            costs = Costs(
                outdoor_c=np.full(96, 5.0),
                price_per_kwh=THREE_RATE_BY_HOUR[minutes[:96] // 60],
                room_cost=self.room_cost[minutes[:96] // 60],
                barred=np.zeros(96),
            )
            wish = TankWish(ready=np.isin(minutes, (420, 1140)), **self.wish)
            self.heater.plan(time_s, wish, costs, self.mode)
            self.plans.append((time_s, self.heater.report(self.mode).runs))
        return self.heater.report(self.mode)

    def ours(self):
        return [minute for minute, state, _ in self.starts if state is TankState.HEATING]


@pytest.fixture(scope="module")
def week():
    return Bench().run(5 * 1440)


def test_runs_are_in_the_cheap_hours_and_the_water_is_ready(week):
    assert len(week.ours()) >= 8
    assert {THREE_RATE_BY_HOUR[minute // 60 % 24] for minute in week.ours()} == {CHEAP}
    assert min(week.ready_c) > 47.5
    assert week.plant.cold_draws == 0


def test_the_unit_can_always_reheat_and_its_heater_never_wakes(week):
    assert min(week.targets_c) == 45.0
    assert max(week.targets_c) <= 55.0
    assert week.plant.heater_minutes == 0


def test_loss_draws_and_the_cost_of_a_run_are_learned(week):
    watch = week.heater.watch
    assert week.report.daily_draw_kwh == pytest.approx(5.845, rel=0.15)
    assert week.report.loss_w_per_k == pytest.approx(week.plant.tank.loss_w_per_k, rel=0.2)
    assert watch.hourly_kwh[:6].sum() < 0.15 * watch.hourly_kwh.sum()
    assert watch.model.run_kw == pytest.approx(7 / 3, rel=0.03)
    # The usual tank would take a sixth less than this one.
    assert watch.model.run_kwh(48, 0.3, 50, 5.0) == pytest.approx((3.9 + 0.4) / 3, rel=0.08)


def test_the_next_run_seldom_moves(week):
    moves = sum(
        before[0].start_s != after[0].start_s
        for (_, before), (now_s, after) in pairwise(week.plans)
        if before and after and now_s < min(before[0].start_s, after[0].start_s) < now_s + 7200
    )
    assert moves <= len(week.ours()) / 2


def test_what_was_learned_survives_a_restart(week):
    stored = json.loads(json.dumps(week.heater.to_dict(), allow_nan=False))
    again = HotWater(week.settings, stored)
    assert again.watch.model == week.heater.watch.model
    assert again.watch.hot_c == week.heater.watch.hot_c
    raised = HotWater(replace(week.settings, highest_c=60.0), stored)
    assert raised.report(Mode.ACTIVE).highest_c == 60.0
    stored["evidence"]["spans"] = [[1.0]]
    with pytest.raises(ValueError, match="spans"):
        HotWater(week.settings, stored)


def test_a_run_keeps_out_of_the_rooms_way():
    free, busy = Bench(), Bench()
    busy.room_cost[13:16] = 0.3
    for bench, in_the_afternoon in ((free, True), (busy, False)):
        hours = [run.start_s // 3600 % 24 for run in bench.run(1).report.runs]
        assert any(13 <= hour < 16 for hour in hours) is in_the_afternoon


def test_a_boost_heats_at_any_price_and_only_once():
    bench = Bench().run(10 * 60)
    bench.wish["boost_s"] = 60.0 * bench.minute
    assert bench.run(2).report.state is TankState.BOOSTING
    assert not bench.run(100).report.boosting
    assert [state for minute, state, _ in bench.starts if minute >= 2040] == [TankState.BOOSTING]
    assert bench.plant.tank.probe_c >= 47


def test_the_immersion_heater_lowers_the_highest_target():
    bench = Bench(highest_c=60.0)
    bench.wish["hot_c"] = 58.0
    assert bench.run(1440).report.highest_c == 54.0
    assert bench.plant.heater_minutes <= 2


@pytest.mark.parametrize(("forced", "runs"), [(False, 1), (True, 3)])
def test_one_run_with_the_heater_or_forced_ones_lower_nothing(forced, runs):
    heater = HotWater(TankSettings(can_start=not forced, can_force=forced))
    costs = Costs(outdoor_c=FLAT, price_per_kwh=FLAT, room_cost=0 * FLAT, barred=0 * FLAT)
    for start_s in range(3600, 3600 * (runs + 1), 3600):
        wish = TankWish(hot_c=48.0, ready=np.zeros(TANK_STEPS, bool), boost_s=start_s)
        heater.observe(Sample(time_s=start_s, room_c=()), TankReading(probe_c=46.0))
        heater.plan(start_s, wish, costs, Mode.ACTIVE)
        assert heater.report(Mode.ACTIVE).command.force is forced
        sample = Sample(time_s=start_s + 60, room_c=(), activity=Activity.HOT_WATER)
        heater.observe(sample, TankReading(probe_c=46.0, heater_on=True))
        report = heater.report(Mode.ACTIVE)
        assert report.highest_c == 55.0
        assert report.command is None or not report.command.ours


def test_a_lifted_target_starts_runs_where_nothing_else_can():
    bench = Bench(can_start=False, flag=False).run(2 * 1440)
    assert len(bench.ours()) >= 2
    assert bench.plant.cold_draws == 0
    assert bench.report.state is not TankState.NOT_STARTING


def test_a_run_is_forced_only_where_no_ordinary_one_can_be_had():
    assert not any(forced for *_, forced in Bench(can_force=True).run(1440).starts)
    runs = Bench(can_start=False, can_force=True).run(2 * 1440).starts
    assert {forced for _, state, forced in runs if state is TankState.HEATING} == {True, False}


@pytest.mark.parametrize(
    ("fault", "value", "state"),
    [
        ("blocked", True, TankState.NOT_STARTING),
        ("shown_c", 30.0, TankState.NOT_STARTING),
        ("shown_c", nan, TankState.READING_MISSING),
        ("mode", Mode.SHADOW, TankState.SHADOWING),
        ("wish", {"hot_c": 48.0, "planned": False}, TankState.LEFT_TO_UNIT),
    ],
)
def test_the_unit_gets_its_tank_back_with_a_reason(fault, value, state):
    bench = Bench().run(8 * 60)
    setattr(bench, fault, value)
    assert bench.run(16 * 60).report.state is state
    assert bench.report.command is None
    assert len(bench.ours()) <= 4


def test_a_legionella_run_goes_to_its_end_and_is_noted():
    bench = Bench().run(12 * 60)
    assert bench.report.not_disinfected_s == pytest.approx(12 * 3600, abs=120)
    bench.plant.legionella = True
    bench.run(150)
    assert bench.plant.tank.tap_c > 59
    assert bench.report.not_disinfected_s < 2 * 3600
    assert bench.report.highest_c == 55.0


def test_settings_that_cannot_work_are_refused():
    for changes in ({"volume_l": 0.0}, {"rest_c": 56.0}):
        with pytest.raises(ValueError, match="tank's"):
            replace(TankSettings(), **changes)
