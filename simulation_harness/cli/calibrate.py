"""Fit a twin to BOPTEST's recordings, and check it on those left out."""

from __future__ import annotations

import argparse
from importlib import import_module
from pathlib import Path
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The twin, the recordings, and what to do with the fit."""
    parser.add_argument("--case", choices=("one-zone", "two-zone"), default="one-zone")
    parser.add_argument("--data", type=Path, required=True, metavar="DIR", help="the recordings")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--check", action="store_true", help="only check the parameters in use")
    action.add_argument("--write", action="store_true", help="make the fit the twin's parameters")


def run(args: argparse.Namespace) -> dict[str, Any]:
    """The errors, and after a fit its parameters."""
    from simulation_harness.boptest.plant import twin_note
    from simulation_harness.progress import say

    module = import_module(f"simulation_harness.boptest.{args.case.replace('-', '_')}.calibrate")
    say(f"{'Checking' if args.check else 'Fitting'} the {args.case} twin; this takes minutes")
    report: dict[str, Any] = (
        module.check(args.data) if args.check else module.calibrate(args.data, args.write)
    )
    return report | twin_note(report["plant"])
