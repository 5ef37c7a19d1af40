"""Each integration's shape of prices, and what happens when they are late, odd or missing."""

import json
from datetime import UTC, datetime, timedelta
from math import inf
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.sources.prices import (
    PriceConfig,
    PriceSource,
    async_check_prices,
)

ZONE = ZoneInfo("Europe/Brussels")
MIDNIGHT = datetime(2026, 1, 16, tzinfo=ZONE)  # a Friday
MIDNIGHT_S = int(MIDNIGHT.timestamp())
ENTITY = "sensor.price"
THREE_RATE = "04:00-07:00 0.14\n13-16 0,14\n22:00 – 24:00: 0.14\n\n16:00-19:00 0.43 # peak\n0.29"


@pytest.fixture(autouse=True)
async def brussels(hass, freezer):
    await hass.config.async_set_time_zone("Europe/Brussels")
    freezer.move_to(MIDNIGHT + timedelta(minutes=1))


def periods(day, minutes, midnight=MIDNIGHT):
    """A day's (start, end, price per kWh). It rises a cent an hour, and is negative at night."""
    at, end = ((midnight + timedelta(days=d)).astimezone(UTC) for d in (day, day + 1))
    while at < end:
        start, at = at.astimezone(ZONE), at + timedelta(minutes=minutes)
        yield start, at.astimezone(ZONE), 0.01 * start.hour - 0.03 + 0.1 * day


def expected(days=2):
    return [price for day in range(days) for _, _, price in periods(day, 15)]


def items(day, minutes, start, end, price, scale=1, text=None, **kwargs):
    show = text or (lambda time: time)
    return [
        {start: show(a), price: p * scale} | ({end: show(b)} if end else {})
        for a, b, p in periods(day, minutes, **kwargs)
    ]


def raw(*args, **kwargs):
    return {
        "raw_today": items(0, *args, **kwargs),
        "raw_tomorrow": items(1, *args, **kwargs),
        "tomorrow_valid": True,
    }


def both(*args, **kwargs):
    return items(0, *args, **kwargs) + items(1, *args, **kwargs)


async def prices_of(hass, steps=192, start_s=MIDNIGHT_S, entity_id=ENTITY, **config):
    source = PriceSource(hass, PriceConfig(entity_id=entity_id, **config))
    return await source.async_prices(start_s, steps)


def register(
    hass, platform, unique_id, domain="sensor", name="price", device_name=None, device=None
):
    entry = MockConfigEntry(domain=platform, entry_id=f"{platform}_{name}")
    entry.add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(platform, device or unique_id)},
        name=device_name,
    )
    registered = er.async_get(hass).async_get_or_create(
        domain,
        platform,
        unique_id,
        suggested_object_id=name,
        config_entry=entry,
        device_id=device.id,
    )
    hass.states.async_set(registered.entity_id, "0.1")


def answer(hass, domain, action, respond):
    calls = []

    async def handle(call):
        calls.append(call.data)
        return respond(call.data)

    hass.services.async_register(domain, action, handle, supports_response=SupportsResponse.ONLY)
    return calls


ISO = datetime.isoformat
SHAPES = {
    "nordpool": raw(15, "start", "end", "value") | {"unit": "kWh"},
    "nordpool MWh": raw(60, "start", "end", "value", 1000) | {"unit": "MWh"},
    "nordpool cents": raw(15, "start", "end", "value", 100) | {"price_in_cents": True},
    "energi øre": raw(15, "hour", None, "price", 100) | {"unit_of_measurement": "øre/kWh"},
    "energi Wh": raw(60, "hour", None, "price", 1e-3) | {"unit": "Wh"},
    "entsoe": {"prices": both(60, "time", None, "price", text=str)},
    "entsoe MWh, by day": {
        "prices_today": items(0, 60, "time", None, "price", 1000, str),
        "prices_tomorrow": items(1, 15, "time", None, "price", 1000, str)[::-1],
        "unit_of_measurement": "€/MWh",
    },
    "epex": {"data": both(15, "start_time", "end_time", "price_per_kwh", text=ISO)},
    "epex, old": {"data": both(60, "start_time", "end_time", "price_eur_per_mwh", 1000, ISO)},
    "epex, old, GB": {"data": both(30, "start_time", "end_time", "price_pence_per_kwh", 100, ISO)},
}


