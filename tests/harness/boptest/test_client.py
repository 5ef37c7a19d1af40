"""The client against the twins' server, and against one that fails in BOPTEST's ways."""

import json
import os
import signal
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from simulation_harness.boptest.client import Client
from simulation_harness.boptest.connect import open_plant
from simulation_harness.boptest.one_zone import CASE
from simulation_harness.boptest.plant import PlantError
from simulation_harness.episodes.episode import RunOptions, run_episode


@pytest.fixture
def failing(running):
    """A server that selects and stops, and gives any other request the reply it is told to."""

    def start(status, text, released=None):
        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                server.bodies.append(
                    json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                )
                server.paths.append(self.path)
                code, body = status, text if isinstance(text, str) else json.dumps(text)
                if "select" in self.path or "stop" in self.path:
                    code, body = 200, '{"testid": "7"}'
                elif released:
                    released.wait()
                    return
                self.send_response(code)
                self.end_headers()
                self.wfile.write(body.encode())

            do_PUT = do_POST  # noqa: N815

            def log_message(self, *_):
                pass

        server = running(HTTPServer(("127.0.0.1", 0), Handler))
        server.paths, server.bodies = [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        return server

    return start


@pytest.mark.parametrize("preset", ["paper", "product"])
def test_the_twin_and_the_server_give_the_same_episode(serve, preset):
    server = serve()
    direct = RunOptions(case="one-zone", preset=preset, start_day=20, days=1, seed=3)
    direct = replace(direct, history_days=10 if preset == "paper" else 5)
    here, there = run_episode(direct), run_episode(replace(direct, boptest_url=server.url))
    assert here.summary["share_in_control"] > 0.9
    for column, values in here.trace.items():
        np.testing.assert_array_equal(there.trace[column], values, column)
    assert there.summary["plant"] == f"{here.summary['plant']}, served at {server.url}"
    assert not server.api.tests


@pytest.mark.parametrize(
    ("status", "reply", "cause"),
    [
        (500, {"status": 500, "message": "Solver failed.", "payload": None}, "Solver failed"),
        (400, {"status": 400, "message": "Bad Request", "payload": "No start"}, "No start"),
        (400, {"errors": [{"msg": "Invalid testid: 7"}]}, "Invalid testid"),
        (500, "Something\nbroke!", "Something broke"),
        (200, "<html>", "without a payload"),
        (200, {"status": 200, "message": "Ended.", "payload": {}}, "has it ended"),
    ],
)
def test_every_error_form_gives_its_cause_and_frees_the_worker(failing, status, reply, cause):
    server = failing(status, reply)
    with pytest.raises(PlantError, match=cause):
        run_episode(RunOptions(case="one-zone", boptest_url=server.url))
    assert server.paths[-1] == "/stop/7"


def test_a_silent_server_times_out_and_the_request_is_not_repeated(failing):
    released = threading.Event()
    server = failing(200, "", released)
    client = Client(server.url, CASE.name, timeout_s=1)
    with pytest.raises(PlantError, match="no answer in time"):
        client.advance({})
    released.set()
    client.stop()
    assert server.paths[1:] == ["/advance/7", "/stop/7"]
    assert "twin" not in client.label


def test_requests_have_every_scenario_key_and_each_point_once(failing):
    server = failing(200, {"payload": {"time": [0], "a": [1]}})
    client = Client(server.url, CASE.name)
    client.set_scenario({"seed": 3})
    assert client.results(["a", "time", "a"], 0, 0) == {"time": [0], "a": [1]}
    client.stop()
    _, scenario, results, _ = server.bodies
    assert (len(scenario), scenario["seed"], scenario["time_period"]) == (5, 3, None)
    assert results["point_names"] == ["a"]


def test_a_server_that_has_gone_is_named(socket_enabled):
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
    with pytest.raises(PlantError, match=f"{url}.*refused"):
        Client(url, CASE.name)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_frees_the_worker(serve, number):
    server = serve()

    def interrupted_run():
        with open_plant(CASE, RunOptions(case="one-zone", boptest_url=server.url)):
            assert server.api.tests
            os.kill(os.getpid(), number)

    defaults = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    found = signal.signal(number, defaults[number])
    try:
        with pytest.raises((KeyboardInterrupt, SystemExit)):
            interrupted_run()
    finally:
        signal.signal(number, found)
    assert not server.api.tests
