"""Recording a past, and seeding from it."""

from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
)

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.influx import InfluxConfig
from custom_components.kh_budget_mpc.sources.past import async_past_records
from custom_components.kh_budget_mpc.sources.reader import SampleReader
from custom_components.kh_budget_mpc.sources.weather import WeatherConfig, WeatherSource
from tests.integration import house as home

START_S = int(home.START.timestamp()) - 86400


async def record(hass, changes):
    """Each change is (minute, entity id, state, unit or attributes)."""
    for minute, entity_id, state, unit in sorted(changes, key=lambda change: change[0]):
        attributes = unit if isinstance(unit, dict) else {"unit_of_measurement": unit}
        hass.states.async_set(entity_id, str(state), attributes, timestamp=START_S + 60 * minute)
    await async_wait_recording_done(hass)


async def seed(hass, entry, hours, first_hour=0, open_meteo=False, **weather):
    """The records, by the number of steps after START_S at which they end."""
    config = Config.from_entry(entry)
    reader = SampleReader(config)
    source = WeatherConfig(use_open_meteo=open_meteo, open_meteo_url=home.WEATHER_URL, **weather)
    records = await async_past_records(
        hass,
        entity_ids=reader.entity_ids,
        read=reader.read,
        settings=config.settings(),
        start_s=START_S + 3600 * first_hour,
        end_s=START_S + 3600 * hours,
        weather=WeatherSource(hass, source),
        influx=InfluxConfig.from_options(config.options),
    )
    return {(record.end_s - START_S) // 900: record for record in records}
