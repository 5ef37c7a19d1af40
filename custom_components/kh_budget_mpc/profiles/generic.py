"""Any heat pump or boiler that takes an absolute flow temperature."""

from .base import Profile

PROFILE = Profile(key="generic", needs_mode=False, can_keep_alive=True)
