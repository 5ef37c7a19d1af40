"""The stand-in answers as Open-Meteo documents. Its faults are tested with the weather source."""

import aiohttp
import pytest

from simulation_harness.outside.open_meteo import OpenMeteoStandIn

NOON_S = 1_767_268_800  # 2026-01-01 12:00 UTC
PLACE = {"latitude": "50.85", "longitude": "4.35"}


def hours_since_midnight(_, time_s):
    return ((time_s - NOON_S) / 3600 + 12,) * 2


async def get(query):
    server = OpenMeteoStandIn(hours_since_midnight, lambda: NOON_S)
    async with server as url, aiohttp.ClientSession() as session:
        response = await session.get(f"{url}/v1/forecast", params=query)
        return response.status, await response.json()


async def test_days_count_from_midnight_and_radiation_is_of_the_hour_before(socket_enabled):
    names = "temperature_2m,shortwave_radiation"
    _, body = await get(PLACE | {"hourly": names, "past_days": "1", "forecast_days": "2"})
    hourly = body["hourly"]
    assert (hourly["time"][0], hourly["time"][-1]) == ("2025-12-31T00:00", "2026-01-02T23:00")
    assert (hourly["temperature_2m"][30], hourly["shortwave_radiation"][30]) == (6, 5.5)
    assert body["hourly_units"]["shortwave_radiation"] == "W/m²"


@pytest.mark.parametrize(
    "query", [{}, PLACE | {"past_days": "93"}, PLACE | {"hourly": "x"}, PLACE | {"timezone": "CET"}]
)
async def test_a_bad_request_gets_400_with_a_reason(socket_enabled, query):
    status, body = await get(query)
    assert (status, body["error"], bool(body["reason"])) == (400, True, True)
