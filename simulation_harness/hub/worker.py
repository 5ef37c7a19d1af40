"""The hub's process: `python -m simulation_harness.hub.worker JOB.json ANSWER.json`.

The working directory is the config folder. numpy may not be installed until Home Assistant has
read the integration's manifest, so whatever needs it is imported after the boot.
"""

from __future__ import annotations

import asyncio
import json
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from simulation_harness.cli.output import plain
from simulation_harness.episodes.options import RunOptions
from simulation_harness.errors import InputError, RunError

from .clock import Clock
from .loopback import confine_multicast_dns


async def _work(job: dict[str, Any], clock: Clock, config_dir: Path) -> Any:
    from .boot import running_home_assistant

    async with running_home_assistant(config_dir, skip_pip=job["skip_pip"]) as hass:
        from .hub import Hub

        module, _, name = job["target"].partition(":")
        target = getattr(import_module(module), name)
        async with Hub(hass, clock) as hub:
            if "options" not in job:
                return await target(hub, job["payload"])
            episode = await target(hub, _options(job["options"]))
            return {"summary": episode.summary | hub.summary(), "trace": episode.trace}


def _options(flags: dict[str, Any]) -> RunOptions:
    paths = {key: Path(flags[key]) for key in ("house", "data") if flags[key]}
    return RunOptions(**flags | paths | {"alpha": tuple(flags["alpha"])})


def main(job_path: Path, answer_path: Path) -> None:
    """Do the job, and write its result or what was wrong with it."""
    job = json.loads(job_path.read_text("utf-8"))
    clock = Clock(job["start_s"])
    clock.install()
    confine_multicast_dns()

    from homeassistant.runner import create_event_loop

    try:
        with asyncio.Runner(loop_factory=create_event_loop) as runner:
            clock.watch_threads(runner.get_loop())
            answer = {"result": runner.run(_work(job, clock, Path.cwd()))}
    except InputError as error:
        answer = {"input_error": str(error)}
    except RunError as error:
        answer = {"run_error": str(error)}
    answer_path.write_text(json.dumps(plain(answer)), "utf-8")


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main(Path(sys.argv[1]), Path(sys.argv[2]))
