"""Stops that really stop, that leave hot water alone, and that a house survives without us."""

import pytest

from custom_components.kh_budget_mpc.control.results import Command
from simulation_harness.devices.ftc import ZoneMode
from tests.integration.heat_pumps.home import BRIDGES_WITH_PROHIBIT, LOCAL_BRIDGES, RESTORE_KEY
from tests.integration.heat_pumps.test_hand_back import crash
from tests.integration.house import set_mode

PACKAGE = {"package": True}
PROHIBIT, ROOM = {"allow_prohibit": True}, {"allow_room_stop": True}


@pytest.mark.parametrize(
    ("frost", "profile", "build", "options", "true_stop"),
    [
        (True, "esphome_cn105", PACKAGE, PROHIBIT, True),
        *((True, profile, {}, ROOM, True) for profile in LOCAL_BRIDGES),
        (True, "esphome_cn105", {}, PROHIBIT, False),
        ("radiators", "f1p_mqtt", {}, PROHIBIT, False),
        ("radiators", "procon_modbus", {}, {}, False),
        ("radiators", "melcloud", {}, {}, False),
        (True, "generic", {}, {"keep_alive_s": 30}, False),
    ],
)
async def test_a_hub_killed_during_a_stop_at_minus_ten(hass, home, options, true_stop):
    home.lowest_c = 15.0
    await home.start_integration(15.0, **options)
    await set_mode(hass, home.entry, "active")
    await home.run_until(lambda: not home.ftc.on_tank, 45)
    await home.run(10)
    assert true_stop or (home.ftc.mode, home.ftc.flow_c < 28) == (ZoneMode.FLOW, True)
    assert home.site.heat_pump.circulating != true_stop

    lowest_c = home.run_without_hub(7 * 1440)

    print(f"{lowest_c=:.1f} at {home.ftc.flow_c} in {home.ftc.mode.name}")
    assert home.site.outdoor_c == pytest.approx(-10, abs=1)
    assert lowest_c > 10


@pytest.mark.parametrize("frost", [True])
async def test_without_the_lease_that_stop_would_have_frozen_the_house(home):
    await home.start_pump(**PROHIBIT)
    await home.drive(24.0, 8, prohibit=True)

    assert not home.pump.settings().stop_fails_safe
    assert home.run_without_hub(7 * 1440) < 5


@pytest.mark.parametrize("build", [PACKAGE])
async def test_the_lease_comes_first_is_renewed_and_ends_last(home):
    await home.start_pump(**PROHIBIT)
    assert home.pump.settings().stop_fails_safe

    await home.drive(24.0, 45, prohibit=True)
    assert home.ftc.prohibited
    await home.pump.async_stop()
    await home.run(3)

    calls = [(key, value) for _, key, value in home.devices.calls]
    assert (calls[0], calls[-1], calls.count(calls[0])) == (("lease", 20), ("lease", 0), 9)
    home.assert_as_found()
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("build", [PACKAGE])
async def test_a_hand_back_that_fails_is_left_to_the_lease(home):
    await home.start_pump(**PROHIBIT)
    await home.drive(24.0, 3, prohibit=True)
    home.devices.errors = dict.fromkeys(("prohibit_entity", "server_control_entity"), OSError())

    await home.pump.async_stop()
    await home.run(25)

    assert (home.ftc.server_control, home.ftc.mode) == (False, ZoneMode.CURVE)


@pytest.mark.parametrize("build", [PACKAGE])
async def test_a_lease_that_does_not_take_brings_no_prohibit_and_no_promise(home):
    home.devices.errors = {"lease": OSError()}
    await home.start_pump(**PROHIBIT)
    assert home.pump.settings().stop_fails_safe

    await home.drive(24.0, 6, prohibit=True)

    assert (home.ftc.written("prohibit"), home.pump.settings().stop_fails_safe) == ([], False)


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
@pytest.mark.parametrize("found", [ZoneMode.CURVE, ZoneMode.FLOW, ZoneMode.ROOM])
async def test_stops_by_the_room_thermostat_leave_all_as_found(home, found):
    ftc = home.ftc
    ftc.mode = found
    await home.run(2)
    await home.start_pump(**ROOM)

    for _ in range(2):
        await home.drive(38.0, 4)
        assert (ftc.mode, ftc.flow_c, ftc.room_target_c) == (ZoneMode.FLOW, 38.0, 21.0)
        await home.drive(24.0, 4, prohibit=True)
        assert (ftc.mode, home.site.heat_pump.prohibit) == (ZoneMode.ROOM, True)
    await home.pump.async_stop()
    await home.run(3)

    assert (ftc.mode, ftc.flow_c, ftc.room_target_c) == (found, 35.0, 21.0)
    assert {write.mode for write in ftc.written("flow_c")} == {ZoneMode.FLOW}
    assert (home.problems, RESTORE_KEY in home.storage) == (set(), False)


