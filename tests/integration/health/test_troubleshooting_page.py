"""The manual explains everything that the integration can say."""

from custom_components.kh_budget_mpc.control.results import Reason, Status
from custom_components.kh_budget_mpc.sources.plausibility import SensorFault
from tests.integration.dialog import ENGLISH, INTEGRATION


def test_every_state_reason_and_repair_issue_is_explained():
    page = (INTEGRATION.parents[1] / "docs" / "troubleshooting.md").read_text()
    keys = {*Status, *Reason, *SensorFault, *ENGLISH["issues"]}
    assert {str(key) for key in keys if f"`{key}`" not in page} == set()
