"""A two-zone episode through Home Assistant. This runs in the hub's process."""

from __future__ import annotations

from typing import Any

from custom_components.kh_budget_mpc.control.units import DAY_MIN, STEP_S

from ...episodes.episode import EpisodeResult
from ...episodes.options import RunOptions
from ...hub.answers import planning_answers
from ...hub.hub import Hub
from ...hub.money import hub_money_summary
from ...progress import say
from ..connect import open_plant
from ..hub_past import SCHEDULE_ENTITY, record_past
from ..plant import Plant
from . import CASE
from .scoring import score
from .wiring import Wiring, occupied_week


async def run(hub: Hub, options: RunOptions) -> EpisodeResult:
    """Record the history, add the integration and a second zone, and score what follows."""
    with open_plant(CASE, options) as plant:
        wiring = await _install(hub, plant, options)
        stances: list[dict[str, Any]] = []

        def by_zone(key: str) -> list[float]:
            return [hub.number(key, z) for z in range(options.zones)]

        def note_stance() -> None:
            if wiring.hub_time_s % STEP_S == 0:
                words = {"status": hub.text("state"), "reason": hub.text("reason")}
                numbers = {"delta_k": by_zone("delta"), "balance_kh": by_zone("balance")}
                stances.append({"in_control": wiring.in_control, **words, **numbers})

        say(f"Heating for {options.duration_days} days through the integration")
        await hub.live(wiring.step, options.duration_days * DAY_MIN, note_stance)
        episode = score(plant, options, wiring.steps, stances)
    # The plant's own scores began with the recorded past.
    summary = {key: value for key, value in episode.summary.items() if key != "boptest_kpis"}
    extra = {
        "writes_per_day": wiring.writes / options.duration_days,
        "valve_writes_per_day": wiring.valve_writes / options.duration_days,
        "reported_kh_per_step": by_zone("week_average"),
    }
    return EpisodeResult(
        summary | extra | hub_money_summary(hub, episode.summary["cost"]), episode.trace
    )


async def _install(hub: Hub, plant: Plant, options: RunOptions) -> Wiring:
    wiring = Wiring(plant, options)
    await record_past(hub, plant, options, wiring, occupied_week())
    wiring.gathering = None
    wiring.steps.clear()

    first, second = wiring.zone_answers(hub.entity_id, SCHEDULE_ENTITY)
    answers = wiring.answers(hub.entity_id) | planning_answers(options, hub.entity_id) | first
    answers["open_meteo_url"] = await hub.serve_weather(wiring.weather)
    await hub.configure(answers, [second])
    await hub.stop_recording()
    await hub.set_mode("active")
    return wiring
