"""Runs a study's episodes on several cores, and keeps each so that a stopped study can resume."""

from __future__ import annotations

import hashlib
import json
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import track

from custom_components.kh_budget_mpc import control

from ..episodes.episode import run_episode
from ..episodes.options import RunOptions
from ..errors import RunError
from ..progress import say
from .study import Outcome, Row, Study


def all_cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


@cache
def _code_digest() -> bytes:
    """Kept episodes count only while the controller and the plants are unchanged."""
    harness, digest = Path(__file__).parents[1], hashlib.sha256()
    for root in (Path(control.__file__).parent, harness):
        for path in sorted([*root.rglob("*.py"), *root.rglob("*.json")]):
            if path.relative_to(root).parts[0] not in ("studies", "cli", "demo"):
                digest.update(path.read_bytes())
    return digest.digest()


def _kept_path(out: Path, options: RunOptions) -> Path:
    key = hashlib.sha256(_code_digest() + repr(options).encode()).hexdigest()[:20]
    return out / "episodes" / f"{key}.json"


def _read(path: Path) -> dict[str, Any] | None:
    try:
        kept = json.loads(path.read_text("utf-8"))
    except (OSError, ValueError):
        return None
    return kept if isinstance(kept, dict) and {"summary", "trace"} <= kept.keys() else None


def _run_and_keep(options: RunOptions, path: Path) -> None:
    result = run_episode(options)
    kept = {"summary": result.summary, "trace": result.trace if options.seed == 0 else {}}
    partial = path.with_suffix(f".{os.getpid()}.tmp")
    partial.write_text(json.dumps(kept, default=lambda value: np.asarray(value).tolist()), "utf-8")
    partial.replace(path)


def _run_all(todo: Mapping[Path, RunOptions], jobs: int) -> Iterator[None]:
    # Ctrl-C ends the workers at once and without tracebacks; the parent reports it.
    with ProcessPoolExecutor(
        min(jobs, len(todo)),
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_DFL),
    ) as pool:
        try:
            futures = [pool.submit(_run_and_keep, options, path) for path, options in todo.items()]
            for future in as_completed(futures):
                yield future.result()
        except BrokenExecutor as error:
            raise RunError("a worker died; run the study again to resume it") from error
        finally:
            pool.shutdown(cancel_futures=True)


def _show_progress(done: Iterator[None], total: int, title: str) -> None:
    if sys.stderr.isatty():
        done = iter(track(done, title, total, console=Console(stderr=True)))
    for count, _ in enumerate(done, 1):
        if not sys.stderr.isatty() and 20 * count // total > 20 * (count - 1) // total:
            say(f"{title}: {count} of {total} episodes")


def run_study(
    study: Study, flags: Mapping[str, Any], seeds: int, jobs: int, out: Path
) -> list[Outcome]:
    """`flags` override the study's own. Episodes already kept in `out` are not run again."""

    def runs(row: Row) -> list[RunOptions]:
        merged = {**study.flags, **row.flags, **flags}
        if "days" in merged and "start_day" not in merged:
            merged["start_day"] = RunOptions(**merged | {"days": None}).first_day
            merged["period"] = None
        options = RunOptions(**merged)
        return [replace(options, seed=seed) for seed in range(min(seeds, row.max_seeds or seeds))]

    planned = [(row, runs(row)) for row in study.rows]
    # Seed by seed, so that what has been done is always a whole study with fewer seeds.
    every = sorted((run for _, row_runs in planned for run in row_runs), key=lambda run: run.seed)
    todo = {path: run for run in every if _read(path := _kept_path(out, run)) is None}
    if todo:
        (out / "episodes").mkdir(exist_ok=True)
        _show_progress(_run_all(todo, jobs), len(todo), study.title)
    outcomes = []
    for row, row_runs in planned:
        kept = [json.loads(_kept_path(out, run).read_text("utf-8")) for run in row_runs]
        outcomes.append(Outcome(row, row_runs[0], [k["summary"] for k in kept], kept[0]["trace"]))
    return outcomes
