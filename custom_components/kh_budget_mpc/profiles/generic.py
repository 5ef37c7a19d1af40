"""Any heat pump or boiler that takes a flow temperature, a curve offset or a minimum flow."""

from ..control.settings import Lever
from .base import Profile

PROFILE = Profile(key="generic", needs_mode=False, can_keep_alive=True, levers=tuple(Lever))
