"""An episode through Home Assistant. This runs in the hub's process."""

from __future__ import annotations

from custom_components.kh_budget_mpc.control.units import DAY_MIN, STEP_S
from simulation_harness.episodes.episode import EpisodeResult
from simulation_harness.episodes.options import RunOptions
from simulation_harness.hub.answers import planning_answers, spot_market
from simulation_harness.hub.hub import Hub
from simulation_harness.hub.money import hub_money_summary
from simulation_harness.progress import say

from .heat_pump import FlowMode
from .hub_bill import HubBill
from .lever import prepare
from .lever_wiring import LeverWiring
from .scenario import lowest_flow, settled_site
from .scoring import Scorer, Stance
from .site import Site
from .wiring import SiteWiring


async def install(hub: Hub, options: RunOptions) -> tuple[Site, SiteWiring]:
    """Record the history, add the integration and switch it to active."""
    site = settled_site(options)
    place = site.climate.site
    await hub.hass.config.async_update(latitude=place.latitude_deg, longitude=place.longitude_deg)
    wiring = SiteWiring(site)
    bill = HubBill(hub, site, options)
    lever = LeverWiring(site, wiring, options)
    devices = wiring.devices() + bill.devices() + lever.devices()
    if options.tariff == "spot":
        devices.append(spot_market(site.climate, site.epoch_s, lambda: site.time_s))
    await hub.add_devices(devices)
    say(f"Recording {options.history_days} days under weather compensation")
    await hub.record_past(site.step, options.history_days * DAY_MIN)

    answers = wiring.answers(hub.entity_id, options.alpha[0], prohibit=options.prohibit)
    answers = lever.answers(answers, hub.entity_id) | planning_answers(options, hub.entity_id)
    del answers["supply_min_c"]
    answers |= lowest_flow(options)
    answers["open_meteo_url"] = await hub.serve_weather(site.weather.at)
    if options.preset == "paper":
        answers["heat_max_kw"] = site.house.heat_pump_max_kw
    await hub.configure(answers)
    await bill.opt_in()
    await hub.stop_recording()
    prepare(site, options)
    await hub.set_mode("active")
    return site, wiring


async def run(hub: Hub, options: RunOptions) -> EpisodeResult:
    """Install, and score what follows."""
    site, wiring = await install(hub, options)
    scorer = Scorer(site, options.tariff)

    bill = HubBill(hub, site, options)

    def score() -> None:
        bill.after_minute()
        if site.time_s % STEP_S == 0:
            # Under the other levers the unit stays on its curve, so only the hub can tell.
            on_curve = options.lever != "flow" and hub.text("status") in ("controlling", "degraded")
            stance = Stance(
                status=hub.text("state"),
                reason=hub.text("reason"),
                in_control=on_curve or site.heat_pump.mode is FlowMode.FLOW,
                planned_heat_kw=hub.number("target_heat"),
                delta_k=hub.number("delta", 0),
                balance_kh=hub.number("balance", 0),
                learned_heat_loss_w_per_k=hub.number("heat_loss"),
            )
            scorer.close_step(stance, wiring.writes)

    say(f"Heating for {options.duration_days} days through the integration")
    await hub.live(site.step, options.duration_days * DAY_MIN, score)
    episode = scorer.result()
    reported = {"reported_kh_per_step": [hub.number("week_average", 0)]}
    money = hub_money_summary(hub, episode.summary["cost"])
    return EpisodeResult(episode.summary | reported | money, episode.trace)
