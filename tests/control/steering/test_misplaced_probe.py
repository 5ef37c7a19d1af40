"""Past supply temperatures are corrected only if they were misread too."""

from math import nan

import pytest

from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from custom_components.kh_budget_mpc.control.signals import StepRecord
from custom_components.kh_budget_mpc.control.steering.misplaced_probe import correct_past


@pytest.mark.parametrize(
    ("past_c", "corrected_c"),
    [([50, nan, 51, 31], [30, nan, 31, 31]), ([29, nan, 30, 45], [29, nan, 30, 45])],
)
def test_only_a_past_that_reads_like_the_probe_is_corrected(past_c, corrected_c):
    history = History(Settings(zones=(ZoneSettings(zone_id="house", alpha_kh=0.02),)), 96)
    for step, supply_c in enumerate(past_c, start=1):
        history.append(StepRecord(end_s=900 * step, room_c=(21.0,), supply_c=supply_c))

    assert correct_past(history, 31.0, -20.0) == (past_c[0] == 50)
    assert history.column("supply_c").tolist() == pytest.approx(corrected_c, nan_ok=True)
