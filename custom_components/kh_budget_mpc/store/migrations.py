"""The stores' format version, and how a file of an older one is brought up to date."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

STORE_VERSION = 1
# (store's name, version) -> what turns its data into that of the next version. A store that is
# not listed had the same format in both.
STEPS: dict[tuple[str, int], Callable[[dict[str, Any]], dict[str, Any]]] = {}


def migrated(name: str, version: int, data: dict[str, Any]) -> dict[str, Any]:
    """The data of a file that was written at `version`, in today's format."""
    for older in range(version, STORE_VERSION):
        data = STEPS.get((name, older), dict)(data)
    return data
