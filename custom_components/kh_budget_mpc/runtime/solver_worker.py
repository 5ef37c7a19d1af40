"""The program behind `SolverProcess`: problems in, answers out, until its input is closed."""

from __future__ import annotations

import pickle
import runpy
import sys
from typing import BinaryIO


def serve(solver_path: str, problems: BinaryIO, answers: BinaryIO) -> None:
    """The solver is loaded by its path, since the package around it is not on Python's."""
    run_piqp = runpy.run_path(solver_path)["run_piqp"]
    while True:
        try:
            problem = pickle.load(problems)
        except EOFError:
            return
        pickle.dump(run_piqp(*problem), answers)
        answers.flush()


if __name__ == "__main__":
    serve(sys.argv[1], sys.stdin.buffer, sys.stdout.buffer)
