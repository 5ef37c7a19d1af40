"""Solves large problems in another process.

PIQP holds Python's interpreter lock while it works, so even in a thread it stops all of Home
Assistant: for 50 ms at eight zones on a desktop, and several times longer on a hub.
"""

from __future__ import annotations

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..control.planning import solver
from ..health.outage import Outage

_LOGGER = logging.getLogger(__name__)
_WORKER = Path(__file__).with_name("solver_worker.py")
# With fewer unknowns a solve takes under 3 ms on a desktop. One or two zones stay below this,
# and so are spared the 40 MB of a second process.
_LARGE_UNKNOWNS = 200


class SolverProcess:
    """Starts its process at the first large problem. Every method blocks."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._outage = Outage(_LOGGER, "The solver's process")

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Let the planners in this thread solve through `solve`."""
        token = solver.SOLVER.set(self.solve)
        try:
            yield
        finally:
            solver.SOLVER.reset(token)

    def solve(self, settings: dict[str, float], problem: dict[str, Any]) -> solver.Answer:
        """As `run_piqp`. If the process fails, a stall is better than no plan."""
        if len(problem["c"]) >= _LARGE_UNKNOWNS:
            try:
                answer = self._ask(settings, problem)
            except (OSError, EOFError, pickle.PickleError) as error:
                self._outage.report(type(error).__name__)
                self.close()
            else:
                self._outage.report(None)
                return answer
        return solver.run_piqp(settings, problem)

    def _ask(self, settings: dict[str, float], problem: dict[str, Any]) -> solver.Answer:
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", _WORKER, solver.__file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Home Assistant may have installed PIQP in a folder that only it knows of.
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        pickle.dump((settings, problem), self._process.stdin)
        self._process.stdin.flush()
        answer: solver.Answer = pickle.load(self._process.stdout)
        return answer

    def close(self) -> None:
        """End the process, if there is one."""
        process, self._process = self._process, None
        if process is not None:
            with suppress(OSError), process:
                process.kill()
            process.wait()
