"""Gives the controller a head start from the recorder and InfluxDB."""

from __future__ import annotations

from homeassistant.core import HomeAssistant

from ..config import Config
from ..const import LOGGER
from ..control.units import DAY_S, STEPS_PER_DAY, step_start_s
from ..influx import InfluxConfig
from ..profiles.reach import Reach
from ..sources.past import async_past_records
from ..sources.reader import SampleReader
from ..sources.weather import WeatherSource
from .clock import now_s
from .saved_state import Learned


async def async_seed(
    hass: HomeAssistant, config: Config, learned: Learned, weather: WeatherSource
) -> bool:
    """Read the past if the history is short or a sensor is new. True if there was any."""
    engine = learned.engine
    reader = SampleReader(config, hass.config.units.temperature_unit)
    days = engine.wanted_history_days
    all_read = set(reader.entity_ids) <= set(learned.seeded_entities)
    if all_read and engine.history_steps >= days * STEPS_PER_DAY:
        return False
    end_s = step_start_s(now_s())
    reach = Reach.from_options(hass, config.options)
    try:
        records = await async_past_records(
            hass,
            entity_ids=(*reader.entity_ids, *reach.witnesses),
            read=lambda time_s, get_state: reader.read(time_s, reach.current(get_state)),
            settings=engine.settings,
            start_s=end_s - days * DAY_S,
            end_s=end_s,
            weather=weather,
            influx=InfluxConfig.from_options(config.options),
        )
        if not records:
            return False
        await hass.async_add_executor_job(engine.seed, records)
    except Exception:
        # The past is only a head start.
        LOGGER.exception("%s: cannot learn from past data, and learns from now on", config.title)
        return False
    learned.seeded_entities = reader.entity_ids
    learned.reader.learn_from(reader)
    return True
