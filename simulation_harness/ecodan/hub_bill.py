"""The tank, the panels and the battery as a hub sees them. This runs in the hub's process."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Any

from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.energy.websocket_api import async_get_energy_platforms
from homeassistant.components.recorder.statistics import async_add_external_statistics
from homeassistant.core import HomeAssistant

from custom_components.kh_budget_mpc.control.units import STEP_H, STEP_S, step_start_s
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.config_dir import HOUSE_DOMAIN
from simulation_harness.hub.forms import complete_options
from simulation_harness.hub.hub import Hub
from simulation_harness.hub.points import Device, Flag, Number, Point, Sensor, Switch, temperature

from .site import Site
from .tank import TARGETS_C, HotWaterSystem
from .whole_bill import READY_HOURS, TIMER_COOLS_K, solar_forecast_kw, tank_settings

_FORECAST_STEPS = 2 * 96
_METERS = ("imported", "exported", "solar", "charged", "discharged")


def _tank_points(tank: HotWaterSystem) -> list[Point]:
    def set_target(target_c: float) -> None:
        tank.target_c = target_c

    return [
        Number("tank_target", lambda: tank.target_c, set_target, *TARGETS_C, 0.5),
        temperature("tank_temperature", lambda: tank.tank.reported_c),
        Switch("tank_start", lambda: False, lambda on: tank.start() if on else None),
        Flag("immersion_heater", lambda: tank.heater_on),
    ]


class HubBill:
    """Add `devices` before set-up, call `opt_in` after it, and `after_minute` from then on."""

    def __init__(self, hub: Hub, site: Site, options: RunOptions) -> None:
        self._hub, self._site, self._options = hub, site, options
        self._home = None if options.import_price_only else site.home

    def devices(self) -> list[Device]:
        """The tank's controls, and the battery's charge."""
        tank, home = self._site.heat_pump.hot_water, self._home
        devices = [] if tank is None else [Device("Tank", _tank_points(tank))]
        if home is not None and home.battery_kwh:
            charge = Sensor("charge", lambda: round(100 * home.stored_kwh / home.battery_kwh), "%")
            devices.append(Device("Battery", [charge]))
        return devices

    async def opt_in(self) -> None:
        """Fill in the options forms, and first the Energy dashboard, as the household would."""
        hub, options = self._hub, self._options
        if (settings := tank_settings(options)) is not None:
            answers = {
                "tank_entity": hub.entity_id("tank_target"),
                "tank_temperature_entity": hub.entity_id("tank_temperature"),
                "tank_start_entity": hub.entity_id("tank_start"),
                "tank_heater_entities": [hub.entity_id("immersion_heater")],
                "tank_volume_l": settings.volume_l,
                "tank_rest_c": settings.rest_c,
                "tank_hot_c": options.tank_target_c - TIMER_COOLS_K,
                "tank_ready_times": ", ".join(f"{hour}:00" for hour in READY_HOURS),
            }
            await complete_options(hub.hass, hub.entry.entry_id, "hot_water", answers)
        if self._home is not None and (self._home.pv_kwp or self._home.battery_kwh):
            await self._fill_in_dashboard()
            opted = {"use_home_energy": True}
            await complete_options(hub.hass, hub.entry.entry_id, "home_energy", opted)

    def after_minute(self) -> None:
        """Give the recorder each meter's total as an hour ends."""
        if self._home is None or self._site.time_s % 3600:
            return
        start = datetime.fromtimestamp(self._site.time_s - 3600, UTC)
        for name in _METERS:
            meter: Any = {"source": "meter", "statistic_id": f"meter:{name}", "name": name}
            meter |= {"has_sum": True, "mean_type": 0}
            meter |= {"unit_class": "energy", "unit_of_measurement": "kWh"}
            total_kwh = getattr(self._home, f"{name}_kwh")
            async_add_external_statistics(
                self._hub.hass, meter, [{"start": start, "sum": total_kwh}]
            )

    async def _fill_in_dashboard(self) -> None:
        hass, home = self._hub.hass, self._home
        assert home is not None
        (await async_get_energy_platforms(hass))[HOUSE_DOMAIN] = self._forecast
        sources: list[Any] = [
            {
                "type": "grid",
                "stat_energy_from": "meter:imported",
                "stat_energy_to": "meter:exported",
                "number_energy_price_export": home.export_per_kwh,
            }
        ]
        if home.pv_kwp:
            entry_id = hass.config_entries.async_entries(HOUSE_DOMAIN)[0].entry_id
            forecasts = {"config_entry_solar_forecast": [entry_id]}
            sources.append({"type": "solar", "stat_energy_from": "meter:solar", **forecasts})
        if home.battery_kwh:
            meters = {"stat_energy_from": "meter:discharged", "stat_energy_to": "meter:charged"}
            size = {"stat_soc": self._hub.entity_id("charge"), "capacity": home.battery_kwh}
            sources.append({"type": "battery", **meters, **size})
        manager = await async_get_manager(hass)
        await manager.async_update({"energy_sources": sources, "device_consumption": []})

    async def _forecast(self, hass: HomeAssistant, entry_id: str) -> Any:
        start_s = step_start_s(self._site.time_s)
        solar_kw = solar_forecast_kw(self._site, start_s, _FORECAST_STEPS)
        assert solar_kw is not None
        wh_by_time = {
            datetime.fromtimestamp(start_s + STEP_S * step, UTC).isoformat(): 1000 * STEP_H * kw
            for step, kw in enumerate(solar_kw.tolist())
        }
        return {"wh_hours": wh_by_time}
