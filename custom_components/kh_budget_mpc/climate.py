"""A thermostat for each zone: its comfort band, heat or off, and presets."""

from __future__ import annotations

from datetime import datetime, timedelta
from math import isfinite
from typing import Any

from homeassistant.components.climate import ClimateEntity, ClimateEntityDescription
from homeassistant.components.climate.const import (
    ATTR_HVAC_MODE,
    ATTR_TARGET_TEMP_HIGH,
    ATTR_TARGET_TEMP_LOW,
    ClimateEntityFeature,
    HVACAction,
    HVACMode,
)
from homeassistant.const import ATTR_TEMPERATURE, PRECISION_TENTHS
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .comfort import settings
from .comfort.settings import MAX_BOUND_C, MIN_BAND_K, MIN_BOUND_C, Band
from .comfort.wishes import Hold, Preset, ZoneComfort
from .config import ZoneConfig
from .control.signals import Activity
from .coordinator import KhBudgetConfigEntry, KhBudgetCoordinator
from .entity import KhBudgetZoneEntity, add_zone_entities, show_temperatures
from .health.action_errors import refusal
from .runtime.snapshot import rounded

PARALLEL_UPDATES = 0

THERMOSTAT = ClimateEntityDescription(key="thermostat")

# Long enough for a floor to answer.
DEFAULT_BOOST_DURATION = timedelta(hours=3)
# Enough to be felt, and within what a floor can add in that time.
DEFAULT_BOOST_K = 1.0
# Meters show a little heat while only the circulation pump runs.
_HEATING_THRESHOLD_KW = 0.2
_UPPER_KEYS = (settings.CONF_UPPER_C, settings.CONF_ECO_UPPER_C)


