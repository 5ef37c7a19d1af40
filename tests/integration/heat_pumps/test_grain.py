"""Units that keep less than their entity offers: coarser steps, or a narrower range."""

import pytest

from simulation_harness.devices.ftc import ZoneMode
from tests.integration.heat_pumps.home import LOCAL_BRIDGES
from tests.integration.house import open_issues, set_mode, standing


@pytest.mark.parametrize(("profile", "step_k"), [("esphome_cn105", 1.0), ("f1p_mqtt", 2.0)])
async def test_a_unit_that_keeps_whole_degrees_stays_in_our_control(hass, home, step_k):
    home.ftc.flow_step_k = step_k
    await home.start_integration(22.5)
    await set_mode(hass, home.entry, "active")
    await home.run(2)
    seen = set()

    for _ in range(120):
        await home.run()
        seen.add((home.ftc.mode, standing(hass, home.entry)[0], *open_issues(hass)))

    assert seen == {(ZoneMode.FLOW, "controlling")}, home.setpoints()
    assert home.entry.runtime_data.pump.settings().setpoint_step_k == step_k
    assert all(value_c % step_k == 0 for value_c in home.setpoints()[-3:])


async def test_half_a_degree_that_never_arrives_is_rounding_and_no_rejection(home):
    home.ftc.flow_step_k = 1.0
    await home.start_pump()

    await home.drive(35.5, 20)

    assert (home.setpoints(), home.problems) == ([35.5, 35.5, 36.0], set())


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
async def test_idling_goes_below_what_the_entity_can_show(home):
    home.lowest_c = 15.0
    await home.start_pump()

    await home.drive(15.0, 10)

    assert (home.setpoints(), home.reading.setpoint_c, home.problems) == ([20.0], 20.0, set())


async def test_without_a_read_back_idling_ends_where_the_entity_does(home):
    home.lowest_c = 15.0

    assert (await home.start_pump(setpoint_readback_entity=None)).settings().supply_min_c == 24.0


@pytest.mark.parametrize("profile", ["esphome_cn105", "f1p_mqtt"])
@pytest.mark.parametrize("ignores", [False, True])
@pytest.mark.parametrize(("asked_c", "kept_c"), [(20.0, 25.0), (43.0, 40.0)])
async def test_the_ends_of_the_range_are_learned(home, ignores, asked_c, kept_c):
    home.lowest_c, home.ftc.flow_range_c, home.ftc.ignores_out_of_range = 20.0, (25, 40), ignores
    await home.start_pump()
    await home.drive(40.0, 4)

    await home.drive(asked_c, 30)

    settings = home.pump.settings()
    assert kept_c in (settings.supply_min_c, settings.supply_max_c)
    assert (home.ftc.flow_c, home.problems) == (kept_c, set())
    assert len(home.ftc.written("mode")) == 1


async def test_a_setpoint_that_creeps_past_the_ceiling_costs_no_precision(home):
    home.ftc.flow_range_c = (25, 40)
    await home.start_pump()

    for value_c in (40.0, 40.5, 41.0, 41.5, 42.0, 42.5):
        await home.drive(value_c, 7)

    settings = home.pump.settings()
    assert (settings.setpoint_step_k, settings.supply_max_c, home.problems) == (0.5, 40.0, set())


async def test_a_ceiling_is_tried_again_and_goes_when_it_has_gone(home):
    home.ftc.flow_range_c = (25, 40)
    await home.start_pump()
    await home.drive(45.0, 90)
    assert (home.setpoints().count(45.0), home.problems) == (3, set())

    home.ftc.flow_range_c = (25, 60)
    home.freezer.tick(2 * 3600)
    await home.drive(45.0, 4)

    assert home.ftc.flow_c == 45.0


async def test_a_unit_that_stops_taking_writes_is_not_taken_to_be_at_its_limit(home):
    await home.start_pump()
    await home.drive(38.0, 4)
    home.ftc.rejects = {"flow_c"}

    await home.drive(40.0, 14)

    assert "write_rejected" in home.problems
    assert home.pump.settings().supply_max_c == 48.0
