"""Each kind of plumbing does to the simulated house what its key says."""

import numpy as np
import pytest

from simulation_harness.ecodan.heat_pump import FlowMode, Operation
from simulation_harness.ecodan.house import sized_house
from simulation_harness.ecodan.site import Site
from simulation_harness.errors import InputError
from simulation_harness.outside.climate import load_climate


def heated(minutes, setpoint_c=40.0, **keys):
    """The site after some minutes from midnight in flow mode, and its heat in each of them."""
    site = Site(sized_house(keys), load_climate("brussels", None), start_day=100)
    site.heat_pump.mode, site.heat_pump.setpoint_c = FlowMode.FLOW, setpoint_c
    heat_kw = np.array([(site.step(), site.heat_pump.heat_kw)[1] for _ in range(minutes)])
    return site, heat_kw


@pytest.mark.parametrize(
    ("keys", "supply_c"),
    [({"probe_offset_k": 5}, 35), ({"probe_offset_k_per_kw": -0.5}, 27), ({"primary_c": 50}, 50.5)],
)
def test_misplaced_probes_misread_the_water_and_not_the_heat(keys, supply_c):
    site, heat_kw = heated(25, 30.0, **keys)
    assert site.sample().supply_c == pytest.approx(supply_c, abs=0.7)
    assert site.sample().heat_kw == pytest.approx(heat_kw[-1], rel=0.08)


def test_a_quiet_mode_caps_the_heat_until_its_hour():
    _, heat_kw = heated(90, quiet_max_kw=6, quiet_to_h=1)
    assert heat_kw[:60].max() <= 6 < 10 < heat_kw[60:].max()


def test_the_backup_heater_joins_a_flow_that_stays_short_and_is_paid_for():
    site, heat_kw = heated(35, quiet_max_kw=6, backup_heater_kw=3, flags_wired=True)
    assert heat_kw[:29].max() <= 6
    assert heat_kw[-1] == pytest.approx(9, abs=0.01)
    assert site.sample().backup_heater
    assert site.sample().power_kw > 4


def test_a_lock_out_stops_the_unit_or_limits_its_power():
    site, heat_kw = heated(30, lock_out_to_h=2, flags_wired=True)
    assert not heat_kw.any()
    assert site.sample().locked_out

    site, _ = heated(30, lock_out_to_h=2, power_limit_kw=1.2, flags_wired=True)
    assert site.sample().power_limit_kw == 1.2
    assert site.sample().power_kw == pytest.approx(1.3, abs=0.2)


def test_a_wall_thermostat_and_radiator_valves_hold_the_heat_back():
    site, _ = heated(30, wall_thermostat_c=20)
    assert site.heat_pump.operation is Operation.IDLE
    assert heated(240, radiator_valves_c=20)[1].sum() < 0.4 * heated(240)[1].sum()


def test_a_unit_on_its_curve_shows_our_setpoint_and_ignores_it():
    site, _ = heated(30, stays_on_curve=True)
    assert site.sample().setpoint_c == 40
    assert site.sample().supply_c < 32


def test_bad_plumbing_is_refused_by_its_key():
    with pytest.raises(InputError, match="stays_on_curve must be true or false"):
        sized_house({"stays_on_curve": 1})
    with pytest.raises(InputError, match="quiet_from_h must be a number from 0 to 24"):
        sized_house({"quiet_from_h": 25})
