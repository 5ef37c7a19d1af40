"""A ready dashboard in the sidebar, built afresh from the controllers each time it is opened."""

from __future__ import annotations

from typing import Any

from homeassistant.components import frontend
from homeassistant.components.lovelace.const import LOVELACE_DATA, MODE_YAML
from homeassistant.components.lovelace.dashboard import LovelaceConfig
from homeassistant.const import Platform
from homeassistant.core import CoreState, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_bytes, json_fragment
from homeassistant.helpers.translation import async_get_translations

from ..config import Config
from ..const import DOMAIN, LOGGER, NAME
from ..control.signals import Mode
from . import module_url
from .payload import own_entity_id

URL_PATH = "kh-budget-mpc"
_ICON = "mdi:heat-pump"
_OPENER = "kh-budget-mpc-opener"
# In this mode the frontend offers no editor, whose changes we could not keep.
_MODE = MODE_YAML
_WORDS = f"component.{DOMAIN}.entity.sensor.status.state"


async def async_show_dashboard(hass: HomeAssistant) -> None:
    """Add it to the sidebar, or tell open pages that it has changed. A failure is only logged."""
    if (lovelace := hass.data.get(LOVELACE_DATA)) is None:
        return
    try:
        if isinstance(shown := lovelace.dashboards.get(URL_PATH), _Dashboard):
            shown.announce_change()
        elif shown is None:
            # A page loads custom cards once, so the one in which the household has just done the
            # set-up may lack ours. A panel of our own can load them, and then makes way.
            opener_url = module_url(hass, "opener.js") if hass.state is CoreState.running else None
            _register_panel(hass, opener_url, update=False)
            lovelace.dashboards[URL_PATH] = _Dashboard(hass, URL_PATH, None)
    # Lovelace's dashboards are not a public API, and may change under us.
    except Exception:
        LOGGER.exception("The dashboard could not be added to the sidebar")


@callback
def async_open_dashboard(hass: HomeAssistant) -> None:
    """Put the dashboard in the place of the panel that has loaded the cards."""
    if _is_ours(hass):
        _register_panel(hass, None, update=True)


def _is_ours(hass: HomeAssistant) -> bool:
    dashboards = getattr(hass.data.get(LOVELACE_DATA), "dashboards", {})
    return isinstance(dashboards.get(URL_PATH), _Dashboard)


def _register_panel(hass: HomeAssistant, opener_url: str | None, *, update: bool) -> None:
    kind, config = "lovelace", dict[str, Any](mode=_MODE)
    if opener_url:
        kind, config = "custom", {"_panel_custom": {"name": _OPENER, "module_url": opener_url}}
    frontend.async_register_built_in_panel(
        hass, kind, NAME, _ICON, frontend_url_path=URL_PATH, config=config, update=update
    )


@callback
def async_remove_dashboard(hass: HomeAssistant) -> None:
    """Take it away, once the last entry is gone."""
    if _is_ours(hass):
        del hass.data[LOVELACE_DATA].dashboards[URL_PATH]
        frontend.async_remove_panel(hass, URL_PATH)


class _Dashboard(LovelaceConfig):
    """One view for each controller."""

    @property
    def url_path(self) -> str:
        return URL_PATH

    @property
    def mode(self) -> str:
        return _MODE

    @callback
    def announce_change(self) -> None:
        self._config_updated()

    async def async_get_info(self) -> dict[str, Any]:
        return {"mode": self.mode, "views": len((await self.async_load(False))["views"])}

    async def async_load(self, force: bool) -> dict[str, Any]:
        hass = self.hass
        words = await async_get_translations(hass, hass.config.language, "entity", {DOMAIN})
        entries = hass.config_entries.async_entries(DOMAIN, include_disabled=False)
        return {"views": [_view(hass, Config.from_entry(entry), words) for entry in entries]}

    async def async_json(self, force: bool) -> json_fragment:
        return json_fragment(json_bytes(await self.async_load(force)))


def _view(hass: HomeAssistant, config: Config, words: dict[str, str]) -> dict[str, Any]:
    mode_entity = own_entity_id(hass, Platform.SELECT, config.entry_id, "mode")
    registered = er.async_get(hass).async_get(mode_entity or "")
    device = {"device": registered.device_id} if registered else {}

    def card(kind: str, **options: Any) -> dict[str, Any]:
        return {"type": f"custom:kh-{kind}-card"} | device | options

    thermostats = []
    for zone in config.zones:
        if not (entity_id := own_entity_id(hass, Platform.CLIMATE, zone.zone_id, "thermostat")):
            continue
        # The dial glows whenever heat flows, so its name says when that is not our doing.
        for mode, word in ((Mode.ACTIVE, None), (Mode.SHADOW, "watching"), (Mode.OFF, "off")):
            said = words.get(f"{_WORDS}.{word}")
            thermostats.append(
                {
                    "type": "thermostat",
                    "entity": entity_id,
                    "name": f"{zone.name} · {said}" if said else zone.name,
                    "features": [{"type": "climate-preset-modes", "style": "dropdown"}],
                    "visibility": [{"condition": "state", "entity": mode_entity, "state": mode}],
                }
            )
    columns = (
        [card("controls"), *thermostats, *_hot_water(hass, config)],
        [card("plan", show_readiness=False), card("budget", show_readiness=False)],
        [card("money")],
    )
    wide = {"grid_options": {"columns": "full"}}
    return {
        "title": config.title,
        "type": "sections",
        "max_columns": len(columns),
        "sections": [{"type": "grid", "cards": [c | wide for c in cards]} for cards in columns],
    }


def _hot_water(hass: HomeAssistant, config: Config) -> list[dict[str, Any]]:
    """A tile for the water heater, where hot water is planned."""
    entity_id = own_entity_id(hass, Platform.WATER_HEATER, config.entry_id, "hot_water")
    tile = {
        "type": "tile",
        "entity": entity_id,
        "name": {"type": "entity"},
        "state_content": ["current_temperature", "reason"],
        "features": [{"type": "water-heater-operation-modes", "style": "dropdown"}],
    }
    return [tile] if entity_id else []
