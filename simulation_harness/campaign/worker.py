"""One profile's process: `python -m simulation_harness.campaign.worker JOB`, in a config folder."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from simulation_harness.hub.clock import Clock


def main(job: str) -> None:
    """Print the result as JSON."""
    clock = Clock(0.0)
    # Home Assistant binds the time functions when it is imported.
    clock.install()

    from .rounds import run_rounds

    print(json.dumps(run_rounds(Path.cwd(), clock, **json.loads(job))))


if __name__ == "__main__":
    main(sys.argv[1])
