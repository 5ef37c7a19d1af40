"""In 0.1.0, an entry's `runtime_data` was its coordinator."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any


class ActsAsCoordinator:
    """Passes on to the coordinator. Type checkers do not see it, so new code cannot lean on it."""

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            owner = object.__getattribute__(self, "coordinator")
            return getattr(owner, name if hasattr(owner, name) else f"_{name}")
