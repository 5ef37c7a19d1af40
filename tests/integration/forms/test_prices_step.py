"""Prices in the forms: the Energy dashboard's, the preview, and what is queried."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.integration.dialog import Dialog


@pytest.fixture(autouse=True)
async def half_past_nine(hass, house, freezer):
    freezer.move_to(dt_util.start_of_local_day() + timedelta(days=1, hours=9, minutes=35))
    with patch("custom_components.kh_budget_mpc.async_setup_entry", return_value=True):
        yield


def hourly(price, key="value", day=0):
    """A day's prices, which rise by a hundredth of the first each hour."""
    midnight = dt_util.start_of_local_day() + timedelta(days=day)
    return [
        {"start": midnight + timedelta(hours=hour), key: price * (1 + hour / 100)}
        for hour in range(24)
    ]


def rows(text):
    lines = [line.strip("|").split("|") for line in text.splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in line[:2]] for line in lines]


async def energy_dashboard(hass, *prices):
    grids = [
        {
            "type": "grid",
            "stat_energy_from": f"sensor.meter_{number}",
            "entity_energy_price": price if isinstance(price, str) else None,
            "number_energy_price": None if isinstance(price, str) else price,
        }
        for number, price in enumerate(prices)
    ]
    solar = {"type": "solar", "stat_energy_from": "sensor.panels"}
    await (await async_get_manager(hass)).async_update({"energy_sources": [solar, *grids]})


@pytest.mark.parametrize(
    ("prices", "table", "entity_id"),
    [
        ([0.2875, None, 0.2875], "0.2875", None),
        ([0.3, 0.2], None, None),
        (["sensor.spot"], None, "sensor.spot"),
        (["sensor.only_the_present"], None, None),
        (["sensor.rate"], None, "event.today"),
    ],
)
async def test_the_energy_dashboards_price_is_filled_in(hass, prices, table, entity_id):
    hass.states.async_set("sensor.spot", "0.2", {"raw_today": hourly(0.2)})
    hass.states.async_set("sensor.only_the_present", "0.2")
    octopus = MockConfigEntry(domain="octopus_energy")
    octopus.add_to_hass(hass)
    meter = dr.async_get(hass).async_get_or_create(
        config_entry_id=octopus.entry_id, identifiers={("octopus_energy", "meter")}
    )
    for name, attributes in {
        "sensor.rate": {"unit_of_measurement": "GBP/kWh"},
        "event.yesterday": {"rates": hourly(0.2, "value_inc_vat", -1)},
        "event.export": {"rates": hourly(0.15, "value_inc_vat")},
        "event.today": {"rates": hourly(0.2, "value_inc_vat")},
    }.items():
        domain, object_id = name.split(".")
        er.async_get(hass).async_get_or_create(
            domain, "octopus_energy", name, suggested_object_id=object_id, device_id=meter.id
        )
        hass.states.async_set(name, "0.218", attributes)
    await energy_dashboard(hass, *prices)

    dialog = await Dialog.set_up(hass, "prices")

    assert (dialog.value("price_table"), dialog.value("price_entity")) == (table, entity_id)
    assert bool(rows(dialog.description)) == bool(table or entity_id)


async def test_the_summary_previews_the_tariff_and_again_once_corrected(hass):
    dialog = await Dialog.set_up(hass, "prices")
    await dialog.submit(price_table="28p\n11pm-6am 7p")
    assert rows(dialog.description) == [
        ["Next 24 hours", "EUR/kWh"],
        ["09:30–23:00", "0.280"],
        ["23:00–06:00", "0.070"],
        ["06:00–09:30", "0.280"],
    ]
    await dialog.submit(price_table="28p\n11pm-5am -7p")
    assert rows(dialog.description)[2] == ["23:00–05:00", "-0.070"]
    assert (await dialog.accept())["options"]["price_table"] == "28p\n11pm-5am -7p"


async def test_a_market_is_previewed_in_blocks_with_tax_fees_and_estimates(hass):
    attributes = {"raw_today": hourly(3), "unit_of_measurement": "SEK/kWh"}
    hass.states.async_set("sensor.spot", "3", attributes)
    dialog = await Dialog.set_up(hass, "prices")
    await dialog.submit(price_entity="sensor.spot", price_vat_percent=25, price_table="50 öre")
    title, *blocks = rows(dialog.description)
    assert (title[1], len(blocks)) == ("SEK/kWh", 8)
    assert blocks[1] == ["12:00–15:00", f"{3 * 1.13 * 1.25 + 0.5:.3f}"]
    assert [price.endswith("*") for _, price in blocks] == 5 * [False] + 3 * [True]


@pytest.mark.parametrize(
    ("currency", "table", "message"),
    [
        ("GBP", "0.3\n11pm-6am 24.5", "Line 2: is 24.5 per kWh in pence or cents?"),
        ("SEK", "24,5 €", "Line 1: is 24.5 per kWh"),
        ("EUR", "Day 28p\nNight 7p", "Line 2, “Night 7p”, gives another price"),
        ("EUR", "0.3\n# fees\nwinter 0.4", "Line 3 cannot be read: “winter 0.4”"),
        ("EUR", "0-7 0.1", "the first from 07:00"),
        ("EUR", "24.5 ct", None),
        ("JPY", "24.5", None),
        ("EUR", "4,50 Kč", None),
    ],
)
async def test_a_doubtful_table_is_queried_and_not_charted(hass, currency, table, message):
    hass.config.currency = currency
    dialog = await Dialog.set_up(hass, "prices")
    await dialog.submit(price_table=table)
    assert bool(rows(dialog.description)) == (message is None)
    assert message is None or message in dialog.messages[0]


@pytest.mark.parametrize(("unit", "queried"), [(None, True), ("€/kWh", True), ("ct/kWh", False)])
async def test_an_entity_in_cents_must_say_so(hass, unit, queried):
    attributes = {"raw_today": hourly(24.5), "unit_of_measurement": unit}
    hass.states.async_set("sensor.spot", "24.5", attributes)
    dialog = await Dialog.set_up(hass, "prices")
    errors = await dialog.submit(price_entity="sensor.spot")
    assert errors == ({"price_entity": "price_entity_implausible"} if queried else {})


async def test_an_entity_with_only_old_prices_says_so(hass):
    hass.states.async_set("sensor.spot", "0.2", {"raw_today": hourly(0.2, day=-5)})
    dialog = await Dialog.set_up(hass, "prices")
    await dialog.submit(price_entity="sensor.spot")
    assert "no price for the present" in dialog.description


async def test_changed_prices_are_saved_only_after_their_preview(hass, entry):
    await energy_dashboard(hass, 0.31)
    dialog = await Dialog.options(hass, entry, "prices")
    await dialog.submit()
    assert rows(dialog.result["description_placeholders"]["preview"])[1][1] == "0.310"
    await dialog.send({"next_step_id": "prices"})
    await dialog.submit(price_table="33 ct")
    assert "price_table" not in entry.options
    await dialog.send({"next_step_id": "save"})
    assert entry.options["price_table"] == "33 ct"

    await (await Dialog.options(hass, entry, "prices")).submit(price_table=None)
    assert "price_table" not in entry.options


async def test_prices_stay_while_cost_is_minimised(hass, entry):
    options = entry.options | {"objective": "cost", "price_table": "0.3"}
    hass.config_entries.async_update_entry(entry, options=options)
    dialog = await Dialog.options(hass, entry, "prices")
    assert await dialog.submit(price_table=None) == {"price_entity": "prices_required"}
