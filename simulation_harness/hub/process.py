"""A whole Home Assistant on the real clock, started through its own command line."""

from __future__ import annotations

import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from simulation_harness.errors import RunError

from .api import Api, ApiError
from .config_dir import LOOPBACK, free_port, listen_on
from .launch import hub_variables, log_tail

RESTART_STATUS = 100
PARENT_VARIABLE = "KH_BUDGET_MPC_PARENT"
# The first boot installs some forty packages.
BOOT_TIMEOUT_S = 900
_STOP_TIMEOUT_S = 120
_LAUNCHER = Path(__file__).with_name("loopback.py")

Value = TypeVar("Value")


class HubProcess:
    """One config folder's hub, which can be stopped and started again."""

    def __init__(self, python: Path, config_dir: Path, port: int) -> None:
        self.config_dir = config_dir
        self.port = port
        self.url = f"http://{LOOPBACK}:{port}"
        self._python = python
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def pid(self) -> int | None:
        """The process id, while it runs."""
        return self._process.pid if self._process and self._process.poll() is None else None

    def start(self) -> None:
        """Start it, and wait until it serves pages."""
        # A hub that cannot have its port falls back to listening on every address.
        listen_on(self.config_dir, free_port(self.port))
        (self.config_dir / "home-assistant.log").unlink(missing_ok=True)
        with (self.config_dir / "console.log").open("wb") as console:
            self._process = subprocess.Popen(
                [self._python, "-P", _LAUNCHER, "--config", self.config_dir],
                cwd=self.config_dir,
                env=hub_variables(self.config_dir) | {PARENT_VARIABLE: str(os.getpid())},
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=console,
            )
        self.wait_for(lambda: Api(self.url).get("/manifest.json"), "start", BOOT_TIMEOUT_S)

    def wait_until_running(self, api: Api) -> None:
        """Wait until every integration has loaded."""
        self.wait_for(
            lambda: api.get("/api/config")["state"] == "RUNNING", "finish starting", BOOT_TIMEOUT_S
        )

    def wait_for(self, look: Callable[[], Value | None], what: str, timeout_s: float) -> Value:
        """The first true value of `look`. `what` completes "Home Assistant did not"."""
        deadline_s, last_error = time.monotonic() + timeout_s, ""
        while self.pid and time.monotonic() < deadline_s:
            if "Activating recovery mode" in log_tail(self.config_dir):
                self.kill()
                break
            try:
                if value := look():
                    return value
            except ApiError as error:
                last_error = f" ({error})"
            time.sleep(0.5)
        tail = log_tail(self.config_dir) or log_tail(self.config_dir, "console.log")
        raise RunError(f"Home Assistant did not {what}{last_error}{tail}")

    def wait(self) -> int:
        """Wait until it ends, and return its exit status."""
        return self._process.wait() if self._process else 0

    def stop(self) -> None:
        """Stop it cleanly, if it runs."""
        if self._process is None:
            return
        self._process.terminate()
        try:
            self._process.wait(_STOP_TIMEOUT_S)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            self.kill()

    def kill(self) -> None:
        """End it as a power cut would."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()
