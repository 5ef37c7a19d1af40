"""Hot water: how hot it should be, a boost, and the runs that are planned."""

from __future__ import annotations

from typing import Any

from homeassistant.components.water_heater import WaterHeaterEntity, WaterHeaterEntityDescription
from homeassistant.components.water_heater.const import WaterHeaterEntityFeature
from homeassistant.const import ATTR_TEMPERATURE, PRECISION_HALVES, UnitOfTemperature
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.temperature import display_temp
from homeassistant.util import dt as dt_util

from .actuators.tank import Tank
from .comfort.hot_water import HOT_LIMITS_C, HotWaterWishes
from .const import DOMAIN
from .control.signals import Mode
from .coordinator import KhBudgetConfigEntry, KhBudgetCoordinator
from .entity import KhBudgetEntity, show_temperatures
from .health.action_errors import refusal
from .runtime.snapshot import rounded

PARALLEL_UPDATES = 0

HOT_WATER = WaterHeaterEntityDescription(key="hot_water")
PLANNED, BOOST, UNIT = "planned", "boost", "unit"
# What rounding a limit to whole °F can add to it.
_ROUNDING_K = 0.3


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the water heater if the entry has a tank, or remove it if it has none any more."""
    data, registry = entry.runtime_data, er.async_get(hass)
    unique_id = f"{entry.entry_id}_{HOT_WATER.key}"
    if data.tank is not None and data.hot_water is not None:
        add_entities([KhBudgetWaterHeater(data.coordinator, data.tank, data.hot_water)])
    elif entity_id := registry.async_get_entity_id("water_heater", DOMAIN, unique_id):
        registry.async_remove(entity_id)


def _moment(time_s: float | None) -> str | None:
    return None if time_s is None else dt_util.utc_from_timestamp(time_s).isoformat()


class KhBudgetWaterHeater(KhBudgetEntity, WaterHeaterEntity):
    """The target is the water at the tap by the chosen times, not the unit's own target."""

    _attr_target_temperature_step = 0.5
    _attr_min_temp = HOT_LIMITS_C[0]
    _attr_supported_features = (
        WaterHeaterEntityFeature.TARGET_TEMPERATURE
        | WaterHeaterEntityFeature.OPERATION_MODE
        | WaterHeaterEntityFeature.AWAY_MODE
    )
    _unrecorded_attributes = frozenset({"runs", "hot_percent", "probe_temperature"})

    def __init__(
        self, coordinator: KhBudgetCoordinator, tank: Tank, wishes: HotWaterWishes
    ) -> None:
        super().__init__(coordinator, HOT_WATER)
        self._attr_operation_list = [PLANNED, BOOST, UNIT]
        self._attr_max_temp = max(tank.config.highest_c, HOT_LIMITS_C[0])
        self._wishes = wishes
        self._read()

    @property
    def current_operation(self) -> str:
        """A boost ends by itself."""
        report = self.coordinator.data.hot_water
        if not self._wishes.choices.planned:
            return UNIT
        return BOOST if report is not None and report.boosting else PLANNED

    @callback
    def _handle_coordinator_update(self) -> None:
        self._read()
        self.async_write_ha_state()

    def _read(self) -> None:
        """The water at the tap is an estimate: the probe may lie in the cold water below it."""
        report = self.coordinator.data.hot_water
        tap_c = None if report is None else rounded(report.hot_c, 1)
        show_temperatures(self, current_temperature=tap_c, target_temperature=self._wishes.hot_c)

    @property
    def is_away_mode_on(self) -> bool:
        """While away, no time is kept and the tank rests."""
        return self._wishes.choices.away

    @property
    def extra_state_attributes(self) -> dict[str, Any] | None:
        """What is going on and why, the plan, and what has been learned."""
        snapshot = self.coordinator.data
        if (report := snapshot.hot_water) is None:
            return None
        reading = snapshot.sample.tank
        return {
            "reason": report.state.value,
            "next_ready": _moment(self._wishes.next_ready_s),
            "next_run": _moment(report.runs[0].start_s if report.runs else None),
            "runs": [
                {
                    "start": _moment(run.start_s),
                    "end": _moment(run.end_s),
                    "temperature": self._shown(run.target_c),
                    "electricity_kwh": rounded(run.electricity_kwh, 1),
                }
                for run in report.runs
            ],
            "probe_temperature": self._shown(reading.probe_c) if reading else None,
            "hot_percent": rounded(100 * report.hot_share, 0),
            "daily_use_kwh": rounded(report.daily_draw_kwh, 1),
            "loss_w_per_k": rounded(report.loss_w_per_k, 1),
        }

    async def async_set_temperature(self, **kwargs: Any) -> None:
        """Change the wish. Home Assistant does not check a water heater's range."""
        hot_c = kwargs[ATTR_TEMPERATURE]
        if not self.min_temp - _ROUNDING_K <= hot_c <= self.max_temp + _ROUNDING_K:
            low, high = (f"{self._shown(c):g}" for c in (self.min_temp, self.max_temp))
            raise refusal("tank_temperature_out_of_range", min=low, max=high)
        self._wishes.set_hot(min(max(hot_c, self.min_temp), self.max_temp))
        await self.coordinator.async_comfort_changed()

    async def async_set_operation_mode(self, operation_mode: str) -> None:
        """Plan, heat the tank once now, or leave it to the unit."""
        boost = operation_mode == BOOST
        if boost and self.coordinator.data.mode is not Mode.ACTIVE:
            raise refusal("boost_needs_active_mode")
        boost_s = dt_util.utcnow().timestamp() if boost else None
        self._wishes.update(planned=operation_mode != UNIT, boost_s=boost_s)
        await self.coordinator.async_comfort_changed()

    async def async_turn_away_mode_on(self) -> None:
        """Keep no times."""
        self._wishes.update(away=True)
        await self.coordinator.async_comfort_changed()

    async def async_turn_away_mode_off(self) -> None:
        """Keep the times again."""
        self._wishes.update(away=False)
        await self.coordinator.async_comfort_changed()

    def _shown(self, value_c: float) -> float | None:
        unit = UnitOfTemperature.CELSIUS
        return display_temp(self.hass, rounded(value_c, 1), unit, PRECISION_HALVES)
