"""The integration inside a real Home Assistant: its hold on the event loop, and its memory."""

from __future__ import annotations

import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from simulation_harness.ecodan.scenario import history_start_s
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub import config_dir
from simulation_harness.hub.launch import call_in_hub, run_job
from simulation_harness.outside.climate import load_climate

from .sections import BenchOptions

_START_DAY, _HISTORY_DAYS = 16, 4


def missing_home_assistant() -> dict[str, Any]:
    """A section's whole result where there is no Home Assistant; otherwise empty."""
    if find_spec("homeassistant"):
        return {}
    return {"skipped": "Home Assistant is not installed here; use scripts/harness"}


def run_inside_hub(
    function: str, options: BenchOptions, days: int, *, blank: bool = False
) -> dict[str, Any]:
    """Await a function of `inside_hub` in a new Home Assistant, in January."""
    # A bad data folder is refused here, where the message is still ours to give.
    load_climate("brussels", options.data_dir)
    house = {
        "start_day": _START_DAY,
        "history_days": _HISTORY_DAYS,
        "seed": options.seed,
        "data": options.data_dir and str(options.data_dir.absolute()),
    }
    start_s = history_start_s(RunOptions(start_day=_START_DAY, history_days=_HISTORY_DAYS))
    job = {"house": house, "days": options.days or days}
    target = f"{__package__}.inside_hub:{function}"
    if not blank:
        return dict(call_in_hub(target, job, start_s))
    with tempfile.TemporaryDirectory(prefix="kh-budget-mpc-") as name:
        path = Path(name)
        config_dir.install_integration(path)
        config_dir.install_simulated_house(path)
        config_dir.write_configuration(path)
        # The rig takes its time grid from the integration's package, which would load all of it.
        (path / "custom_components" / config_dir.DOMAIN / "__init__.py").write_text("")
        order = {"target": target, "start_s": start_s, "payload": job, "skip_pip": True}
        return dict(run_job(Path(sys.executable), path, order))


def measure(options: BenchOptions) -> dict[str, Any]:
    """Two hubs, one without the integration, so that nothing of ours hides in the baseline."""
    if why := missing_home_assistant():
        return why
    baseline_mb = run_inside_hub("without_us", options, days=1, blank=True)["memory_mb"]
    ours = run_inside_hub("with_us", options, days=1)
    return {
        "longest_hold_cpu_ms": max(
            ours[k]["longest_hold_cpu_ms"] for k in ("running", "reloading")
        ),
        "memory_above_baseline_mb": ours["memory_mb"] - baseline_mb,
        "baseline_mb": baseline_mb,
        **ours,
    }
