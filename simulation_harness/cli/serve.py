"""Serve the twins behind BOPTEST's REST API, on loopback."""

from __future__ import annotations

import argparse
from contextlib import suppress
from pathlib import Path
from typing import Any


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The port, and where the weather is."""
    parser.add_argument("--port", type=int, default=8000, help="0 for any (default: 8000)")
    parser.add_argument(
        "--data", type=Path, metavar="DIR", help="BOPTEST's weather and prices (default: synthetic)"
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Serve until interrupted."""
    from simulation_harness.boptest.api import Api
    from simulation_harness.boptest.cases import CASES
    from simulation_harness.boptest.plant import TWIN_NOTE
    from simulation_harness.boptest.server import Server
    from simulation_harness.progress import say

    with Server(Api(CASES, args.data), args.port) as server, suppress(KeyboardInterrupt):
        for name, climate in server.api.climates.items():
            say(f"Twin of {name}, in {climate.name} weather")
        say(TWIN_NOTE)
        say(f"Serving twins at {server.url} (Ctrl-C stops)")
        server.serve_forever()
    return {}


def render(result: dict[str, Any]) -> str:
    """There is nothing to add once it has stopped."""
    return ""
