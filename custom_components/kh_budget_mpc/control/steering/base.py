"""What the supervisor asks of a lever. A new lever implements this, and joins `choice.py`."""

from collections.abc import Sequence
from typing import Any, Protocol

from ..learning.heat_pump import HeatPumpModel
from ..measure.aggregate import Interruptions
from ..results import Command, Decision, Plan, Shortfall, Waiting
from ..settings import Settings
from ..signals import Outlook, Sample, StepRecord
from .delivery import Delivery
from .rationing import Allowance


class Steering(Protocol):
    """Each minute: `observe`, and then one of `follow`, `take_rescue` and `hand_back`."""

    # The writes that are left. The supervisor stores them, so that a restart earns none.
    writes: Allowance
    # Whether the heat follows, and if not, why.
    delivery: Delivery

    def reconfigure(self, settings: Settings) -> None:
        """Take other limits for the same lever and zones, and carry on with what is under way."""

    def observe(self, sample: Sample, pump: HeatPumpModel, pauses: Interruptions) -> None:
        """Take in the readings, whoever controls the heat pump, and the latest model of it."""

    def foresee(self, sample: Sample, outlook: Outlook) -> Outlook:
        """The outlook, with what the planner must know of this lever: its limits and its idling."""

    def follow(self, sample: Sample, plan: Plan, outlook: Outlook) -> Command:
        """The command that delivers the plan's first step. It idles when that wants no heat."""

    def waiting(self, time_s: float) -> Waiting | None:
        """Why the heat pump is not yet doing what the plan says, if we know."""

    def idle_c(self, outdoor_c: float) -> float:
        """The flow temperature while no heat is wanted: one that the house survives for good."""

    def preview_c(self, plan: Plan) -> float:
        """The setpoint that we would write, for shadow mode."""

    def rescue(self, sample: Sample, upper_c: Sequence[float] | None) -> Command | None:
        """What a room below the safety temperature needs, if there is one. It asks no model."""

    def take_rescue(self, time_s: float, command: Command) -> None:
        """The rescue's command was sent, so carry on from it afterwards."""

    def hand_back(self) -> None:
        """The heat pump has its own control back, so forget what we last wrote."""

    def seed(self, records: Sequence[StepRecord]) -> None:
        """Learn of the lever from past steps."""
        return

    def learn(self, record: StepRecord) -> None:
        """Learn of the lever from the step that has just ended."""
        return

    def shortfall(self, decision: Decision) -> Shortfall | None:
        """What the lever itself lacks to hold the bounds, if that matters."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """What it has learned of the lever, as JSON values under keys of its own."""
        return {}

    def load(self, stored: dict[str, Any]) -> None:
        """The inverse of `to_dict`. The keys may be missing."""
        return