async def async_setup_entry(
    hass: HomeAssistant, entry: KhBudgetConfigEntry, add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add one thermostat per zone."""
    coordinator = entry.runtime_data.coordinator
    add_zone_entities(
        coordinator, add_entities, lambda zone: [KhBudgetThermostat(coordinator, zone)]
    )


class KhBudgetThermostat(KhBudgetZoneEntity, ClimateEntity):
    """Shows and edits the band in force. It never touches the heat pump itself."""

    _attr_name = None
    _attr_min_temp = MIN_BOUND_C
    _attr_max_temp = MAX_BOUND_C
    _attr_precision = PRECISION_TENTHS
    _attr_target_temperature_step = 0.5
    # A single target is never shown, but voice assistants send one: it sets the lower bound.
    _attr_supported_features = (
        ClimateEntityFeature.TARGET_TEMPERATURE
        | ClimateEntityFeature.TARGET_TEMPERATURE_RANGE
        | ClimateEntityFeature.PRESET_MODE
        | ClimateEntityFeature.TURN_ON
        | ClimateEntityFeature.TURN_OFF
    )

    def __init__(self, coordinator: KhBudgetCoordinator, zone: ZoneConfig) -> None:
        super().__init__(coordinator, THERMOSTAT, zone)
        self._household = coordinator.config_entry.runtime_data.comfort
        self._attr_hvac_modes = [HVACMode.HEAT, HVACMode.OFF]
        self._attr_preset_modes = [preset.value for preset in Preset]
        self._read()

    @property
    def _comfort(self) -> ZoneComfort:
        return self._household.zone(self.zone_id)

    @callback
    def _handle_coordinator_update(self) -> None:
        self._read()
        self.async_write_ha_state()

    def _read(self) -> None:
        data, comfort, now_s = self.coordinator.data, self._comfort, _now_s()
        wishes, band, hold = comfort.wishes, comfort.band(now_s), comfort.wishes.hold_at(now_s)
        current_c = rounded(data.comfort_c[data.zone_ids.index(self.zone_id)], 2)
        show_temperatures(
            self,
            current_temperature=current_c,
            target_temperature_low=band.lower_c,
            target_temperature_high=band.upper_c,
        )
        self._attr_hvac_mode = HVACMode.HEAT if wishes.heating else HVACMode.OFF
        self._attr_hvac_action = self._action(wishes.heating)
        self._attr_preset_mode = comfort.preset(now_s).value
        self._attr_extra_state_attributes = {
            "occupied": comfort.occupied(now_s),
            "away_until": _iso(wishes.return_s if wishes.away_at(now_s) else None),
            "hold_until": _iso(hold.until_s if hold else None),
        }

    def _action(self, heating: bool) -> HVACAction:
        data = self.coordinator.data
        sample = data.sample
        if sample.activity is Activity.DEFROST and heating:
            return HVACAction.DEFROSTING
        flowing = not sample.valve_open or sample.valve_open[data.zone_ids.index(self.zone_id)]
        running = sample.activity is Activity.HEATING and sample.heat_kw > _HEATING_THRESHOLD_KW
        if running and flowing:
            return HVACAction.HEATING
        return HVACAction.IDLE if heating else HVACAction.OFF

    async def async_set_hvac_mode(self, hvac_mode: HVACMode) -> None:
        """Off keeps only the safety temperature."""
        await self._async_wish(heating=hvac_mode == HVACMode.HEAT)

    async def async_set_preset_mode(self, preset_mode: str) -> None:
        """Choose a preset. Boost ends by itself; away and eco last until changed."""
        if preset_mode == Preset.BOOST:
            await self.async_boost(DEFAULT_BOOST_DURATION)
        elif preset_mode == Preset.AWAY:
            # Presence automations choose away again, which must not lose a known return time.
            wishes = self._comfort.wishes
            return_s = wishes.return_s if wishes.away_at(_now_s()) else None
            await self._async_wish(away=True, return_s=return_s, hold=None)
        else:
            eco = preset_mode == Preset.ECO
            await self._async_wish(eco=eco, away=False, return_s=None, hold=None)

    async def async_set_temperature(self, **kwargs: Any) -> None:
        """Edit the band in force. While the schedule is off, that lasts until it comes on."""
        comfort, now_s = self._comfort, _now_s()
        single = ATTR_TARGET_TEMP_LOW not in kwargs
        if single:
            band = _checked(Band(kwargs[ATTR_TEMPERATURE], self._chosen_upper_c(now_s)))
        else:
            band = _checked(Band(kwargs[ATTR_TARGET_TEMP_LOW], kwargs[ATTR_TARGET_TEMP_HIGH]))
        hold = comfort.hold_for(band, now_s)
        changes = {} if hold else self._band_changes(band)
        if single:
            changes = {key: value for key, value in changes.items() if key not in _UPPER_KEYS}

        if ATTR_HVAC_MODE in kwargs:
            await self.async_handle_set_hvac_mode_service(kwargs[ATTR_HVAC_MODE])
        if hold:
            await self._async_wish(hold=hold)
        else:
            await self.coordinator.async_update_zone(self.zone_id, changes)

    def _chosen_upper_c(self, now_s: float) -> float:
        """The upper bound for a hold, as it was before a lower one pushed it along."""
        comfort = self._comfort
        hold = comfort.wishes.hold_at(now_s)
        if hold and round(hold.band.upper_c - hold.band.lower_c, 2) > MIN_BAND_K:
            return hold.band.upper_c
        key = settings.CONF_UPPER_C if hold and hold.boost else settings.CONF_ECO_UPPER_C
        data = self.coordinator.config.zone(self.zone_id).data
        return float(data.get(key, settings.BAND_DEFAULTS[key]))

    def _band_changes(self, band: Band) -> dict[str, float]:
        comfort = self._comfort
        preset = comfort.preset(_now_s())
        if preset is Preset.COMFORT:
            return {settings.CONF_LOWER_C: band.lower_c, settings.CONF_UPPER_C: band.upper_c}
        if band.lower_c > comfort.settings.comfort.lower_c:
            raise refusal("warmer_than_comfort")
        if preset is Preset.AWAY:
            # Away shares eco's upper bound, which must stay clear of eco's lower one.
            eco = Band(comfort.settings.eco.lower_c, band.upper_c)
            upper_c = eco.with_lower(eco.lower_c).upper_c
            return {settings.CONF_AWAY_LOWER_C: band.lower_c, settings.CONF_ECO_UPPER_C: upper_c}
        return {settings.CONF_ECO_LOWER_C: band.lower_c, settings.CONF_ECO_UPPER_C: band.upper_c}

    async def async_boost(self, duration: timedelta, lower_c: float | None = None) -> None:
        """Hold a warmer band for a while, then go back to what was."""
        comfort = self._comfort.settings.comfort
        if lower_c is None:
            lower_c = comfort.lower_c + DEFAULT_BOOST_K
        until_s = _now_s() + duration.total_seconds()
        hold = Hold(band=comfort.with_lower(lower_c), until_s=until_s, boost=True)
        await self._async_wish(hold=hold, heating=True)

    async def async_away_until(self, until: datetime) -> None:
        """Keep the away band, and be warm again by `until`."""
        await self._async_wish(away=True, return_s=until.timestamp(), hold=None, heating=True)

    async def _async_wish(self, **changes: Any) -> None:
        self._household.update(self.zone_id, **changes)
        self._handle_coordinator_update()
        await self.coordinator.async_comfort_changed()


def _checked(band: Band) -> Band:
    # Core's range check lets NaN through.
    if not (isfinite(band.lower_c) and isfinite(band.upper_c)):
        raise refusal("not_a_temperature")
    # Dragging one handle of the dial into the other pushes the upper bound along.
    lower_c = round(min(band.lower_c, MAX_BOUND_C - MIN_BAND_K), 2)
    return Band(lower_c, round(band.upper_c, 2)).with_lower(lower_c)


def _now_s() -> float:
    return dt_util.utcnow().timestamp()


def _iso(time_s: float | None) -> str | None:
    if time_s is None:
        return None
    return dt_util.utc_from_timestamp(time_s).isoformat(timespec="seconds")
