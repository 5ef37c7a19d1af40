import json
import threading
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from simulation_harness.boptest.api import Api
from simulation_harness.boptest.cases import CASES
from simulation_harness.boptest.server import Server


@pytest.fixture
def running(socket_enabled):
    """Serves any socketserver until the test ends."""
    with ExitStack() as stack:

        def start(server):
            thread = threading.Thread(target=stack.enter_context(server).serve_forever, args=[0.01])
            thread.start()
            stack.callback(thread.join)
            stack.callback(server.shutdown)
            return server

        yield start


@pytest.fixture
def serve(running):
    def start(data_dir=None, **kwargs):
        server = Server(Api(CASES, data_dir, **kwargs), 0)
        # So that closing it waits for its threads.
        server.daemon_threads = False
        return running(server)

    return start


@pytest.fixture
def ask():
    """One request that owes nothing to our client: (status, JSON or text)."""

    def request(server, method, path, body=None, kind="application/json"):
        with closing(HTTPConnection(*server.server_address, timeout=60)) as connection:
            content = body if isinstance(body, str | None) else json.dumps(body)
            connection.request(method, path, content, {"Content-Type": kind})
            response = connection.getresponse()
            text = response.read().decode()
        is_json = response.getheader("Content-Type").startswith("application/json")
        return response.status, json.loads(text) if is_json else text

    return request
