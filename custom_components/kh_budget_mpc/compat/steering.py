"""Released parts of the steering that the product now has in another form."""

from collections.abc import Sequence

from ..control.learning.heat_pump import HeatPumpModel
from ..control.measure.aggregate import Interruptions
from ..control.results import Command
from ..control.settings import Settings
from ..control.signals import Sample
from ..control.steering.choice import steering_for


class Rescue:
    """Heats while any room is below the safety temperature. Now a part of each steering."""

    def __init__(self, settings: Settings) -> None:
        self._steering = steering_for(settings)
        self._pauses = Interruptions()

    def command(self, sample: Sample, upper_c: Sequence[float] | None) -> Command | None:
        """What a cold room needs, if there is one."""
        self._pauses.observe(sample)
        self._steering.observe(sample, HeatPumpModel(), self._pauses)
        return self._steering.rescue(sample, upper_c)
