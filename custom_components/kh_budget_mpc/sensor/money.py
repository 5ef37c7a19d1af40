"""Sensors for energy, cost and the saving. The sensor platform adds them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import UnitOfEnergy

from ..const import CONF_FLOW_ENTITY, CONF_HEAT_ENTITY, CONF_POWER_ENTITY
from ..control.money.accountant import Statement
from ..control.money.tallies import Comparison
from ..coordinator import KhBudgetCoordinator
from ..entity import KhBudgetEntity
from ..runtime.snapshot import rounded
from ..sources.prices import PriceConfig

# These stand in a unit for the hub's currency.
_MONEY, _MONEY_PER_KWH = "{currency}", "{currency}/kWh"


@dataclass(frozen=True, kw_only=True)
class UseSensorDescription(SensorEntityDescription):
    """Something that was used. It is an estimate unless the meters that it needs are there."""

    value_fn: Callable[[Statement], float]
    needs_power: bool = True
    needs_heat: bool = False


@dataclass(frozen=True, kw_only=True)
class SavingSensorDescription(SensorEntityDescription):
    """A saving since set-up."""

    comparison_fn: Callable[[Statement], Comparison]


# None of these totals only rises: a defrost takes heat back, a price can be negative, and a power
# cut loses the last minutes.
_ENERGY: dict[str, Any] = {
    "device_class": SensorDeviceClass.ENERGY,
    "native_unit_of_measurement": UnitOfEnergy.KILO_WATT_HOUR,
    "state_class": SensorStateClass.TOTAL,
    "suggested_display_precision": 1,
}
_COST: dict[str, Any] = {
    "device_class": SensorDeviceClass.MONETARY,
    "native_unit_of_measurement": _MONEY,
    "state_class": SensorStateClass.TOTAL,
    "suggested_display_precision": 2,
}

ENERGY_SENSORS = (
    UseSensorDescription(
        key="electricity", value_fn=lambda books: books.total.use.electricity_kwh, **_ENERGY
    ),
    UseSensorDescription(
        key="hot_water_electricity", value_fn=lambda books: books.total.use.hot_water_kwh, **_ENERGY
    ),
    UseSensorDescription(
        key="heat",
        value_fn=lambda books: books.total.use.heat_kwh,
        needs_power=False,
        needs_heat=True,
        **_ENERGY,
    ),
    UseSensorDescription(
        key="cop",
        value_fn=lambda books: books.last_day.cop,
        needs_heat=True,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=1,
    ),
)
COST_SENSORS = (
    UseSensorDescription(key="cost", value_fn=lambda books: books.total.use.cost, **_COST),
    UseSensorDescription(
        key="hot_water_cost", value_fn=lambda books: books.total.use.hot_water_cost, **_COST
    ),
    UseSensorDescription(
        key="mean_price",
        value_fn=lambda books: books.last_day.price_per_kwh,
        native_unit_of_measurement=_MONEY_PER_KWH,
        state_class=SensorStateClass.MEASUREMENT,
        suggested_display_precision=3,
    ),
)
MONEY_SAVINGS = (
    SavingSensorDescription(key="saved", comparison_fn=lambda books: books.total.saved, **_COST),
    SavingSensorDescription(
        key="would_save", comparison_fn=lambda books: books.total.would_save, **_COST
    ),
)
# Without a device class, so that the Energy dashboard does not offer them as consumption.
ENERGY_SAVINGS = tuple(
    replace(saving, key=f"{saving.key}_electricity", **_ENERGY | {"device_class": None})
    for saving in MONEY_SAVINGS
)


def money_sensors(coordinator: KhBudgetCoordinator) -> list[SensorEntity]:
    """A household without prices gets no costs, and its saving in kWh."""
    priced = PriceConfig.from_options(coordinator.config.options).enabled
    used = ENERGY_SENSORS + COST_SENSORS if priced else ENERGY_SENSORS
    savings = MONEY_SAVINGS if priced else ENERGY_SAVINGS
    return [
        *(KhBudgetUseSensor(coordinator, description) for description in used),
        *(KhBudgetSavingSensor(coordinator, description) for description in savings),
    ]


class _MoneySensor(KhBudgetEntity, SensorEntity):
    @property
    def native_unit_of_measurement(self) -> str | None:
        """The unit, in the hub's currency."""
        unit = self.entity_description.native_unit_of_measurement
        return unit and unit.format(currency=self.hass.config.currency)

    def _rounded(self, value: float | None) -> float | None:
        return rounded(value, (self.suggested_display_precision or 0) + 1)


class KhBudgetUseSensor(_MoneySensor):
    """What was used or paid."""

    entity_description: UseSensorDescription

    def __init__(self, coordinator: KhBudgetCoordinator, description: UseSensorDescription) -> None:
        super().__init__(coordinator, description)
        entity = coordinator.config.entity
        no_power = description.needs_power and not entity(CONF_POWER_ENTITY)
        no_heat = description.needs_heat and not (
            entity(CONF_HEAT_ENTITY) or entity(CONF_FLOW_ENTITY)
        )
        self._unmetered = no_power or no_heat
        if self._unmetered:
            self._attr_translation_key = f"{description.key}_estimate"

    @property
    def native_value(self) -> float | None:
        """The value in the latest snapshot."""
        books = self.coordinator.data.money
        return self._rounded(self.entity_description.value_fn(books) if books else None)

    @property
    def extra_state_attributes(self) -> dict[str, bool]:
        """A meter that has been out for a while also makes the recent figures an estimate."""
        books = self.coordinator.data.money
        out = bool(books and self.entity_description.needs_power and books.last_day.estimated)
        return {"estimated": self._unmetered or out}


class KhBudgetSavingSensor(_MoneySensor):
    """Our control against the former one. It is negative where we cost more."""

    entity_description: SavingSensorDescription

    @property
    def _comparison(self) -> Comparison | None:
        books = self.coordinator.data.money
        comparison = books and self.entity_description.comparison_fn(books)
        return comparison if comparison and comparison.hours else None

    @property
    def _in_money(self) -> bool:
        return self.device_class is SensorDeviceClass.MONETARY

    @property
    def native_value(self) -> float | None:
        """Unknown until an hour has been compared."""
        if (comparison := self._comparison) is None:
            return None
        return self._rounded(comparison.saving(in_money=self._in_money).amount)

    @property
    def extra_state_attributes(self) -> dict[str, float | None] | None:
        """The range, the split, and the comfort that goes with the saving."""
        if (comparison := self._comparison) is None:
            return None
        saving = comparison.saving(in_money=self._in_money)
        values = {
            "low": saving.amount - saving.doubt,
            "high": saving.amount + saving.doubt,
            "cooler_house": saving.cooler_house,
            "better_timing": saving.better_timing,
            "hours_compared": comparison.hours,
            "mean_temperature_c": comparison.our_mean_c,
            "former_mean_temperature_c": comparison.former_mean_c,
            "discomfort_kh": comparison.our_kh,
            "former_discomfort_kh": comparison.former_kh,
        }
        return {name: rounded(value, 2) for name, value in values.items()}
