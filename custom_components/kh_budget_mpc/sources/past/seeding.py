"""Joins the recorder, InfluxDB and past weather into records."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import inf, isnan

from homeassistant.core import HomeAssistant, State

from ...control.settings import Settings
from ...control.signals import Sample, StepRecord
from ...control.units import STEP_S, step_start_s
from ...influx.config import InfluxConfig
from ..weather import WeatherSource, entity
from ..weather.series import WeatherSeries
from .influx import InfluxPast
from .recorder import RecorderPast
from .replay import Read, Replay

# A bridge that reports every ten seconds writes about 10,000 states in this time.
_PIECE_S = 3 * 3600


async def async_past_records(
    hass: HomeAssistant,
    *,
    entity_ids: Sequence[str],
    read: Read,
    settings: Settings,
    start_s: float,
    end_s: float,
    weather: WeatherSource,
    influx: InfluxConfig | None = None,
) -> list[StepRecord]:
    """The steps of a past period, oldest first. A store that fails is logged and left out.

    `read` is called in an executor, once for each minute in order, with the states of that time.
    """
    first_s = step_start_s(start_s)
    wanted = list(dict.fromkeys(filter(None, (*entity_ids, weather.config.entity_id))))
    recorder, archive = RecorderPast(hass), InfluxPast(hass, influx)
    recorded_from_s: dict[str, float] = {}
    replay = None
    for piece_s in range(first_s, int(end_s) + 1, _PIECE_S):
        period_s = piece_s, min(piece_s + _PIECE_S, end_s + 1)
        # The recorder knows when a sensor was unavailable, so InfluxDB gives only what it lacks.
        unrecorded = [entity_id for entity_id in wanted if entity_id not in recorded_from_s]
        changes = await recorder.async_changes(wanted, *period_s)
        if unrecorded:
            recorded_from_s = {c.state.entity_id: c.time_s for c in changes[::-1]} | recorded_from_s
            changes += (
                change
                for change in await archive.async_changes(unrecorded, *period_s)
                if change.time_s < recorded_from_s.get(change.state.entity_id, inf)
            )
        if changes and replay is None:
            past = await weather.async_past(piece_s)
            replay = Replay(partial(_read_with_weather, read, weather, past), settings, piece_s)
        if changes and replay:
            await hass.async_add_executor_job(replay.feed, changes)
    return await hass.async_add_executor_job(replay.finish, end_s) if replay else []


def _read_with_weather(
    read: Read,
    weather: WeatherSource,
    past: WeatherSeries,
    time_s: float,
    get_state: Callable[[str], State | None],
) -> Sample:
    """Where no sensor measured the weather, take Open-Meteo's, then the weather entity's."""
    sample = read(time_s, get_state)
    if isnan(sample.ghi_w_m2):
        sample.ghi_w_m2 = past.ghi_w_m2.at(time_s)
    if isnan(sample.outdoor_c):
        sample.outdoor_c = past.outdoor_c.at(time_s)
    state = get_state(weather.config.entity_id or "")
    if state and isnan(sample.ghi_w_m2 + sample.outdoor_c):
        outdoor_c, cloud_fraction = entity.current(state)
        if isnan(sample.outdoor_c):
            sample.outdoor_c = outdoor_c
        if isnan(sample.ghi_w_m2):
            ghi_w_m2 = weather.site.ghi_w_m2(int(time_s) - STEP_S // 2, 1, cloud_fraction)
            sample.ghi_w_m2 = float(ghi_w_m2[0])
    return sample
