"""Runs each profile's share of a campaign in a process of its own, and adds up the results."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from simulation_harness.errors import RunError
from simulation_harness.hub import config_dir as folder
from simulation_harness.hub.launch import hub_variables, log_tail
from simulation_harness.progress import say


def run_campaign(
    profiles: Sequence[str], faults: int, seed: int, season: str = "spring"
) -> dict[str, Any]:
    """Share at least `faults` faults out among the profiles."""
    if find_spec("homeassistant") is None:
        raise RunError("the campaign needs Home Assistant installed: run it with scripts/harness")
    share = -(-faults // len(profiles))
    results = {}
    for profile in profiles:
        say(f"{profile}: {share} faults")
        job = {"profile": profile, "faults": share, "seed": seed, "season": season}
        results[profile] = _run_profile(job)
    kinds: Counter[str] = sum((Counter(r.pop("kinds")) for r in results.values()), Counter())
    violations = [f"{name}: {text}" for name, r in results.items() for text in r.pop("violations")]
    return {
        "seed": seed,
        "season": season,
        "faults": kinds.total(),
        "violations": violations,
        "kinds": dict(sorted(kinds.items())),
        "profiles": results,
    }


def _run_profile(job: dict[str, Any]) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="kh-budget-mpc-") as name:
        config_dir = Path(name)
        folder.install_integration(config_dir)
        folder.install_simulated_house(config_dir)
        folder.write_configuration(config_dir)
        folder.listen_on(config_dir, folder.free_port())
        done = subprocess.run(
            [sys.executable, "-m", f"{__package__}.worker", json.dumps(job)],
            cwd=config_dir,
            env=hub_variables(config_dir),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            check=False,
        )
        if done.returncode:
            raise RunError(f"the hub ended with status {done.returncode}{log_tail(config_dir)}")
    result: dict[str, Any] = json.loads(done.stdout)
    return result
