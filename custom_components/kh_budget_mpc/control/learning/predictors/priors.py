"""The physical model's parameters, and what we expect of a house before we have seen it.

Heat flows are divided by the heat loss, so capacities are hours, gains are kelvin, and one set
of priors fits a flat and a farmhouse. The figures are broad: they span our simulated houses, the
EnergyPlus ones and the recorded homes.
"""

from __future__ import annotations

from math import log

import numpy as np

from ...units import Array

# Mean and standard deviation over houses. Up to `gains_k`, both are of the logarithm.
PRIORS = {
    "k_per_input": (0.0, 0.7),  # the mean comes from the house's own energy balance
    "air_h": (log(2.0), 0.7),  # air and furniture of the room with the sensor
    "mass_h": (log(35.0), 0.7),  # walls, and the rest of the house
    "emitter_h": (log(6.0), 1.3),  # radiators hold about 1, a slab about 30
    "sensor_h": (log(0.17), 0.6),  # a sensor in its case trails the air by some ten minutes
    "heat_to_air": (log(0.02), 1.8),  # odds; convectors warm the air within the step
    "air_to_mass": (log(3.5), 0.7),
    "air_to_emitter": (log(3.0), 0.7),
    "emitter_to_mass": (log(1.0), 0.6),  # radiation and other rooms' emitters, per that to air
    "mass_to_depth": (log(0.6), 0.8),  # the ground and party walls, which take days to follow
    "loss_through_mass": (log(1.0), 0.8),  # odds
    "sun_to_air": (log(6.0), 0.8),  # K per kW/m²
    # Narrow, as a sensor in a sunny room makes the whole house seem to get that much.
    "sun_to_mass": (log(18.0), 0.55),
    "sun_to_emitter": (log(2.0), 1.0),
    "front_sun": (log(0.6), 0.55),  # the sun on each facade, per that on the horizontal
    "east_sun": (log(0.3), 0.8),
    "west_sun": (log(0.3), 0.8),
    "floor_share": (log(0.7), 0.5),  # where the floor probe lies between air and emitter
    "air_noise": (log(0.5), 1.0),  # noises are relative to the sensor's white noise
    "sensor_drift": (log(0.7), 1.0),
    "burst_noise": (log(20.0), 1.2),  # cooking, guests, a cloud that the forecast missed
    "burst_h": (log(2.5), 0.5),
    # Gains that last for days, per the bursts. Left free, they would explain away the energy
    # balance, and with it the heat loss.
    "lasting_noise": (log(0.2), 0.3),
    "gains_k": (2.0, 1.5),  # 400 W in a house of 200 W/K
    "day_cos_k": (0.0, 0.7),  # the household's day, as three harmonics
    "day_sin_k": (0.0, 0.7),
    "half_day_cos_k": (0.0, 0.5),
    "half_day_sin_k": (0.0, 0.5),
    "third_day_cos_k": (0.0, 0.4),
    "third_day_sin_k": (0.0, 0.4),
    "weekend_k": (0.0, 0.5),  # how its weekend differs
    "weekend_cos_k": (0.0, 0.5),
    "weekend_sin_k": (0.0, 0.5),
    "floor_offset_k": (0.0, 1.0),
    "first_mass_k": (0.0, 0.7),  # these two belong to one data window, not to the house
    "first_emitter_k": (0.0, 1.5),
}
INDEX = {name: index for index, name in enumerate(PRIORS)}
LOGARITHMS = INDEX["gains_k"]
MEAN, SIGMA = np.array(list(PRIORS.values())).T


def named(theta: Array) -> dict[str, Array]:
    """The parameters in their natural units."""
    values = np.concatenate([np.exp(theta[..., :LOGARITHMS]), theta[..., LOGARITHMS:]], axis=-1)
    return dict(zip(PRIORS, values.T, strict=True))
