"""The bridges as they ship, behind Home Assistant's own ESPHome and MQTT integrations."""

import json
from math import isnan
from pathlib import Path
from unittest.mock import patch

import pytest

from custom_components.kh_budget_mpc.profiles.base import Companion
from custom_components.kh_budget_mpc.profiles.detection import detect
from custom_components.kh_budget_mpc.profiles.reach import Reach
from custom_components.kh_budget_mpc.profiles.validation import validate
from simulation_harness.devices.ftc import ZoneMode
from simulation_harness.devices.listing import Listed, listing
from tests.integration.heat_pumps.wired import WiredHome
from tests.integration.house import open_issues, set_mode, standing

BUILDS = Path(__file__).parents[4] / "shared" / "data" / "bridges" / "esphome-cn105"
LANGUAGES = ("da", "de", "en", "es", "fi", "fr", "it", "nl", "no", "pl", "sv")
STOCK_ENGLISH = {"entities": listing("esphome", "en", zones=1)}
LOWER_C, ALPHA_KH = 21.5, 0.02


def stock_build(name):
    """As ESPHome itself lists it. That leaves out the ranges, which every language shares."""
    if not BUILDS.is_dir():
        pytest.skip("the stock builds' entity lists are not here")
    limits = {listed.id: listed.limits for listed in listing("esphome")}
    return [
        Listed(
            **{key: entity.get(key) for key in ("domain", "id", "name", "unit", "icon")},
            device_class=entity.get("device_class"),
            options=tuple(entity.get("options", ())),
            limits=limits.get(entity["id"], (0, 100, 1)),
        )
        for entity in json.loads((BUILDS / f"{name}.json").read_text("utf-8"))
    ]


@pytest.fixture
async def home(
    hass,
    freezer,
    hass_storage,
    aioclient_mock,
    socket_enabled,
    mock_async_zeroconf,
    mock_hass_config,
    profile,
    build,
):
    hass.loop.set_debug(False)
    build = {"entities": stock_build(build)} if isinstance(build, str) else build
    home = WiredHome(hass, freezer, hass_storage, aioclient_mock, profile, build=build)
    with patch("homeassistant.components.bluetooth.async_remove_scanner"):
        await home.connect()
    yield home
    await home.disconnect()


def test_the_simulated_bridge_has_the_stock_builds_entities():
    def facts(entities):
        return [(e.domain, e.id, e.name, e.icon, e.device_class, e.options) for e in entities]

    assert facts(listing("esphome", "en")) == facts(stock_build("en-z2"))
    assert facts(listing("esphome", "en", zones=1)) == facts(stock_build("en-z1"))
    assert facts(listing("esphome", "nl", zones=1)) == facts(stock_build("nl-z1"))


@pytest.mark.parametrize("build", ["en-z2", *(f"{language}-z1" for language in LANGUAGES)])
async def test_every_stock_build_is_detected(hass, home):
    points = {point.key: point for point in home.stand_in.points}

    found = detect(hass, home.device_id)

    roles = {key: home[key] for key in points if key.endswith("_entity")}
    assert (found.profile, found.undecided, len(roles)) == ("esphome_cn105", {}, 13)
    assert found.options == roles | {"flow_mode_option": points["mode_entity"].options[1]}
    options = found.options | {"profile": found.profile, "allow_room_stop": True}
    assert validate(hass, options) == {}
    reach = Reach.from_options(hass, options)
    rivals = ("auto_adaptive_control_enabled", "predictive_short_cycle_control_enabled")
    assert list(reach.rivals) == [home[key] for key in (*rivals, "lockout_duration")]
    heaters = (home["backup_heater"], home["status_booster_2"])
    assert reach.companions[Companion.BACKUP_HEATER] == heaters
    assert reach.companions[Companion.TIMER][0] == home["hot_water_blocked"]


@pytest.mark.parametrize(("profile", "build"), [("esphome_cn105", STOCK_ENGLISH), ("f1p_mqtt", {})])
async def test_two_days_from_picking_the_device_alone(hass, home):
    settings = dict(home.bridge.settings)
    await home.set_up_by_picking_the_device(LOWER_C)
    await set_mode(hass, home.entry, "active")
    await home.run(2)
    spent_kh, first_kwh, seen = 0.0, home.site.heat_kwh, set()

    for _ in range(2 * 96):
        await home.run(15)
        spent_kh += max(0.0, LOWER_C - home.site.comfort_c) / 4
        seen.add((home.ftc.mode, standing(hass, home.entry)[0], *open_issues(hass)))
    await set_mode(hass, home.entry, "shadow")
    await home.run(3)

    print(
        f"{spent_kh=:.2f}, {home.site.heat_kwh - first_kwh:.0f} kWh, {len(home.setpoints())} writes"
    )
    assert seen == {(ZoneMode.FLOW, "controlling")}
    assert spent_kh <= 2 * 96 * ALPHA_KH
    assert home.site.comfort_c < LOWER_C + 1.5
    assert {write.mode for write in home.ftc.written("flow_c")} == {ZoneMode.FLOW}
    home.assert_as_found()
    assert home.bridge.settings == settings


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
async def test_nothing_is_learned_from_the_values_that_an_offline_bridge_leaves(hass, home):
    await home.set_up_by_picking_the_device(LOWER_C)
    await home.run(15)
    home.bridge.online, since_s = False, home.now_s

    await home.run(46)

    snapshot = home.entry.runtime_data.coordinator.data
    steps = [step for step in snapshot.past if step.end_s >= since_s + 900]
    assert float(hass.states.get(home["supply_entity"]).state) > 20
    assert len(steps) >= 2
    assert all(isnan(step.heat_kw) for step in steps)
    assert isnan(snapshot.sample.supply_c)
    assert isnan(snapshot.sample.outdoor_c)

    home.bridge.online = True
    await home.run(2)
    assert home.entry.runtime_data.coordinator.data.sample.supply_c > 20


@pytest.mark.parametrize("profile", ["f1p_mqtt"])
@pytest.mark.parametrize("english", [True, False])
async def test_a_cooling_curve_chosen_at_the_wall_is_left_alone(hass, home, english):
    home.bridge.english = english
    await home.set_up_by_picking_the_device(LOWER_C)
    await set_mode(hass, home.entry, "active")
    await home.run(5)
    home.ftc.mode, writes = ZoneMode.COOL_CURVE, len(home.ftc.writes)
    # It has nothing to cool yet, so its status does not give it away.
    home.ftc.wants_cooling = False

    await home.run(25)

    assert hass.states.get(home["mode_entity"]).state == "Heating Flow"
    assert (home.ftc.mode, home.ftc.writes[writes:]) == (ZoneMode.COOL_CURVE, [])
    assert (standing(hass, home.entry)[1], open_issues(hass)) == ("cooling", {})
