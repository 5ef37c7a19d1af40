"""The heat pump is given back as it was found, however we come to leave."""

from copy import deepcopy
from unittest.mock import patch

import pytest
from homeassistant.components.persistent_notification import _async_get_or_create_notifications
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.kh_budget_mpc.actuators import async_remove_heat_pump
from simulation_harness.devices.ftc import ZoneMode
from tests.integration.heat_pumps.home import (
    BRIDGES_WITH_PROHIBIT,
    ECODAN_BRIDGES,
    LOCAL_BRIDGES,
    RESTORE_KEY,
)


async def stop_heat(home):
    await home.start_pump(allow_prohibit=True)
    await home.drive(24.0, 6, prohibit=True)
    assert (home.ftc.mode, home.ftc.flow_c <= 25) == (ZoneMode.FLOW, True)


async def start_in_flow_mode(home, found_c):
    home.ftc.mode, home.ftc.flow_c = ZoneMode.FLOW, found_c
    await home.run(15 if home.profile == "melcloud" else 2)
    await home.start_pump()


async def crash(home):
    """Nothing more reaches the heat pump or the disk, and nothing stays in memory."""
    stored = deepcopy(home.storage[RESTORE_KEY])
    await home.devices.async_detach()
    await home.pump.async_stop()
    await home.hass.data["kh_budget_mpc_hand_backs"]["entry"].async_retire()
    home.storage[RESTORE_KEY] = stored


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_one_pass_gives_everything_back_and_the_record_goes_once_that_has_held(home):
    await stop_heat(home)

    await home.pump.async_stop()

    home.assert_as_found()
    assert {write.mode for write in home.ftc.written("flow_c")} == {ZoneMode.FLOW}
    assert RESTORE_KEY in home.storage
    calls = len(home.devices.calls)
    await home.run(18 if home.profile == "melcloud" else 3)
    assert RESTORE_KEY not in home.storage
    assert len(home.devices.calls) == calls


async def test_each_entity_is_on_disk_before_it_is_first_changed(home):
    stored_in_time = {}
    home.bridge.on_call = lambda: stored_in_time.setdefault(
        key := home.devices.calls[-1][1], home[key] in str(home.storage.get(RESTORE_KEY))
    )

    await stop_heat(home)

    assert list(stored_in_time.values()) == [True] * 4


async def test_nothing_is_changed_while_the_disk_is_full(home):
    await home.start_pump(allow_prohibit=True)

    with patch.object(Store, "_async_write_data", side_effect=WriteError("full")):
        await home.drive(24.0, 10, prohibit=True)
    assert (home.devices.calls, home.problems) == ([], {"restore_record_not_stored"})

    await home.drive(38.0, 10)
    assert (home.ftc.flow_c, home.problems) == (38.0, set())


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_after_a_crash_entities_that_load_late_are_given_back_as_they_appear(hass, home):
    options = home.options()
    await stop_heat(home)
    await crash(home)

    with patch.object(home, "options", return_value=options | {"allow_prohibit": True}):
        await home.start_pump()
    await home.drive(None, 3)
    assert home.ftc.mode is ZoneMode.FLOW
    await home.devices.async_attach(hass)
    await hass.async_block_till_done()

    home.assert_as_found()


async def test_taking_control_again_after_a_crash_keeps_the_first_record(hass, home):
    await stop_heat(home)
    await crash(home)
    await home.devices.async_attach(hass)
    home.ftc.rejects = {"mode", "flow_c"}
    await home.start_pump(allow_prohibit=True)
    assert not home.ftc.prohibited
    home.ftc.rejects = set()

    await home.drive(40.0, 5)
    await home.pump.async_stop()

    home.assert_as_found()


@pytest.mark.parametrize(
    "damage",
    [
        {"version": 99},
        {"data": {"items": 3}},
        {"data": {"items": [{"role": "setpoint", "entity_id": "number.x", "value": "hot"}]}},
        {"data": {"items": [{"role": "mode", "entity_id": "select.x", "position": "2"}]}},
        {"data": {"items": [{"role": "valve", "entity_id": "no id", "value": True}]}},
    ],
)
async def test_an_unreadable_record_still_releases_the_heat(hass, home, damage):
    await stop_heat(home)
    await crash(home)
    await home.devices.async_attach(hass)
    home.storage[RESTORE_KEY] |= damage

    await home.start_pump(allow_prohibit=True)

    ftc = home.ftc
    assert (ftc.prohibit, ftc.server_control, ftc.mode, ftc.flow_c) == (0, 0, ZoneMode.CURVE, 36.0)


