"""Learning the household's draws from the spans between runs."""

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.hot_water.draws import (
    first_guess_kwh,
    habit,
    usual_kwh,
)

GUESS_KWH = first_guess_kwh(0, np.isin(np.arange(96), (28, 76)))


def spans(scatter_kwh):
    """Twenty days of 3 kWh in the morning, 3 in the evening and none at night."""
    random = np.random.default_rng(0)
    return [
        (3600 * (24 * day + start_h), 3600 * (24 * day + end_h), max(kwh * share, 0.0))
        for day in range(20)
        for start_h, end_h, share in ((0, 6, 0), (6, 15, 1), (15, 24, 1))
        for kwh in [random.normal(3.0, scatter_kwh)]
    ]


def test_steady_habits_need_less_reserve_than_erratic_ones():
    steady, erratic = habit(GUESS_KWH, spans(0.3)), habit(GUESS_KWH, spans(1.5))

    assert steady.lump_kwh < 0.15
    assert erratic.lump_kwh > 0.3


def test_it_learns_that_nothing_is_drawn_at_night():
    hourly_kwh = usual_kwh(GUESS_KWH, spans(0.3))

    assert hourly_kwh[:6].sum() < 0.1 * GUESS_KWH[:6].sum()
    assert hourly_kwh.sum() == pytest.approx(6, rel=0.05)
