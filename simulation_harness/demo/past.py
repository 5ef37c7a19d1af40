"""The days that the demo has already lived. This runs in the hub's process, accelerated."""

from __future__ import annotations

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from homeassistant.auth.const import GROUP_ID_ADMIN
from homeassistant.auth.providers.homeassistant import async_get_provider
from homeassistant.core import HomeAssistant

from custom_components.kh_budget_mpc.control.units import DAY_MIN
from simulation_harness.ecodan.site import Site
from simulation_harness.ecodan.wiring import SiteWiring
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.answers import planning_answers
from simulation_harness.hub.clock import real_time
from simulation_harness.hub.hub import Hub
from simulation_harness.progress import say

from .dashboard import write_dashboard
from .house import SavedHouse
from .weather import start_weather

_OPTIONS = RunOptions(tariff="three-rate")


async def begin(hub: Hub, payload: dict[str, Any]) -> None:
    """Create the user, record a history, add the integration and let it heat until now."""
    config_dir = Path(hub.hass.config.config_dir)
    await add_owner(hub.hass, payload["username"], payload["password"])
    site = SavedHouse(**payload["house"]).site_at(hub.now_s)
    wiring = SiteWiring(site)
    await hub.add_devices(wiring.devices())
    say(f"Recording {payload['history_days']} days under the heat pump's own weather curve")
    await hub.record_past(site.step, payload["history_days"] * DAY_MIN)

    url = await hub.serve_weather(site.weather.at)
    answers = wiring.answers(hub.entity_id, _OPTIONS.alpha[0], prohibit=False)
    answers |= planning_answers(_OPTIONS, hub.entity_id) | {"open_meteo_url": url}
    await hub.configure(answers)
    await hub.set_mode("active")
    write_dashboard(config_dir)
    await _live_until_now(hub, site, urlsplit(url).port or 0)


async def catch_up(hub: Hub, _: None) -> None:
    """Live through the last days of a long pause, so that the cards have curves again."""
    saved = SavedHouse.load(Path(hub.hass.config.config_dir))
    site = saved.site_at(hub.now_s)
    await hub.add_devices(SiteWiring(site).devices())
    server, port = await start_weather(hub.hass, site, saved.weather_port)
    try:
        await hub.load_configured()
        await _live_until_now(hub, site, port)
    finally:
        await server.stop()


async def _live_until_now(hub: Hub, site: Site, weather_port: int) -> None:
    say(f"Heating for {(real_time() - hub.now_s) / 86400:.1f} days on an accelerated clock")
    while (minutes := int(real_time() - hub.now_s) // 60) > 0:
        await hub.live(site.step, minutes)
    # Stopping hands the heat pump back, and the house has to remember that.
    await hub.hass.async_stop()
    SavedHouse.of(site, weather_port).save(Path(hub.hass.config.config_dir))


async def add_owner(hass: HomeAssistant, username: str, password: str) -> None:
    """Create the one user."""
    provider = async_get_provider(hass)
    await provider.async_initialize()
    user = await hass.auth.async_create_user(username.title(), group_ids=[GROUP_ID_ADMIN])
    await provider.async_add_auth(username, password)
    credentials = await provider.async_get_or_create_credentials({"username": username})
    await hass.auth.async_link_user(user, credentials)
