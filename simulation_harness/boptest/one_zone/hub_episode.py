"""A one-zone episode through Home Assistant. This runs in the hub's process."""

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
    """Record the history, add the integration, switch it to active and score what follows."""
    with open_plant(CASE, options) as plant:
        return await _run(hub, plant, options)


async def _run(hub: Hub, plant: Plant, options: RunOptions) -> EpisodeResult:
    wiring = Wiring(plant, options)
    await record_past(hub, plant, options, wiring, occupied_week())
    wiring.gathering = None
    wiring.steps.clear()

    answers = wiring.answers(hub.entity_id, SCHEDULE_ENTITY)
    answers |= planning_answers(options, hub.entity_id)
    answers["open_meteo_url"] = await hub.serve_weather(wiring.weather)
    await hub.configure(answers)
    await hub.stop_recording()
    await hub.set_mode("active")

    stances: list[dict[str, Any]] = []

    def note_stance() -> None:
        if wiring.hub_time_s % STEP_S == 0:
            stances.append(
                {
                    "status": hub.text("state"),
                    "reason": hub.text("reason"),
                    "in_control": wiring.in_control,
                    "planned_kw": hub.number("target_heat"),
                    "delta_k": hub.number("delta", 0),
                    "balance_kh": hub.number("balance", 0),
                }
            )

    say(f"Heating for {options.duration_days} days through the integration")
    await hub.live(wiring.step, options.duration_days * DAY_MIN, note_stance)
    episode = score(plant, options, wiring.steps, stances)
    extra = {
        "writes_per_day": wiring.writes / options.duration_days,
        "reported_kh_per_step": [hub.number("week_average", 0)],
    }
    return EpisodeResult(
        episode.summary | extra | hub_money_summary(hub, episode.summary["cost"]), episode.trace
    )
