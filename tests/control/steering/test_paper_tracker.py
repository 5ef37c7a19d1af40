"""The `paper` preset steers the Ecodan house as it did in release 0.1.0."""

import pytest

from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions


def test_the_field_protocol_uses_the_electricity_that_it_did():
    summary = run_episode(RunOptions(preset="paper", start_day=16, days=1)).summary
    assert summary["electricity_kwh"] == pytest.approx(28.15, abs=0.01)
