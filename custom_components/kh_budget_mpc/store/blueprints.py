"""Puts our blueprints among the household's, since HACS installs only the integration's folder.

A copy is ours for as long as it is as we wrote it: we update it, and remove it when we go. One
that the household has edited, deleted or put there itself is left as it is.
"""

from __future__ import annotations

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from homeassistant.components import automation
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError, write_utf8_file
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER

_AUTOMATION = "automation"
_SHIPPED = Path(__file__).parents[1] / "blueprints"
# Several entries start at once.
_LOCK: HassKey[asyncio.Lock] = HassKey(f"{DOMAIN}_blueprints")


@callback
def async_offer_blueprints(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Install them once the hub has started: it adds its own examples only to a new folder."""

    @callback
    def install(_: HomeAssistant) -> None:
        if _AUTOMATION in hass.config.components:
            entry.async_create_task(hass, _async_install(hass), "blueprints")

    entry.async_on_unload(async_at_started(hass, install))


async def async_remove_blueprints(hass: HomeAssistant) -> None:
    """Remove the copies that are still ours, unless an automation is made from them."""
    async with hass.data.setdefault(_LOCK, asyncio.Lock()):
        store = _written(hass)
        unused = {
            name: digest
            for name, digest in (await store.async_load() or {}).items()
            if not automation.automations_with_blueprint(hass, f"{DOMAIN}/{name}")
        }
        await hass.async_add_executor_job(_remove, _folder(hass), unused)
        await store.async_remove()


def _written(hass: HomeAssistant) -> Store[dict[str, str]]:
    """By file name, the digest of what we last wrote."""
    return Store(hass, 1, f"{DOMAIN}.blueprints")


def _folder(hass: HomeAssistant) -> Path:
    return Path(hass.config.path("blueprints", _AUTOMATION, DOMAIN))


async def _async_install(hass: HomeAssistant) -> None:
    async with hass.data.setdefault(_LOCK, asyncio.Lock()):
        store = _written(hass)
        before = await store.async_load() or {}
        written = await hass.async_add_executor_job(_install, _folder(hass), before)
        if written != before:
            await store.async_save(written)
            await async_get_blueprints(hass).async_reset_cache()


def _digest(path: Path) -> str | None:
    return sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _install(folder: Path, before: Mapping[str, str]) -> dict[str, str]:
    written = dict(before)
    try:
        for shipped in sorted(_SHIPPED.glob("*.yaml")):
            copy, newest = folder / shipped.name, sha256(shipped.read_bytes()).hexdigest()
            present = _digest(copy)
            if present != newest and present == before.get(shipped.name):
                folder.mkdir(parents=True, exist_ok=True)
                write_utf8_file(str(copy), shipped.read_bytes(), mode="wb")
                written[shipped.name] = newest
    except (OSError, WriteError) as error:
        LOGGER.warning("The blueprints cannot be installed: %s", error)
    return written


def _remove(folder: Path, digests: Mapping[str, str]) -> None:
    # The folder stays if anything is left in it.
    with suppress(OSError):
        for name, digest in digests.items():
            if _digest(folder / name) == digest:
                (folder / name).unlink()
        folder.rmdir()
