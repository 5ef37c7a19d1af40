"""Which errors keep a model from control."""

import numpy as np
import pytest

from custom_components.kh_budget_mpc.control.learning.learner import Learner
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import StepRecord
from tests.control.toy_house import record_house

SETTINGS = Settings(zones=(ZoneSettings(zone_id="room", alpha_kh=0.02),))
USUAL_K = np.random.default_rng(0).normal(0, 0.3, 48)
SOME_HOURS = np.arange(48) % 24 < 5


def report_after(warmer_k):
    """The verdict on two days in which the room was this much warmer than predicted."""
    data, history, learner = record_house(2.1), History(SETTINGS, 400), Learner(SETTINGS)
    for step, (room_c, heat_kw, (outdoor_c, ghi_w_m2)) in enumerate(
        zip(data.states_c, data.inputs[:, 0], data.weather, strict=True), 1
    ):
        weather = {"outdoor_c": outdoor_c, "ghi_w_m2": ghi_w_m2}
        history.append(
            StepRecord(end_s=900 * step, room_c=tuple(room_c), heat_kw=heat_kw, **weather)
        )
    for error_k in warmer_k:
        learner.margins.add(np.full((SETTINGS.tuning.horizon_steps, 1), error_k))
    learner.learn(history)
    return learner.report


def test_a_stove_on_some_evenings_does_not_hold_control_back():
    report = report_after(USUAL_K + 4 * SOME_HOURS)
    assert (report.ready, report.health) == (True, "good")
    assert report.error_4h_k > 1.5


@pytest.mark.parametrize("warmer_k", [USUAL_K - 4 * SOME_HOURS, USUAL_K + 1, 4 * USUAL_K])
def test_cold_surprises_a_bias_or_a_wide_scatter_do(warmer_k):
    assert not report_after(warmer_k).ready
