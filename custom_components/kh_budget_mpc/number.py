"""Each zone's budget, a day and as the paper's α, and its maximum relaxation."""

from __future__ import annotations

from math import ceil

from homeassistant.components.number import (
    NumberDeviceClass,
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import EntityCategory, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util.unit_conversion import TemperatureDeltaConverter

from .comfort.budget_units import (
    MAX_ALPHA_KH,
    MAX_RELAXATION_LIMIT_K,
    MIN_ALPHA_KH,
    household_terms,
)
from .const import CONF_ALPHA, CONF_MAX_RELAXATION
from .control.units import STEPS_PER_DAY
from .coordinator import KhBudgetConfigEntry
from .entity import (
    UNIT_KH_PER_DAY,
    UNIT_KH_PER_STEP,
    KhBudgetZoneEntity,
    add_zone_entities,
    difference_unit,
)

PARALLEL_UPDATES = 0

DAILY_BUDGET = NumberEntityDescription(
    key="daily_budget",
    # On the grid of the step, so that a browser takes 1.92 as valid.
    native_min_value=ceil(100 * MIN_ALPHA_KH * STEPS_PER_DAY) / 100,
    native_max_value=MAX_ALPHA_KH * STEPS_PER_DAY,
    native_step=0.01,
    native_unit_of_measurement=UNIT_KH_PER_DAY,
    mode=NumberMode.BOX,
)
ALPHA = NumberEntityDescription(
    key="alpha",
    entity_category=EntityCategory.CONFIG,
    native_min_value=MIN_ALPHA_KH,
    native_max_value=MAX_ALPHA_KH,
    native_step=0.001,
    native_unit_of_measurement=UNIT_KH_PER_STEP,
    mode=NumberMode.BOX,
)
MAX_RELAXATION = NumberEntityDescription(
    key="max_relaxation",
    device_class=NumberDeviceClass.TEMPERATURE_DELTA,
    entity_category=EntityCategory.CONFIG,
    native_min_value=0.0,
    native_step=0.1,
    mode=NumberMode.BOX,
)


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the numbers for each zone."""
    coordinator = entry.runtime_data.coordinator
    add_zone_entities(
        coordinator,
        add_entities,
        lambda zone: [
            KhBudgetDailyBudget(coordinator, DAILY_BUDGET, zone),
            KhBudgetAlpha(coordinator, ALPHA, zone),
            KhBudgetMaxRelaxation(coordinator, MAX_RELAXATION, zone),
        ],
    )


class KhBudgetDailyBudget(KhBudgetZoneEntity, NumberEntity):
    """The discomfort allowed a day."""

    @property
    def native_value(self) -> float:
        """The budget from now on."""
        alpha_kh = self.coordinator.config.zone(self.zone_id).settings.alpha_kh
        return household_terms(alpha_kh)["kh_per_day"]

    async def async_set_native_value(self, value: float) -> None:
        """Change the budget; the account so far stands."""
        alpha_kh = round(value / STEPS_PER_DAY, 6)
        await self.coordinator.async_update_zone(self.zone_id, {CONF_ALPHA: alpha_kh})


class KhBudgetAlpha(KhBudgetZoneEntity, NumberEntity):
    """The discomfort allowed per quarter hour."""

    @property
    def native_value(self) -> float:
        """The budget from now on."""
        return self.coordinator.config.zone(self.zone_id).settings.alpha_kh

    @property
    def extra_state_attributes(self) -> dict[str, float]:
        """The same budget in everyday terms."""
        return household_terms(self.native_value)

    async def async_set_native_value(self, value: float) -> None:
        """Change the budget; the account so far stands."""
        await self.coordinator.async_update_zone(self.zone_id, {CONF_ALPHA: value})


class KhBudgetMaxRelaxation(KhBudgetZoneEntity, NumberEntity):
    """How far below its lower bound the zone may be planned while in credit."""

    @property
    def native_unit_of_measurement(self) -> UnitOfTemperature:
        """Kelvin, or degrees Fahrenheit where the household uses those."""
        return difference_unit(self.hass)

    @property
    def native_max_value(self) -> float:
        """The limit in that unit."""
        return self._from_kelvin(MAX_RELAXATION_LIMIT_K)

    @property
    def native_value(self) -> float:
        """The maximum relaxation in that unit."""
        zone = self.coordinator.config.zone(self.zone_id)
        return self._from_kelvin(zone.settings.max_relaxation_k)

    async def async_set_native_value(self, value: float) -> None:
        """Change the maximum relaxation."""
        value_k = TemperatureDeltaConverter.convert(
            value, self.native_unit_of_measurement, UnitOfTemperature.KELVIN
        )
        await self.coordinator.async_update_zone(self.zone_id, {CONF_MAX_RELAXATION: value_k})

    def _from_kelvin(self, value_k: float) -> float:
        unit = self.native_unit_of_measurement
        return round(TemperatureDeltaConverter.convert(value_k, UnitOfTemperature.KELVIN, unit), 2)
