"""Where the product departs from the printed algorithm. `Tuning` chooses one of each policy.

Code asks a policy about the one behaviour that it needs, and never which preset is in use.
"""

from __future__ import annotations

from typing import NamedTuple


class AccountPolicy(NamedTuple):
    """What the account counts, and whether comfort may come before its arithmetic."""

    # Cold that heating could not prevent is excused, and credit and debt are capped.
    forgives: bool
    # Where a warm afternoon and a cold night conflict, the upper bound gives way.
    warmth_first: bool
    # The heat pump gets its own control back while no heat is needed.
    rests_in_summer: bool


class LearningPolicy(NamedTuple):
    """How models are made, and when they are trusted."""

    # Predictors lean on a physical model, and costs are scaled to the house that it shows.
    physical: bool
    # The house, the COP and the heat pump's limits go on being learned after the first fit.
    lifelong: bool
    # Each fit must behave like a house, and control is earned on steps that no fit has seen.
    # Otherwise it starts once there are separate days for training and for calibration.
    on_probation: bool


class BoundPolicy(NamedTuple):
    """How the margin ε is found, and how far δ may move the bounds."""

    # ε follows the forecasts that were issued. Otherwise it is calibrated once.
    rolling: bool
    # Shifted bounds never cross, and the lower one stays above the safety temperature.
    kept_safe: bool


PRODUCT_ACCOUNT = AccountPolicy(forgives=True, warmth_first=True, rests_in_summer=True)
PRODUCT_LEARNING = LearningPolicy(physical=True, lifelong=True, on_probation=True)
PRODUCT_BOUNDS = BoundPolicy(rolling=True, kept_safe=True)

PAPER_ACCOUNT = AccountPolicy(forgives=False, warmth_first=False, rests_in_summer=False)
PAPER_LEARNING = LearningPolicy(physical=False, lifelong=False, on_probation=False)
PAPER_BOUNDS = BoundPolicy(rolling=False, kept_safe=False)
