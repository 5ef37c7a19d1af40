"""Which steering drives which heat pump."""

from ..settings import Settings
from .base import Steering
from .levers import FlowSteering, ValveSteering
from .moves import MoveSteering


def steering_for(settings: Settings) -> Steering:
    """The lever that these settings describe."""
    if settings.heat_pump.has_valves:
        return ValveSteering(settings)
    return (MoveSteering if settings.plans_moves else FlowSteering)(settings)
