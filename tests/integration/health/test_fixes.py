"""Repair issues that are fixed by a choice, through Home Assistant's own repairs flow."""

import pytest
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.const import DOMAIN
from custom_components.kh_budget_mpc.health.problems import Problem
from custom_components.kh_budget_mpc.health.repair_issues import IssueBoard
from tests.integration import house as home
from tests.integration.dialog import ENGLISH, Dialog

GONE = "sensor.gone"


async def fix(hass, key):
    assert await async_setup_component(hass, "repairs", {})
    # A hub looks for the fix only in an integration that has been loaded.
    hass.config.components.add(DOMAIN)
    (issue,) = (i for i in ir.async_get(hass).issues.values() if i.translation_key == key)
    flows = hass.data["repairs"]["flow_manager"]
    result = await flows.async_init(DOMAIN, context={"issue_id": issue.issue_id})
    return Dialog(hass, flows, ENGLISH["issues"][key]["fix_flow"], result)


def report(hass, entry, key, entity_id="", **options):
    hass.config_entries.async_update_entry(entry, options=entry.options | options)
    board = IssueBoard(hass, entry.entry_id, entry.title)
    board.update(1, [Problem(key, entity_id, {"entity": entity_id, "unit": "%"})])
    return board


@pytest.mark.parametrize("zones", [{"living": {"room_entities": [home.ROOM, GONE]}}])
async def test_a_deleted_room_sensor_is_replaced(hass, house, loaded):
    await house.run(17)
    dialog = await fix(hass, "entity_missing")
    assert dialog.value("choice") == [home.ROOM]
    assert await dialog.submit(choice=[home.ROOM, home.HEAT]) == {"choice": "refused"}
    assert dialog.messages == [ENGLISH["config"]["error"]["not_a_temperature"]]
    assert not await dialog.submit(choice=[home.ROOM, home.SECOND_ROOM])
    await hass.async_block_till_done(wait_background_tasks=True)

    assert loaded.subentries["living"].data == {"room_entities": [home.ROOM, home.SECOND_ROOM]}
    assert home.SECOND_ROOM in loaded.runtime_data.reader.entity_ids
    assert "entity_missing" not in home.open_issues(hass)


@pytest.mark.usefixtures("house")
@pytest.mark.parametrize("key", ["entity_missing", "sensor_unit"])
async def test_only_an_optional_entity_may_be_dropped(hass, entry, key):
    report(hass, entry, key, GONE, power_entity=GONE, outdoor_entity="sensor.gone_too")
    assert not await (await fix(hass, key)).submit()
    assert "power_entity" not in entry.options

    report(hass, entry, key, GONE, heat_entity=GONE)
    dialog = await fix(hass, key)
    await dialog.submit()
    assert dialog.messages == [ENGLISH["config"]["error"]["heat_source_required"]]


@pytest.mark.usefixtures("house")
async def test_the_highest_flow_is_raised(hass, entry, options):
    report(hass, entry, "supply_limit_too_low")
    dialog = await fix(hass, "supply_limit_too_low")
    assert dialog.value("choice") == 45
    assert await dialog.submit(choice=22) == {"choice": "refused"}
    await dialog.submit(choice=48)
    assert entry.options == options | {"supply_max_c": 48}


@pytest.mark.usefixtures("house")
async def test_a_renamed_flow_option_is_picked_from_the_list(hass, entry):
    hass.states.async_set("select.mode", "Kurve", {"options": ["Kurve", "Fest"]})
    options = {"mode_entity": "select.mode", "flow_mode_option": "Fixed"}
    report(hass, entry, "flow_option_missing", "select.mode", **options)
    dialog = await fix(hass, "flow_option_missing")
    assert dialog.fields["choice"]["selector"]["select"]["options"] == ["Kurve", "Fest"]
    await dialog.submit(choice="Fest")
    assert entry.options["flow_mode_option"] == "Fest"


@pytest.mark.usefixtures("house")
async def test_no_option_is_taken_from_a_selector_that_is_not_the_operating_mode(hass, entry):
    kinds = ["UFH", "UFH *", "UFH + Radiators", "UFH + Radiators *", "Radiators", "Radiators *"]
    hass.states.async_set("select.system", "UFH", {"options": kinds})
    options = {"profile": "esphome_cn105", "mode_entity": "select.system"}
    report(hass, entry, "flow_option_missing", "select.system", **options)
    dialog = await fix(hass, "flow_option_missing")
    assert await dialog.submit(choice="Radiators") == {"choice": "refused"}


async def test_a_stored_tariff_in_cents_is_queried(hass, house, entry):
    hass.config_entries.async_update_entry(entry, options=entry.options | {"price_table": "24.5"})
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    dialog = await fix(hass, "prices_implausible")
    await dialog.submit()
    assert dialog.messages[0].startswith("Line 1: is 24.5 per kWh in pence or cents?")
    await dialog.submit(choice="24.5 ct")
    await hass.async_block_till_done(wait_background_tasks=True)
    assert "prices_implausible" not in home.open_issues(hass)


@pytest.mark.usefixtures("house")
async def test_an_issue_comes_back_if_the_choice_changed_nothing(hass, entry):
    board = report(hass, entry, "supply_limit_too_low")
    await (await fix(hass, "supply_limit_too_low")).submit()
    assert not home.open_issues(hass)
    board.update(61, board.problems)
    assert "supply_limit_too_low" in home.open_issues(hass)


async def test_an_entity_that_is_no_longer_chosen_leaves_nothing_to_fix(hass, entry):
    report(hass, entry, "schedule_missing", "schedule.gone")
    assert (await fix(hass, "schedule_missing")).result["reason"] == "nothing_to_choose"
