from datetime import timedelta

import pytest
from pytest_homeassistant_custom_component.common import async_fire_time_changed

from simulation_harness.devices.installation import Installation
from simulation_harness.devices.rooms import RoomSensors
from tests.integration.heat_pumps.home import Home


class PolledHome(Home):
    """The plant and the room sensors. The heat pump's entities are a real integration's."""

    async def run(self, minutes=1):
        for _ in range(minutes):
            self.freezer.tick(timedelta(seconds=60))
            self.devices.step()
            async_fire_time_changed(self.hass)
            await self.hass.async_block_till_done(wait_background_tasks=True)

    async def set_mode(self, mode):
        selects = self.hass.states.async_all("select")
        ours = next(state for state in selects if "shadow" in state.attributes["options"])
        await self.call(ours.entity_id, "select_option", option=mode)


@pytest.fixture
async def polled(hass, freezer, hass_storage, aioclient_mock, profile):
    hass.loop.set_debug(False)
    home = PolledHome(hass, freezer, hass_storage, aioclient_mock, profile)
    home.devices = Installation([RoomSensors(home.ftc)])
    await home.devices.async_attach(hass)
    yield home
    if home.pump:
        await home.pump.async_stop()
    if home.entry:
        await hass.config_entries.async_unload("entry")
