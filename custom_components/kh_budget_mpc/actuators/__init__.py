"""Commands become service calls here, and whatever was changed is given back."""

from ..health.problems import Problem
from .config import HeatPumpConfig
from .heat_pump import HeatPump, Reading
from .removal import async_remove_heat_pump

__all__ = ["HeatPump", "HeatPumpConfig", "Problem", "Reading", "async_remove_heat_pump"]
