"""A config entry as typed values, and as the controller's settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from yarl import URL

from . import const
from .comfort.settings import LIVE_KEYS
from .control.settings import (
    PRESETS,
    HeatPumpSettings,
    HeatSource,
    Objective,
    Settings,
    Tuning,
    ZoneSettings,
)
from .control.units import STEPS_PER_DAY, STEPS_PER_HOUR

if TYPE_CHECKING:
    from homeassistant.config_entries import ConfigEntry

# A change to these zone keys applies to the running controller; any other reloads the entry.
LIVE_ZONE_KEYS = LIVE_KEYS | {const.CONF_ALPHA, const.CONF_MAX_RELAXATION}


@dataclass(frozen=True, kw_only=True)
class ZoneConfig:
    """One zone subentry. `data` has the defaults filled in."""

    zone_id: str
    name: str
    data: Mapping[str, Any]

    @property
    def room_entities(self) -> tuple[str, ...]:
        """The sensors whose mean is the room temperature."""
        return tuple(self.data[const.CONF_ROOM_ENTITIES])

    @property
    def floor_entity(self) -> str | None:
        """The floor probe."""
        return self.data.get(const.CONF_FLOOR_ENTITY) or None

    @property
    def window_entities(self) -> tuple[str, ...]:
        """The window contacts."""
        return tuple(self.data[const.CONF_WINDOW_ENTITIES])

    @property
    def valve_entity(self) -> str | None:
        """The switch or valve of this zone's loop."""
        return self.data.get(const.CONF_VALVE_ENTITY) or None

    @property
    def settings(self) -> ZoneSettings:
        """What the controller needs to know of this zone."""
        has_floor = self.floor_entity is not None
        on_surface = has_floor and self.data[const.CONF_FLOOR_PROBE] == const.FLOOR_PROBE_SURFACE
        return ZoneSettings(
            zone_id=self.zone_id,
            alpha_kh=float(self.data[const.CONF_ALPHA]),
            max_relaxation_k=float(self.data[const.CONF_MAX_RELAXATION]),
            has_floor=has_floor,
            floor_weight=float(self.data[const.CONF_FLOOR_WEIGHT]) if on_surface else 0.0,
            floor_max_c=self.data.get(const.CONF_FLOOR_MAX) if has_floor else None,
            count_upper=bool(self.data[const.CONF_COUNT_UPPER]),
        )


@dataclass(frozen=True, kw_only=True)
class Config:
    """One heat pump and its zones. `options` has the defaults filled in."""

    entry_id: str
    title: str
    options: Mapping[str, Any]
    zones: tuple[ZoneConfig, ...]

    @classmethod
    def from_entry(cls, entry: ConfigEntry) -> Config:
        """Read an entry. Zones are in the order in which they were added."""
        return cls(
            entry_id=entry.entry_id,
            title=entry.title,
            options={**const.OPTION_DEFAULTS, **entry.data, **entry.options},
            zones=tuple(
                ZoneConfig(zone_id=key, name=zone.title, data={**const.ZONE_DEFAULTS, **zone.data})
                for key, zone in entry.subentries.items()
                if zone.subentry_type == const.SUBENTRY_ZONE
            ),
        )

    def entity(self, key: str) -> str | None:
        """The entity chosen for an option, if any."""
        return self.options.get(key) or None

    def zone(self, zone_id: str) -> ZoneConfig:
        """The zone with this subentry id. Raises KeyError."""
        return {zone.zone_id: zone for zone in self.zones}[zone_id]

    @property
    def has_valves(self) -> bool:
        """Whether zones can be heated apart, which takes a valve in every one."""
        return bool(self.zones) and all(zone.valve_entity for zone in self.zones)

    @property
    def heat_source(self) -> HeatSource:
        """The best that the chosen sensors allow."""
        if self.entity(const.CONF_HEAT_ENTITY) or self.entity(const.CONF_FLOW_ENTITY):
            return HeatSource.METER
        has_power = self.entity(const.CONF_POWER_ENTITY)
        return HeatSource.POWER if has_power else HeatSource.FLOW_TEMPERATURE

    def needs_reload(self, new: Config) -> bool:
        """Whether `new` differs in more than what a running controller can take over."""
        return self._fixed_part() != new._fixed_part()

    def _fixed_part(self) -> tuple[Any, ...]:
        zones = [
            (z.zone_id, z.name, {k: v for k, v in z.data.items() if k not in LIVE_ZONE_KEYS})
            for z in self.zones
        ]
        return self.title, self.options, zones

    @property
    def heat_pump(self) -> HeatPumpSettings:
        """The user's limits. The actuator narrows them to what its entity and profile allow."""
        return HeatPumpSettings(
            supply_min_c=float(self.options[const.CONF_SUPPLY_MIN]),
            supply_max_c=float(self.options[const.CONF_SUPPLY_MAX]),
            heat_max_kw=self.options.get(const.CONF_HEAT_MAX),
            heat_min_kw=self.options.get(const.CONF_HEAT_MIN),
            has_valves=self.has_valves,
            heat_source=self.heat_source,
            valve_travel_s=float(self.options[const.CONF_VALVE_TRAVEL]),
            valve_min_on_s=float(self.options[const.CONF_VALVE_MIN_ON]),
        )

    def tuning(self, has_prices: bool = False) -> Tuning:
        """The preset, with the expert's changes."""
        options = self.options
        preset = PRESETS[options[const.CONF_PRESET]]
        automatic = Objective.COST if has_prices else preset.objective
        objective = Objective(options.get(const.CONF_OBJECTIVE) or automatic)
        if objective is Objective.COST and not has_prices:
            objective = Objective.ELECTRICITY
        horizon_h = options.get(const.CONF_HORIZON)
        steps = round(horizon_h * STEPS_PER_HOUR) if horizon_h else preset.horizon_steps
        return replace(
            preset,
            predictor=options[const.CONF_PREDICTOR],
            objective=objective,
            # A shorter horizon cannot see the next cheap period.
            horizon_steps=max(steps, STEPS_PER_DAY) if objective is Objective.COST else steps,
            slack_weight=options.get(const.CONF_SLACK_WEIGHT, preset.slack_weight),
            budget_gain=options.get(const.CONF_BUDGET_GAIN, preset.budget_gain),
            coverage=options.get(const.CONF_COVERAGE, preset.coverage),
        )

    def settings(
        self, heat_pump: HeatPumpSettings | None = None, has_prices: bool = False
    ) -> Settings:
        """The controller's settings. Raises ValueError, naming the cause."""
        return Settings(
            zones=tuple(zone.settings for zone in self.zones),
            heat_pump=heat_pump or self.heat_pump,
            tuning=self.tuning(has_prices),
            safety_c=float(self.options[const.CONF_SAFETY_TEMPERATURE]),
        )


def is_base_url(text: str) -> bool:
    """Whether API paths can be appended to `text`. Credentials have fields of their own."""
    try:
        url = URL(text)
    except ValueError:
        return False
    if url.user or url.password or url.query_string or url.fragment or " " in text:
        return False
    return url.scheme in ("http", "https") and bool(url.host)
