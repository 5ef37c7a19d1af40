"""Runs a coroutine inside a Home Assistant, in another process and on an accelerated clock."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError, RunError

from . import config_dir as folder
from .environment import hub_python, process_variables

_LOG_TAIL = 3000


def run_in_hub(target: str, options: RunOptions, start_s: float) -> EpisodeResult:
    """Await `module:function(hub, options)`, which returns an episode."""
    flags = {k: str(v.absolute()) if isinstance(v, Path) else v for k, v in asdict(options).items()}
    return EpisodeResult(**_in_new_hub({"target": target, "start_s": start_s, "options": flags}))


def call_in_hub(target: str, payload: Any, start_s: float) -> Any:
    """Await `module:function(hub, payload)`. Payload and result are JSON values."""
    return _in_new_hub({"target": target, "start_s": start_s, "payload": payload})


def _in_new_hub(job: dict[str, Any]) -> Any:
    installed = find_spec("homeassistant") is not None
    python = Path(sys.executable) if installed else hub_python()
    with tempfile.TemporaryDirectory(prefix="kh-budget-mpc-") as name:
        config_dir = Path(name)
        folder.install_integration(config_dir)
        folder.install_simulated_house(config_dir)
        folder.write_configuration(config_dir)
        # Home Assistant may install packages into its own environment, but not into ours.
        return run_job(python, config_dir, job | {"skip_pip": installed})


def run_job(python: Path, config_dir: Path, job: dict[str, Any]) -> Any:
    """Start `worker` in a prepared config folder, and return its result."""
    folder.listen_on(config_dir, folder.free_port())
    with tempfile.TemporaryDirectory(prefix="kh-budget-mpc-") as name:
        job_path, answer_path = Path(name, "job.json"), Path(name, "answer.json")
        job_path.write_text(json.dumps(job), "utf-8")
        status = subprocess.run(
            [python, "-m", f"{__package__}.worker", job_path, answer_path],
            cwd=config_dir,
            env=hub_variables(config_dir),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            check=False,
        ).returncode
        if not answer_path.exists():
            raise RunError(f"Home Assistant ended with status {status}{log_tail(config_dir)}")
        answer = json.loads(answer_path.read_text("utf-8"))
    if "input_error" in answer:
        raise InputError(answer["input_error"])
    if "run_error" in answer:
        raise RunError(answer["run_error"] + log_tail(config_dir))
    return answer["result"]


def hub_variables(config_dir: Path) -> dict[str, str]:
    """The hub finds the harness in its config folder."""
    return process_variables() | {"PYTHONPATH": str(config_dir)}


def log_tail(config_dir: Path, name: str = "home-assistant.log") -> str:
    """The end of the hub's log, to append to a message."""
    log = config_dir / name
    text = log.read_text("utf-8", "replace").strip() if log.exists() else ""
    return f". Its log ends:\n{text[-_LOG_TAIL:]}" if text else ""
