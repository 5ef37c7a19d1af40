"""Progress, on standard error so that standard output stays the result."""

from __future__ import annotations

import multiprocessing
import sys
from collections.abc import Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")


def say(text: str) -> None:
    """One line, unless this is a study's worker."""
    if multiprocessing.parent_process() is None:
        print(text, file=sys.stderr, flush=True)


def tracked(items: Sequence[Item], description: str) -> Iterable[Item]:
    """The items, behind a progress bar if someone is watching."""
    if not sys.stderr.isatty() or multiprocessing.parent_process() is not None:
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, description, console=Console(stderr=True), transient=True)
