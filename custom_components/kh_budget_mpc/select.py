"""The mode: off, shadow or active."""

from __future__ import annotations

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .control.signals import Mode
from .coordinator import KhBudgetConfigEntry
from .entity import KhBudgetEntity

PARALLEL_UPDATES = 0

MODE = SelectEntityDescription(key="mode", options=[mode.value for mode in Mode])


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the mode."""
    add_entities([KhBudgetModeSelect(entry.runtime_data.coordinator, MODE)])


class KhBudgetModeSelect(KhBudgetEntity, SelectEntity):
    """How far the household lets the controller go."""

    @property
    def available(self) -> bool:
        """Always, as this is how a household takes its heat pump back."""
        return True

    @property
    def current_option(self) -> str:
        """The mode."""
        return self.coordinator.data.mode.value

    async def async_select_option(self, option: str) -> None:
        """Change the mode."""
        await self.coordinator.async_set_mode(Mode(option))
