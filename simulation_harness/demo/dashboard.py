"""The page that the demo opens on."""

from __future__ import annotations

from pathlib import Path

from simulation_harness.hub.config_dir import write_store

# The integration's own dashboard.
_PATH = "kh-budget-mpc"


def write_dashboard(config_dir: Path, hub: object = None) -> None:
    """Make the integration's dashboard everyone's default."""
    write_store(config_dir, "frontend.system_data", {"core": {"default_panel": _PATH}})
