"""Whether a zone has overspent its budget."""

from __future__ import annotations

from homeassistant.components.binary_sensor import BinarySensorEntity, BinarySensorEntityDescription
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .coordinator import KhBudgetConfigEntry
from .entity import KhBudgetZoneEntity, add_zone_entities

PARALLEL_UPDATES = 0

OVERSPENT = BinarySensorEntityDescription(
    key="overspent", device_class=BinarySensorDeviceClass.PROBLEM
)


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add one sensor per zone."""
    coordinator = entry.runtime_data.coordinator
    add_zone_entities(
        coordinator, add_entities, lambda zone: [KhBudgetOverspent(coordinator, OVERSPENT, zone)]
    )


class KhBudgetOverspent(KhBudgetZoneEntity, BinarySensorEntity):
    """On while the zone has been colder than its budget allows."""

    @property
    def is_on(self) -> bool | None:
        """Unknown before the first step."""
        report = self.coordinator.data.zone(self.zone_id)
        return None if report is None else bool(report.overspent)