async def test_a_record_that_the_disk_will_not_give_up_still_releases_the_heat(hass, home):
    await stop_heat(home)
    await crash(home)
    await home.devices.async_attach(hass)
    stored = deepcopy(home.storage[RESTORE_KEY])

    with (
        patch.object(Store, "async_load", side_effect=PermissionError),
        pytest.raises(ConfigEntryNotReady),
    ):
        await home.start_pump(allow_prohibit=True)
    await home.run(3)

    assert (home.ftc.prohibited, home.ftc.mode) == (False, ZoneMode.CURVE)
    assert home.storage[RESTORE_KEY] == stored


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_a_hand_back_that_is_rejected_goes_on_after_the_unload_until_it_works(home):
    await stop_heat(home)
    home.ftc.rejects = {"mode", "flow_c", "prohibit", "server_control"}
    since_s = home.now_s

    await home.pump.async_stop()
    await home.run(60)
    assert "hand_back_failed" in home.problems
    assert 4 <= len(home.ftc.written("prohibit", since_s)) <= 8

    home.ftc.rejects = set()
    await home.run(20)
    assert (home.ftc.prohibited, home.ftc.mode) == (False, ZoneMode.CURVE)
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("profile", ECODAN_BRIDGES)
async def test_a_unit_switched_to_cooling_is_left_in_it(home):
    await stop_heat(home)
    home.ftc.mode = ZoneMode.COOL_FLOW
    await home.run(15 if home.profile == "melcloud" else 1)
    since_s = home.now_s

    await home.drive(38.0, 8)

    assert (home.ftc.mode, home.ftc.prohibited) == (ZoneMode.COOL_FLOW, False)
    assert home.setpoints(since_s) == home.ftc.written("mode", since_s) == []


async def test_a_former_setpoint_beyond_the_limits_comes_back_at_the_limit(home):
    home.ftc.mode, home.ftc.flow_c = ZoneMode.FLOW, 55.0
    await home.run(2)
    await stop_heat(home)

    await home.pump.async_stop()

    assert (home.ftc.mode, home.ftc.flow_c, home.ftc.written("mode")) == (ZoneMode.FLOW, 48.0, [])


async def test_renamed_entities_are_given_back_after_a_crash(hass, home):
    await stop_heat(home)
    renamed = [home[key] for key in ("prohibit_entity", "mode_entity", "setpoint_entity")]
    await crash(home)
    for entity_id in renamed:
        er.async_get(hass).async_update_entity(entity_id, new_entity_id=f"{entity_id}_new")
    await home.devices.async_attach(hass)

    await home.start_pump(allow_prohibit=True)

    home.assert_as_found()


async def test_the_mode_comes_back_in_a_firmware_of_another_language(hass, home):
    await stop_heat(home)
    await crash(home)
    item = home.storage[RESTORE_KEY]["data"]["items"][-1]
    item |= {"value": "Heat Compensation Curve", "flow_option": "Heat Flow Temperature"}
    await home.devices.async_attach(hass)

    await home.start_pump()

    home.assert_as_found()


async def test_a_minute_loop_that_falls_silent_loses_control(home):
    await stop_heat(home)

    assert await home.run_until(lambda: not home.ftc.prohibited, 16) >= 14
    home.assert_as_found()


async def test_an_entity_that_is_gone_for_good_is_forgotten_after_a_day(hass, home):
    item = {"role": "valve", "entity_id": "switch.old_valve", "value": True}
    home.storage[RESTORE_KEY] = {"version": 1, "data": {"items": [item]}}
    await home.start_pump()
    await home.drive(38.0, 18)
    assert (home.ftc.flow_c, home.problems) == (38.0, {"hand_back_failed"})

    home.freezer.tick(86400)
    await home.drive(38.0, 2)

    assert home.problems == set()


