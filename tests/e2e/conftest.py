"""A running demo hub, shared by the tests that need the real thing."""

import os
from pathlib import Path

import pytest
import pytest_socket

from simulation_harness.demo.demo import running_demo


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker boots the demo for all who need it. Being the largest group, it starts first."""
    for item in items:
        if "_demo" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("demo"))


@pytest.fixture(scope="session")
def _demo(tmp_path_factory):
    # Naming a folder to keep skips the days of accelerated heating on the next run.
    folder = os.environ.get("KH_BUDGET_MPC_DEMO") or tmp_path_factory.mktemp("demo")
    pytest_socket.enable_socket()
    with running_demo(Path(folder)) as demo:
        yield demo


@pytest.fixture
def demo_hub(_demo, socket_enabled):
    """The newest Home Assistant, heating the simulated house. Leave it running and active."""
    _demo.api.tokens = {}
    _demo.api.log_in(_demo.username, _demo.password)
    return _demo


@pytest.fixture
def demo_weather_url(demo_hub):
    """The demo's Open-Meteo stand-in."""
    return demo_hub.weather_url
