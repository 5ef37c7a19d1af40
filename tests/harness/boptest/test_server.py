"""The server's behaviour that no recording shows: envelopes, errors and limits."""

import pytest

from simulation_harness.boptest.api import IDLE_LIMIT_S, MAX_TESTS, Api
from simulation_harness.boptest.server import Server
from simulation_harness.errors import InputError

SELECT = "/testcases/bestest_hydronic_heat_pump/select"
FORECAST = {"point_names": ["TDryBul"], "horizon": 3600, "interval": 900}


@pytest.fixture
def call(serve, ask):
    server = serve()
    test_id = ask(server, "POST", SELECT)[1]["testid"]
    return lambda method, endpoint, *body: ask(server, method, f"/{endpoint}/{test_id}", *body)


def test_a_test_lives_from_select_to_stop(serve, ask):
    server = serve()
    assert server.server_address[0] == "127.0.0.1"
    assert len(ask(server, "GET", "/testcases")[1]) == 2
    assert ask(server, "GET", "/version")[1]["payload"] == {"version": "0.9.0"}
    assert ask(server, "POST", "/testcases/bestest_air/select")[0] == 404
    test_id = ask(server, "POST", SELECT)[1]["testid"]
    assert ask(server, "GET", f"/status/{test_id}") == (200, "Running")
    assert ask(server, "PUT", f"/stop/{test_id}") == (200, "OK")
    status, reply = ask(server, "GET", f"/name/{test_id}")
    assert (status, list(reply)) == (400, ["errors"])


def test_idle_tests_are_dropped_and_make_room(serve, ask):
    now_s = [0.0]
    server = serve(clock=lambda: now_s[0])
    kept, dropped, *_ = (ask(server, "POST", SELECT)[1]["testid"] for _ in range(MAX_TESTS))
    assert ask(server, "POST", SELECT)[0] == 503
    for _ in range(2):
        now_s[0] += 0.6 * IDLE_LIMIT_S
        assert ask(server, "GET", f"/step/{kept}")[0] == 200
    assert ask(server, "GET", f"/step/{dropped}")[0] == 400
    assert ask(server, "POST", SELECT)[0] == 200


@pytest.mark.parametrize(
    ("method", "endpoint", "body", "cause"),
    [
        ("PUT", "step", {"step": -1}, "step"),
        ("PUT", "step", {"step": "soon"}, "step"),
        ("PUT", "step", {"step": 1e12}, "at most"),
        ("PUT", "initialize", {"start_time": "nan", "warmup_period": 0}, "start_time"),
        ("PUT", "initialize", {"start_time": 0, "warmup_period": -5}, "warmup_period"),
        ("POST", "advance", {"oveValve_u": 1}, "oveValve_u"),
        ("POST", "advance", {"oveHeaPumY_u": [1]}, "oveHeaPumY_u"),
        ("POST", "advance", {"oveHeaPumY_activate": 0.5}, "0 or 1"),
        ("PUT", "forecast", FORECAST | {"interval": 0}, "interval"),
        ("PUT", "forecast", FORECAST | {"interval": 1e-6}, "at most"),
        ("PUT", "forecast", FORECAST | {"point_names": ["Rain"]}, "Rain"),
        ("PUT", "forecast", FORECAST | {"point_names": 3}, "point_names"),
        ("PUT", "results", {"point_names": ["x"], "start_time": 0, "final_time": 1}, "'x'"),
    ],
)
def test_bad_values_are_named_in_the_envelope(call, method, endpoint, body, cause):
    status, reply = call(method, endpoint, body)
    assert (status, reply["status"], reply["payload"]) == (400, 400, None)
    assert cause in reply["message"]
    assert call("POST", "advance")[1]["payload"]["time"] == 3600


@pytest.mark.parametrize("body", [{"start_time": 0}, "{not json", "[1]"])
def test_an_incomplete_request_has_its_cause_as_payload(call, body):
    status, reply = call("PUT", "initialize", body)
    assert (status, reply["message"], type(reply["payload"])) == (400, "Bad Request", str)


@pytest.mark.parametrize(
    "body", [{"time_period": "peak_heating_day"}, {"solar_uncertainty": "some"}, {"seed": "1"}]
)
def test_a_bad_scenario_changes_nothing(call, body):
    before = call("GET", "scenario")
    status, reply = call("PUT", "scenario", body | {"electricity_price": "dynamic"})
    assert (status, type(reply["payload"])) == (400, dict)
    assert call("GET", "scenario") == before


def test_a_scenario_without_uncertainty_clears_it(call):
    exact = call("PUT", "forecast", FORECAST)
    call("PUT", "scenario", {"temperature_uncertainty": "high", "seed": 4})
    assert call("PUT", "forecast", FORECAST) != exact
    assert call("PUT", "forecast", FORECAST | {"horizon": 49 * 3600})[0] == 400
    call("PUT", "scenario", {"electricity_price": "dynamic"})
    assert call("PUT", "forecast", FORECAST) == exact
    assert call("GET", "scenario")[1]["payload"]["seed"] is None


def test_inputs_are_clamped_and_stay_until_released(call):
    _, reply = call("POST", "advance", {"oveHeaPumY_u": -2, "oveHeaPumY_activate": 1})
    assert "WARNING" in reply["message"]
    assert reply["payload"]["oveHeaPumY_u"] == 0
    assert call("POST", "advance", {})[1]["payload"]["reaPHeaPum_y"] == 0
    released = call("POST", "advance", {"oveHeaPumY_activate": "false"})[1]["payload"]
    assert (released["oveHeaPumY_u"], released["oveHeaPumY_activate"]) == (1, 0)


def test_forms_are_understood(call):
    form = "application/x-www-form-urlencoded"
    assert call("PUT", "step", "step=450", form)[1]["payload"] == {"step": 450}
    _, reply = call("PUT", "forecast", "point_names=lat&horizon=900&interval=900", form)
    assert reply["payload"]["time"] == [0, 900]


def test_a_period_ends_after_fourteen_days(call):
    call("PUT", "scenario", {"time_period": "typical_heat_day"})
    call("PUT", "step", {"step": 15 * 86400})
    assert call("POST", "advance")[1]["payload"]["time"] == 122 * 86400
    status, reply = call("POST", "advance")
    assert (status, reply["payload"]) == (200, {})


def test_a_test_ends_at_its_final_time(call):
    call("PUT", "initialize", {"start_time": 0, "warmup_period": 0, "final_time": 600})
    assert call("POST", "advance")[1]["payload"]["time"] == 600
    assert call("POST", "advance")[1]["payload"] == {}


def test_a_port_in_use_is_refused(serve):
    with pytest.raises(InputError, match="cannot listen on port"):
        Server(Api({}, None), serve().server_port)
