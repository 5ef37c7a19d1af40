"""Costs and savings, as the sensors and the money card get them."""

from unittest.mock import patch

import pytest
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.control.money import accountant
from tests.integration import house as home
from tests.integration.frontend.feed import events

POWER = "sensor.power"
TABLE = "0.30\n00:00-06:00 0.10"


@pytest.fixture
def options(options):
    return options | {"price_table": TABLE}


@pytest.fixture
async def seeded(hass, house, loaded):
    """Set up on a hub that had recorded four days."""
    records, house.physics = home.lived_past.__wrapped__(
        Config.from_entry(loaded).settings(), int(house.now_s), 4
    )
    house.publish()
    loaded.runtime_data.engine.seed(records)
    await loaded.runtime_data.coordinator.async_replan()
    return loaded


def sensor(hass, key):
    return hass.states.get(home.entity_id(hass, "sensor", "entry", key) or "sensor.none")


async def test_a_newcomer_sees_at_once_what_it_would_have_saved(hass, seeded, subscribe):
    client = await subscribe(money=True)
    money = (await events(client))[-1]["money"]
    week, shown = money["week"]["would_save"], sensor(hass, "would_save")

    assert 0 < shown.attributes["low"] < float(shown.state) < shown.attributes["high"]
    assert float(shown.state) == pytest.approx(week["former"]["cost"] - week["ours"]["cost"], 0.01)
    assert week["cooler_house"] + week["better_timing"] == pytest.approx(week["amount"], abs=1e-3)
    assert week["former"]["cost"] == pytest.approx(money["week"]["cost"], rel=0.01)
    assert [day["key"] for day in money["days"]] == [f"2026-01-{day}" for day in range(16, 21)]
    assert money["months"][0]["cost"] == pytest.approx(money["week"]["cost"])
    # The Energy dashboard must not be handed four days at once.
    assert (float(sensor(hass, "electricity").state), sensor(hass, "saved").state) == (0, "unknown")
    assert sensor(hass, "status").state == "watching"
    assert sensor(hass, "state").state == "controlling"

    await client.send_json_auto_id({"type": "kh_budget_mpc/choices", "entry_id": "entry"})
    options = (await client.receive_json())["result"]["options"]
    assert [(o["key"], o["present"]) for o in options] == [
        ("strict", False),
        ("balanced", True),
        ("thrifty", False),
        ("cooler", False),
    ]
    assert options[0]["cost"] > options[1]["cost"] > max(options[2]["cost"], options[3]["cost"])


async def test_a_saving_grows_in_active_mode_and_outlives_a_restart(hass, house, seeded):
    await home.set_mode(hass, seeded, "active")
    await house.run(125)
    keys = ("saved", "would_save", "cost", "electricity", "heat", "mean_price")
    before = {key: sensor(hass, key).state for key in keys}
    assert sensor(hass, "saved").attributes["hours_compared"] == 2
    assert sensor(hass, "status").state == "controlling"

    await hass.config_entries.async_reload(seeded.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)

    assert {key: sensor(hass, key).state for key in keys} == before
    assert sensor(hass, "saved").attributes["hours_compared"] == 2


@pytest.mark.parametrize("metered", [True, False])
async def test_energy_sensors_count_what_flows(hass, house, entry, metered):
    if metered:
        hass.states.async_set(POWER, "1200", {"unit_of_measurement": "W", "device_class": "power"})
        hass.config_entries.async_update_entry(
            entry, options={**entry.options, "power_entity": POWER}
        )
    house.force(home.HEAT, 4.0)
    await home.start_again(hass, entry)
    await house.run(30)
    electricity, cost = sensor(hass, "electricity"), sensor(hass, "cost")

    assert float(sensor(hass, "heat").state) == pytest.approx(2.0)
    assert float(electricity.state) == pytest.approx(0.6, abs=0.001 if metered else 0.1)
    price = float(sensor(hass, "mean_price").state)
    assert price in (0.1, 0.3)
    assert float(cost.state) == pytest.approx(price * float(electricity.state), abs=0.003)
    assert cost.attributes["unit_of_measurement"] == hass.config.currency
    assert electricity.attributes["estimated"] == ("(estimate)" in electricity.name) != metered
    assert not sensor(hass, "heat").attributes["estimated"]


