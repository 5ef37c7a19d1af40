"""The one-zone twin against the FMU's recordings, and against physics."""

import numpy as np
import pytest

from simulation_harness.boptest.baseline_check import built_in_kpis
from simulation_harness.boptest.one_zone import CASE, calibrate
from simulation_harness.boptest.one_zone.parameters import calibrated
from simulation_harness.boptest.one_zone.replay import replay
from simulation_harness.boptest.recordings import baseline_windows
from simulation_harness.boptest.twin import Twin
from simulation_harness.outside.climate import load_climate
from tests.harness.boptest.recorded import DATA, needs_data

DAY_S = 86400


def speed(value):
    return {"oveHeaPumY_u": value, "oveHeaPumY_activate": 1}


def started(day=20, **kwargs):
    twin = Twin(CASE, load_climate("brussels"), **kwargs)
    twin.initialize(day * DAY_S, DAY_S)
    return twin


@needs_data
@pytest.mark.parametrize("recording", calibrate.HELD_OUT, ids=lambda recording: recording.name)
def test_it_follows_recordings_left_out_of_its_fit(recording):
    assert recording not in calibrate.FITTED_OPEN_LOOP + calibrate.FITTED_CLOSED_LOOP
    errors = calibrate.recording_errors(recording, DATA, calibrated())
    assert errors["zone_rmse_k"] <= 0.3
    assert abs(errors["energy_error_pct"]) <= 2


@needs_data
@pytest.mark.parametrize(("day", "kwh_m2", "tolerance"), [(16, 3.478, 0.03), (108, 1.774, 0.06)])
def test_the_built_in_controller_uses_the_recorded_energy(day, kwh_m2, tolerance):
    energy_kwh_m2, _ = built_in_kpis(CASE, load_climate("brussels", DATA), day)
    assert energy_kwh_m2 == pytest.approx(kwh_m2, rel=tolerance)


@needs_data
def test_it_holds_across_the_heating_season():
    climate = load_climate("brussels", DATA)
    errors = [
        built_in_kpis(CASE, climate, window.start_day)[0] / window.energy_kwh_m2 - 1
        for window in baseline_windows(DATA / "case1")[2::14]
    ]
    assert np.median(np.abs(errors)) <= 0.05


@needs_data
def test_a_stopped_pump_trips_the_compressor_as_in_the_fmu():
    recording = calibrate.FITTED_OPEN_LOOP[-1]
    real = recording.read(DATA)
    twin = replay(recording, real, load_climate("brussels", DATA), calibrated(), open_loop=True)
    assert np.mean((twin["reaPHeaPum_y"] > 0) == (real["reaPHeaPum_y"] > 0)) > 0.98
    assert twin["reaTSup_y"][100] == pytest.approx(real["reaTSup_y"][100], abs=0.1)


def test_part_load_wastes_the_fixed_losses():
    def system_cop(value):
        points = started().advance(speed(value))
        return points["reaQHeaPumCon_y"] / sum(points[name] for name in CASE.electric_points)

    assert system_cop(0.1) < 0.7 * system_cop(0.4) < 0.65 * system_cop(1)


def test_the_floor_gets_the_heat_that_the_condenser_gives():
    twin = started()
    twin.set_step(3 * DAY_S)
    twin.advance(speed(0.5))
    log = twin.results(["reaQHeaPumCon_y", "reaQFloHea_y"], 20 * DAY_S, np.inf)
    assert log["reaQFloHea_y"].sum() == pytest.approx(log["reaQHeaPumCon_y"].sum(), rel=0.01)


def test_how_time_is_cut_into_steps_does_not_matter():
    def after_an_hour(*steps_s):
        twin = started()
        for step_s in steps_s:
            twin.set_step(step_s)
            points = twin.advance(speed(1))
        return points

    whole, pieces = after_an_hour(3600), after_an_hour(7, 0, 1000.5, 2592.5)
    assert pieces == pytest.approx(whole, rel=2e-3)
    assert pieces["reaTZon_y"] == pytest.approx(whole["reaTZon_y"], abs=0.005)


def test_setpoint_and_fan_overrides_act():
    twin = started()
    twin.set_step(2 * DAY_S)
    points = twin.advance({"oveTSet_u": 291.15, "oveTSet_activate": 1})
    assert points["reaTZon_y"] == pytest.approx(291.15, abs=0.3)
    points = twin.advance({"oveFan_u": 0, "oveFan_activate": 1})
    assert points["reaQHeaPumCon_y"] == points["reaPFan_y"] == 0


def test_it_stays_sane_flat_out_in_summer():
    twin = started(day=200)
    twin.set_step(5 * DAY_S)
    twin.advance(speed(1))
    log = twin.results(["reaTZon_y", "reaTSup_y", "reaCOP_y"], -np.inf, np.inf)
    assert 303 < log["reaTZon_y"][-1] < log["reaTSup_y"].max() < 341
    assert 1 <= log["reaCOP_y"].min() <= log["reaCOP_y"].max() < 15


def test_forgetting_old_results_leaves_the_scores_alone():
    whole, forgetful = started(), started(memory_days=0.2)
    for _ in range(48):
        assert whole.advance({}) == forgetful.advance({})
    assert len(forgetful.results([], 0, np.inf)["time"]) < 1200
    assert forgetful.kpis() == pytest.approx(whole.kpis(), abs=1e-3, rel=1e-9)
    assert forgetful.kpis()["ener_tot"] == pytest.approx(whole.kpis()["ener_tot"], rel=1e-12)
