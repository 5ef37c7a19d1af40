"""The emulator's rules. Its match with the recorded forecasts is tested through the server."""

import numpy as np
import pytest

from simulation_harness.outside.climate import load_climate
from simulation_harness.outside.forecast_error import ForecastEmulator

CLIMATE = load_climate("brussels")
DAY_S = 86400
TIMES_S = 100 * DAY_S + 3600.0 * np.arange(2, 24)


def forecast(emulator, after_s=0, **wanted):
    return np.array(emulator.forecast(100 * DAY_S + after_s, DAY_S, TIMES_S, **wanted))


def test_errors_are_redrawn_once_an_hour():
    emulator = ForecastEmulator.for_run(CLIMATE, "G0", 0)
    first = forecast(emulator)
    assert (forecast(emulator, 3599) == first).all()
    assert (forecast(emulator, 3600) != first).any(axis=1).all()


def test_a_runs_seed_repeats_but_boptests_zero_does_not():
    def twice(make):
        return (forecast(make()) == forecast(make())).all()

    assert twice(lambda: ForecastEmulator.for_run(CLIMATE, "G0", 0))
    assert not twice(lambda: ForecastEmulator(CLIMATE, "low", "low", 0))


def test_a_variable_left_out_of_the_hours_first_request_is_stale():
    asked, left_out = (ForecastEmulator(CLIMATE, "high", "high", 1) for _ in range(2))
    for emulator in (asked, left_out):
        forecast(emulator)
    forecast(left_out, 3600, solar=False)
    same = (forecast(asked, 3600) == forecast(left_out, 3600)).all(axis=1)
    assert same.tolist() == [True, False]


@pytest.mark.parametrize(("group", "settled_k"), [("G1", 1.0), ("G2", 2.1)])
def test_errors_have_the_size_of_their_level(group, settled_k):
    emulator, errors_k = ForecastEmulator.for_run(CLIMATE, group, 5), []
    for now_s in range(0, 300 * 3600, 3600):
        hours_s = now_s + 3600.0 * np.arange(25)
        outdoor_c, ghi_w_m2 = emulator.forecast(now_s, DAY_S, hours_s)
        true_w_m2 = CLIMATE.ghi_w_m2(hours_s)
        assert ((0.2 * true_w_m2 <= ghi_w_m2) & (ghi_w_m2 <= 2 * true_w_m2)).all()
        errors_k.append(outdoor_c[-1] - CLIMATE.outdoor_c(hours_s[-1]))
    assert np.std(errors_k) == pytest.approx(settled_k, rel=0.15)
