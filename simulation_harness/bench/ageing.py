"""Whether memory and stored size stay flat through a year inside Home Assistant."""

from __future__ import annotations

from typing import Any

from .hub import missing_home_assistant, run_inside_hub
from .sections import BenchOptions


def measure(options: BenchOptions) -> dict[str, Any]:
    """Growth counts from the first reading, a month in, when the bounded buffers are full."""
    if why := missing_home_assistant():
        return why
    result = run_inside_hub("grow_old", options, days=365)
    rows = result["rows"]
    return {
        "memory_growth_mb": max(row["memory_mb"] for row in rows) - rows[0]["memory_mb"],
        "stored_growth_kb": max(row["stored_kb"] for row in rows) - rows[0]["stored_kb"],
        **result,
    }
