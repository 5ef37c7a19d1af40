"""Fills a hub's config folder."""

from __future__ import annotations

import json
import shutil
import socket
from pathlib import Path
from typing import Any

from simulation_harness.errors import InputError

DOMAIN = "kh_budget_mpc"
HOUSE_DOMAIN = "simulated_house"
HOUSE_PLATFORMS = ("binary_sensor", "number", "select", "sensor", "switch", "valve")
LOOPBACK = "127.0.0.1"
_HARNESS = Path(__file__).parents[1]


def free_port(port: int = 0) -> int:
    """`port` if it can be listened on, or for 0 any port that can."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 1 to 65535, or 0 for any, not {port}")
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError as error:
            raise InputError(
                f"cannot listen on port {port} ({error.strerror}); choose another with --port"
            ) from error
        return int(probe.getsockname()[1])


def install_integration(config_dir: Path) -> None:
    """Copy the one folder, as HACS does."""
    folder = Path("custom_components", DOMAIN)
    _replace_tree(_HARNESS.parent / folder, config_dir / folder)


def install_simulated_house(config_dir: Path, component: str = f"{__package__}.component") -> None:
    """Copy the harness in, so that the hub sees none of the packages installed beside it."""
    _replace_tree(_HARNESS, config_dir / _HARNESS.name)
    folder = config_dir / "custom_components" / HOUSE_DOMAIN
    folder.mkdir(parents=True, exist_ok=True)
    manifest = {
        "domain": HOUSE_DOMAIN,
        "name": "Simulated house",
        "codeowners": [],
        "config_flow": True,
        "integration_type": "hub",
        "iot_class": "calculated",
        "single_config_entry": True,
        "version": "1.0.0",
    }
    files = {
        "manifest.json": json.dumps(manifest),
        "__init__.py": f"from {component} import async_setup_entry, async_unload_entry\n",
        "config_flow.py": f"from {__package__}.component import SimulatedHouseFlow\n",
    }
    for platform in HOUSE_PLATFORMS:
        files[f"{platform}.py"] = f"from {__package__}.entities import async_setup_entry\n"
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")


def write_configuration(config_dir: Path, utc_offset_h: int = 1, **integrations: Any) -> None:
    """Write configuration.yaml. It has no `default_config`, which would scan the network."""
    home = {
        "name": "Simulated house",
        "latitude": 50.9,
        "longitude": 4.53,
        "elevation": 58,
        "unit_system": "metric",
        "currency": "EUR",
        "country": "BE",
        # These zones have no clock changes, and their sign is reversed.
        "time_zone": f"Etc/GMT{-utc_offset_h:+d}",
    }
    # JSON is YAML.
    text = json.dumps({"homeassistant": home, "recorder": {}} | integrations, indent=2)
    (config_dir / "configuration.yaml").write_text(text, "utf-8")


def listen_on(config_dir: Path, port: int) -> None:
    """Loopback only. Given in YAML, this would be a trial that ends on every address."""
    stable = {
        "server_host": [LOOPBACK],
        "server_port": port,
        "cors_allowed_origins": [],
        "login_attempts_threshold": -1,
        "ip_ban_enabled": True,
        "ssl_profile": "modern",
        "use_x_frame_options": True,
        "created_at": "2026-01-01T00:00:00+00:00",
        "error": None,
        "error_message": None,
    }
    data = {"stable": stable, "pending": None, "yaml_migration_done": True}
    write_store(config_dir, "http", data, version=2, minor_version=2)


def skip_onboarding(config_dir: Path) -> None:
    """Mark the welcome steps as done."""
    done = ["user", "core_config", "analytics", "integration"]
    write_store(config_dir, "onboarding", {"done": done}, version=4)


def write_store(
    config_dir: Path, key: str, data: object, version: int = 1, minor_version: int = 1
) -> None:
    """One of Home Assistant's own stores."""
    path = config_dir / ".storage" / key
    path.parent.mkdir(parents=True, exist_ok=True)
    store = {"version": version, "minor_version": minor_version, "key": key, "data": data}
    path.write_text(json.dumps(store), "utf-8")


def _replace_tree(source: Path, target: Path) -> None:
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__"))
