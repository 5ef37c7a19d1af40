"""Start a real Home Assistant on loopback, heating a simulated house."""

from __future__ import annotations

import argparse
import signal
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulation_harness.errors import InputError, RunError
from simulation_harness.progress import say

if TYPE_CHECKING:
    from simulation_harness.demo.demo import Demo

DEFAULT_PORT = 8123


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags of `demo`."""
    parser.add_argument(
        "--port", type=int, metavar="P", help=f"(default: {DEFAULT_PORT}; with --check, any)"
    )
    parser.add_argument(
        "--check", action="store_true", help="stop once a plan and a setpoint write have been seen"
    )
    parser.add_argument(
        "--config",
        type=Path,
        metavar="DIR",
        help="the hub's config folder (default: in the cache; with --check, a temporary one)",
    )
    parser.add_argument("--fresh", action="store_true", help="discard the folder's earlier demo")
    parser.add_argument(
        "--empty", action="store_true", help="a new hub with a stock bridge, to try the set-up on"
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """Run until stopped, or until checked."""
    from simulation_harness.demo.check import check

    if args.empty and (args.check or args.config):
        raise InputError("--empty has no controller to --check, and no --config folder to keep")
    # Ending as on Ctrl-C stops the hub too.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        stack.callback(signal.signal, signal.SIGTERM, before)
        demo = _start(args, stack)
        if args.check:
            return check(demo)
        if args.empty:
            say(
                f"In the set-up's expert settings, give {demo.weather_url} as the Open-Meteo server"
            )
        print(
            f"\nOpen {demo.url}\n  Username: {demo.username}\n  Password: {demo.password}\n"
            f"Its files are in {demo.config_dir}, and its process is {demo.process.pid}. "
            "Stop it with Ctrl-C.",
            file=sys.stderr if args.json else sys.stdout,
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            _serve(demo)
    return {}


def _start(args: argparse.Namespace, stack: ExitStack) -> Demo:
    from simulation_harness.demo.demo import FolderInUseError, running_demo
    from simulation_harness.hub.environment import cache_dir

    port = args.port if args.port is not None else 0 if args.check else DEFAULT_PORT

    def start(config_dir: Path) -> Demo:
        return stack.enter_context(
            running_demo(config_dir, port, fresh=args.fresh, empty=args.empty)
        )

    if args.config:
        return start(args.config)
    if args.check or args.empty:
        return start(Path(stack.enter_context(tempfile.TemporaryDirectory("-kh-budget-mpc"))))
    try:
        return start(cache_dir() / "demo")
    except FolderInUseError:
        return start(cache_dir() / f"demo-{port}")


def _serve(demo: Demo) -> None:
    from simulation_harness.hub.process import RESTART_STATUS

    while (status := demo.process.wait()) == RESTART_STATUS:
        demo.process.start()
    if status:
        raise RunError(f"Home Assistant ended with status {status}; run the demo again to carry on")
