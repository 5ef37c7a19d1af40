"""A unit that runs steadily at its setpoint is tried only while it is under suspicion."""

from types import SimpleNamespace

import pytest

from custom_components.kh_budget_mpc.control.steering.trial import Trial


@pytest.mark.parametrize(("suspected", "tried_c"), [(False, None), (True, 31.5)])
def test_a_suspected_unit_gets_a_move_to_answer(suspected, tried_c):
    response = SimpleNamespace(
        settled=SimpleNamespace(setpoint_c=30.0, heat_kw=5.0),
        answered=False,
        lead_k=0.0,
        unanswered_cut_k=0.0,
        unanswered_rise_k=0.0,
        start_from_here=lambda: None,
    )
    trial = Trial(response, SimpleNamespace(step_k=0.5, on_grid_c=float))
    for _ in range(2):
        trial.step(20.0, short=False, at_minimum=False, expected=False, suspected=suspected)
    assert trial.setpoint_c == tried_c
