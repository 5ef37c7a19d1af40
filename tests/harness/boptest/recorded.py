"""Where BOPTEST's recordings are, and how its flattened payloads read."""

import csv
import os
from pathlib import Path

import pytest

_BESIDE = Path(__file__).parents[4] / "shared" / "data" / "boptest"
DATA = Path(os.environ.get("KH_BUDGET_MPC_BOPTEST_DATA") or _BESIDE).absolute()
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"BOPTEST's recordings are not in {DATA}")


def key_values(path):
    rows = list(csv.reader(path.read_text().splitlines()))[1:]
    return {key: float(value) if value else None for key, value in rows}
