"""A light house with radiators, whose thermostat hangs in the room that gets the sun."""

import numpy as np

from custom_components.kh_budget_mpc.control.measure.dataset import Dataset

LOSS_KW_PER_K = 0.18


def sunny_house(days, *, seed=0, facing_deg=0, weekend_kw=0.0):
    """January at 48° north, from a Thursday. The recorded sun is a forecast, and so is off."""
    rng, steps = np.random.default_rng(seed), days * 96
    hours = (np.arange(steps) + 0.5) / 4

    def wandering(every_h):
        knots = np.arange(0, hours[-1] + every_h, every_h)
        return np.interp(hours, knots, rng.normal(size=len(knots)))

    latitude, declination, angle = np.radians(48), np.radians(-19), (hours - 12) * np.pi / 12
    along = np.cos(declination) * np.cos(angle)
    up = np.maximum(np.sin(latitude) * np.sin(declination) + np.cos(latitude) * along, 0)
    south = np.sin(latitude) * along - np.cos(latitude) * np.sin(declination)
    west, facing = np.cos(declination) * np.sin(angle), np.radians(facing_deg)
    beam_w_m2 = 900 * np.clip(0.5 + 0.5 * wandering(18), 0, 1) * np.minimum(5 * up, 1)
    on_window = np.maximum(south * np.cos(facing) + west * np.sin(facing), 0)
    sun_kw = 0.008 * (beam_w_m2 * on_window + 100 * up)
    ghi_w_m2 = (beam_w_m2 + 200) * up * np.clip(1 + 0.25 * wandering(6), 0.2, 1.6)
    outdoor_c = 4 * wandering(40) + 3 * np.sin((hours - 9) * np.pi / 12)
    home = np.isin(hours // 24 % 7, (2, 3)) & (abs(hours % 24 - 13) < 5)
    gains_kw = 0.35 + 0.15 * wandering(2) + weekend_kw * home

    room_c = rest_c = walls_c = sensor_c = 21.0
    water_c, heat_kw, rows = 30.0, 3.0, []
    for step in range(steps):
        wanted_c = 21 + (hours[step] % 8 < 3)
        heat_kw = float(np.clip(3 + 2.5 * (wanted_c - sensor_c), 0, 8))
        for _ in range(5):
            to_room, to_rest = 0.07 * (water_c - room_c), 0.18 * (water_c - rest_c)
            passed, stored = 0.15 * (room_c - rest_c), 1.0 * (rest_c - walls_c)
            room_kw = to_room + 0.45 * sun_kw[step] + 0.4 * gains_kw[step] - passed
            # The household opens the window of a room that is too warm.
            room_kw -= 0.05 * np.clip(room_c - 25, 0, 3) * (room_c - outdoor_c[step])
            rest_kw = to_rest + 0.55 * sun_kw[step] + 0.6 * gains_kw[step] + passed - stored
            room_c += (room_kw - 0.27 * LOSS_KW_PER_K * (room_c - outdoor_c[step])) / 0.9 / 20
            rest_c += (rest_kw - 0.73 * LOSS_KW_PER_K * (rest_c - outdoor_c[step])) / 1.5 / 20
            walls_c += stored / 4 / 20
            water_c += (heat_kw - to_room - to_rest) / 0.2 / 20
            sensor_c += (room_c - sensor_c) / 3
        rows.append((round(sensor_c, 1), heat_kw))
    states_c, inputs = np.hsplit(np.array(rows), 2)
    return Dataset(
        end_s=900 * steps,
        states_c=states_c,
        inputs=inputs,
        weather=np.column_stack([outdoor_c, ghi_w_m2]),
        usable=np.ones(steps, bool),
    )
