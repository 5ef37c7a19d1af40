"""Planned moves in the closed loop: a curve offset, a minimum flow, and few writes."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.planning.heat_planner import _admissible
from custom_components.kh_budget_mpc.control.planning.sequential import _outcome
from custom_components.kh_budget_mpc.control.results import Shortfall
from custom_components.kh_budget_mpc.control.settings import OffsetRange
from custom_components.kh_budget_mpc.control.signals import Mode
from custom_components.kh_budget_mpc.control.steering.lever_watch import LeverWatch
from custom_components.kh_budget_mpc.control.steering.write_log import WriteLog
from custom_components.kh_budget_mpc.control.supervisor import Supervisor
from simulation_harness.ecodan.closed_loop import ClosedLoop
from simulation_harness.ecodan.lever import Controls, prepare
from simulation_harness.ecodan.scenario import controller_settings, settled_site
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError

JANUARY = RunOptions(start_day=20, history_days=5, tariff="three-rate")


@cache
def _past():
    site = settled_site(JANUARY)
    samples = [(site.step(), site.sample())[1] for _ in range(5 * 1440)]
    return site, aggregate(samples, controller_settings(JANUARY, site.house))


class Home:
    def __init__(self, limits=None, **flags):
        options, self.site = replace(JANUARY, **flags), _past()[0].fork()
        settings = controller_settings(options, self.site.house)
        self.settings = replace(settings, heat_pump=replace(settings.heat_pump, **limits or {}))
        self.supervisor, self.controls = Supervisor(self.settings), Controls(self.site, options)
        self.supervisor.seed(_past()[1])
        prepare(self.site, options)
        self.loop = ClosedLoop(self.site, self.supervisor, 96, "three-rate", None, self.controls)

    def run(self, steps):
        """The comfort temperature, and the flow target, after each step."""
        rows = [
            (self.loop.run_step(), self.site.comfort_c, self.site.heat_pump.target_c)[1:]
            for _ in range(steps)
        ]
        return np.array(rows).T

    def tick(self, **readings):
        self.site.time_s -= 30
        sample = replace(self.controls.sample(), **readings)
        self.site.time_s += 30
        return self.supervisor.tick(sample, Mode.ACTIVE)


def moves(plan):
    return np.flatnonzero(np.diff(plan.lever))


@pytest.mark.parametrize("lever", ["offset", "min-flow"])
def test_a_curve_is_steered_into_the_cheap_hours_within_its_writes(lever):
    home = Home(lever=lever, max_writes=12)
    comfort_c, target_c = home.run(72)
    assert 3 <= home.loop.writes <= 12
    assert comfort_c.min() > 20.5
    cheap, dear = target_c[4 * 13 + 1 : 4 * 16 - 1], target_c[4 * 16 + 1 :]
    assert cheap.mean() > dear.mean() + 5


def test_the_plan_itself_fits_the_writes_and_their_interval():
    home = Home({"min_write_interval_s": 7200, "feedback": False}, max_writes=5)
    home.run(2)
    plan = home.tick().decision.plan
    assert 2 <= len(moves(plan)) <= 5 - home.loop.writes
    assert np.diff(moves(plan)).min() >= 8


def test_the_planner_knows_what_a_narrow_range_cannot_deliver():
    wide = Home(lever="offset")
    narrow = Home({"offsets": OffsetRange(lowest=-1, highest=1)}, lever="offset")
    for home in (wide, narrow):
        home.run(2)
    free, held = (home.tick().decision.plan for home in (wide, narrow))
    assert set(held.lever) <= {-1, 0, 1}
    assert np.ptp(held.heat_kw) < np.ptp(free.heat_kw)
    assert held.heat_kw.mean() == pytest.approx(free.heat_kw.mean(), rel=0.3)


def test_moves_are_priced_by_the_planners_own_objective():
    home = Home(lever="offset")
    tuning = replace(home.settings.tuning, move_blocking=False)
    home.supervisor.reconfigure(replace(home.settings, tuning=tuning))
    home.run(1)
    plan, program = home.tick().decision.plan, home.supervisor.controller.last_problem
    inputs = _admissible(program, plan.heat_kw[:, None])
    assert plan.objective == pytest.approx(_outcome(program, inputs).objective)


def test_a_warm_house_is_stopped_on_a_setpoint_that_keeps_frost_out():
    home = Home({"supply_min_c": 5.0}, max_writes=12, prohibit=True)
    home.site.building.air_c = home.site.building.slab_c = 27.0
    home.run(2)
    assert home.site.heat_pump.prohibit
    assert home.site.heat_pump.setpoint_c > 10


def test_an_offset_never_asks_for_more_than_the_highest_flow():
    home = Home({"supply_max_c": 32.0}, lever="offset")
    assert 30 < home.run(28)[1].max() < 33


def test_a_curve_that_is_too_low_is_named():
    home = Home({"offsets": OffsetRange(lowest=-1, highest=1)}, lever="offset", alpha=(0.005,))
    pump = home.site.heat_pump
    pump.curve = replace(pump.curve, at_5_c=pump.curve.at_5_c - 4)
    home.run(96)
    assert pump.offset_k == 1
    assert home.tick().decision.shortfall is Shortfall.CURVE_TOO_LOW


def test_a_rescue_raises_the_curve_and_a_restart_earns_no_writes():
    home = Home(lever="offset")
    home.run(2)
    command = home.tick(room_c=(10.0,)).command
    assert command.urgent
    assert command.offset >= 5
    stored = json.loads(json.dumps(home.supervisor.to_dict()))
    assert stored["moves"]["writes_s"]
    assert Supervisor(home.settings, stored).to_dict()["moves"] == stored["moves"]


def test_a_write_counts_for_a_day_even_if_the_clock_is_set_back():
    log = WriteLog()
    for time_s in (100_000, 103_600):
        log.note(time_s)
    assert log.left(100_000 + 86_400 - 900, 4, steps=6).tolist() == [2, 3, 3, 3, 3, 4]
    assert log.left(0, 4)[0] == 2
    assert log.left(86_400, 4)[0] == 4


def test_too_few_writes_are_named_only_while_the_budget_is_overspent():
    watch = LeverWatch()
    for _ in range(20):
        watch.observe(Shortfall.TOO_FEW_WRITES, in_debt=False)
    assert watch.cause is None
    watch.observe(None, in_debt=True)
    assert watch.cause is Shortfall.TOO_FEW_WRITES
    for _ in range(96):
        watch.observe(None, in_debt=True)
    assert watch.cause is None


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"max_writes": 3}, "--max-writes must be from 4"),
        ({"no_power_meter": True}, "needs --no-heat-meter"),
        ({"lever": "offset", "controller": "default"}, "need a planner"),
        ({"lever": "offset", "case": "one-zone"}, "--lever is for"),
    ],
)
def test_flags_that_cannot_work_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        RunOptions(**flags)


def test_restarts_earn_the_plan_no_writes():
    home, moves_made = Home(lever="offset", max_writes=4), 0
    home.site.building.air_c -= 2
    for _ in range(7):
        writes = home.loop.writes
        home.run(2)
        moves_made += home.loop.writes - writes
        home.controls.apply(None)
        restarted = Supervisor(home.settings, json.loads(json.dumps(home.supervisor.to_dict())))
        home.supervisor = home.loop._supervisor = restarted
    assert 2 <= moves_made <= 4
