"""A short fault campaign through a real Home Assistant."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.e2e


def test_a_short_campaign_breaks_no_rule():
    flags = ["--faults", "20", "--profile", "f1p_mqtt", "--json"]

    done = subprocess.run(
        [sys.executable, "-m", "simulation_harness", "campaign", *flags],
        capture_output=True,
        text=True,
        check=False,
    )

    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    measured = result["profiles"]["f1p_mqtt"]
    assert result["faults"] >= 20
    assert {"crash", "restart", "store_damaged", "clock_jump"} <= result["kinds"].keys()
    assert measured["setpoint_writes"] > 0
    assert measured["prohibits_to_release"] > 0
