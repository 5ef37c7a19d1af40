"""Runs a study by name, and writes its files."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from ..boptest.plant import twin_note
from ..episodes.options import RunOptions
from ..errors import InputError
from ..outside.climate import load_climate
from .plots import write_plots
from .runner import all_cores, run_study
from .study import Study
from .tables import markdown, summarise, write_csv

MAX_SEEDS = 1000
MAX_JOBS = 256
_MODULES = {"v1": "one_zone", "v2": "one_zone", "v3": "one_zone", "v4": "v4", "v5": "v5"}


def find_study(name: str) -> Study:
    """Study `v4` is `V4` in its module."""
    study: Study = getattr(import_module(f"{__package__}.{_MODULES[name]}"), name.upper())
    return study


def _prepare(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out: cannot make the directory {out}: {error.strerror}") from error
    if not os.access(out, os.W_OK):
        raise InputError(f"--out: {out} cannot be written")


def report(
    study: Study, flags: dict[str, Any], seeds: int, jobs: int | None, out: Path
) -> dict[str, Any]:
    """Run what is missing, then write the table, the CSV and the plots."""
    jobs = all_cores() if jobs is None else jobs
    for flag, value, limit in (("--seeds", seeds, MAX_SEEDS), ("--jobs", jobs, MAX_JOBS)):
        if not 1 <= value <= limit:
            raise InputError(f"{flag} must be from 1 to {limit}, not {value}")
    options = RunOptions(**{**study.flags, **flags})
    load_climate(options.city, options.data)
    _prepare(out)
    outcomes = run_study(study, flags, seeds, jobs, out)

    first, rows = outcomes[0].summaries[0], summarise(study, outcomes)
    presets = " and ".join(dict.fromkeys(outcome.options.preset for outcome in outcomes))
    caption = f"{first['plant']}, {first['weather']} weather, preset {presets}"
    note = twin_note(first["plant"])
    heading = " ".join([f"{study.title}: {caption}.", *note.values()])
    table = f"{heading}\n\n{markdown(rows, study.energy.heading)}\n"
    table_path, csv_path = out / f"{study.name}.md", out / f"{study.name}.csv"
    table_path.write_text(table, "utf-8")
    write_csv(csv_path, outcomes)
    paths = [table_path, csv_path, *write_plots(study, outcomes, out, caption)]
    return {
        "study": study.name,
        "plant": first["plant"],
        **note,
        "weather": first["weather"],
        "energy_unit": study.energy.heading,
        "rows": rows,
        "table": table,
        "files": [str(path) for path in paths],
    }
