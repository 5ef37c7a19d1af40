"""What `serve` answers, beside what the real FMUs answered to the same requests."""

import json

import numpy as np
import pytest

from simulation_harness.boptest.recordings import read_recording
from tests.harness.boptest.recorded import DATA, key_values, needs_data

pytestmark = needs_data
NAMES = {"case1": "bestest_hydronic_heat_pump", "case2": "twozone_apartment_hydronic"}
BOTH = pytest.mark.parametrize("case", NAMES)
UNCERTAIN = {"temperature_uncertainty": "medium", "solar_uncertainty": "low", "seed": 1}


@pytest.fixture
def call(serve, ask, case):
    server = serve(DATA)
    test_id = ask(server, "POST", f"/testcases/{NAMES[case]}/select")[1]["testid"]

    def payload(method, endpoint, **body):
        status, reply = ask(server, method, f"/{endpoint}/{test_id}", body or None)
        assert (status, reply["status"]) == (200, 200), reply
        assert "twin" in reply["message"]
        return reply["payload"]

    return payload


@BOTH
def test_points_have_the_recorded_names_units_and_limits(call, case):
    def facts(points):
        return {name: point | {"Description": bool(point["Description"])} for name, point in points}

    for endpoint in ("inputs", "measurements", "forecast_points"):
        recorded = json.loads((DATA / case / f"api/get_{endpoint}.json").read_text())
        assert facts(call("GET", endpoint).items()) == facts(recorded.items())
    assert call("GET", "step") == key_values(DATA / case / "api/get_step.csv")["step"]


@BOTH
def test_the_state_after_a_warm_up_has_the_recorded_points_and_weather(call, case):
    points = call("PUT", "initialize", start_time=43200, warmup_period=43200)
    recorded = key_values(DATA / case / "api/initial_values.csv")
    assert points.keys() == recorded.keys()
    for name in [name for name in recorded if "reaWea" in name]:
        assert points[name] == pytest.approx(recorded[name], rel=2e-4, abs=1e-6), name


@pytest.mark.parametrize("case", ["case1"])
@pytest.mark.parametrize(
    ("name", "body"),
    [("no_data", {}), ("false_overwrite", {"oveHeaPumY_activate": 0, "oveHeaPumY_u": 0.3})],
)
def test_the_first_hour_matches_on_every_point(call, case, name, body):
    points = call("POST", "advance", **body)
    for key, value in key_values(DATA / case / f"api/advance_{name}.csv").items():
        kelvin = 250 < value < 330
        assert points[key] == pytest.approx(value, **{"abs": 0.3} if kelvin else {"rel": 0.02}), key


@BOTH
def test_exact_forecasts_match(call, case):
    recorded = read_recording(DATA / case / "api/put_forecast_all.csv")
    names = [name for name in recorded if name != "time"]
    issued = call("PUT", "forecast", point_names=names, horizon=7200, interval=1800)
    for name, values in recorded.items():
        assert issued[name] == pytest.approx(values, rel=3e-4, abs=1e-6), name


@BOTH
def test_uncertain_forecasts_match_through_the_recorded_sequence(call, case):
    call("PUT", "scenario", **UNCERTAIN)
    for suffix, step_s, horizon_s, interval_s in (
        ("", 0, 86400, 3600),
        ("_5min", 300, 86400, 3600),
        ("_next_hour", 3600, 86400, 3600),
        ("_interval", 0, 86400, 1800),
        ("_horizon", 0, 172800, 3600),
    ):
        call("PUT", "step", step=step_s)
        call("POST", "advance")
        recorded = read_recording(DATA / case / f"api/put_forecast_uncertain{suffix}.csv")
        names = [name for name in recorded if name != "time"]
        issued = call("PUT", "forecast", point_names=names, horizon=horizon_s, interval=interval_s)
        assert issued["time"] == recorded["time"].tolist()
        assert issued["TDryBul"] == pytest.approx(recorded["TDryBul"], abs=1e-9)
        assert issued["HGloHor"] == pytest.approx(recorded["HGloHor"], abs=1e-4)
        # Direct and diffuse stay exact.
        assert issued["HDirNor"] == pytest.approx(recorded["HDirNor"], abs=1)


@BOTH
@pytest.mark.parametrize("table", ["setpoints", "occupancy", "internal_gains", "prices"])
def test_schedules_and_prices_match_all_year(call, case, table):
    recorded = read_recording(DATA / case / f"{table}.csv")
    change_s = recorded.pop("time_s")
    # The tables' last hours are filled in from the next year.
    issued = call("PUT", "forecast", point_names=[*recorded], horizon=364 * 86400, interval=900)
    rows = np.searchsorted(change_s, issued["time"], side="right") - 1
    for name, values in recorded.items():
        np.testing.assert_allclose(issued[name], values[rows], err_msg=name)


@pytest.mark.parametrize("case", ["case1"])
def test_results_include_both_ends_and_stop_at_what_was_simulated(call, case):
    call("POST", "advance")
    for name, first_s, last_s in (("inner", 900, 2700), ("outer", -3600, 7200)):
        recorded = read_recording(DATA / case / f"api/partial_results_{name}.csv")
        names = [*recorded][1:]
        results = call("PUT", "results", point_names=names, start_time=first_s, final_time=last_s)
        assert results == {key: values.tolist() for key, values in recorded.items()}


@pytest.mark.parametrize("case", ["case1"])
def test_kpis_match_at_the_start_and_after_two_days(call, case):
    def check(name):
        kpis, recorded = call("GET", "kpi"), key_values(DATA / case / f"api/kpis_{name}.csv")
        assert kpis.keys() == recorded.keys()
        for key in recorded.keys() - {"time_rat"}:
            tolerance = 0.1 if key == "tdis_tot" else 0.03
            assert kpis[key] == pytest.approx(recorded[key], rel=tolerance), (name, key)

    call("PUT", "initialize", start_time=43200, warmup_period=43200)
    check("initialize_initial")
    start = call("PUT", "scenario", time_period="peak_heat_day")["time_period"]
    assert start["time"] == 16 * 86400
    assert start["reaTZon_y"] == pytest.approx(294.46, abs=0.05)
    call("PUT", "step", step=2 * 86400)
    call("POST", "advance")
    for tariff in ("constant", "dynamic", "highly_dynamic"):
        call("PUT", "scenario", electricity_price=tariff)
        check(f"peak_heat_day_{tariff}")
