"""Rejected writes, rival writers and outages: noticed, bounded, and over when the cause is."""

from itertools import pairwise

import pytest
from homeassistant.exceptions import HomeAssistantError

from simulation_harness.devices.ftc import ZoneMode
from tests.integration.heat_pumps.home import BRIDGES_WITH_PROHIBIT, LOCAL_BRIDGES


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
@pytest.mark.parametrize("setting", ["flow_c", "mode"])
async def test_rejected_writes_are_retried_a_few_times_and_control_resumes(home, setting):
    await home.start_pump()
    home.ftc.rejects = {setting}

    await home.drive(38.0, 15)

    assert len(home.ftc.written(setting)) == 3
    assert (home.reading.ok, home.problems) == (False, {"write_rejected"})
    home.assert_as_found()

    home.ftc.rejects = set()
    await home.drive(38.0, 45)

    assert (home.ftc.mode, home.ftc.flow_c, home.problems) == (ZoneMode.FLOW, 38.0, set())


async def test_pauses_grow_while_writes_keep_failing(home):
    await home.start_pump()
    home.ftc.rejects = {"flow_c"}

    await home.drive(38.0, 135)

    times_s = [write.time_s for write in home.ftc.written("flow_c")]
    gaps_min = [(later - earlier) // 60 for earlier, later in pairwise(times_s)]
    assert gaps_min == [3, 3, 18, 33, 63]
    assert home.problems == {"write_rejected"}


@pytest.mark.parametrize("error", [HomeAssistantError("busy"), TimeoutError(), KeyError("bug")])
async def test_a_call_that_raises_is_a_rejection(home, error):
    await home.start_pump()
    home.devices.errors["setpoint_entity"] = error

    await home.drive(38.0, 15)

    assert home.problems == {"write_rejected"}
    assert home.pump.diagnostics()["entities"][0]["last_error"] == type(error).__name__


async def test_one_stray_write_is_put_right_without_a_fuss(home):
    await home.start_pump()
    await home.drive(38.0, 5)

    home.bridge.reboot()
    await home.drive(38.0, 5)

    assert (home.setpoints(), home.problems) == ([38.0, 38.0], set())


async def test_a_rival_that_changes_the_mode_gets_no_flow_write_in_it(home):
    await home.start_pump()

    for minute in range(20):
        await home.drive(30.0 + minute // 3)
        if minute % 4 == 3:
            home.ftc.mode = ZoneMode.ROOM
            home.devices.publish()

    assert home.problems == {"rival_writer"}
    assert {write.mode for write in home.ftc.written("flow_c")} == {ZoneMode.FLOW}
    assert home.ftc.mode is ZoneMode.ROOM


async def test_safety_writes_go_on_through_a_pause(home):
    await home.start_pump()
    home.ftc.rejects = {"flow_c"}
    await home.drive(38.0, 13)
    assert not home.reading.ok
    since_s = home.now_s

    await home.drive(45.0, 10, urgent=True)

    assert 2 <= len(home.setpoints(since_s)) <= 3


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_a_cloud_that_shows_a_write_only_at_its_next_poll_has_not_rejected_it(home):
    await home.start_pump()
    home.bridge._write = home.ftc.write

    for value_c in (36.0, 38.0, 40.0, 42.0):
        await home.drive(value_c, 35)

    assert (home.setpoints(), home.problems) == ([36.0, 38.0, 40.0, 42.0], set())


async def test_a_short_outage_changes_nothing(home):
    await home.start_pump()
    await home.drive(38.0, 5)

    home.bridge.online = False
    await home.drive(38.0, 4)
    home.bridge.online = True
    await home.drive(38.0, 5)

    assert len(home.devices.calls) == 2


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_after_a_long_outage_heat_is_released_at_once_and_control_resumes(home):
    await home.start_pump(allow_prohibit=True)
    await home.drive(24.0, 5, prohibit=True)

    home.bridge.online = False
    await home.drive(38.0, 25)
    assert home.ftc.prohibited
    assert (home.reading.ok, home.problems) == (
        False,
        {"heat_pump_unavailable", "hand_back_failed"},
    )

    home.bridge.online = True
    await home.run()
    home.assert_as_found()
    await home.drive(38.0, 5)
    assert (home.ftc.mode, home.ftc.flow_c, home.problems) == (ZoneMode.FLOW, 38.0, set())


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_server_control_is_on_only_during_a_stop(home):
    await home.start_pump(allow_prohibit=True)
    await home.drive(38.0, 4)
    assert not home.ftc.server_control

    await home.drive(24.0, 35, prohibit=True)
    assert home.ftc.prohibited
    await home.drive(38.0, 4)

    switched = [(w.setting, w.value) for w in home.ftc.writes if isinstance(w.value, bool)]
    assert switched == [
        ("server_control", True),
        ("prohibit", True),
        ("prohibit", False),
        ("server_control", False),
    ]
    assert home.problems == set()


async def test_server_control_that_was_on_stays_on(home):
    home.ftc.server_control = True
    await home.run()
    await home.start_pump(allow_prohibit=True)

    await home.drive(24.0, 4, prohibit=True)
    await home.drive(38.0, 4)
    await home.drive(None, 4)

    assert (home.ftc.written("server_control"), home.ftc.prohibited) == ([], False)


async def test_the_prohibit_needs_leave_and_never_holds_back_safety_heat(home):
    await home.start_pump()
    await home.drive(24.0, 3, prohibit=True)
    await home.pump.async_stop()
    await home.start_pump(allow_prohibit=True)
    await home.drive(45.0, 3, prohibit=True, urgent=True)

    assert home.ftc.written("prohibit") == home.ftc.written("server_control") == []


async def test_a_prohibit_that_does_nothing_is_given_up_for_a_while(home):
    await home.start_pump(allow_prohibit=True)
    home.ftc.ignores_prohibit = True

    await home.drive(42.0, 60, prohibit=True)

    assert (home.reading.ok, home.problems) == (True, {"prohibit_ineffective"})
    assert not home.pump.settings().may_prohibit
    assert not home.ftc.server_control

    home.ftc.ignores_prohibit = False
    home.freezer.tick(2 * 3600)
    await home.drive(42.0, 35, prohibit=True)
    assert (home.ftc.prohibited, home.problems) == (True, set())


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_a_prohibit_that_will_not_switch_off_is_released_through_server_control(home):
    await home.start_pump(allow_prohibit=True)
    await home.drive(24.0, 4, prohibit=True)
    home.ftc.rejects = {"prohibit"}

    await home.drive(38.0)

    assert not home.ftc.prohibited


async def test_someone_elses_prohibit_is_reported_and_left_alone(home):
    await home.start_pump()
    home.ftc.server_control = home.ftc.prohibit = True

    await home.drive(38.0, 3)

    assert (home.ftc.prohibited, home.problems) == (True, {"heating_prohibited"})


async def test_a_lockout_that_keeps_setting_the_prohibit_is_not_fought(home):
    await home.start_pump(allow_prohibit=True)

    for _ in range(14):
        home.ftc.server_control = home.ftc.prohibit = True
        home.devices.publish()
        await home.drive(38.0)

    assert len(home.ftc.written("prohibit")) <= 7
    assert (home.reading.ok, home.problems) == (False, {"heating_prohibited"})
