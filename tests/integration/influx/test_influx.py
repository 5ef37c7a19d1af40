"""Writing to a real InfluxDB, and seeding from it."""

import asyncio
import logging
from dataclasses import fields
from datetime import timedelta
from itertools import count
from math import nan

import aiohttp
import numpy as np
import pytest
import pytest_socket
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from custom_components.kh_budget_mpc.control import results
from custom_components.kh_budget_mpc.control.signals import Mode, Outlook, StepRecord
from custom_components.kh_budget_mpc.influx import InfluxConfig, InfluxWriter, async_check_influx
from custom_components.kh_budget_mpc.influx import client as client_module
from custom_components.kh_budget_mpc.influx import writer as writer_module
from custom_components.kh_budget_mpc.influx.query import async_query, quoted
from tests.integration import house as home
from tests.integration.influxd import PASSWORD, USER, Proxy, running_influxd
from tests.integration.past import START_S, record, seed

AWKWARD = 'Kid\'s "den", 1=2 \\ ü'
_databases = count()


@pytest.fixture(scope="module")
def influxd(tmp_path_factory):
    pytest_socket.enable_socket()
    with running_influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


@pytest.fixture
def database(influxd, socket_enabled):
    name = f"Home, 'Assistant' {next(_databases)}"
    influxd.rows(f'CREATE DATABASE "{name}"')
    return name


@pytest.fixture
def login(influxd, database):
    return {"influx_url": f"{influxd.url}/", "influx_username": USER, "influx_token": PASSWORD}


@pytest.fixture
async def proxy(influxd, socket_enabled):
    async with Proxy(influxd).serving() as proxy:
        yield proxy


@pytest.fixture
async def writer(hass, entry, proxy, database):
    writer = InfluxWriter(
        hass, entry, InfluxConfig(url=proxy.url, bucket=database, token=Proxy.TOKEN)
    )
    yield writer
    await writer.async_close()


def report(kind, **values):
    return kind(**{field.name: 1 for field in fields(kind)} | values)


def write(writer, step):
    start_s, ahead = START_S + 900 * step, np.full((4, 1), 20.0 + step)
    plan = report(results.Plan, heat_kw=ahead[:, 0], comfort_c=ahead, lower_c=ahead, upper_c=ahead)
    writer.write_step(
        StepRecord(end_s=start_s, room_c=(21.0,), heat_kw=nan if step else 2.5),
        Outlook(
            start_s=start_s,
            outdoor_c=np.arange(4.0),
            ghi_w_m2=np.full(4, nan),
            lower_c=ahead,
            upper_c=ahead,
        ),
        results.Decision(
            start_s=start_s,
            status=results.Status.CONTROLLING,
            reason=results.Reason.FOLLOWING_PLAN,
            zones=(report(results.ZoneReport, zone_id="z", delta_k=0.1 * step),),
            model=report(results.ModelReport),
            plan=plan,
        ),
        zone_names={"z": AWKWARD},
        mode=Mode.ACTIVE,
        setpoint_c=33,
        solve_s=0.004,
    )


async def settle(hass, after_s=0):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=after_s))
    await hass.async_block_till_done(wait_background_tasks=True)


