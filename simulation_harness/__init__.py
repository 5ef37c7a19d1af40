"""Simulated houses, BOPTEST twins, studies and the demo."""

from custom_components.kh_budget_mpc.compat.redirect import Redirect

from .moved import MOVED

Redirect(__name__, MOVED).install()
