"""The steering alone on the simulated Ecodan house, following a plan that we write by hand."""

from dataclasses import replace
from functools import cache
from math import inf, nan

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.heat_pump import HeatPumpModel
from custom_components.kh_budget_mpc.control.measure.aggregate import Aggregator
from custom_components.kh_budget_mpc.control.results import Plan, Shortfall, WaitingFor
from custom_components.kh_budget_mpc.control.settings import (
    HeatPumpSettings,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import Outlook, Sample
from custom_components.kh_budget_mpc.control.steering.choice import steering_for
from custom_components.kh_budget_mpc.control.steering.delivery import Delivery, Demand
from custom_components.kh_budget_mpc.control.steering.observer import Observer
from custom_components.kh_budget_mpc.control.steering.rationing import RationedSetpoint
from simulation_harness.ecodan.heat_pump import FlowMode
from simulation_harness.ecodan.house import sized_house
from simulation_harness.ecodan.site import Site
from simulation_harness.outside.climate import load_climate

FLOOR = HeatPumpModel(peak_kw=11, peak_input=11, low_kw=3, slow_k_per_kw=0.6)
RADIATORS = {"mass_mj_per_k": 25, "slab_mj_per_k": 1.5, "emitter_w_per_k": 420}
climate = cache(lambda: load_climate("brussels", None))


class Loop:
    """From midnight in January. Each row: heat, setpoint, the flow's shortfall, backup heat."""

    def __init__(self, lower_c=20.0, limits=None, **house):
        self.site = Site(sized_house(house), climate(), start_day=16)
        self.pump = replace(FLOOR, slow_k_per_kw=1.6) if self.site.house.has_radiators else FLOOR
        zone = ZoneSettings(zone_id="house", alpha_kh=0.02)
        settings = Settings(zones=(zone,), heat_pump=HeatPumpSettings(**limits or {}))
        self.steering, self.minutes = steering_for(settings), Aggregator(settings)
        self.delivery, self.lower_c, self.records = self.steering.delivery, lower_c, []
        for _ in range(30):
            self.site.step()

    @property
    def outlook(self):
        return Outlook(
            start_s=self.site.time_s // 900 * 900,
            outdoor_c=np.full(96, self.site.outdoor_c),
            ghi_w_m2=np.zeros(96),
            lower_c=np.full((97, 1), self.lower_c),
            upper_c=np.full((97, 1), 30.0),
        )

    def fit(self, **plumbing):
        self.site.heat_pump.plumbing = replace(self.site.heat_pump.plumbing, **plumbing)

    def run(self, heat_kw, minutes, /, **readings):
        return np.transpose([self._minute(heat_kw, readings) for _ in range(minutes)])

    def _minute(self, heat_kw, readings):
        site, unit, outlook = self.site, self.site.heat_pump, self.outlook
        sample = replace(site.sample(), **readings)
        record = self.minutes.add(sample)
        self.steering.observe(sample, self.pump, self.minutes.interruptions)
        self.records += [self.delivery.close_step(record)] if record else []
        plan = Plan(
            start_s=outlook.start_s,
            inputs=np.full((96, 1), heat_kw),
            heat_kw=np.full(96, heat_kw),
            comfort_c=np.full((96, 1), site.comfort_c),
            lower_c=outlook.lower_c[1:],
            upper_c=outlook.upper_c[1:],
            objective=0.0,
        )
        if self.delivery.retry_s is None:
            unit.mode = FlowMode.FLOW
            unit.setpoint_c = self.steering.follow(sample, plan, outlook).setpoint_c
        else:
            unit.mode = FlowMode.CURVE
            self.steering.hand_back()
        site.step()
        short_k = unit.target_c - unit.supply_c if unit.heat_kw > 0 else 0.0
        return unit.heat_kw, unit.target_c, short_k, unit.backup_kw


@pytest.mark.parametrize(
    "plumbing",
    [
        {},
        {"probe_offset_k": 2},
        {"probe_offset_k": 5},
        {"probe_offset_k": 12},
        {"probe_offset_k": -5},
        {"probe_offset_k": 5, **RADIATORS},
        {"probe_offset_k_per_kw": 0.6},
        {"primary_c": 45},
        {"response_min": 12},
    ],
    ids=str,
)
def test_heat_follows_the_plan_wherever_the_probes_are(plumbing):
    loop = Loop(**plumbing)
    loop.run(5.0, 90)
    for heat_kw in (7.0, 4.5):
        loop.run(heat_kw, 45)
        delivered_kw = loop.run(heat_kw, 75)[0]
        assert np.median(delivered_kw) == pytest.approx(heat_kw, rel=0.15)
    assert loop.delivery.cause is None
    assert np.isinf(loop.delivery.max_heat_kw(loop.outlook)).all()


def test_a_probe_that_reads_low_does_not_keep_a_small_plan_from_its_heat():
    loop = Loop(probe_offset_k=-5)
    loop.run(3.5, 90)
    assert loop.run(3.5, 90)[0].mean() == pytest.approx(3.5, rel=0.2)


@pytest.mark.parametrize("offset_k", [0, 5, -5])
def test_probes_that_count_in_half_degrees_are_enough(offset_k):
    loop, random, heat_kw = Loop(probe_offset_k=offset_k), np.random.default_rng(0), []
    for _ in range(180):
        true_c = np.array([loop.site.sensors.supply_c, loop.site.sensors.return_c])
        supply_c, return_c = np.round(2 * random.normal(true_c, 0.1)) / 2
        metered_kw = (supply_c - return_c) * loop.site.house.flow_w_per_k / 1000
        heat_kw += [*loop.run(5.0, 1, supply_c=supply_c, heat_kw=metered_kw)[0]]

    assert np.median(heat_kw[75:]) == pytest.approx(5, rel=0.12)
    assert loop.delivery.cause is None


@pytest.mark.parametrize("more", [{}, {"probe_offset_k": 5}, RADIATORS], ids=str)
def test_a_quiet_mode_is_a_limit_and_no_offset_and_wakes_no_heater(more):
    loop = Loop(quiet_max_kw=6, quiet_from_h=2, quiet_to_h=5, backup_heater_kw=3, **more)
    loop.run(5.0, 90)
    _, _, _, backup_kw = loop.run(8.0, 170)

    assert not backup_kw.any()
    assert loop.records[-1].held_back
    tomorrow_kw = loop.delivery.max_heat_kw(loop.outlook)
    assert tomorrow_kw[-10:-2] == pytest.approx(6, abs=0.3)
    assert np.isinf(tomorrow_kw[12:-14]).all()
    loop.run(5.0, 30)
    assert np.median(loop.run(5.0, 60)[0]) == pytest.approx(5, rel=0.12)
    assert loop.delivery.to_dict()["probe_offset_k"] == pytest.approx(
        -more.get("probe_offset_k", 0), abs=0.5
    )


def test_a_limit_that_keeps_the_house_cold_is_named():
    loop = Loop(lower_c=23.0, quiet_max_kw=5, quiet_from_h=0, quiet_to_h=7)
    loop.run(9.0, 300)
    assert loop.delivery.cause is Shortfall.OUTPUT_LIMITED


def test_a_backup_heaters_heat_is_booked_apart():
    heater = {"backup_heater_kw": 3, "backup_below_k": 1.5, "backup_after_min": 5}
    loop = Loop(quiet_max_kw=5, flags_wired=True, **heater)
    backup_kw = loop.run(9.0, 120)[3]

    assert 0 < np.count_nonzero(backup_kw) <= 10
    booked_kwh = sum(record.backup_heat_kw for record in loop.records) / 4
    assert booked_kwh == pytest.approx(backup_kw.sum() / 60, rel=0.25)
    assert all(np.isnan(r.running_power_kw) for r in loop.records if r.backup_heat_kw)


@pytest.mark.parametrize("heat_kw", [0.0, 3.5, 13.0])
@pytest.mark.parametrize("house", [{}, RADIATORS], ids=["floor", "radiators"])
def test_a_unit_on_its_curve_is_found_out_within_the_hour(house, heat_kw):
    loop = Loop(stays_on_curve=True, **house)
    loop.site.heat_pump.mode = FlowMode.FLOW
    for _ in range(8):
        loop.site.step()
        loop.minutes.add(sample := loop.site.sample())
        loop.steering.observe(sample, loop.pump, loop.minutes.interruptions)
    loop.run(heat_kw, 60)

    assert loop.delivery.cause is Shortfall.HEAT_PUMP_NOT_FOLLOWING
    assert loop.steering.waiting(loop.site.time_s).what is WaitingFor.RETRY


@pytest.mark.parametrize(("mended", "heat_kw"), [(True, 0.0), (True, 5.0), (False, 5.0)])
def test_the_suspicion_ends_once_the_unit_is_mended_and_not_before(mended, heat_kw):
    loop = Loop(stays_on_curve=True)
    loop.run(5.0, 90)
    loop.fit(stays_on_curve=not mended)
    loop.run(heat_kw, 5 * 60)
    assert loop.delivery.cause is (None if mended else Shortfall.HEAT_PUMP_NOT_FOLLOWING)


@pytest.mark.parametrize("on_curve", [True, False])
def test_through_a_cloud_it_takes_hours(on_curve):
    loop = Loop(limits={"feedback": False}, stays_on_curve=on_curve)
    loop.run(10.0, 130)
    loop.run(0.0, 240)
    assert loop.delivery.cause is (Shortfall.HEAT_PUMP_NOT_FOLLOWING if on_curve else None)


@pytest.mark.parametrize("other", [{"wall_thermostat_c": 21}, {"radiator_valves_c": 20}], ids=str)
def test_a_thermostat_or_radiator_valves_are_named_and_the_flow_stays_low(other):
    loop = Loop(lower_c=22.5, **RADIATORS, **other)
    loop.run(10.0, 20 * 60)
    _, setpoint_c, _, _ = loop.run(10.0, 8 * 60)
    curve_c = loop.site.heat_pump.curve.supply_c(loop.site.outdoor_c)

    assert loop.delivery.cause is Shortfall.HEAT_STOPPED_ELSEWHERE
    assert setpoint_c.mean() <= curve_c + 3
    assert setpoint_c.max() < 46
    assert loop.records[-1].held_back


def test_hours_without_heat_in_a_cold_house_end_in_a_hand_back_until_heat_flows():
    loop = Loop(lower_c=23.0)
    loop.site.heat_pump.demand = False
    loop.run(8.0, 7 * 60 + 30)
    assert loop.delivery.cause is Shortfall.HEAT_PUMP_NOT_HEATING
    assert loop.delivery.retry_s is not None

    loop.site.heat_pump.demand = True
    loop.run(8.0, 50)
    assert (loop.delivery.cause, loop.delivery.retry_s) == (None, None)


def test_a_daily_lock_out_is_planned_for_from_the_third_day():
    loop = Loop(lock_out_from_h=2, lock_out_to_h=4, flags_wired=True)
    loop.run(5.0, 2 * 1440)
    assert np.flatnonzero(loop.delivery.max_heat_kw(loop.outlook) == 0).tolist() == [*range(6, 14)]
    assert loop.delivery.cause is None


def test_it_says_what_it_is_waiting_for():
    loop = Loop()
    loop.run(5.0, 5)
    loop.run(0.0, 1)
    assert loop.steering.waiting(loop.site.time_s).what is WaitingFor.RUN
    loop.run(0.0, 20)
    loop.run(5.0, 1)
    rest = loop.steering.waiting(loop.site.time_s)
    assert rest.what is WaitingFor.REST

    minutes = round((rest.until_s - loop.site.time_s) / 60)
    assert not loop.run(5.0, minutes)[0][3:].any()
    assert loop.run(5.0, 3)[0].any()
    assert loop.steering.waiting(loop.site.time_s) is None


@pytest.mark.parametrize("house", [{}, RADIATORS], ids=["floor", "radiators"])
def test_a_house_left_on_the_idle_setpoint_survives_a_week_of_frost(house):
    loop = Loop(limits={"supply_min_c": 15.0}, **house)
    loop.run(0.0, 1)
    unit, building = loop.site.heat_pump, loop.site.building
    unit.setpoint_c = loop.steering.idle_c(-10.0)
    for _ in range(7 * 1440):
        unit.step(building.water_c, -10.0)
        building.step(1000 * unit.heat_kw, -10.0, 4.0, 0.0, 0.0)

    assert building.air_c > 10


def test_a_take_over_in_the_midst_of_a_stop_names_a_setpoint():
    loop = Loop()
    loop.run(0.0, 30)
    tracker = loop.steering._tracker
    tracker._stopper.lifted_s, tracker.seen.running = loop.site.time_s, False
    loop.steering.hand_back()
    assert loop.run(0.0, 1)[1, 0] == 24


@pytest.mark.parametrize(("flow_c", "stopped"), [(26.0, False), (21.0, True)])
def test_with_valves_a_unit_may_rest_while_its_water_is_warm(flow_c, stopped):
    limits = HeatPumpSettings(has_valves=True)
    setpoint = RationedSetpoint(limits)
    setpoint.force(0, 27.5)
    seen = Observer(limits, setpoint)
    delivery = Delivery(seen, setpoint)
    demand = Demand(inf, nan, idle_c=24, room_c=20.3, cold_k=0.7, outdoor_c=6, holding_c=28)
    for minute in range(120):
        sample = Sample(
            time_s=60 * minute, room_c=(20.3,), supply_c=flow_c, heat_kw=0.0, setpoint_c=27.5
        )
        seen.observe(sample, FLOOR, 0.0, paused=False, asked_s=0.0)
        delivery.observe(sample, FLOOR, demand, paused=False)

    assert delivery.leeway(sample, demand).expects_stops is stopped