async def test_days_end_at_the_households_midnight(hass, house, entry, subscribe):
    await hass.config.async_set_time_zone("Pacific/Marquesas")  # 23:30 at the start
    await home.start_again(hass, entry)
    await house.run(45)
    days = (await events(await subscribe(money=True)))[-1]["money"]["days"]
    assert [day["key"] for day in days] == ["2026-01-19", "2026-01-20"]


async def test_a_fault_in_the_books_leaves_the_heating_alone(hass, house, controlling, caplog):
    with patch.object(accountant, "step_rows", side_effect=ZeroDivisionError):
        await house.run(31)
    assert home.standing(hass, controlling)[0] == "controlling"
    assert home.our_log(caplog, "ERROR") == [
        "Heat pump: an optional part failed, and heating goes on without it"
    ]
    assert "ZeroDivisionError" in caplog.text


async def test_a_past_that_may_be_our_own_is_not_taken_for_the_former_control(
    hass, house, trained, hass_storage, subscribe
):
    del hass_storage["kh_budget_mpc.entry.state"]["data"]["money"]
    await home.start_again(hass, trained)
    runtime = trained.runtime_data
    runtime.engine.seed(home.lived_past(runtime.engine.settings, int(house.now_s))[0])
    await runtime.coordinator.async_replan()
    client = await subscribe(money=True)
    assert (await events(client))[-1]["money"]["watched_days"] == 0
    for entry_id, answer in (("entry", {"result": None}), ("gone", {"success": False})):
        await client.send_json_auto_id({"type": "kh_budget_mpc/choices", "entry_id": entry_id})
        assert answer.items() <= (await client.receive_json()).items()


@pytest.mark.parametrize("panels", [False, True])
async def test_a_home_with_panels_is_told_that_all_is_at_the_import_price(
    hass, house, entry, subscribe, panels
):
    hass.config_entries.async_update_entry(
        entry, options=entry.options | {"use_home_energy": panels}
    )
    await home.start_again(hass, entry)
    assert (await events(await subscribe(money=True)))[-1]["money"]["own_power"] is panels


async def test_the_dashboard_has_the_water_heater(hass, house, entry, subscribe):
    assert await async_setup_component(hass, "lovelace", {})
    hass.config_entries.async_update_entry(
        entry, options=entry.options | {"tank_entity": "water_heater.tank"}
    )
    await home.start_again(hass, entry)
    client = await subscribe()
    await events(client)
    await client.send_json_auto_id({"type": "lovelace/config", "url_path": "kh-budget-mpc"})
    tile = (await client.receive_json())["result"]["views"][0]["sections"][0]["cards"][-1]
    assert tile["entity"] == "water_heater.heat_pump_hot_water"


async def test_the_dashboard_comes_and_goes_with_the_controllers(hass, house, entry, subscribe):
    assert await async_setup_component(hass, "lovelace", {})
    await home.start_again(hass, entry)
    await hass.config_entries.async_reload(entry.entry_id)
    client = await subscribe()
    await events(client)
    await client.send_json_auto_id({"type": "lovelace/config", "url_path": "kh-budget-mpc"})
    [view] = (await client.receive_json())["result"]["views"]
    cards = [card for section in view["sections"] for card in section["cards"]]

    kinds = {f"custom:kh-{kind}-card" for kind in ("plan", "budget", "money", "controls")}
    assert {card["type"] for card in cards} == kinds | {"thermostat"}
    [dial] = [c for c in cards if "visibility" in c and c["visibility"][0]["state"] == "shadow"]
    assert dial["name"] == "Living · Watching only"
    assert hass.states.is_state(dial["visibility"][0]["entity"], "shadow")
    assert hass.data["frontend_panels"]["kh-budget-mpc"].component_name == "custom"
    await client.send_json_auto_id({"type": "kh_budget_mpc/open_dashboard"})
    assert (await client.receive_json())["success"]
    assert hass.data["frontend_panels"]["kh-budget-mpc"].component_name == "lovelace"
    await hass.config_entries.async_remove(entry.entry_id)
    assert "kh-budget-mpc" not in hass.data["frontend_panels"]
