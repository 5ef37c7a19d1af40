"""The hub's own Python environment: the newest Home Assistant and nothing of ours."""

from __future__ import annotations

import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

from simulation_harness.errors import RunError
from simulation_harness.progress import say

# The newest release that has been tried. A newer one is taken if there is one.
REQUIREMENT = "homeassistant>=2026.12.2"
_PYTHON = ">=3.14.2,<3.15"
_SYSTEM_CERTIFICATES = Path("/etc/ssl/certs/ca-certificates.crt")
_PACKAGE = Path(__file__).parents[1]
# These would lead the hub to our packages, or its installer to our environment.
_PRIVATE_VARIABLES = ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV", "UV_PYTHON", "UV_SYSTEM_PYTHON")


def cache_dir() -> Path:
    """Where environments and the demo's files are kept."""
    if chosen := os.environ.get("KH_BUDGET_MPC_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "kh-budget-mpc"


def process_variables() -> dict[str, str]:
    """The environment variables for the hub and its installer."""
    variables = {k: v for k, v in os.environ.items() if k not in _PRIVATE_VARIABLES}
    variables.setdefault("OPENBLAS_NUM_THREADS", "1")
    # uv carries its own certificates, which a company proxy is not among.
    if _SYSTEM_CERTIFICATES.exists():
        variables.setdefault("SSL_CERT_FILE", str(_SYSTEM_CERTIFICATES))
    return variables


def hub_python() -> Path:
    """The hub's interpreter, built on first use. A second caller waits for the first."""
    home = cache_dir() / "hub"
    python, built = home / "bin" / "python", home / ".built"
    try:
        home.parent.mkdir(parents=True, exist_ok=True)
        with home.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (python.exists() and built.exists() and built.read_text() == REQUIREMENT):
                say(f"Installing Home Assistant into {home} (first time only)")
                uv("venv", "--clear", "--no-project", "--python", _find_python(), str(home))
                uv("pip", "install", "--compile-bytecode", "--python", str(python), REQUIREMENT)
                built.write_text(REQUIREMENT)
    except OSError as error:
        raise RunError(f"cannot build the hub's environment in {home}: {error}") from error
    return python


def _find_python() -> str:
    find = ("python", "find", "--system", "--no-project", _PYTHON)
    if found := uv(*find, required=False):
        return found
    uv("python", "install", "--no-bin", "3.14", required=False, UV_HTTP_RETRIES="0")
    if found := uv(*find, required=False):
        return found
    script = _PACKAGE / "_bundled" / "python314"
    if not script.exists():
        script = _PACKAGE.parent / "scripts" / "python314"
    return _run(["bash", str(script)], "Home Assistant needs Python 3.14.2 or later; install it")


def uv(*arguments: str, required: bool = True, **variables: str) -> str:
    """What uv prints. If it fails, a RunError, or "" unless it is `required`."""
    found = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")
    command = [found] if found else [sys.executable, "-m", "uv"]
    failure = f"`uv {arguments[0]}` failed" if required else None
    return _run([*command, *arguments], failure, **variables)


def _run(command: list[str], failure: str | None, **variables: str) -> str:
    """The command's output; if it fails, a RunError that starts with `failure`, or else ""."""
    done = subprocess.run(
        command,
        # Away from any project whose settings uv would read.
        cwd=cache_dir(),
        env=process_variables() | variables,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode and failure:
        raise RunError(f"{failure}:\n{done.stderr.strip()[-2000:]}")
    return "" if done.returncode else done.stdout.strip()
