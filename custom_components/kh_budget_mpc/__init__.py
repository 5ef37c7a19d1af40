"""Kh-budget MPC: heat as cheaply as a discomfort budget allows."""

import sys
from typing import TYPE_CHECKING

from .compat.moved import MOVED
from .compat.redirect import Redirect

Redirect(__name__, MOVED).install()

# The simulation harness imports `control` through this package, with no Home Assistant.
if TYPE_CHECKING or "homeassistant" in sys.modules:
    from .lifecycle import (
        CONFIG_SCHEMA,
        async_remove_entry,
        async_setup,
        async_setup_entry,
        async_unload_entry,
    )

    __all__ = [
        "CONFIG_SCHEMA",
        "async_remove_entry",
        "async_setup",
        "async_setup_entry",
        "async_unload_entry",
    ]
