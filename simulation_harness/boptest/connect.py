"""Choosing between a twin and a server."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from ..episodes.options import RunOptions
from ..outside.climate import load_climate
from .case import Case
from .client import Client
from .plant import Plant
from .twin import Twin


def _unwind(number: int, _frame: FrameType | None) -> None:
    raise SystemExit(128 + number)


@contextmanager
def open_plant(case: Case, options: RunOptions) -> Iterator[Plant]:
    """The plant that the options name. A server's test is stopped on every exit, `kill` too."""
    if options.boptest_url is None:
        yield Twin(case, load_climate(case.city, options.data))
        return
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) == signal.SIG_DFL:
                    stack.callback(signal.signal, number, signal.signal(number, _unwind))
        client = Client(options.boptest_url, case.name)
        stack.callback(client.stop)
        yield client
