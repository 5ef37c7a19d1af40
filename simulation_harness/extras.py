"""Optional parts that are too large for every install, and so install themselves when used."""

from __future__ import annotations

import fcntl
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from .errors import RunError
from .hub.environment import cache_dir
from .progress import say


def installed_extra(
    name: str, requirements: Sequence[str], install: Callable[[Path], object]
) -> Path:
    """A folder in the cache that `install` has filled. A second caller waits for the first."""
    home = cache_dir() / name
    stamp, wanted = home / ".built", " ".join(requirements)
    try:
        home.parent.mkdir(parents=True, exist_ok=True)
        with home.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (stamp.exists() and stamp.read_text() == wanted):
                say(f"Installing {wanted} into {home} (first time only)")
                shutil.rmtree(home, ignore_errors=True)
                install(home)
                stamp.write_text(wanted)
    except OSError as error:
        raise RunError(f"cannot install {name} in {home}: {error}") from error
    return home
