"""Reading the recorded FMU output, which stays outside this repository."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

from ..errors import InputError


@dataclass(frozen=True)
class Window:
    """Fourteen days under the built-in controller, after seven of warm-up."""

    name: str
    start_day: int
    energy_kwh_m2: float
    discomfort_kh: float


def read_recording(path: Path) -> dict[str, Array]:
    """The columns of a CSV file of numbers."""
    try:
        header, *rows = path.read_text("utf-8").splitlines()
        columns = np.loadtxt(rows, delimiter=",", ndmin=2).T
        return dict(zip(header.split(","), columns, strict=True))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the recording {path}: {error}") from error


def baseline_windows(case_dir: Path) -> list[Window]:
    """The rows of `baseline_kpis.csv`, once each: the tariff does not change them."""
    path = case_dir / "baseline_kpis.csv"
    try:
        return [
            Window(
                row["test_day"],
                int(row["Scenario"].rpartition("Day")[2]) - 7,
                float(row["ener_tot"]),
                float(row["tdis_tot"]),
            )
            for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())
            if row["Scenario"].startswith("constant")
        ]
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"cannot read the baselines in {path}: {error}") from error
