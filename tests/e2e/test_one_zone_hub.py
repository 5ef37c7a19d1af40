"""The installed integration heats the one-zone twin, which it reaches through BOPTEST's API."""

import threading

import pytest

from simulation_harness.boptest.api import Api
from simulation_harness.boptest.one_zone import CASE
from simulation_harness.boptest.server import Server
from simulation_harness.episodes.episode import RunOptions, run_episode

pytestmark = pytest.mark.e2e


def test_the_hub_drives_a_served_twin(socket_enabled):
    with Server(Api({CASE.name: CASE}, None), 0) as server:
        server.daemon_threads = False
        thread = threading.Thread(target=server.serve_forever)
        thread.start()
        try:
            # The recorded past begins in the year before.
            flags = {"start_day": 2, "days": 1, "history_days": 4, "alpha": (0.05,)}
            episode = run_episode(
                RunOptions(
                    case="one-zone", via_home_assistant=True, boptest_url=server.url, **flags
                )
            )
        finally:
            server.shutdown()
            thread.join()
    summary = episode.summary
    assert summary["errors_logged"] == 0
    assert summary["share_in_control"] > 0.9
    assert summary["writes_per_day"] > 2
    assert summary["max_below_bound_k"] < 2
    # The hub's schedule and the harness's bounds agree.
    assert summary["reported_kh_per_step"] == pytest.approx(summary["kh_per_step"], abs=0.005)
    assert episode.trace["time_s"][0] == 2 * 86400 + 900
    assert not server.api.tests
