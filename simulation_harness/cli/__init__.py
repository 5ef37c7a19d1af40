"""The `kh-budget-mpc` command.

Each command is a module here with `add_arguments(parser)` and `run(args) -> dict`, and optionally
`render(result) -> str` for people. Its docstring is its help. Keep heavy imports inside `run`.
"""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from simulation_harness.errors import InputError, RunError

from .output import as_json, as_text

PROGRAM = "kh-budget-mpc"
COMMANDS = [
    "demo",
    "run",
    "study",
    "serve",
    "calibrate",
    "fit",
    "bench",
    "replay",
    "campaign",
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = _Parser(
        prog=PROGRAM,
        description="Simulate, study and demonstrate Kh-budget MPC.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(execute=module.run, render=getattr(module, "render", as_text))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return the exit status."""
    # Our matrices are small: BLAS threads cost more than they give. Read when numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        args = build_parser().parse_args(argv)
        result = args.execute(args)
    except (InputError, RunError) as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    if text := as_json(result) if args.json else args.render(result):
        print(text)
    return 0