@pytest.mark.parametrize("damage", [{}, {"version": 99}])
async def test_a_stop_by_the_room_thermostat_is_undone_after_a_crash(hass, home, damage):
    await home.start_pump(**ROOM)
    await home.drive(24.0, 4, prohibit=True)
    await crash(home)
    home.storage[RESTORE_KEY] |= damage
    await home.devices.async_attach(hass)

    await home.start_pump(**ROOM)

    assert (home.ftc.mode, home.ftc.room_target_c) == (ZoneMode.CURVE, 21.0)


@pytest.mark.parametrize("frost", [True])
async def test_a_thermostat_in_a_warm_corner_still_keeps_the_house_safe(home):
    home.ftc.room_offset_k = 26.0 - home.site.building.air_c
    await home.run()
    await home.start_pump(**ROOM)

    await home.drive(24.0, 4, prohibit=True)

    assert (home.ftc.mode, home.ftc.room_target_c) == (ZoneMode.ROOM, 22.0)
    assert home.run_without_hub(7 * 1440) > 14


@pytest.mark.parametrize("reading_c", [0.0, 14.0, 25.0, 35.0])
async def test_a_thermostat_that_is_absent_or_out_of_bounds_is_not_relied_on(home, reading_c):
    home.ftc.room_offset_k = reading_c - home.site.building.air_c
    await home.run()
    await home.start_pump(**ROOM)

    await home.drive(24.0, 3, prohibit=True)

    assert (home.ftc.mode, home.pump.settings().may_prohibit) == (ZoneMode.FLOW, False)


async def test_a_room_thermostat_that_does_not_stop_the_heat_is_given_up(home):
    await home.start_pump(**ROOM)

    for _ in range(20):
        home.pump.read()
        await home.pump.async_apply(Command(setpoint_c=24.0, prohibit=True), heat_kw=4.0)
        await home.run()

    assert (home.ftc.mode, home.ftc.room_target_c) == (ZoneMode.FLOW, 21.0)
    assert home.problems == {"room_stop_ineffective"}


async def test_stops_by_the_room_thermostat_are_rationed(home):
    await home.start_pump(**ROOM)

    for _ in range(14):
        await home.drive(24.0, 2, prohibit=True)
        await home.drive(38.0, 2)

    assert sum(write.value == ZoneMode.ROOM for write in home.ftc.written("mode")) == 12


async def tank_minutes(home, minutes):
    """With an empty tank, and a plan that wants no heat."""
    home.site.heat_pump.draw_hot_water(2 * home.site.heat_pump.tank_run_kwh)
    heated = 0
    for _ in range(minutes):
        await home.drive(24.0, prohibit=True)
        heated += home.ftc.on_tank
    return heated


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
@pytest.mark.parametrize("options", [PROHIBIT, PROHIBIT | ROOM])
async def test_a_stop_from_before_a_hot_water_window_does_not_block_it(home, options):
    home.ftc.hot_water_hours = [9]
    await home.run(2)
    await home.start_pump(**options)

    assert await tank_minutes(home, 57) == 0
    assert await tank_minutes(home, 12) >= 10

    assert home.ftc.written("server_control") == []
    assert (home.ftc.mode is ZoneMode.ROOM) == (options != PROHIBIT)
    assert home.problems == ({"prohibit_suspends_timer"} if options == PROHIBIT else set())


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_a_stop_from_within_a_hot_water_window_does_not_keep_it_open(home):
    await home.start_pump(**PROHIBIT)
    await home.drive(24.0, 4, prohibit=True)
    assert home.ftc.prohibited
    home.ftc.hot_water_hours = [7]

    assert await tank_minutes(home, 15) <= 2
    assert not home.ftc.server_control


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_without_a_timer_the_stop_outlasts_a_hot_water_run(home):
    await home.start_pump(**PROHIBIT)
    await home.drive(24.0, 4, prohibit=True)

    assert await tank_minutes(home, 10) == 10
    assert (home.ftc.prohibited, home.problems) == (True, set())
