"""What a household does to the entities of the zone "Living"."""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.const import DOMAIN

THERMOSTAT = "climate.living"
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


async def act(hass, action, entity_id=THERMOSTAT, **data):
    """Call `domain.action`, or one of our own actions by its name alone."""
    domain, _, name = action.rpartition(".")
    await hass.services.async_call(
        domain or DOMAIN, name, {"entity_id": entity_id, **data}, blocking=True
    )
    await hass.async_block_till_done()


async def get_plan(hass, **data):
    return await hass.services.async_call(
        DOMAIN, "get_plan", data, blocking=True, return_response=True
    )


async def planned_lower_c(hass):
    """The nominal lower bound at the end of each step ahead."""
    return [step["lower_c"] for step in (await get_plan(hass))["zones"][0]["steps"]]


def value(hass, entity_id):
    return float(hass.states.get(entity_id).state)


def thermostat(hass):
    """Preset, lower bound and upper bound."""
    shown = hass.states.get(THERMOSTAT).attributes
    return shown["preset_mode"], shown["target_temp_low"], shown["target_temp_high"]


async def add_schedule(hass, start, end):
    """`schedule.home`, on between the same times every day."""
    week = {"name": "Home"} | {day: [{"from": start, "to": end}] for day in DAYS}
    assert await async_setup_component(hass, "schedule", {"schedule": {"home": week}})

    # The helper leaves its timer running when the hub stops.
    async def remove(_):
        await hass.data["entity_components"]["schedule"].async_remove_entity("schedule.home")

    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, remove)
    await hass.async_block_till_done()
