"""The hot water tank: its target, the start of a run, and giving both back."""

from .config import TankConfig
from .loan import async_forget_tank
from .tank import Tank

__all__ = ["Tank", "TankConfig", "async_forget_tank"]
