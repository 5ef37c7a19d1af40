"""EMHASS's own Python environment. Its requirements clash with Home Assistant's."""

from __future__ import annotations

from pathlib import Path

from simulation_harness.extras import installed_extra
from simulation_harness.hub.environment import uv

REQUIREMENT = "emhass==0.18.7"
_PYTHON = ">=3.11,<3.13"


def emhass_python() -> Path:
    """The interpreter, built on first use."""

    def install(home: Path) -> None:
        uv("venv", "--no-project", "--python", _PYTHON, str(home))
        uv("pip", "install", "--python", str(home / "bin" / "python"), REQUIREMENT)

    return installed_extra("emhass", [REQUIREMENT], install) / "bin" / "python"
