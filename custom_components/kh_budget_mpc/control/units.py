"""The time grid and the array type that every part shares."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

STEP_S = 900
STEP_H = STEP_S / 3600
STEPS_PER_HOUR = 3600 // STEP_S
STEPS_PER_DAY = 24 * STEPS_PER_HOUR
DAY_S = 86400


def step_start_s(time_s: float) -> int:
    """The UTC quarter hour that contains `time_s`."""
    return int(time_s // STEP_S) * STEP_S
