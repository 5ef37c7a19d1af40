"""Serves the dashboard cards in `www`, and tells the frontend to load them."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.components.lovelace.resources import ResourceStorageCollection
from homeassistant.core import HomeAssistant
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER

_FOLDER = Path(__file__).parent / "www"
_URL_PREFIX = f"/{DOMAIN}/"


@dataclass
class _Served:
    url: str | None = None
    # Entries are set up side by side, and must not each create a resource.
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


_SERVED: HassKey[_Served] = HassKey(f"{DOMAIN}_cards")


async def async_register_cards(hass: HomeAssistant) -> None:
    """Make the cards available. It may be called again, and a failure does not stop heating."""
    served = hass.data.setdefault(_SERVED, _Served())
    try:
        async with served.lock:
            served.url = served.url or await _async_serve(hass)
            # A resource loads after the frontend has settled its element registry.
            if not await _async_set_resource(hass, served.url) and _extra_urls(hass) is not None:
                frontend.add_extra_js_url(hass, served.url)
    # Lovelace's resources are not a public API, and may change under us.
    except Exception:
        LOGGER.exception("The dashboard cards could not be registered")


async def async_remove_cards(hass: HomeAssistant) -> None:
    """Undo the registration, once the last entry is gone."""
    served = hass.data.setdefault(_SERVED, _Served())
    async with served.lock:
        await _async_set_resource(hass, None)
        if served.url and served.url in (_extra_urls(hass) or ()):
            frontend.remove_extra_js_url(hass, served.url)


def module_url(hass: HomeAssistant, name: str) -> str | None:
    """The address of one of the modules in `www`, once they are served."""
    served = hass.data.get(_SERVED)
    return f"{served.url.rpartition('/')[0]}/{name}" if served and served.url else None


async def _async_serve(hass: HomeAssistant) -> str:
    # The hash is in the folder's name, where relative imports inherit it; a query would not be.
    folder_url = _URL_PREFIX + await hass.async_add_executor_job(_content_hash)
    await hass.http.async_register_static_paths([StaticPathConfig(folder_url, str(_FOLDER))])
    return f"{folder_url}/cards.js"


def _content_hash() -> str:
    modules = sorted(_FOLDER.rglob("*.js"))
    return sha256(b"".join(module.read_bytes() for module in modules)).hexdigest()[:12]


def _extra_urls(hass: HomeAssistant) -> frozenset[str] | None:
    manager = hass.data.get(frontend.DATA_EXTRA_MODULE_URL)
    return manager.urls if manager else None


async def _async_set_resource(hass: HomeAssistant, url: str | None) -> bool:
    """Leave exactly this resource of ours, or none. False if resources are kept in YAML."""
    resources = getattr(hass.data.get(LOVELACE_DATA), "resources", None)
    if not isinstance(resources, ResourceStorageCollection):
        return False
    # This loads the store; the listing below does not.
    await resources.async_get_info()
    ours = [item for item in resources.async_items() if item["url"].startswith(_URL_PREFIX)]
    if url:
        wanted = {"res_type": "module", "url": url}
        if not ours:
            await resources.async_create_item(wanted)
        elif (kept := ours.pop())["url"] != url:
            await resources.async_update_item(kept["id"], wanted)
    for item in ours:
        await resources.async_delete_item(item["id"])
    return True
