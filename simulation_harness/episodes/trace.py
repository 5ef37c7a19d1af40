"""An episode's steps as a CSV file."""

from __future__ import annotations

import csv
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ..errors import InputError

Trace = dict[str, Sequence[Any] | NDArray[Any]]


def check_writable(path: Path, flag: str = "--trace") -> None:
    """Refuse now, and without touching the file, what would fail after a long run."""
    if path.is_dir():
        raise InputError(f"{flag}: {path} is a directory")
    if not path.parent.is_dir():
        raise InputError(f"{flag}: there is no directory {path.parent}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{flag}: {path} cannot be written")


def write_trace(path: Path, trace: Trace) -> None:
    """One row per step. A missing number is an empty cell."""
    try:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(trace)
            writer.writerows(map(_cell, row) for row in zip(*trace.values(), strict=True))
    except OSError as error:
        raise InputError(f"--trace: cannot write {path}: {error.strerror}") from error


def _cell(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return ""
    return int(value) if value.is_integer() else f"{value:.6g}"