async def test_removal_during_an_outage_leaves_no_file_but_goes_on_trying(hass, home):
    await stop_heat(home)
    home.bridge.online = False
    await home.run()
    await home.pump.async_stop()

    await async_remove_heat_pump(hass, "entry")

    (notice,) = _async_get_or_create_notifications(hass).values()
    assert home["prohibit_entity"] in notice["message"]
    home.bridge.online = True
    await home.run(4)
    home.assert_as_found()
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("profile", ["esphome_cn105", "procon_modbus", "melcloud"])
@pytest.mark.parametrize(("last_c", "crashes"), [(28.0, False), (45.0, False), (24.0, True)])
async def test_our_last_write_landing_late_does_not_end_the_hand_back(hass, home, last_c, crashes):
    minutes = 35 if home.profile == "melcloud" else 6
    await start_in_flow_mode(home, 35.0)
    await home.drive(38.0, minutes)
    home.ftc.rejects = {"flow_c"}
    await home.drive(last_c)
    on_its_way_c = home.setpoints()[-1]
    assert on_its_way_c != 38.0
    if crashes:
        await crash(home)
        await home.devices.async_attach(hass)
        await home.start_pump()
    await home.drive(None)

    home.ftc.rejects, home.ftc.flow_c = set(), on_its_way_c
    await home.run(2 * minutes)

    assert home.ftc.flow_c == 35.0
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("profile", LOCAL_BRIDGES)
async def test_a_setpoint_that_another_writer_has_taken_is_left_to_it(home):
    await start_in_flow_mode(home, 35.0)
    await home.drive(38.0, 3)
    await home.pump.async_stop()
    writes = len(home.setpoints())

    home.ftc.flow_c = 31.0
    await home.run(10)

    assert (home.ftc.flow_c, len(home.setpoints())) == (31.0, writes)
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("way", ["crash", "rescue"])
async def test_the_frost_floor_outlives_a_crash_and_a_rescue(hass, home, way):
    await start_in_flow_mode(home, 25.0)
    await home.drive(38.0, 3, survival_c=29.6)

    if way == "crash":
        await crash(home)
        await home.devices.async_attach(hass)
        await home.start_pump()
    else:
        await home.drive(40.0, urgent=True)
        home.freezer.tick(2 * 86400)
        await home.drive(40.0, 2, urgent=True)
        await home.pump.async_stop()

    assert home.ftc.flow_c == 30.0


async def test_the_frost_floor_is_stored_seldom_and_goes_a_day_after_the_frost(home):
    await start_in_flow_mode(home, 25.0)
    await home.drive(38.0, 3)

    with patch.object(Store, "async_save", autospec=True, side_effect=Store.async_save) as save:
        for survival_c in 5 * (None, 24.2, 27.1, 27.9, 28.1, 26.0):
            await home.drive(38.0, survival_c=survival_c)
    assert save.call_count == 2

    home.freezer.tick(86400)
    await home.drive(38.0, 2)
    await home.pump.async_stop()
    assert home.ftc.flow_c == 25.0


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_what_a_bridge_shows_as_it_boots_does_not_end_the_hand_back(home):
    await stop_heat(home)
    home.bridge.online = False
    await home.run()
    await home.pump.async_stop()
    await home.run(5)

    # Until it has read the unit, it shows its defaults.
    ftc, home.bridge.online = home.ftc, True
    ftc.mode, ftc.server_control, ftc.prohibit = ZoneMode.ROOM, False, False
    await home.run()
    ftc.mode, ftc.server_control, ftc.prohibit = ZoneMode.FLOW, True, True
    await home.run(5)

    home.assert_as_found()


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
@pytest.mark.parametrize("stops_again", [False, True])
async def test_server_control_found_on_for_a_hot_water_boost_is_not_left_on(home, stops_again):
    """F1p/Home-Assistant-Mitsubishi-CN105-to-MQTT 10 and 37"""
    home.ftc.server_control = True
    await home.run()
    await stop_heat(home)
    await home.drive(38.0, 3)
    home.ftc.server_control = False
    await home.drive(38.0, 3)
    await home.drive(24.0, 4, prohibit=stops_again)
    assert home.ftc.prohibited == stops_again

    await home.pump.async_stop()
    await home.run(4)

    home.assert_as_found()
    assert RESTORE_KEY not in home.storage


@pytest.mark.parametrize("profile", ["generic"])
async def test_an_override_that_lapsed_while_the_hub_was_down_is_not_renewed(hass, home):
    await home.start_pump(keep_alive_s=30)
    await home.drive(38.0, 3)
    await crash(home)
    await home.run(3)
    await home.devices.async_attach(hass)
    since_s = home.now_s

    await home.start_pump(keep_alive_s=30)
    await home.run(20)

    assert (home.setpoints(since_s), home.problems) == ([], set())


@pytest.mark.parametrize("profile", BRIDGES_WITH_PROHIBIT)
async def test_an_outage_during_a_stop_does_not_make_server_control_ours(home):
    home.ftc.server_control = True
    await home.run()
    await stop_heat(home)
    home.bridge.online = False
    await home.drive(24.0, 3, prohibit=True)
    home.bridge.online = True

    await home.drive(38.0, 5)

    assert (home.ftc.server_control, home.ftc.prohibited) == (True, False)


@pytest.mark.parametrize("profile", ["procon_modbus"])
@pytest.mark.parametrize(("mode", "left_c"), [(ZoneMode.CURVE, 38.0), (None, 35.0)])
async def test_after_a_crash_the_setpoint_waits_a_little_for_the_mode(hass, home, mode, left_c):
    await home.start_pump()
    await home.drive(38.0, 3)
    await crash(home)
    home.devices.forced = {"mode_entity": "unknown"}
    await home.devices.async_attach(hass)
    await home.start_pump()

    if mode:
        home.ftc.mode, home.devices.forced = mode, {}
    await home.run(4)

    assert home.ftc.flow_c == left_c
