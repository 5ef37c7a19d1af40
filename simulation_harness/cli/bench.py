"""Measure speed and memory, and cost and comfort beside opponents."""

from __future__ import annotations

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path
from typing import Any

from simulation_harness.bench.sections import (
    DEFAULT_SECTIONS,
    SECTIONS,
    TARGET_GROUPS,
    BenchOptions,
)
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError
from simulation_harness.progress import say

from .output import as_text, plain

MAX_SEEDS = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Which sections, and on what data."""
    add = parser.add_argument
    described = "; ".join(f"{name}: {text}" for name, text in SECTIONS.items())
    add(
        "--section",
        action="extend",
        nargs="+",
        choices=[*SECTIONS, "all"],
        metavar="NAME",
        help=f"{described}; or all (default: {' '.join(DEFAULT_SECTIONS)})",
    )
    add("--only", nargs="+", choices=TARGET_GROUPS, help="these parts of `targets`")
    add("--data", type=Path, metavar="DIR", help="BOPTEST's weather (default: synthetic)")
    add("--seed", type=int, default=0)
    add("--seeds", type=int, default=BenchOptions.seeds, metavar="N", help="for the comparisons")
    add("--days", type=int, metavar="N", help="another length for `hub` and the long sections")
    add(
        "--jobs", type=int, metavar="N", help="processes for the long sections (default: all cores)"
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Each section's figures under its name, and the planner's `speedup` on top."""
    # These three flags mean what they mean to `run`, and are checked as there.
    RunOptions(data=args.data, seed=args.seed, days=args.days)
    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {args.jobs}")
    if not 1 <= args.seeds <= MAX_SEEDS:
        raise InputError(f"--seeds must be from 1 to {MAX_SEEDS}, not {args.seeds}")
    chosen = args.section or (["targets"] if args.only else DEFAULT_SECTIONS)
    options = BenchOptions(
        data_dir=args.data,
        seed=args.seed,
        seeds=args.seeds,
        days=args.days,
        jobs=args.jobs or os.cpu_count() or 1,
        target_groups=tuple(args.only or TARGET_GROUPS),
    )
    machine = f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    result: dict[str, Any] = {"machine": machine}
    for name, text in SECTIONS.items():
        if name in chosen or "all" in chosen:
            say(f"Measuring {text}")
            result[name] = import_module(f"simulation_harness.bench.{name}").measure(options)
    return ({"speedup": result["planner"]["speedup"]} if "planner" in result else {}) | result


def render(result: dict[str, Any]) -> str:
    """A block for each section, with lists of rows as Markdown tables."""
    blocks = [result["machine"]]
    for name, text in SECTIONS.items():
        if figures := plain(result.get(name)):
            tables = {key: value for key, value in figures.items() if _is_table(value)}
            rest = {key: value for key, value in figures.items() if key not in tables}
            blocks += [f"{name}: {text}\n{as_text(rest)}", *map(_table, tables.values())]
    return "\n\n".join(blocks)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _table(rows: list[dict[str, Any]]) -> str:
    cells = [list(rows[0]), *([_cell(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, row, widths))} |" for row in cells)


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        digits = 0 if value["mean"] >= 300 else 1 if value["mean"] >= 10 else 2
        mean, low, high = (f"{value[key]:.{digits}f}" for key in ("mean", "low", "high"))
        return mean if low == high else f"{mean} ({low}–{high})"
    if isinstance(value, bool):
        return "yes" if value else "NO"
    return f"{value:.4g}" if isinstance(value, float) else "-" if value is None else str(value)
