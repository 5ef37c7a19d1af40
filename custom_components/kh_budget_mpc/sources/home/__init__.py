"""Solar panels, a battery and the home's meters, as the Energy dashboard knows them."""

from .config import HomeConfig
from .source import HomeAnswer, HomeSource

__all__ = ["HomeAnswer", "HomeConfig", "HomeSource"]
