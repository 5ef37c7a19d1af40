"""Whether panels and a battery count, and what the Energy dashboard says of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.components.energy.data import async_get_manager
from homeassistant.core import HomeAssistant

CONF_USE_HOME_ENERGY = "use_home_energy"
CONF_EXPORT_PRICE = "export_price"
CONF_BATTERY_CAPACITY = "battery_kwh"
CONF_BATTERY_CHARGE = "battery_charge_entity"


@dataclass(frozen=True, kw_only=True)
class HomeConfig:
    """Each value that is given replaces the Energy dashboard's."""

    enabled: bool = False
    export_per_kwh: float | None = None
    battery_kwh: float | None = None
    charge_entity: str | None = None

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> HomeConfig:
        """Read an entry's options."""
        return cls(
            enabled=bool(options.get(CONF_USE_HOME_ENERGY)),
            export_per_kwh=options.get(CONF_EXPORT_PRICE),
            battery_kwh=options.get(CONF_BATTERY_CAPACITY),
            charge_entity=options.get(CONF_BATTERY_CHARGE) or None,
        )


@dataclass(frozen=True, kw_only=True)
class Dashboard:
    """The meters are statistic ids, which need not be entities."""

    imported: tuple[str, ...]
    exported: tuple[str, ...]
    solar: tuple[str, ...]
    charged: tuple[str, ...]
    discharged: tuple[str, ...]
    forecast_entries: tuple[str, ...]
    # A price, or the entity that shows it.
    export_price: float | str | None
    # For each battery: its capacity in kWh, and the sensor of its charge in percent.
    batteries: tuple[tuple[float | None, str | None], ...]

    @classmethod
    async def async_read(cls, hass: HomeAssistant, config: HomeConfig) -> Dashboard:
        """The dashboard's settings as they are now."""
        preferences = (await async_get_manager(hass)).data
        sources: list[Any] = preferences["energy_sources"] if preferences else []

        def listed(kind: str, key: str) -> tuple[Any, ...]:
            values = (source.get(key) for source in sources if source["type"] == kind)
            return tuple(value for value in values if value is not None)

        prices = (
            config.export_per_kwh,
            *listed("grid", "entity_energy_price_export"),
            *listed("grid", "number_energy_price_export"),
        )
        batteries = [
            (source.get("capacity"), source.get("stat_soc"))
            for source in sources
            if source["type"] == "battery"
        ]
        if config.battery_kwh or config.charge_entity:
            listed_kwh = sum(listed("battery", "capacity")) or None
            listed_charge = next(iter(listed("battery", "stat_soc")), None)
            batteries = [(config.battery_kwh or listed_kwh, config.charge_entity or listed_charge)]
        forecasts = listed("solar", "config_entry_solar_forecast")
        return cls(
            imported=listed("grid", "stat_energy_from"),
            exported=listed("grid", "stat_energy_to"),
            solar=listed("solar", "stat_energy_from"),
            charged=listed("battery", "stat_energy_to"),
            discharged=listed("battery", "stat_energy_from"),
            # Two roofs may name the same forecast, which must count once.
            forecast_entries=tuple(dict.fromkeys(key for keys in forecasts for key in keys)),
            export_price=next((price for price in prices if price is not None), None),
            batteries=tuple(batteries),
        )
