"""Corrects the past once we find that our supply probe sits in much hotter water than the house's.

The emitter model was fitted to that probe. It would ask for a frost-proof idle setpoint hot enough
to heat the house, and make the plan believe that the supply limit is near.
"""

from __future__ import annotations

import numpy as np

from ..measure.history import History

# A smaller offset does the model little harm, and may change with the load by as much.
FAR_OFF_K = 10.0


def correct_past(history: History, flow_c: float, offset_k: float) -> bool:
    """Add the offset to the past supply temperatures, if they have it too. Says whether it did.

    `flow_c` is the flow of the last step, with the offset already added.
    """
    past_c = history.column("supply_c")
    # NaN is on neither side.
    like_probe = np.abs(past_c - (flow_c - offset_k)) < np.abs(past_c - flow_c)
    if like_probe.sum() <= np.isfinite(past_c).sum() / 2:
        return False  # The offset is new, and the past was measured well.
    past_c[like_probe] += offset_k
    return True