def steps_in(influxd, database):
    rows = influxd.rows("SELECT * FROM kh_budget_mpc_step", database)
    return [(row["time"] - START_S) // 900 for row in rows]


async def test_a_step_arrives_with_names_as_text(hass, writer, influxd, database):
    for step in range(2):
        write(writer, step)
        await settle(hass)
    first, second = influxd.rows("SELECT * FROM kh_budget_mpc_step", database)
    assert (first["heat_kw"], second["heat_kw"]) == (2.5, None)
    assert (first["solve_time_s"], first["mode"], first["name"]) == (0.004, "active", "Heat pump")
    zones = influxd.rows(f"SELECT * FROM kh_budget_mpc_zone WHERE zone={quoted(AWKWARD)}", database)
    assert [(row["zone"], row["delta_k"]) for row in zones] == [(AWKWARD, 0), (AWKWARD, 0.1)]
    plan = influxd.rows("SELECT * FROM kh_budget_mpc_plan", database)
    assert [row["heat_kw"] for row in plan] == [20, 21, 21, 21, 21]
    assert influxd.rows("SELECT * FROM kh_budget_mpc_zone_plan", database)[0]["time"] == (
        START_S + 900
    )


async def test_outage_backs_off_and_points_arrive_after(
    hass, writer, proxy, influxd, database, caplog
):
    caplog.set_level(logging.INFO)
    proxy.status = 503
    for step in range(100):
        write(writer, step)
        await hass.async_block_till_done(wait_background_tasks=True)
    assert proxy.requests == 1
    for after_s, requests in ((31, 2), (31, 2), (61, 3)):
        await settle(hass, after_s)
        assert proxy.requests == requests
    proxy.status = None
    await settle(hass, 121)
    assert steps_in(influxd, database) == list(range(100))
    assert writer.diagnostics() == {"buffered_steps": 0, "dropped_steps": 0, "problem": None}
    assert caplog.text.count("InfluxDB is unavailable") == 1
    assert caplog.text.count("InfluxDB is available again") == 1


async def test_a_hanging_server_holds_nothing_up_and_the_buffer_is_bounded(
    hass, writer, proxy, influxd, database
):
    proxy.open.clear()
    limit = writer_module.MAX_BUFFERED_STEPS
    for step in range(limit + 10):
        write(writer, step)
    assert writer.diagnostics()["buffered_steps"] == limit
    proxy.open.set()
    await settle(hass)
    assert steps_in(influxd, database) == [0, *range(10, limit + 10)]


async def test_a_write_that_hangs_is_given_up_and_sent_again(
    hass, writer, proxy, influxd, database
):
    proxy.open.clear()
    write(writer, 0)
    await proxy.asked.wait()
    await settle(hass, 11)
    assert "TimeoutError" in writer.diagnostics()["problem"]
    proxy.open.set()
    await settle(hass, 31)
    assert writer.diagnostics() == {"buffered_steps": 0, "dropped_steps": 0, "problem": None}
    assert steps_in(influxd, database) == [0]
    assert not async_get_clientsession(hass).closed


async def test_a_refused_batch_does_not_block_later_ones(hass, writer, proxy, influxd, database):
    for step, proxy.status in enumerate((422, None)):
        write(writer, step)
        await settle(hass)
    assert steps_in(influxd, database) == [1]
    assert writer.diagnostics()["dropped_steps"] == 1


async def test_closing_does_not_wait_for_the_server(hass, writer, proxy):
    proxy.open.clear()
    write(writer, 0)
    await asyncio.wait_for(writer.async_close(), 5)
    write(writer, 1)
    assert writer.diagnostics()["buffered_steps"] == 1
    proxy.open.set()
    await settle(hass)


@pytest.fixture
async def real_session(monkeypatch):
    """The house's stand-in for Open-Meteo replaces the shared session."""
    async with aiohttp.ClientSession() as session:
        monkeypatch.setattr(client_module, "async_get_clientsession", lambda *_: session)
        yield


@pytest.mark.usefixtures("real_session")
async def test_reauthentication_loses_no_step(hass, house, trained, login, influxd, database):
    async def run(minutes):
        # A write still under way would time out when the clock leaps.
        for _ in range(minutes):
            await settle(hass)
            await house.run(1)
        await settle(hass)

    wrong = login | {"influx_bucket": database, "influx_token": "old"}
    hass.config_entries.async_update_entry(trained, options=trained.options | wrong)
    assert await hass.config_entries.async_setup(trained.entry_id)
    await run(31)
    assert home.standing(hass, trained)[0] == "controlling"
    [flow] = hass.config_entries.flow.async_progress()
    answers = {"influx_username": USER, "influx_token": PASSWORD}
    result = await hass.config_entries.flow.async_configure(flow["flow_id"], answers)
    assert result["reason"] == "reauth_successful"
    await run(15)
    rows = influxd.rows("SELECT * FROM kh_budget_mpc_zone", database)
    assert [row["time"] - home.START.timestamp() for row in rows] == [0, 900, 1800, 2700]
    shown = hass.states.get(home.entity_id(hass, "sensor", "living", "delta"))
    assert rows[-1]["delta_k"] == pytest.approx(float(shown.state), abs=1e-3)


async def test_connection_check(hass, login, database, proxy):
    good = login | {"influx_bucket": f"{database}/autogen", "influx_history_database": database}
    no_bucket = {"influx_bucket": ""}
    via_proxy = {"influx_url": proxy.url, "influx_username": "", "influx_token": Proxy.TOKEN}
    for change, field, error in (
        ({}, None, None),
        ({"influx_url": ""}, None, None),
        ({"influx_token": "wrong"}, "token", "influx_invalid_auth"),
        (no_bucket | {"influx_token": "wrong"}, "token", "influx_invalid_auth"),
        ({"influx_username": "", "influx_token": "a\nb"}, "token", "influx_invalid_auth"),
        ({"influx_bucket": "other"}, "bucket", "influx_not_found"),
        (via_proxy | {"influx_bucket": "other"}, "bucket", "influx_not_found"),
        ({"influx_history_database": "other"}, "history_database", "influx_not_found"),
        (no_bucket | {"influx_history_database": ""}, "bucket", "influx_bucket_required"),
        ({"influx_url": "http://me:pw@127.0.0.1"}, "url", "invalid_url"),
        (via_proxy | no_bucket, "url", "influx_cannot_connect"),
        ({"influx_url": proxy.url.replace("http", "https")}, "url", "influx_cannot_connect"),
        (
            no_bucket | {"influx_url": proxy.url.replace("http", "https")},
            "url",
            "influx_cannot_connect",
        ),
    ):
        errors = await async_check_influx(hass, good | change)
        assert errors == ({f"influx_{field}": error} if field else {}), change


async def test_quotes_stay_text_in_a_query(hass, login, influxd, database):
    influxd.write(database, ["m,zone=it's value=1 1", "m,zone=other value=2 2"])
    config = InfluxConfig.from_options(login | {"influx_history_database": database})
    for name, values in (("it's", [[1000, 1]]), ("x' OR zone != '\\", [])):
        series = await async_query(hass, config, f"SELECT value FROM m WHERE zone={quoted(name)}")
        assert [row for one in series for row in one["values"]] == values


def archive(hours):
    """What Home Assistant's integration writes, under each way of naming measurements."""
    for minute in range(0, 60 * hours + 1, 5):
        at = START_S + 60 * minute
        room = "°C,{} value=20" if minute < 240 else "°F,{} value=69.8"
        yield f"{room.format('domain=sensor,entity_id=room')} {at}"
        yield f"°C,domain=number,entity_id=room value=55 {at}"
        yield f'state,domain=sensor,entity_id=heat value=3000,unit_of_measurement_str="W" {at}'
        yield f"sensor.outdoor,domain=sensor,entity_id=outdoor value=41 {at}"
        yield f"°C,domain=sensor,entity_id=supply value={30 + minute % 2} {at}"
        status = "heat_water" if 120 <= minute < 150 else "heat_zones"
        yield f'tank,domain=water_heater,entity_id=tank state="auto",status_str="{status}" {at}'


@pytest.fixture
def history(hass, entry, login, influxd, database):
    influxd.write(database, archive(8))
    hass.states.async_set(home.OUTDOOR, "40", {"unit_of_measurement": "°F"})
    extra = {"influx_history_database": database, "activity_entity": "water_heater.tank"}
    hass.config_entries.async_update_entry(entry, options=entry.options | login | extra)
    return entry


async def test_seeding_from_influx(hass, history):
    records = await seed(hass, history, hours=8)
    assert list(records) == list(range(33))
    assert [records[step].room_c[0] for step in (4, 28)] == pytest.approx([20, 21])
    assert [records[step].heat_kw for step in (4, 9, 28)] == pytest.approx([3, 0, 3])
    assert records[12].outdoor_c == pytest.approx(5)


async def test_the_recorder_wins_where_it_has_the_entity(recorder_mock, hass, history):
    await record(hass, [(300, home.ROOM, 22, "°C"), (400, home.ROOM, "unavailable", "°C")])
    records = await seed(hass, history, hours=8)
    rooms_c = [records[step].room_c[0] for step in (4, 22, 31)]
    assert rooms_c == pytest.approx([20, 22, nan], nan_ok=True)
    assert records[31].heat_kw == pytest.approx(3)


async def test_a_failing_archive_is_logged_once(hass, history, caplog):
    hass.config_entries.async_update_entry(history, options=history.options | {"influx_token": "x"})
    assert await seed(hass, history, hours=8) == {}
    assert caplog.text.count("InfluxDB's history cannot be read: HTTP 401") == 1
