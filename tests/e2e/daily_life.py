"""Some days with a schedule, then a bound raised by hand. This runs in the hub's process."""

from datetime import timedelta

from homeassistant.components.schedule import CONF_ALL_DAYS
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util

from simulation_harness.ecodan.scenario import settled_site
from simulation_harness.ecodan.wiring import SiteWiring
from simulation_harness.episodes.options import RunOptions

SENSORS = ("operative_temperature", "lower_bound", "adapted_lower_bound", "balance", "week_excused")


async def live(hub, job):
    """Rows for each quarter hour under the schedule, and for each after the raise.

    A row has the house at that quarter hour, and the sensors as they were just before it.
    """
    options = RunOptions(case="ecodan", start_day=job["start_day"], days=job["days"])
    site = settled_site(options)
    wiring = SiteWiring(site)
    await hub.add_devices(wiring.devices())
    await hub.record_past(site.step, options.history_days * 1440)
    week = {"name": "Home"} | {day: [{"from": "07:00", "to": "22:00"}] for day in CONF_ALL_DAYS}
    assert await async_setup_component(hub.hass, "schedule", {"schedule": {"home": week}})
    await hub.configure(
        wiring.answers(hub.entity_id, 0.02, prohibit=False)
        | {
            "open_meteo_url": await hub.serve_weather(site.weather.at),
            "sun_allowance": False,
            "schedule_entity": "schedule.home",
            "lower_c": job["day_c"],
            "eco_lower_c": job["night_c"],
        }
    )
    await hub.stop_recording()
    await hub.set_mode("active")

    async def rows(duration):
        seen = []

        def note():
            if site.time_s % 900 == 0:
                row = {
                    "clock": f"{dt_util.as_local(dt_util.utc_from_timestamp(site.time_s)):%H:%M}",
                    "state": hub.text("state"),
                    "true_c": site.comfort_c,
                }
                seen.append(row | {key: hub.number(key, 0) for key in SENSORS})

        await hub.live(site.step, duration // timedelta(minutes=1), note)
        return seen

    scheduled = await rows(timedelta(days=job["days"], hours=9, minutes=5))
    data = {
        "entity_id": hub.own_entity_id("climate", "thermostat", 0),
        "temperature": job["raised_c"],
    }
    await hub.hass.services.async_call("climate", "set_temperature", data, blocking=True)
    raised = await rows(timedelta(hours=12))
    return {"scheduled": scheduled, "raised": raised, "errors": hub.errors}
