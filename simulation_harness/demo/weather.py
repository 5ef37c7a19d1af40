"""The Open-Meteo stand-in of a demo that has run before."""

from __future__ import annotations

from homeassistant.core import HomeAssistant

from simulation_harness.ecodan.site import Site
from simulation_harness.errors import InputError
from simulation_harness.hub.config_dir import DOMAIN, LOOPBACK, free_port
from simulation_harness.outside.open_meteo import OpenMeteoStandIn


async def start_weather(hass: HomeAssistant, site: Site, port: int) -> tuple[OpenMeteoStandIn, int]:
    """Serve on `port`; if that has been taken since, on another, and tell the integration."""
    server = OpenMeteoStandIn(site.weather.at)
    old_url = f"http://{LOOPBACK}:{port}"
    try:
        free_port(port)
    except InputError:
        port = free_port()
    url = await server.start(port)
    for entry in hass.config_entries.async_entries(DOMAIN):
        if url != old_url == entry.options.get("open_meteo_url"):
            options = {**entry.options, "open_meteo_url": url}
            hass.config_entries.async_update_entry(entry, options=options)
    return server, port
