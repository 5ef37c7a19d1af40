"""What all entities share: a device for the controller, and one for each zone."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from homeassistant.const import UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .config import ZoneConfig
from .const import DOMAIN, NAME
from .coordinator import KhBudgetCoordinator

UNIT_KH = "Kh"
UNIT_KH_PER_DAY = "Kh/d"
UNIT_KH_PER_STEP = "Kh/15 min"


def difference_unit(hass: HomeAssistant) -> UnitOfTemperature:
    """The household's unit for temperature differences, which core does not convert unasked."""
    fahrenheit = hass.config.units.temperature_unit == UnitOfTemperature.FAHRENHEIT
    return UnitOfTemperature.FAHRENHEIT if fahrenheit else UnitOfTemperature.KELVIN


def show_temperatures(entity: Entity, **values_c: float | None) -> None:
    """Set a thermostat's or a water heater's temperature attributes, by their former names.

    Newer Home Assistants give them the prefix `native_`, and deprecate the old names.
    """
    prefix = "_attr_native_" if hasattr(type(entity), "native_temperature_unit") else "_attr_"
    for name, value in {"temperature_unit": UnitOfTemperature.CELSIUS, **values_c}.items():
        setattr(entity, prefix + name, value)


def add_zone_entities(
    coordinator: KhBudgetCoordinator,
    add_entities: AddConfigEntryEntitiesCallback,
    entities_of: Callable[[ZoneConfig], Iterable[Entity]],
) -> None:
    """Add each zone's entities under its subentry, so that they go when it goes."""
    for zone in coordinator.config.zones:
        add_entities(entities_of(zone), config_subentry_id=zone.zone_id)


class KhBudgetEntity(CoordinatorEntity[KhBudgetCoordinator]):
    """An entity of the controller as a whole."""

    _attr_has_entity_name = True

    def __init__(self, coordinator: KhBudgetCoordinator, description: EntityDescription) -> None:
        super().__init__(coordinator)
        self.entity_description = description
        self._attr_translation_key = description.key
        self._attr_unique_id = f"{coordinator.config.entry_id}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, coordinator.config.entry_id)},
            name=coordinator.config.title,
            manufacturer=NAME,
            model="Controller",
            entry_type=dr.DeviceEntryType.SERVICE,
        )


class KhBudgetZoneEntity(KhBudgetEntity):
    """An entity of one zone."""

    def __init__(
        self, coordinator: KhBudgetCoordinator, description: EntityDescription, zone: ZoneConfig
    ) -> None:
        super().__init__(coordinator, description)
        self.zone_id = zone.zone_id
        # Platforms load side by side, so the parent may not be registered yet.
        controller = dr.async_get(coordinator.hass).async_get_or_create(
            config_entry_id=coordinator.config.entry_id,
            identifiers={(DOMAIN, coordinator.config.entry_id)},
        )
        self._attr_unique_id = f"{zone.zone_id}_{description.key}"
        self._attr_device_info = dr.DeviceInfo(
            identifiers={(DOMAIN, zone.zone_id)},
            name=zone.name,
            manufacturer=NAME,
            model="Zone",
            entry_type=dr.DeviceEntryType.SERVICE,
            via_device_id=controller.id,
        )
