"""The time grid and the array type that every part shares."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86400
DAY_MIN = DAY_S // MINUTE_S
STEP_S = 900
STEP_H = STEP_S / HOUR_S
STEPS_PER_HOUR = HOUR_S // STEP_S
STEPS_PER_DAY = 24 * STEPS_PER_HOUR


def step_start_s(time_s: float) -> int:
    """The UTC quarter hour that contains `time_s`."""
    return int(time_s // STEP_S) * STEP_S
