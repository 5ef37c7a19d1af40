"""A small house under a noisy thermostat, for testing predictors. It is not a 4R3C network."""

from dataclasses import replace

import numpy as np

from custom_components.kh_budget_mpc.control.measure.dataset import Dataset


def record_house(days, *, zones=1, floor=False, valves=False, seed=0, outdoor_mean_c=4.0):
    rng = np.random.default_rng(seed)
    steps = int(days * 96)
    hours = np.arange(steps) / 4
    outdoor = outdoor_mean_c + 3 * np.sin((hours - 9) * np.pi / 12) + 3 * np.sin(hours / 17 + seed)
    outdoor += rng.normal(0, 0.3, steps)
    clearness = np.repeat(rng.uniform(0.1, 1, steps // 96 + 1), 96)[:steps]
    ghi = 450 * clearness * np.maximum(0, np.sin((hours - 6) * np.pi / 12)) ** 2
    ghi *= rng.uniform(0.7, 1.3, steps)
    air, wall, slab, water = (np.full(zones, start) for start in (21.0, 20.0, 24.0, 25.0))
    loss = np.linspace(0.2, 0.24, zones)
    states, inputs = [], []
    heat = np.zeros(zones if valves else 1)
    for step in range(steps):
        if step % 6 == 0:
            wanted = rng.normal(21, 0.8, len(heat))
            heat = 7.0 * (air[: len(heat)] < wanted) * rng.uniform(0.6, 1, len(heat))
        for _ in range(3):
            to_slab, to_air, to_wall = 2 * (water - slab), 1.1 * (slab - air), 1.5 * (air - wall)
            gains = 0.3 + 0.004 * ghi[step] + 0.1 * (air.mean() - air)
            air = air + (to_air - to_wall + gains - loss / 2 * (air - outdoor[step])) / 1.2 / 12
            wall = wall + (to_wall - loss / 2 * (wall - outdoor[step])) / 12 / 12
            slab = slab + (to_slab - to_air) / 4 / 12
            water = water + (heat - to_slab) / 0.4 / 12
        states.append(np.concatenate([air, slab]) if floor else air)
        inputs.append(heat)
    return Dataset(
        end_s=steps * 900,
        states_c=np.array(states) + rng.normal(0, 0.03, np.shape(states)),
        inputs=np.array(inputs),
        weather=np.column_stack([outdoor, ghi]),
        usable=np.ones(steps, bool),
        floor_zones=tuple(range(zones)) if floor else (),
    )


def with_gaps(data):
    """A lost reading, a lost afternoon, and an airing every day."""
    states, inputs, usable = data.states_c.copy(), data.inputs.copy(), data.usable.copy()
    states[50::131, 0] = np.nan
    inputs[300:330] = np.nan
    for start in range(30, len(data), 96):
        states[start : start + 4] -= 3
        usable[start : start + 4] = False
    return replace(data, states_c=states, inputs=inputs, usable=usable)


def room_error_k(model, data, start, steps=32):
    """RMS error of the rooms `steps` ahead, from origins after `start`."""
    errors = []
    for origin in range(start, len(data) - steps, 7):
        future = data.window(origin, origin + steps)
        prediction = model.predict(data.window(0, origin), future.weather, future.inputs)
        errors.append((prediction.states_c(future.inputs) - future.states_c)[-1, : data.zone_count])
    return float(np.sqrt(np.mean(np.square(errors))))
