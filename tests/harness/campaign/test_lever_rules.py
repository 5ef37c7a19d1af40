"""The campaign's rules for an offset or a minimum flow can fail."""

import pytest

from simulation_harness.campaign.lever_rules import LeverRules
from simulation_harness.devices.ftc import Ftc
from simulation_harness.devices.makes import Vaillant, Viessmann
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.site import Site
from simulation_harness.outside.climate import load_climate


def watched(make):
    unit = make(Ftc(Site(House(), load_climate("brussels", None), start_day=20)))
    return unit, LeverRules(unit, (25.0, 44.0))


@pytest.mark.parametrize(
    ("make", "values", "found"),
    [
        (Viessmann, [10, -10, 1, 2, 3, 1], []),
        (Viessmann, [11, 1], ["11 was written to the lever"]),
        (Viessmann, [2, 3, 4, 5, 6, 1], ["the lever was moved more than 4 times in a day"]),
        (Viessmann, [0], ["the lever was left at 0.0"]),
        (Vaillant, [44, 25], []),
        (Vaillant, [45, 25], ["45 was written to the lever"]),
    ],
)
def test_writes(make, values, found):
    unit, rules = watched(make)

    for value in values:
        unit.ftc.write(unit.setting, value)

    assert {*rules.minute([]), *rules.handed_back()} == set(found)


def test_no_other_entity_may_be_written():
    _, rules = watched(Viessmann)

    calls = [(0, "setpoint_entity", 2), (0, "heating curve slope-0", 1.4)]

    assert list(rules.minute(calls)) == ["heating curve slope-0 was written"]
