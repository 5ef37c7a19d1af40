"""Starts Home Assistant's core and recorder, without the frontend and the default integrations."""

from __future__ import annotations

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from homeassistant import bootstrap, config, config_entries, loader, requirements
from homeassistant.core import HomeAssistant
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.helpers.recorder import async_initialize_recorder
from homeassistant.setup import async_setup_component

from simulation_harness.errors import RunError

from .config_dir import DOMAIN


@asynccontextmanager
async def running_home_assistant(
    config_dir: Path, *, skip_pip: bool
) -> AsyncIterator[HomeAssistant]:
    """A started hub that has installed the integration's requirements, and stops cleanly."""
    logging.basicConfig(
        filename=config_dir / "home-assistant.log",
        filemode="w",
        format="%(asctime)s %(levelname)s [%(name)s] %(message)s",
    )
    hass = HomeAssistant(str(config_dir))
    hass.config.skip_pip = skip_pip
    loader.async_setup(hass)
    try:
        await _set_up(hass)
        await hass.async_start()
        yield hass
    finally:
        await hass.async_stop(force=True)


async def _set_up(hass: HomeAssistant) -> None:
    settings = await config.async_hass_config_yaml(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, settings)
    await loader.async_get_custom_components(hass)
    await bootstrap.async_load_base_functionality(hass)
    await async_setup_component(hass, "homeassistant", settings)
    await async_process_ha_core_config(hass, settings["homeassistant"])
    async_initialize_recorder(hass)
    for domain in ("http", "recorder"):
        if not await async_setup_component(hass, domain, settings):
            raise RunError(f"Home Assistant could not set up {domain}")
    try:
        await requirements.async_get_integration_with_requirements(hass, DOMAIN)
    except requirements.RequirementsNotFound as error:
        raise RunError(f"Home Assistant could not install packages: {error}") from error
