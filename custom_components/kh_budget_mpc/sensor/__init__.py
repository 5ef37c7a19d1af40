"""Sensors for what the controller is doing, what it has learned, and each zone's account."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    EntityCategory,
    UnitOfPower,
    UnitOfRatio,
    UnitOfTemperature,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from ..comfort.budget_units import settled_share
from ..control.results import Intent, ModelReport, Reason, Status, ZoneReport
from ..control.settings import HeatSource
from ..control.signals import Mode
from ..control.units import STEPS_PER_DAY
from ..coordinator import KhBudgetConfigEntry
from ..entity import (
    UNIT_KH,
    UNIT_KH_PER_DAY,
    UNIT_KH_PER_STEP,
    KhBudgetEntity,
    KhBudgetZoneEntity,
    add_zone_entities,
    difference_unit,
)
from ..runtime.snapshot import Snapshot, rounded
from ..sources.weather import ATTRIBUTION
from .money import money_sensors

PARALLEL_UPDATES = 0

_WATCHING = "watching"


@dataclass(frozen=True, kw_only=True)
class ControllerSensorDescription(SensorEntityDescription):
    """A sensor of the controller."""

    value_fn: Callable[[Snapshot], float | str | None]
    shows_forecast: bool = False
    # For an estimate: where the true value probably lies.
    range_fn: Callable[[ModelReport], tuple[float, float]] | None = None
    # True for a figure that is only as good as the heat reading.
    rests_on_heat: bool = False


@dataclass(frozen=True, kw_only=True)
class ZoneSensorDescription(SensorEntityDescription):
    """A sensor of a zone. `value_fn` gets the zone's position in the snapshot."""

    value_fn: Callable[[Snapshot, int], float | None]


def _measure(unit: str, precision: int, kind: SensorDeviceClass | None = None) -> dict[str, Any]:
    return {
        "device_class": kind,
        "native_unit_of_measurement": unit,
        "state_class": SensorStateClass.MEASUREMENT,
        "suggested_display_precision": precision,
    }


_TEMPERATURE = _measure(UnitOfTemperature.CELSIUS, 1, SensorDeviceClass.TEMPERATURE)
_DIFFERENCE = _measure(UnitOfTemperature.KELVIN, 2, SensorDeviceClass.TEMPERATURE_DELTA)
_POWER = _measure(UnitOfPower.KILO_WATT, 1, SensorDeviceClass.POWER)
_PER_STEP = _measure(UNIT_KH_PER_STEP, 3)


def _model(read: Callable[[ModelReport], Any]) -> Callable[[Snapshot], Any]:
    return lambda data: read(data.decision.model) if data.decision else None


def _report(read: Callable[[ZoneReport], float]) -> Callable[[Snapshot, int], float | None]:
    return lambda data, i: read(report) if (report := data.zone(data.zone_ids[i])) else None


def _adapted_lower_c(data: Snapshot, index: int) -> float | None:
    return float(data.plan.lower_c[0, index]) if data.plan else None


def _status(data: Snapshot) -> str:
    """`state` says how well we could do the job, whether or not we are let. This says if we do."""
    planning = data.status in (Status.CONTROLLING, Status.DEGRADED)
    return _WATCHING if planning and data.mode is Mode.SHADOW else data.status


def _daily_kh(report: ZoneReport) -> float:
    return report.week_average_kh * STEPS_PER_DAY * settled_share(report.booked_steps)


CONTROLLER_SENSORS = (
    ControllerSensorDescription(
        key="status",
        device_class=SensorDeviceClass.ENUM,
        options=[_WATCHING, *(status.value for status in Status)],
        value_fn=_status,
    ),
    ControllerSensorDescription(
        key="state",
        entity_category=EntityCategory.DIAGNOSTIC,
        device_class=SensorDeviceClass.ENUM,
        options=[status.value for status in Status],
        value_fn=lambda data: data.status,
    ),
    ControllerSensorDescription(
        key="reason",
        device_class=SensorDeviceClass.ENUM,
        options=[reason.value for reason in Reason],
        value_fn=lambda data: data.reason,
    ),
    ControllerSensorDescription(
        key="plan",
        device_class=SensorDeviceClass.ENUM,
        options=[intent.value for intent in Intent],
        value_fn=lambda data: data.decision.intent if data.decision and data.plan else None,
        shows_forecast=True,
    ),
    ControllerSensorDescription(
        key="target_heat",
        value_fn=lambda data: data.target_heat_kw,
        shows_forecast=True,
        rests_on_heat=True,
        **_POWER,
    ),
    ControllerSensorDescription(
        key="supply_setpoint", value_fn=lambda data: data.setpoint_c, **_TEMPERATURE
    ),
    ControllerSensorDescription(
        key="learning_progress",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: 100 * model.progress),
        **_measure(UnitOfRatio.PERCENTAGE, 0),
    ),
    ControllerSensorDescription(
        key="learning_time_left",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: 0.0 if model.ready else model.hours_left),
        **_measure(UnitOfTime.HOURS, 0, SensorDeviceClass.DURATION),
    ),
    ControllerSensorDescription(
        key="model_health",
        device_class=SensorDeviceClass.ENUM,
        entity_category=EntityCategory.DIAGNOSTIC,
        options=["learning", "good", "stale", "poor"],
        value_fn=_model(lambda model: model.health),
    ),
    ControllerSensorDescription(
        key="prediction_error_1h",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: model.error_1h_k),
        **_DIFFERENCE,
    ),
    ControllerSensorDescription(
        key="prediction_error_4h",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: model.error_4h_k),
        **_DIFFERENCE,
    ),
    ControllerSensorDescription(
        key="heat_loss",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: model.heat_loss_w_per_k),
        range_fn=lambda model: model.heat_loss_range_w_per_k,
        rests_on_heat=True,
        **_measure("W/K", 0),
    ),
    ControllerSensorDescription(
        key="time_constant",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_model(lambda model: model.time_constant_h),
        **_measure(UnitOfTime.HOURS, 0, SensorDeviceClass.DURATION),
    ),
    ControllerSensorDescription(
        key="solve_time",
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
        value_fn=lambda data: 1000 * data.solve_time_s,
        **_measure(UnitOfTime.MILLISECONDS, 0, SensorDeviceClass.DURATION),
    ),
)

