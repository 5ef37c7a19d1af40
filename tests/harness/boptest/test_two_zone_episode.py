"""Whole episodes on the two-zone twin, in this process and behind BOPTEST's API."""

import numpy as np
import pytest

from simulation_harness.boptest.twin import Twin
from simulation_harness.boptest.two_zone import CASE
from simulation_harness.boptest.two_zone.past import gather
from simulation_harness.boptest.two_zone.planning import settings_for
from simulation_harness.episodes.episode import RunOptions, run_episode
from simulation_harness.outside.climate import load_climate

ONE_DAY = {"case": "two-zone", "start_day": 19, "days": 1}


def test_a_served_twin_gives_what_the_local_one_does(serve):
    server, flags = serve(), ONE_DAY | {"controller": "thermostat"}
    local = run_episode(RunOptions(**flags))
    served = run_episode(RunOptions(boptest_url=server.url, **flags))

    for name in ("true_comfort_c_1", "comfort_c_2", "duty_1", "duty_2", "power_kw"):
        np.testing.assert_allclose(served.trace[name], local.trace[name], atol=1e-9)
    assert 0.1 < np.mean(served.trace["duty_2"]) < 0.9
    scored = served.summary["boptest_kpis"]["ener_tot"]
    assert served.summary["electricity_kwh_per_m2"] == pytest.approx(scored, rel=5e-3)
    assert not server.api.tests


def test_the_papers_first_data_tells_the_loops_apart():
    options = RunOptions(preset="paper", history_days=1, **ONE_DAY)
    past, session = gather(Twin(CASE, load_climate("milan")), options, settings_for(options))

    assert past.records[-1].end_s == session.now_s == 19 * 86400
    heated = np.array([record.drive_k for record in past.records]) > 0
    assert (heated & ~heated[:, ::-1]).mean(axis=0).min() > 0.05
