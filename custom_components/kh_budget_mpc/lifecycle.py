"""Set-up, reload, stop and removal. Every way out hands the heat pump back."""

from __future__ import annotations

from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import Platform
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError, ConfigEntryNotReady
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .actuators import async_remove_heat_pump
from .actuators.dispatch import Dispatch
from .actuators.tank import async_forget_tank
from .config import Config
from .const import DOMAIN
from .coordinator import KhBudgetConfigEntry, KhBudgetCoordinator, RuntimeData, current_settings
from .frontend import async_register_cards, async_remove_cards
from .frontend.dashboard import async_remove_dashboard, async_show_dashboard
from .frontend.websocket import async_setup_websocket
from .health.repair_issues import async_clear_issues
from .profiles.correction import async_correct_entry
from .runtime.events import Announcer
from .runtime.renames import async_follow_renames
from .runtime.saved_state import Memory
from .services import async_setup_services
from .store.blueprints import async_offer_blueprints, async_remove_blueprints
from .store.files import async_remove_files

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.CLIMATE,
    Platform.EVENT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.WATER_HEATER,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register what does not depend on an entry."""
    async_setup_services(hass)
    async_setup_websocket(hass)
    async_follow_renames(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> bool:
    """Start one heat pump's controller. Missing entities are a fallback, not a failure."""
    async_correct_entry(hass, entry)
    # This outlives a failed set-up, so that correcting the settings is enough to try again.
    if _async_entry_updated not in entry.update_listeners:
        entry.add_update_listener(_async_entry_updated)
    config = Config.from_entry(entry)
    dispatch = Dispatch(hass, entry, config)
    # First of all, undo what a crash has left in the heat pump.
    await dispatch.async_start()
    entry.async_on_unload(dispatch.async_stop)
    # Before the checks below, so that the cards are there to say that set-up has failed.
    await async_register_cards(hass)

    memory = Memory(hass, entry)
    if not config.zones:
        raise ConfigEntryError(translation_domain=DOMAIN, translation_key="no_zones")
    try:
        choices, learned = await memory.async_load(config, current_settings(config, dispatch))
    except (KeyError, ValueError) as error:
        raise ConfigEntryError(
            translation_domain=DOMAIN,
            translation_key="invalid_settings",
            translation_placeholders={"cause": str(error)},
        ) from error
    except OSError as error:
        raise ConfigEntryNotReady(
            translation_domain=DOMAIN,
            translation_key="storage_failed",
            translation_placeholders={"cause": str(error)},
        ) from error

    coordinator = KhBudgetCoordinator(hass, entry, config, dispatch, memory, choices, learned)
    entry.runtime_data = RuntimeData(
        coordinator=coordinator,
        comfort=choices.comfort,
        engine=learned.engine,
        reader=learned.reader,
        pump=dispatch.pump,
        tank=dispatch.tank,
        hot_water=choices.hot_water,
    )
    entry.async_on_unload(coordinator.async_stop)
    # Shutdown jobs run before the stop event, on which ESPHome and MQTT disconnect.
    entry.async_on_unload(hass.async_add_shutdown_job(HassJob(coordinator.async_stop)))
    await coordinator.async_start()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    async_setup_events(hass, entry)
    async_offer_blueprints(hass, entry)
    await async_show_dashboard(hass)
    return True


@callback
def async_setup_events(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> None:
    """Fire events for as long as the entry is loaded."""
    loop = entry.runtime_data.coordinator
    announcer = Announcer(hass, loop.config, loop.data)
    entry.async_on_unload(loop.async_add_listener(lambda: announcer.update(loop.data)))


async def _async_entry_updated(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> None:
    """The one reload mechanism: flows and entities only ever update the entry."""
    if entry.state is ConfigEntryState.NOT_LOADED:
        return
    config = Config.from_entry(entry)
    running = entry.runtime_data.coordinator if entry.state is ConfigEntryState.LOADED else None
    if running is None or running.config.needs_reload(config):
        hass.config_entries.async_schedule_reload(entry.entry_id)
    elif config != running.config:
        running.config = config
        await running.async_replan()


async def async_unload_entry(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> bool:
    """Hand back, save, and take the entities away."""
    await entry.runtime_data.coordinator.async_stop()
    async_clear_issues(hass, entry.entry_id)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: KhBudgetConfigEntry) -> None:
    """Leave no store, repair issue or dashboard resource behind."""
    await async_remove_heat_pump(hass, entry.entry_id)
    async_forget_tank(hass, entry.entry_id)
    await Memory(hass, entry).async_remove()
    await async_remove_files(hass, entry.entry_id)
    async_clear_issues(hass, entry.entry_id)
    if all(other is entry for other in hass.config_entries.async_entries(DOMAIN)):
        async_remove_dashboard(hass)
        await async_remove_cards(hass)
        await async_remove_blueprints(hass)
