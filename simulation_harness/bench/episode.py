"""How long one of the paper's episodes takes on one core."""

from __future__ import annotations

import time
from typing import Any

from simulation_harness.episodes.episode import run_episode
from simulation_harness.episodes.options import RunOptions

from .sections import BenchOptions


def measure(options: BenchOptions) -> dict[str, Any]:
    """Everything that `run` does is timed: weather, twin, training data, and the 14 days."""
    run = RunOptions(case="one-zone", preset="paper", data=options.data_dir, seed=options.seed)
    start_cpu_s, start_s = time.process_time(), time.perf_counter()
    summary = run_episode(run).summary
    return {
        "cpu_s": time.process_time() - start_cpu_s,
        "wall_s": time.perf_counter() - start_s,
        **{key: summary[key] for key in ("plant", "weather", "kh_per_step")},
    }
