"""A running EnergyPlus model, in a process of its own, that is stepped from here."""

from __future__ import annotations

import copy
import json
import socket
import subprocess
import sys
import tempfile
import weakref
from array import array
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from simulation_harness.errors import RunError

from .packages import packages_dir

_MAX_MESSAGE_BYTES = 4096
_LOG_TAIL = 2000
# Without our packages, and without the warning that a stray backslash in the wrapper causes.
_PYTHON = (sys.executable, "-I", "-S", "-Wignore::SyntaxWarning")


def _hang_up(line: socket.socket, process: subprocess.Popen[bytes]) -> None:
    line.close()
    process.wait()


class Engine:
    """`readings` holds the variables after the last step. A deep copy runs on by itself.

    `clock` is the month, the day and the hour of the next step.
    """

    def __init__(
        self,
        model: str,
        weather: Path,
        variables: Sequence[tuple[str, str]],
        schedules: Mapping[str, float],
    ) -> None:
        """`schedules` are those that each step sets, with their values for the warm-up days."""
        self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        # Once EnergyPlus has started, it holds all the files that it needs open.
        with tempfile.TemporaryDirectory(prefix="kh-budget-mpc-") as name:
            model_path, job_path = Path(name, "house.idf"), Path(name, "job.json")
            model_path.write_text(model, "utf-8")
            job = {
                "packages": str(packages_dir()),
                "model": str(model_path),
                "weather": str(weather),
                "folder": name,
                "variables": variables,
                "schedules": list(schedules),
                "warm_up": list(schedules.values()),
            }
            job_path.write_text(json.dumps(job), "utf-8")
            worker = Path(__file__).with_name("worker.py")
            with theirs:
                process = subprocess.Popen(
                    [*_PYTHON, worker, job_path, str(theirs.fileno())],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                )
            weakref.finalize(self, _hang_up, self._line, process)
            try:
                self._read()
            except RunError as error:
                log = Path(name, "eplusout.err")
                text = log.read_text("utf-8", "replace") if log.exists() else ""
                raise RunError(f"{error}\n{text[-_LOG_TAIL:]}".strip()) from None

    def step(self, values: Sequence[float]) -> None:
        """Set the schedules, and run one of the model's steps."""
        self._line.send(array("d", values))
        self._read()

    def __deepcopy__(self, memo: dict[int, Any]) -> Engine:
        twin = copy.copy(self)
        twin._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        weakref.finalize(twin, twin._line.close)
        with theirs:
            socket.send_fds(self._line, [b"fork"], [theirs.fileno()])
        twin._receive()
        return twin

    def _read(self) -> None:
        values = array("d", self._receive()).tolist()
        self.clock, self.readings = values[:3], values[3:]

    def _receive(self) -> bytes:
        try:
            if message := self._line.recv(_MAX_MESSAGE_BYTES):
                return message
        except ConnectionError:
            pass
        raise RunError("EnergyPlus has stopped")