@pytest.mark.parametrize("shape", SHAPES)
async def test_attribute_feeds(hass, shape):
    hass.states.async_set(ENTITY, "0.1", SHAPES[shape])
    prices = await prices_of(hass)
    assert prices.per_kwh == pytest.approx(expected())
    assert (prices.published_steps, prices.problem) == (192, None)
    assert await async_check_prices(hass, {"price_entity": ENTITY}) == {}


@pytest.mark.parametrize("picked", [0, 1])
@pytest.mark.parametrize("renamed", [False, True])
async def test_octopus_finds_the_other_day(hass, picked, renamed):
    names = ["meter_current_day_rates", "meter_next_day_rates"]
    for day, name in enumerate(names):
        if renamed:
            names[day] = f"day_{day}"
            register(hass, "octopus_energy", name, "event", names[day])
        rates = items(day, 30, "start", "end", "value_inc_vat")
        hass.states.async_set(f"event.{names[day]}", "unknown", {"rates": rates})
    prices = await prices_of(hass, entity_id=f"event.{names[picked]}")
    assert prices.per_kwh == pytest.approx(expected())


@pytest.mark.parametrize(
    ("unpublished", "unique_id"), [("empty", "SE3-current_price"), ("error", "peak-SE3-block_min")]
)
async def test_core_nordpool_is_asked_only_while_prices_are_lacking(hass, unpublished, unique_id):
    register(hass, "nordpool", unique_id, device="SE3")
    published = {"2026-01-16": 0}

    def respond(data):
        assert (data["config_entry"], data["areas"]) == ("nordpool_price", ["SE3"])
        if data["date"] in published:
            return {"SE3": items(published[data["date"]], 15, "start", "end", "price", 1000, ISO)}
        if unpublished == "error":
            raise ServiceValidationError("connection_error")
        return {"SE3": []}

    calls = answer(hass, "nordpool", "get_prices_for_date", respond)
    source = PriceSource(hass, PriceConfig(entity_id=ENTITY))
    for step in range(96):
        if step == 52:
            published["2026-01-17"] = 1
        prices = await source.async_prices(MIDNIGHT_S + 900 * step, 96)
        assert prices.problem is None
    assert prices.per_kwh == pytest.approx(expected()[95:191])
    assert len(calls) == 8


@pytest.mark.parametrize(
    ("homes", "device_name", "attributes", "works"),
    [
        (["Renamed"], "Home", {}, True),
        (["Cabin", "Home"], "Home", {}, True),
        (["A", "B"], "Home", {}, False),
        (["Cabin", "Home"], "Tibber Pulse Home", {"app_nickname": "Home"}, True),
        (["Cabin", "Home"], "Tibber Pulse Home", {}, True),
        (["Home", "Renamed"], "Tibber Pulse Home", {"app_nickname": "Renamed"}, True),
        (["Cabin", None], "Tibber Pulse Storgata 1", {"app_nickname": None}, True),
        (["Cabin", None], "Tibber Pulse Home", {}, False),
    ],
)
async def test_tibber_takes_the_sensors_home(hass, homes, device_name, attributes, works):
    register(hass, "tibber", "home-id", device_name=device_name)
    hass.states.async_set(ENTITY, "0.1", attributes)
    lists = {home: both(15, "start_time", None, "price", 9, ISO) for home in homes}
    lists[homes[-1]] = both(15, "start_time", None, "price", 1, ISO)
    calls = answer(hass, "tibber", "get_prices", lambda _: {"prices": lists})
    prices = await prices_of(hass)
    assert calls == [{"start": "2026-01-16T00:00:00+01:00", "end": "2026-01-18T00:00:00+01:00"}]
    assert prices.per_kwh == (pytest.approx(expected()) if works else None)


@pytest.mark.parametrize("price", [None, inf, "n/a"])
async def test_tomorrow_not_yet_out_repeats_today(hass, price):
    attributes = raw(60, "start", "end", "value")
    attributes["raw_tomorrow"] = [item | {"value": price} for item in attributes["raw_tomorrow"]]
    attributes["raw_today"] += [{"start": None, "value": 5}, "junk"]
    hass.states.async_set(ENTITY, "0.1", attributes)
    prices = await prices_of(hass)
    assert prices.per_kwh == pytest.approx(expected(1) * 2)
    assert (prices.published_steps, prices.problem) == (96, None)


