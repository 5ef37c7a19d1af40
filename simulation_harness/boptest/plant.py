"""The one interface to a test case, whether a twin in this process or a server."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from custom_components.kh_budget_mpc.control.units import Array

from ..errors import InputError

# The Server header by which a client knows that it is talking to a twin.
TWIN_SERVER = "kh-budget-mpc-twin"
TWIN_NOTE = "A twin, not BOPTEST's own model: no live BOPTEST server has been run."
UNCERTAINTY_KEYS = ("temperature_uncertainty", "solar_uncertainty")
SCENARIO_KEYS = ("electricity_price", "time_period", *UNCERTAINTY_KEYS, "seed")


def twin_note(label: str) -> dict[str, str]:
    """The key that a report on this plant must carry, if any."""
    return {"note": TWIN_NOTE} if label.startswith("twin") else {}


class PlantError(InputError):
    """The plant refused a request or could not be reached. `status` is the HTTP code, if any."""

    def __init__(self, message: str, status: int | None = 400, payload: object = None) -> None:
        super().__init__(message)
        self.status = status
        self.payload = payload


class Plant(Protocol):
    """BOPTEST's API, with its point names and units. Every method may raise PlantError."""

    @property
    def label(self) -> str:
        """What this is, for reports. It says "twin" when it is one."""

    def initialize(self, start_time_s: float, warmup_s: float) -> dict[str, float]:
        """Restart, warm up under built-in control, and give every point at the start."""

    def set_scenario(self, scenario: Mapping[str, Any]) -> dict[str, Any]:
        """Set the scenario keys. Uncertainty keys and the seed are cleared when left out."""

    def set_step(self, step_s: float) -> None:
        """Set how far `advance` goes."""

    def advance(self, inputs: Mapping[str, float]) -> dict[str, float]:
        """Hold the inputs for a step, and give every point at its end; nothing past the end."""

    def forecast(
        self, names: Sequence[str], horizon_s: float, interval_s: float
    ) -> dict[str, Array]:
        """The points and "time" from now on, both ends included."""

    def results(self, names: Sequence[str], start_s: float, final_s: float) -> dict[str, Array]:
        """The points and "time" every 30 s, both ends included."""

    def kpis(self) -> dict[str, float | None]:
        """The scores since the start."""

    def stop(self) -> None:
        """Free the plant."""
