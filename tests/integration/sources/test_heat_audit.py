"""The verdicts on a heat meter, from steady readings."""

from math import nan

import pytest

from custom_components.kh_budget_mpc.sources.heat_audit import HeatAudit, MeterFault, SwapWatch


def audited(meter_kw, flow_kw, power_kw, hours=6, counter=False):
    audit = HeatAudit()
    for _ in range(60 * hours):
        audit.observe(meter_kw, flow_kw, flow_kw, power_kw, 60, counter=counter, quick=True)
    return audit


@pytest.mark.parametrize(
    ("readings_kw", "fault", "trusted"),
    [
        ((5, 5.8, 1.5), None, True),
        ((5, nan, nan), None, True),
        # The backup heater alone really does turn one kilowatt into one.
        ((3, 3, 3), None, True),
        # The pump runs, and the probes are a kelvin apart.
        ((0, 1, nan), None, True),
        ((0, 5, 1.5), MeterFault.STALLED, False),
        # Electricity with no heat may be an immersion heater that nothing flags.
        ((0, nan, 1.5), None, True),
        ((1.5, 5, 1.5), MeterFault.READS_ELECTRICITY, False),
        ((1.5, nan, 1.5), MeterFault.READS_ELECTRICITY, True),
        ((1.5, 5, nan), MeterFault.DISAGREES, True),
        ((0.5, 5, 1.5), MeterFault.DISAGREES, False),
        ((50, 5, 1.5), MeterFault.DISAGREES, False),
        ((5, 50, 1.5), MeterFault.DISAGREES, True),
    ],
)
def test_verdicts(readings_kw, fault, trusted):
    audit = audited(*readings_kw)
    assert (audit.fault, audit.trusted) == (fault, trusted)


def test_a_counter_stalls_against_the_electric_power_alone():
    assert audited(0, nan, 1.5, hours=2, counter=True).fault is None
    assert audited(0, nan, 1.5, counter=True).fault is MeterFault.STALLED


def test_a_leap_beyond_the_learned_size_needs_another_reading_to_bear_it_out():
    assert not audited(5, nan, nan, hours=1).is_too_large(40, nan, nan)
    audit = audited(5, nan, nan, hours=12)
    assert audit.is_too_large(40, 5, 1.5)
    assert not audit.is_too_large(40, 38, nan)
    assert not audit.is_too_large(14, nan, nan)


@pytest.mark.parametrize(("wobble_k", "swapped"), [(0.1, True), (0.0, False)])
def test_a_probe_that_froze_low_is_not_taken_for_a_swap(wobble_k, swapped):
    watch = SwapWatch()
    watch.observe(35, 30, True, 60)
    for minute in range(120):
        watch.observe(22 + wobble_k * (minute % 2), 30 + 0.1 * (minute % 2), True, 60)
    assert watch.swapped is swapped