ZONE_SENSORS = (
    ZoneSensorDescription(
        key="operative_temperature", value_fn=lambda data, i: data.comfort_c[i], **_TEMPERATURE
    ),
    ZoneSensorDescription(
        key="lower_bound",
        value_fn=lambda data, i: data.outlook.lower_c[0, i] if data.outlook else None,
        **_TEMPERATURE,
    ),
    ZoneSensorDescription(
        key="upper_bound",
        value_fn=lambda data, i: data.outlook.upper_c[0, i] if data.outlook else None,
        **_TEMPERATURE,
    ),
    ZoneSensorDescription(
        key="daily_discomfort", value_fn=_report(_daily_kh), **_measure(UNIT_KH_PER_DAY, 2)
    ),
    ZoneSensorDescription(
        key="adapted_lower_bound",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_adapted_lower_c,
        **_TEMPERATURE,
    ),
    ZoneSensorDescription(
        key="delta",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.delta_k),
        **_DIFFERENCE,
    ),
    ZoneSensorDescription(
        key="week_average",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.week_average_kh),
        **_PER_STEP,
    ),
    ZoneSensorDescription(
        key="week_alpha",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.week_alpha_kh),
        **_PER_STEP,
    ),
    ZoneSensorDescription(
        key="lifetime_average",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.lifetime_average_kh),
        **_PER_STEP,
    ),
    ZoneSensorDescription(
        key="balance",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.balance_kh),
        **_measure(UNIT_KH, 2),
    ),
    ZoneSensorDescription(
        key="week_excused",
        entity_category=EntityCategory.DIAGNOSTIC,
        value_fn=_report(lambda z: z.week_excused_kh),
        **_measure(UNIT_KH, 2),
    ),
    ZoneSensorDescription(
        key="total_excused",
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
        native_unit_of_measurement=UNIT_KH,
        state_class=SensorStateClass.TOTAL_INCREASING,
        suggested_display_precision=1,
        value_fn=_report(lambda z: z.excused_total_kh),
    ),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the controller's sensors and each zone's."""
    coordinator = entry.runtime_data.coordinator
    add_entities(KhBudgetControllerSensor(coordinator, sensor) for sensor in CONTROLLER_SENSORS)
    add_entities(money_sensors(coordinator))
    add_zone_entities(
        coordinator,
        add_entities,
        lambda zone: [KhBudgetZoneSensor(coordinator, sensor, zone) for sensor in ZONE_SENSORS],
    )


class KhBudgetSensor(SensorEntity):
    """How values are presented."""

    @property
    def suggested_unit_of_measurement(self) -> str | None:
        """Temperature differences follow the household's unit."""
        is_difference = self.device_class is SensorDeviceClass.TEMPERATURE_DELTA
        return difference_unit(self.hass) if is_difference else None

    def _rounded(self, value: float | None) -> float | None:
        return rounded(value, (self.suggested_display_precision or 0) + 1)


class KhBudgetControllerSensor(KhBudgetEntity, KhBudgetSensor):
    """A sensor of the controller."""

    entity_description: ControllerSensorDescription

    @property
    def native_value(self) -> float | str | None:
        """The value in the latest snapshot."""
        value = self.entity_description.value_fn(self.coordinator.data)
        return str(value) if isinstance(value, str) else self._rounded(value)

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        """What a figure is estimated from without a heat meter, and an estimate's range."""
        description, decision = self.entity_description, self.coordinator.data.decision
        source, attributes = self.coordinator.config.heat_source, dict[str, Any]()
        if description.rests_on_heat and source is not HeatSource.METER:
            attributes |= {"estimated": True, "estimated_from": source.value}
        if description.range_fn and decision:
            low, high = description.range_fn(decision.model)
            attributes |= {"at_least": rounded(low, 0), "at_most": rounded(high, 0)}
        return attributes or None

    @property
    def attribution(self) -> str | None:
        """Open-Meteo's licence asks for credit wherever its data shows."""
        uses_open_meteo = self.coordinator.data.weather_source in ("open_meteo", "last_forecast")
        return ATTRIBUTION if uses_open_meteo and self.entity_description.shows_forecast else None


class KhBudgetZoneSensor(KhBudgetZoneEntity, KhBudgetSensor):
    """A sensor of a zone."""

    entity_description: ZoneSensorDescription

    @property
    def native_value(self) -> float | None:
        """The value in the latest snapshot."""
        data = self.coordinator.data
        index = data.zone_ids.index(self.zone_id)
        return self._rounded(self.entity_description.value_fn(data, index))
