"""The cards' websocket subscription, and their registration with the frontend."""

import asyncio
from dataclasses import replace
from unittest.mock import patch

import pytest
from aiohttp import WSMsgType
from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL, UrlManager
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.frontend import async_register_cards, async_remove_cards
from custom_components.kh_budget_mpc.store.timeline import Curves
from tests.integration import house as home
from tests.integration.frontend.feed import SUBSCRIBE, events
from tests.integration.household import act

THEIRS = {"id": "theirs", "type": "module", "url": "/local/their-card.js"}


@pytest.fixture
def zones(zones):
    return zones | {"attic": {"room_entities": [home.SECOND_ROOM], "alpha_kh": 0.05}}


def device_of(hass, owner_id):
    devices = dr.async_entries_for_config_entry(dr.async_get(hass), "entry")
    return next(d.id for d in devices if ("kh_budget_mpc", owner_id) in d.identifiers)


async def test_series_match_the_entities_and_are_sent_once_a_step(
    hass, house, controlling, subscribe
):
    await house.run(90)
    client = await subscribe(zone_id="attic", hours=1)
    [first] = await events(client)

    def shown(key, owner_id="attic"):
        state = hass.states.get(home.entity_id(hass, "sensor", owner_id, key)).state
        return pytest.approx(float(state), abs=0.006)

    assert [zone["name"] for zone in first["summary"]["zones"]] == ["Living", "Attic"]
    assert first["summary"]["account"]["balance_kh"] == shown("balance")
    assert first["past"]["end_s"] == [house.now_s - 900 * back for back in (4, 3, 2, 1, 0)]
    assert first["past"]["comfort_c"][-1] == shown("operative_temperature")
    assert first["past"]["delta_k"][-1] == shown("delta")
    assert first["future"]["plan"]["lower_c"][0] == shown("adapted_lower_bound")
    assert len(first["future"]["plan"]["epsilon_k"]) == len(first["future"]["outdoor_c"])
    await house.run(1)
    assert [list(event) for event in await events(client)] == [["summary"]]


async def test_changes_show_without_waiting_for_the_step(hass, house, controlling, subscribe):
    await house.run(35)
    client = await subscribe()

    await act(hass, "set_budget", alpha=0.04)
    assert (await events(client))[-1]["past"]["alpha_kh"][-2:] == [0.02, 0.04]
    for action, data, setting, hours in (
        ("away_until", {"until": "2026-01-21T09:35Z"}, "away", 24),
        ("boost", {}, "boost", 3),
        ("climate.set_preset_mode", {"preset_mode": "eco"}, "eco", None),
        ("climate.turn_off", {}, "off", None),
    ):
        await act(hass, action, **data)
        shown = (await events(client))[-1]["summary"]["thermostat"]
        assert shown == {"setting": setting, "until_s": hours and house.now_s + 3600 * hours}
    await home.set_mode(hass, controlling, "off")
    assert (await events(client))[-1]["future"]["plan"] is None


async def test_follows_a_reload_and_a_removal(hass, shadowing, subscribe):
    client = await subscribe()
    await hass.config_entries.async_reload(shadowing.entry_id)
    assert {event.get("problem") for event in await events(client)} == {None, "loading"}
    await hass.config_entries.async_set_disabled_by(shadowing.entry_id, ConfigEntryDisabler.USER)
    assert (await events(client))[-1] == {"problem": "not_running"}
    await hass.config_entries.async_set_disabled_by(shadowing.entry_id, None)
    await hass.async_block_till_done()
    await shadowing.runtime_data.async_update_zone("living", {"alpha_kh": 0.03})
    await hass.async_block_till_done()
    assert (await events(client))[-1]["summary"]["alpha_kh"] == 0.03
    await hass.config_entries.async_remove(shadowing.entry_id)
    assert (await events(client))[-1] == {"problem": "not_set_up"}


def test_a_zone_added_later_gets_its_recorded_past(entry):
    settings, end_s = Config.from_entry(entry).settings(), int(home.START.timestamp())
    records = home.lived_past(settings, end_s)[0][-4:]
    curves = Curves(["living"])
    alone = [replace(r, room_c=(15.0,), floor_c=()) for r in records]
    curves.add_measured(alone, settings.zones[:1])
    curves.add_measured(records, settings.zones)
    zones = curves.until(end_s)[-1].zones
    assert (zones["living"].comfort_c, zones["attic"].comfort_c) == (15, records[-1].room_c[1])


