"""Released parts of hot water planning that the product now has in another form."""

from collections.abc import Sequence

from ..control.hot_water.draws import habit
from ..control.units import Array


def usual_kwh(guess_kwh: Array, spans: Sequence[Sequence[float]]) -> Array:
    """The habit's draws in each UTC hour."""
    return habit(guess_kwh, spans).hourly_kwh