@pytest.mark.parametrize(("month", "day", "steps"), [(3, 29, 92), (10, 25, 100)])
async def test_clock_changes(hass, month, day, steps):
    midnight = datetime(2026, month, day, tzinfo=ZONE)
    wanted = [price for _, _, price in periods(0, 15, midnight)]
    today = items(0, 60, "hour", None, "price", midnight=midnight)
    hass.states.async_set(ENTITY, "0.1", {"raw_today": today})
    prices = await prices_of(hass, steps + 96, int(midnight.timestamp()))
    assert prices.published_steps == steps
    assert prices.per_kwh[:steps] == pytest.approx(wanted)
    # The estimate keeps to the wall clock, from the first hour that both days have.
    assert prices.per_kwh[steps + 12 :] == pytest.approx(expected(1)[12:])
    table = await prices_of(hass, steps, int(midnight.timestamp()), None, table=THREE_RATE)
    assert table.per_kwh[steps - 33 : steps - 31].tolist() == pytest.approx([0.14, 0.43])


async def test_a_dead_feed_is_bridged_for_two_days_across_a_restart(hass, caplog):
    config = PriceConfig(entity_id=ENTITY)
    hass.states.async_set(ENTITY, "0.1", {"prices": items(0, 60, "time", None, "price")})
    first = PriceSource(hass, config)
    await first.async_prices(MIDNIGHT_S, 96)
    stored = json.loads(json.dumps(first.to_dict(), allow_nan=False))
    hass.states.async_set(ENTITY, "unavailable")
    source = PriceSource(hass, config, stored)
    assert (await source.async_prices(MIDNIGHT_S + 900, 96)).problem is None
    bridged = await source.async_prices(MIDNIGHT_S + 86400, 96)
    assert bridged.per_kwh == pytest.approx(expected(1))
    assert bridged.problem == "sensor.price carries no list of prices"
    assert (await source.async_prices(MIDNIGHT_S + 3 * 86400, 96)).per_kwh is None
    assert caplog.text.count("price is unavailable") == 1
    other = PriceSource(hass, PriceConfig(entity_id="sensor.other"), stored)
    assert (await other.async_prices(MIDNIGHT_S, 96)).per_kwh is None


async def test_tax_and_fees_are_added(hass):
    hass.states.async_set(ENTITY, "0.1", SHAPES["epex"])
    prices = await prices_of(hass, 96, table="06-22 0.1", vat_percent=25)
    fees = np.repeat([0, 0.1, 0], [24, 64, 8])
    assert prices.per_kwh == pytest.approx(1.25 * np.array(expected(1)) + fees)


@pytest.mark.parametrize(
    ("table", "prices", "steps"),
    [
        (THREE_RATE, [0.29, 0.14, 0.29, 0.14, 0.43, 0.29, 0.14], [16, 12, 24, 12, 12, 12, 8]),
        ("Sat, Sun 1\nmon-fri 2\nthu 23:00-01:00 -3", [-3, 2, 1, 2], [4, 92, 192, 4]),
        ("3\n00:00-00:05 0", [2, 3], [1, 3]),
    ],
)
async def test_time_of_use(hass, table, prices, steps):
    found = await prices_of(hass, sum(steps), entity_id=None, table=table)
    assert found.per_kwh == pytest.approx(np.repeat(prices, steps))


@pytest.mark.parametrize(
    ("table", "error"),
    [
        ("cheap at night", "invalid"),
        ("25:00-26:00 1", "invalid"),
        ("10:61-12:00 1", "invalid"),
        ("die 1", "invalid"),
        ("nan", "invalid"),
        ("mon-fri 0.3", "incomplete"),
        ("0.3\n" * 5000, "too_long"),
    ],
    ids=lambda value: value[:20],
)
async def test_bad_tables_are_refused(hass, table, error):
    errors = await async_check_prices(hass, {"price_table": table})
    assert errors == {"price_table": f"price_table_{error}"}
    assert "unusable" in (await prices_of(hass, entity_id=None, table=table)).problem


async def test_bad_entities_are_refused(hass):
    assert (await prices_of(hass, entity_id=None)).problem is None
    hass.states.async_set("sensor.plain", "0.3")
    register(hass, "tibber", "home-id")
    for entity_id, error in (("sensor.plain", "unsupported"), (ENTITY, "empty")):
        errors = await async_check_prices(hass, {"price_entity": entity_id})
        assert errors == {"price_entity": f"price_entity_{error}"}