async def test_a_device_picks_the_zones(hass, loaded, subscribe):
    for owner_id, names in (("entry", ["Living", "Attic"]), ("attic", ["Attic"])):
        [event] = await events(await subscribe(device_id=device_of(hass, owner_id)))
        assert [zone["name"] for zone in event["summary"]["zones"]] == names
        assert event["summary"]["status"] == "learning"
    assert await events(await subscribe(device_id="gone")) == [{"problem": "not_found"}]


async def test_unsubscribing_stops_the_events(hass, house, loaded, subscribe):
    client = await subscribe()
    await events(client)
    await client.send_json_auto_id({"type": "unsubscribe_events", "subscription": 1})
    assert (await client.receive_json())["success"]
    await house.run(1)
    await hass.config_entries.async_reload(loaded.entry_id)
    assert await events(client) == []


@pytest.mark.parametrize("hours", [0, 169, "nan", "many"])
async def test_bad_hours_are_refused(loaded, subscribe, hours):
    assert (await subscribe(hours=hours)).result["error"]["code"] == "invalid_format"


# aiohttp leaves its heartbeat timer behind when the server closes first.
@pytest.mark.parametrize("expected_lingering_timers", [True])
async def test_needs_a_login(hass, hass_client_no_auth):
    assert await async_setup_component(hass, "kh_budget_mpc", {})
    client = await (await hass_client_no_auth()).ws_connect("/api/websocket")
    assert (await client.receive_json())["type"] == "auth_required"
    await client.send_json({"id": 1, "type": SUBSCRIBE})
    assert (await client.receive_json())["type"] == "auth_invalid"
    assert (await client.receive()).type is WSMsgType.CLOSE


async def resource_urls(hass):
    resources = hass.data[LOVELACE_DATA].resources
    await resources.async_get_info()
    return [item["url"] for item in resources.async_items()]


@pytest.mark.parametrize("stale", [0, 1, 2])
async def test_one_resource_is_kept_beside_the_users(hass, hass_storage, hass_client, stale):
    old = [THEIRS | {"id": str(n), "url": f"/kh_budget_mpc/{n}/cards.js"} for n in range(stale)]
    hass_storage["lovelace_resources"] = {"version": 1, "data": {"items": [THEIRS, *old]}}
    assert await async_setup_component(hass, "lovelace", {})
    await asyncio.gather(async_register_cards(hass), async_register_cards(hass))
    theirs, ours = await resource_urls(hass)
    assert theirs == THEIRS["url"]
    client = await hass_client()
    for name, status in (("cards.js", 200), ("chart/panel.js", 200), ("payload.py", 404)):
        assert (await client.get(ours.replace("cards.js", name))).status == status
    await async_remove_cards(hass)
    assert await resource_urls(hass) == [theirs]


async def test_the_resource_goes_with_the_last_entry(hass, house, entry):
    assert await async_setup_component(hass, "lovelace", {})
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    assert len(await resource_urls(hass)) == 1
    await hass.config_entries.async_remove(entry.entry_id)
    assert await resource_urls(hass) == []


@pytest.mark.parametrize("zones", [{}])
async def test_the_cards_can_tell_of_a_failed_set_up(hass, entry, subscribe):
    assert await async_setup_component(hass, "lovelace", {})
    assert not await hass.config_entries.async_setup(entry.entry_id)
    assert len(await resource_urls(hass)) == 1
    assert await events(await subscribe()) == [{"problem": "not_running"}]


async def test_yaml_resources_get_an_extra_module(hass):
    assert await async_setup_component(hass, "lovelace", {"lovelace": {"resource_mode": "yaml"}})
    modules = hass.data[DATA_EXTRA_MODULE_URL] = UrlManager(lambda *_: None, [])
    await async_register_cards(hass)
    assert [url.rsplit("/")[-1] for url in modules.urls] == ["cards.js"]
    await async_remove_cards(hass)
    assert not modules.urls


async def test_a_failed_registration_is_only_logged(hass, caplog):
    assert await async_setup_component(hass, "lovelace", {})
    with patch.object(hass.data[LOVELACE_DATA].resources, "async_create_item", None):
        await async_register_cards(hass)
    assert "cards could not be registered" in caplog.text
