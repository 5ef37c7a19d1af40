"""A command's result as JSON or as aligned text."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """JSON values only: arrays become lists, and NaN, which JSON lacks, becomes null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def as_json(result: Mapping[str, Any]) -> str:
    """One JSON object."""
    return json.dumps(plain(result), default=str)


def as_text(result: Mapping[str, Any]) -> str:
    """One line per key."""
    width = max(map(len, result), default=0)
    return "\n".join(f"{key:<{width}}  {_short(value)}" for key, value in plain(result).items())


def _short(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_short(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(_short, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "-" if value is None else str(value)
