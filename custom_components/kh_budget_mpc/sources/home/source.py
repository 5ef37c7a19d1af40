"""Gathers panels, battery and meters for one plan, and says what is missing."""

from __future__ import annotations

from dataclasses import dataclass
from math import isfinite, nan

from homeassistant.core import HomeAssistant

from ...control.pricing.values import Battery, HomeEnergy
from ...control.units import Array
from ..prices.rates import unit_scale
from ..units import number
from .config import Dashboard, HomeConfig
from .meters import Meters, async_read_meters
from .predbat import find_predbat, read_quotes
from .solar_forecast import async_solar_kw


@dataclass(frozen=True)
class HomeAnswer:
    """Without `home`, the plan goes by the import price. `missing` holds repair issues' keys."""

    home: HomeEnergy | None = None
    missing: tuple[str, ...] = ()


class HomeSource:
    """Reads the dashboard's settings for every plan, so that changes to them need no reload."""

    def __init__(self, hass: HomeAssistant, config: HomeConfig) -> None:
        self._hass = hass
        self._config = config
        self._meters = Meters()
        self._meters_key: tuple[int, Dashboard] | None = None

    async def async_home(self, start_s: int, steps: int) -> HomeAnswer:
        """The home over these steps, as far as it is known."""
        hass = self._hass
        dashboard = await Dashboard.async_read(hass, self._config)
        # The recorder sums up an hour within minutes of its end, so look at a quarter past.
        if (key := ((start_s - 900) // 3600, dashboard)) != self._meters_key:
            self._meters = await async_read_meters(hass, dashboard, start_s)
            self._meters_key = key
        predbat = find_predbat(hass)
        quotes = read_quotes(predbat, start_s, steps) if predbat else None
        battery, export_per_kwh = self._battery(dashboard), self._export_per_kwh(dashboard)
        solar_kw: Array | None = None
        if dashboard.forecast_entries:
            solar_kw = await async_solar_kw(hass, dashboard.forecast_entries, start_s, steps)

        lacks = {
            "home_energy_missing": not (dashboard.solar or dashboard.batteries or predbat),
            "solar_forecast_missing": bool(dashboard.solar) and solar_kw is None,
            "export_price_missing": solar_kw is not None and not isfinite(export_per_kwh),
            "battery_charge_missing": bool(dashboard.batteries) and not (battery or quotes),
            "home_meters_missing": bool(solar_kw is not None or battery)
            and not self._meters.used_kwh,
        }
        missing = tuple(key for key, lacking in lacks.items() if lacking)
        if quotes is None and missing:
            # Half the picture misleads: a surplus is no bargain if a battery would have kept it.
            return HomeAnswer(None, missing)
        home = HomeEnergy(
            export_per_kwh=export_per_kwh if isfinite(export_per_kwh) else 0.0,
            solar_kw=solar_kw,
            battery=battery,
            quotes=quotes,
            used_kwh=self._meters.used_kwh,
        )
        return HomeAnswer(home, missing)

    def _export_per_kwh(self, dashboard: Dashboard) -> float:
        price = dashboard.export_price
        if not isinstance(price, str):
            return number(price)
        state = self._hass.states.get(price)
        return number(state.state) * unit_scale(state) if state else nan

    def _battery(self, dashboard: Dashboard) -> Battery | None:
        """All batteries as one, if the size and the charge of each are known."""
        capacity_kwh = stored_kwh = 0.0
        for kwh, charge_entity in dashboard.batteries:
            state = self._hass.states.get(charge_entity or "")
            percent = number(state.state) if state else nan
            if not kwh or not 0 <= percent <= 100:
                return None
            capacity_kwh, stored_kwh = capacity_kwh + kwh, stored_kwh + kwh * percent / 100
        if not capacity_kwh:
            return None
        return Battery(
            capacity_kwh=capacity_kwh,
            stored_kwh=stored_kwh,
            charges_from_grid=self._meters.charges_from_grid is not False,
        )
