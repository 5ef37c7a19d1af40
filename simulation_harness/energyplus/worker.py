"""EnergyPlus's process: `python worker.py JOB.json SOCKET`. It needs only the standard library.

EnergyPlus owns the loop and calls us before each step. We send the variables, and wait for the
schedules' values. A message that carries a socket asks for a copy of this process to serve it.
"""

from __future__ import annotations

import json
import os
import signal
import socket
import sys
import traceback
from array import array
from pathlib import Path
from typing import Any

_MAX_MESSAGE_BYTES = 4096


class _Worker:
    def __init__(self, job: dict[str, Any], line: socket.socket) -> None:
        sys.path.append(job["packages"])
        from pyenergyplus.api import EnergyPlusAPI  # type: ignore[import-not-found]

        self._job, self._line, self._api = job, line, EnergyPlusAPI()
        self._variables: list[int] = []
        self._schedules: list[int] = []

    def run(self) -> None:
        api, job = self._api, self._job
        state = api.state_manager.new_state()
        for name, key in job["variables"]:
            api.exchange.request_variable(state, name, key)
        api.runtime.set_console_output_status(state, False)
        api.runtime.callback_begin_zone_timestep_before_init_heat_balance(state, self._guarded)
        api.runtime.run_energyplus(state, ["-w", job["weather"], "-d", job["folder"], job["model"]])

    def _guarded(self, state: int) -> None:
        """EnergyPlus would swallow an exception, and carry on with the last step's inputs."""
        try:
            self._step(state)
        except BaseException:
            traceback.print_exc()
            os._exit(1)

    def _step(self, state: int) -> None:
        exchange = self._api.exchange
        if not self._variables:
            if not exchange.api_data_fully_ready(state):
                return
            self._find_handles(state)
        if exchange.warmup_flag(state):
            values = self._job["warm_up"]
        else:
            clock = [exchange.month(state), exchange.day_of_month(state), exchange.hour(state)]
            read = exchange.get_variable_value
            values = self._ask(clock + [read(state, handle) for handle in self._variables])
        for handle, value in zip(self._schedules, values, strict=True):
            exchange.set_actuator_value(state, handle, value)

    def _find_handles(self, state: int) -> None:
        exchange, job = self._api.exchange, self._job
        self._variables = [exchange.get_variable_handle(state, *pair) for pair in job["variables"]]
        self._schedules = [
            exchange.get_actuator_handle(state, "Schedule:Constant", "Schedule Value", name)
            for name in job["schedules"]
        ]
        if -1 in self._variables + self._schedules:
            raise LookupError("the model lacks a variable or a schedule")

    def _ask(self, readings: list[float]) -> array[float]:
        try:
            self._line.send(array("d", readings))
            while True:
                message, sockets, _, _ = socket.recv_fds(self._line, _MAX_MESSAGE_BYTES, 1)
                if not message:
                    os._exit(0)
                if not sockets:
                    return array("d", message)
                self._fork(socket.socket(fileno=sockets[0]))
        except ConnectionError:
            os._exit(0)

    def _fork(self, line: socket.socket) -> None:
        if os.fork():
            line.close()
            return
        self._line.close()
        self._line = line
        # A copy shares its original's place in every open file, and EnergyPlus reads the weather
        # day by day. Sharing that, each would skip the days that the other had read.
        weather = Path(self._job["weather"])
        for link in list(Path("/proc/self/fd").iterdir()):
            if link.exists() and link.samefile(weather):
                with weather.open("rb", buffering=0) as own:
                    own.seek(os.lseek(int(link.name), 0, os.SEEK_CUR))
                    os.dup2(own.fileno(), int(link.name))
        line.send(b"ready")


if __name__ == "__main__":
    # Nobody waits for the copies; and on Ctrl-C the harness hangs up, which ends us quietly.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _job = json.loads(Path(sys.argv[1]).read_text("utf-8"))
    _Worker(_job, socket.socket(fileno=int(sys.argv[2]))).run()
