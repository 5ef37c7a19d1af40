"""Versioned stores that never overwrite what they cannot read."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.storage import STORAGE_DIR, Store
from homeassistant.util import dt as dt_util
from homeassistant.util.json import json_loads

from ..const import DOMAIN, LOGGER
from . import migrations
from .parts import bad_parts, without

T = TypeVar("T")

_SECOND = "_2"
_ASIDE = ".unreadable-"
_STAMP = "%Y%m%dT%H%M%S"
# What well-formed JSON of the wrong shape or version does to the code that reads it.
_MALFORMED = (
    ArithmeticError,
    AttributeError,
    HomeAssistantError,
    LookupError,
    NotImplementedError,
    TypeError,
    ValueError,
)


def _succeeds(action: Callable[[dict[str, Any]], object], data: dict[str, Any]) -> bool:
    try:
        action(data)
    except _MALFORMED:
        return False
    return True


class _MigratingStore(Store[dict[str, Any]]):
    # Store only logs a write that fails, as on a full disk, so we note it ourselves.
    write_failed = False

    async def _async_write_data(self, data: dict[str, Any]) -> None:
        self.write_failed = True
        await super()._async_write_data(data)
        self.write_failed = False

    async def _async_migrate_func(
        self, old_major_version: int, old_minor_version: int, old_data: dict[str, Any]
    ) -> dict[str, Any]:
        # Both files of a pair hold the same format.
        name = self.key.rpartition(".")[2].removesuffix(_SECOND)
        return await self.hass.async_add_executor_job(
            migrations.migrated, name, old_major_version, old_data
        )


class SafeStore:
    """The file `.storage/kh_budget_mpc.<entry id>.<name>`, and its `optional` parts."""

    def __init__(
        self, hass: HomeAssistant, entry_id: str, name: str, optional: Sequence[str] = ()
    ) -> None:
        self._hass = hass
        self._optional = optional
        self._store = _MigratingStore(
            hass,
            migrations.STORE_VERSION,
            f"{DOMAIN}.{entry_id}.{name}",
            atomic_writes=True,
            serialize_in_event_loop=False,
        )
        self._path = Path(self._store.path)
        self.was_unreadable = False
        # What could be used of an unreadable file. It is no longer on disk under this name.
        self.rescued: dict[str, Any] | None = None

    async def async_load(self, parse: Callable[[dict[str, Any]], T]) -> T | None:
        """Return `parse(data)`, run in the executor, or None if there is nothing usable.

        A file that is cut short, newer or refused by `parse` is kept under another name. If only
        optional parts are refused, the rest is used. Raises OSError if it can be neither read nor
        moved.
        """
        data = None
        try:
            # Store would move broken JSON itself, but leave a repair issue that never clears.
            await self._hass.async_add_executor_job(self._check_file)
            data = await self._store.async_load()
            return None if data is None else await self._hass.async_add_executor_job(parse, data)
        except _MALFORMED as error:
            self.was_unreadable = True
            aside = await self._hass.async_add_executor_job(self._move_aside)
            LOGGER.warning("Cannot read %s (%r); it is kept as %s", self._path.name, error, aside)
        if data is None or (rest := await self._async_usable(data, parse)) is None:
            return None
        self.rescued = rest
        return await self._hass.async_add_executor_job(parse, rest)

    async def async_save(self, data: dict[str, Any]) -> None:
        """Write now. `data` is serialised in another thread, so it must not change afterwards."""
        await self._store.async_save(data)
        if self.write_failed and (rest := await self._async_usable(data, json_bytes)):
            await self._store.async_save(rest)

    @property
    def write_failed(self) -> bool:
        """Whether the last write did not reach the disk."""
        return self._store.write_failed

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    async def _async_usable(
        self, data: dict[str, Any], action: Callable[[dict[str, Any]], object]
    ) -> dict[str, Any] | None:
        """The data without the optional parts on which `action` fails, if that mends it."""
        if not self._optional:
            return None
        works = partial(_succeeds, action)
        bad = await self._hass.async_add_executor_job(bad_parts, data, self._optional, works)
        if not bad:
            return None
        LOGGER.warning("%s goes on without its part %s", self._path.name, ", ".join(bad))
        return without(data, bad)

    def _check_file(self) -> None:
        if self._path.exists():
            content = json_loads(self._path.read_bytes())
            if not isinstance(content, dict) or not isinstance(content.get("data"), dict):
                raise ValueError("it holds no data")

    def _move_aside(self) -> str:
        stem = f"{self._path.name}{_ASIDE}{dt_util.utcnow():{_STAMP}}"
        aside = self._path.with_name(stem)
        copy = 1
        while aside.exists():
            copy += 1
            aside = self._path.with_name(f"{stem}-{copy}")
        if self._path.exists():
            self._path.rename(aside)
        return aside.name


class PairedStore:
    """Two files written in turn, so that damage to one costs a single write."""

    def __init__(
        self, hass: HomeAssistant, entry_id: str, name: str, optional: Sequence[str] = ()
    ) -> None:
        self._stores = [SafeStore(hass, entry_id, name + end, optional) for end in ("", _SECOND)]
        self._generation = 0
        self._writing = asyncio.Lock()

    async def async_load(self, parse: Callable[[dict[str, Any]], T]) -> T | None:
        """The newer of the two that can be read, as in `SafeStore.async_load`."""

        def numbered(data: dict[str, Any]) -> tuple[int, T]:
            return int(data.get("generation", 0)), parse(data)

        loaded = [await store.async_load(numbered) for store in self._stores]
        found = [(*pair, index) for index, pair in enumerate(loaded) if pair is not None]
        if not found:
            return None
        # A whole file lacks a single write, where one that has lost a part may lack years.
        _, result, index = max(
            found, key=lambda item: (not self._stores[item[2]].was_unreadable, item[0])
        )
        self._generation = max(generation for generation, _, _ in found)
        if (rescued := self._stores[index].rescued) is not None:
            await self._stores[index].async_save(rescued)
        if index == 0:
            self._stores.reverse()
        return result

    async def async_save(self, data: dict[str, Any]) -> bool:
        """Write over the older file. After a failure, the good file is still left alone."""
        async with self._writing:
            self._generation += 1
            await self._stores[0].async_save({**data, "generation": self._generation})
            if self._stores[0].write_failed:
                return False
            self._stores.reverse()
            return True

    async def async_remove(self) -> None:
        """Delete both files."""
        for store in self._stores:
            await store.async_remove()


def _files(hass: HomeAssistant, pattern: str) -> list[Path]:
    return sorted(Path(hass.config.path(STORAGE_DIR)).glob(pattern))


async def async_files_set_aside(hass: HomeAssistant, entry_id: str) -> list[str]:
    """The names of an entry's files that were found unreadable in the last week."""
    paths = await hass.async_add_executor_job(_files, hass, f"{DOMAIN}.{entry_id}.*{_ASIDE}*")
    since = f"{dt_util.utcnow() - timedelta(days=7):{_STAMP}}"
    return [path.name for path in paths if path.name.rpartition(_ASIDE)[2] > since]


async def async_remove_files(hass: HomeAssistant, entry_id: str) -> None:
    """Delete whatever is left of an entry's files, unreadable ones included."""

    def remove() -> None:
        for path in _files(hass, f"{DOMAIN}.{entry_id}.*"):
            path.unlink(missing_ok=True)

    await hass.async_add_executor_job(remove)
