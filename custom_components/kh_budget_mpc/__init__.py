"""Kh-budget MPC: heat as cheaply as a discomfort budget allows."""

import sys
from importlib import import_module
from typing import Any

from .compat.moved import MOVED
from .compat.redirect import Redirect

Redirect(__name__, MOVED).install()

_FOR_HOME_ASSISTANT = (
    "CONFIG_SCHEMA",
    "async_remove_entry",
    "async_setup",
    "async_setup_entry",
    "async_unload_entry",
)


def __getattr__(name: str) -> Any:
    """The harness imports `control` through this package, with no Home Assistant installed."""
    if name in _FOR_HOME_ASSISTANT:
        from . import lifecycle

        return getattr(lifecycle, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if "homeassistant" in sys.modules:
    # Home Assistant imports us in a thread, but asks for those names on its event loop.
    import_module(".lifecycle", __name__)
