"""Run one of the paper's experiments over many seeds."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from simulation_harness.episodes.options import CHOICES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The study, and how much of it to run."""
    add = parser.add_argument
    add("name", choices=("v1", "v2", "v3", "v4", "v5"))
    add("--out", type=Path, required=True, metavar="DIR", help="for results; a rerun resumes")
    add("--seeds", type=int, default=20, metavar="N", help="default: 20; NNARX takes at most 5")
    add("--jobs", type=int, metavar="N", help="episodes at a time (default: all cores)")
    add("--data", type=Path, metavar="DIR", help="BOPTEST's weather (default: synthetic)")
    add("--preset", choices=CHOICES["preset"], default="paper", help="default: paper")
    add("--days", type=int, metavar="N", help="shorten every episode, for a quick look")


def run(args: argparse.Namespace) -> dict[str, Any]:
    """The table's rows, and the files written."""
    from simulation_harness.studies.report import find_study, report

    flags = {"preset": args.preset, "data": args.data and args.data.resolve(), "days": args.days}
    given = {name: value for name, value in flags.items() if value is not None}
    return report(find_study(args.name), given, args.seeds, args.jobs, args.out)


def render(result: dict[str, Any]) -> str:
    """The table, then the files."""
    return "\n".join([result["table"], *(f"Wrote {path}" for path in result["files"])])
