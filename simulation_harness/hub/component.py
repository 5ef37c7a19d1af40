"""The `simulated_house` integration, whose files in the config folder only import from here."""

from __future__ import annotations

from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigFlow, ConfigFlowResult
from homeassistant.core import HomeAssistant

from .config_dir import HOUSE_DOMAIN, HOUSE_PLATFORMS


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Add the entities of the devices that have been wired."""
    await hass.config_entries.async_forward_entry_setups(entry, HOUSE_PLATFORMS)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Take them away."""
    return await hass.config_entries.async_unload_platforms(entry, HOUSE_PLATFORMS)


class SimulatedHouseFlow(ConfigFlow, domain=HOUSE_DOMAIN):
    """Devices need a config entry to belong to."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """There is nothing to ask."""
        return self.async_create_entry(title="Simulated house", data={})
