"""What heat is worth that is still in the house when the horizon ends.

Without a value, each plan leaves the house as empty as it may. It skips the last cheap hours and
lets the last night sag, and so misjudges both how much heat it needs and how many Kh it spends.
"""

from __future__ import annotations

import numpy as np

from ..units import STEP_H, STEPS_PER_HOUR, Array

# Tomorrow's need may be any of these multiples of the last week's. That matters where
# the cheap hours are just enough, and a colder day would have to buy at the next rate.
_NEEDS = np.linspace(0.6, 1.4, 9)
# The rate at which a pulse of heat fades is read from the last hours of its response.
_FADING_STEPS = 4 * STEPS_PER_HOUR
# No house keeps its heat for longer than this, whatever a young model says.
_SLOWEST_H = 120.0


def share_left(impulse: Array) -> Array:
    """Of the heat of each of N steps, the share whose warming comes after the last.

    `impulse` is the room's (N,) response to a pulse. Beyond its end it fades as it did last.
    """
    impulse, span = np.maximum(impulse, 1e-12), min(_FADING_STEPS, len(impulse) - 1)
    kept = (impulse[-1] / impulse[-1 - span]) ** (1 / max(span, 1))
    kept = min(kept, np.exp(-STEP_H / _SLOWEST_H))
    felt = np.cumsum(impulse)
    return np.asarray(1 - felt[::-1] / (felt[-1] + impulse[-1] * kept / (1 - kept)))


def replacement_cost(first: Array, rise: Array, most: Array, need: float) -> float:
    """What one more unit of heat would cost on another day like this one.

    In each step the first unit costs `first`, each further one `rise` more, and there are `most`.
    That day buys a mean of `need` where it is cheapest, and the dearest unit that it takes is the
    one that stored heat saves.
    """
    levels = np.sort(np.append(first, first + rise * most))
    bought = np.clip((levels[:, None] - first) / np.maximum(rise, 1e-9), 0.0, most).mean(axis=1)
    return max(float(np.interp(need * _NEEDS, bought, levels).mean()), 0.0)
