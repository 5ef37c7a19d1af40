"""Something else at InfluxDB's address, and what diagnostics repeat of a server's answer."""

import pytest
from aiohttp import web

from custom_components.kh_budget_mpc.influx import InfluxConfig, InfluxWriter, async_check_influx
from tests.integration.influx.test_influx import settle, write


@pytest.fixture
async def serve(socket_enabled):
    """Starts a server that gives one answer to every request."""
    runners = []

    async def serve(status, text, headers=None):
        async def answer(_):
            return web.Response(status=status, text=text, headers=headers)

        runners.append(runner := web.ServerRunner(web.Server(answer, access_log=None)))
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        return f"http://127.0.0.1:{runner.addresses[0][1]}"

    yield serve
    for runner in runners:
        await runner.cleanup()


ADDRESS = {"influx_url": "influx_cannot_connect"}


@pytest.mark.parametrize("field", ["influx_bucket", "influx_history_database"])
@pytest.mark.parametrize(
    ("status", "text", "wanted"),
    [
        (200, "<html>Welcome</html>", ADDRESS),
        (200, '{"ok": true}', ADDRESS),
        (404, "404: Not Found", ADDRESS),
        (404, '{"error": "Not found"}', ADDRESS),
        (400, "The plain HTTP request was sent to HTTPS port", ADDRESS),
        (401, "<html>Router</html>", ADDRESS),
        # InfluxDB 3 does not name itself in the headers of its refusals.
        (401, '{"error": "not authenticated"}', {"influx_token": "influx_invalid_auth"}),
        (404, '{"error": "database not found: heating"}', None),
    ],
)
async def test_another_server_is_blamed_on_the_address(hass, serve, field, status, text, wanted):
    options = {"influx_url": await serve(status, text), field: "heating"}
    assert await async_check_influx(hass, options) == (wanted or {field: "influx_not_found"})


@pytest.mark.parametrize(
    ("status", "headers", "problem", "kept"),
    [
        (404, {"X-Influxdb-Version": "v2.7.1"}, "HTTP 404", 1),
        (422, {"X-Influxdb-Version": "v2.7.1"}, "HTTP 422", 0),
        (200, None, "HTTP 200, not from InfluxDB", 1),
    ],
)
async def test_diagnostics_do_not_quote_the_answer(
    hass, entry, serve, caplog, status, headers, problem, kept
):
    url = await serve(status, '{"message": "no room for 12 Elm Street"}', headers)
    writer = InfluxWriter(hass, entry, InfluxConfig(url=url, bucket="12 Elm Street"))
    write(writer, 0)
    await settle(hass)
    shown = writer.diagnostics()
    await writer.async_close()
    assert (shown["problem"], shown["buffered_steps"]) == (problem, kept)
    assert ("Elm Street" in caplog.text) == bool(headers)
