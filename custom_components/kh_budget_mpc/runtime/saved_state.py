"""An entry's two stores: what the household chose, and what the controller has learned.

They are apart so that a choice is written at once, and survives the loss of the larger file.
"""

from __future__ import annotations

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..comfort.hot_water import HotWaterWishes
from ..comfort.household import Household
from ..config import Config
from ..control.settings import Settings
from ..control.signals import Mode
from ..sources.reader import SampleReader
from ..store.files import PairedStore, async_files_set_aside
from .engine import Engine

STORE_CHOICES = "choices"
STORE_STATE = "state"
# What each store can do without. The code that reads such a part starts afresh if it is absent.
_OPTIONAL_CHOICES = ("hot_water",)
_OPTIONAL_STATE = (
    "curves",
    "forecasts",
    "seeded_entities",
    "sensors",
    "money",
    *(f"money.{key}" for key in ("books", "meter", "diary", "watched", "former_twin", "our_twin")),
    *(
        f"supervisor.{key}"
        for key in ("tank", "house_load", "hot_water_habit", "plumbing", "moves")
    ),
)


@dataclass
class Choices:
    """The mode and the thermostats' state."""

    mode: Mode
    comfort: Household
    hot_water: HotWaterWishes | None = None


@dataclass
class Learned:
    """Everything that is saved once a step."""

    engine: Engine
    reader: SampleReader
    # The last forecast and prices, as loaded.
    forecasts: Mapping[str, Any] = field(default_factory=dict)
    # The entities whose past has been read.
    seeded_entities: tuple[str, ...] = ()


class Memory:
    """Loads and saves the stores."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass = hass
        self._entry = entry
        self._choices = PairedStore(hass, entry.entry_id, STORE_CHOICES, _OPTIONAL_CHOICES)
        self._state = PairedStore(hass, entry.entry_id, STORE_STATE, _OPTIONAL_STATE)
        self._saved_choices: dict[str, Any] | None = None
        self._saving_choices = asyncio.Lock()
        self.files_set_aside: list[str] = []

    async def async_load(self, config: Config, settings: Settings) -> tuple[Choices, Learned]:
        """What was stored, or a fresh start in shadow mode."""
        hass = self._hass

        def choices_from(stored: Mapping[str, Any]) -> Choices:
            comfort = Household(hass, self._entry, settings.safety_c, stored["comfort"])
            hot_water = HotWaterWishes(hass, config.options, stored.get("hot_water"))
            return Choices(Mode(stored["mode"]), comfort, hot_water)

        def learned_from(stored: Mapping[str, Any] | None) -> Learned:
            reader = SampleReader(config, hass.config.units.temperature_unit)
            if stored is None:
                return Learned(Engine(settings), reader)
            reader.restore(stored.get("sensors", {}))
            forecasts = dict(stored.get("forecasts", {}))
            seeded = tuple(stored.get("seeded_entities", ()))
            return Learned(Engine(settings, stored), reader, forecasts, seeded)

        # Settings that cannot work raise here, and are not taken for a damaged store below.
        fresh = await hass.async_add_executor_job(learned_from, None)
        choices = await self._choices.async_load(choices_from)
        learned = await self._state.async_load(learned_from)
        self.files_set_aside = await async_files_set_aside(hass, config.entry_id)
        return choices or choices_from({"mode": Mode.SHADOW, "comfort": None}), learned or fresh

    async def async_save_choices(self, choices: Choices) -> None:
        """Write the choices, unless they are on disk already. This is called again every step."""
        # One save at a time, each of the choices as they are by then. Otherwise, when one action
        # sets two zones, the first zone's save can finish last and undo the second's.
        async with self._saving_choices:
            data = {"mode": choices.mode.value, "comfort": choices.comfort.to_dict()}
            if choices.hot_water and (chosen := choices.hot_water.to_dict()):
                data["hot_water"] = chosen
            if data != self._saved_choices:
                self._saved_choices = None
                # To both files, so that an older mode never comes back if one is damaged.
                if await self._choices.async_save(data) and await self._choices.async_save(data):
                    self._saved_choices = data

    async def async_save_learned(self, learned: Learned, forecasts: dict[str, Any]) -> None:
        """Write the history, model, accounts and curves."""
        await self._state.async_save(
            {
                **await self._hass.async_add_executor_job(learned.engine.to_dict),
                "sensors": learned.reader.to_dict(),
                "forecasts": forecasts,
                "seeded_entities": list(learned.seeded_entities),
            }
        )
        if self.files_set_aside:
            self.files_set_aside = await async_files_set_aside(self._hass, self._entry.entry_id)

    async def async_remove(self) -> None:
        """Delete both stores."""
        await self._choices.async_remove()
        await self._state.async_remove()
