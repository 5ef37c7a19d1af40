"""A home whose bridge is reached over loopback, by Home Assistant's own integration for it."""

import json
import sys
import time
from datetime import UTC, datetime, timedelta
from unittest.mock import MagicMock

from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_fire_time_changed

from custom_components.kh_budget_mpc.const import DOMAIN
from simulation_harness.devices.installation import Installation
from simulation_harness.devices.wire.esphome_api import MAC_ADDRESS, EsphomeApi
from simulation_harness.devices.wire.mqtt_broker import MqttBroker
from simulation_harness.devices.wire.server import HOST
from tests.integration.dialog import Dialog
from tests.integration.heat_pumps.home import WEATHER_URL, Home

# The ESPHome integration imports these for voice satellites, and they take minutes to compile.
for _voice_module in ("pymicro_vad", "pyspeex_noise"):
    sys.modules.setdefault(_voice_module, MagicMock())


class WiredHome(Home):
    async def connect(self):
        hass, esphome = self.hass, self.bridge.platform == "esphome"
        self.devices = Installation(self.devices.bridges[1:])
        await self.devices.async_attach(hass)
        self.stand_in = (EsphomeApi if esphome else MqttBroker)(self.bridge)
        await self.stand_in.async_start()
        address = {"host" if esphome else "broker": HOST, "port": self.stand_in.port}
        if esphome:
            # None of these may start: they would look at the network or the machine.
            hass.config.components.update(
                {"assist_pipeline", "bluetooth", "intent", "ffmpeg", "zeroconf"}
            )
            hass.data["ffmpeg"] = MagicMock()
            own = {"data": address | {"password": ""}, "unique_id": MAC_ADDRESS.lower()}
        else:
            # The clock leaps by minutes, which must not pass for a broker that is silent.
            data = address | {"protocol": "5", "keepalive": 60000}
            own = {"data": data, "options": {"birth_message": {}}, "version": 2}
        self.link = MockConfigEntry(domain=self.bridge.platform, **own)
        self.link.add_to_hass(hass)
        assert await hass.config_entries.async_setup(self.link.entry_id)
        for _ in range(2000):
            # Connecting takes real time, and subscriptions wait for the clock.
            await hass.async_add_executor_job(time.sleep, 0.005)
            self.freezer.tick(timedelta(seconds=0.025))
            async_fire_time_changed(hass)
            await self.settle()
            if self.all_loaded():
                break
        else:
            raise AssertionError("the bridge's entities did not load")
        self.freezer.move_to(datetime.fromtimestamp(self.now_s + 60, UTC))
        self.step()
        await self.settle()

    def all_loaded(self):
        entries = er.async_entries_for_config_entry(er.async_get(self.hass), self.link.entry_id)
        states = [self.hass.states.get(e.entity_id) for e in entries if e.domain != "button"]
        shown = [state.state if state else "unknown" for state in states]
        hidden = sum(not point.available() for point in self.stand_in.points)
        complete = len(entries) == len(self.stand_in.points) and "unknown" not in shown
        return complete and shown.count("unavailable") == hidden

    async def disconnect(self):
        for entry in (self.entry, self.link):
            if entry:
                await self.hass.config_entries.async_unload(entry.entry_id)
        await self.stand_in.async_stop()
        await self.hass.async_block_till_done()

    @property
    def device_id(self):
        (device,) = dr.async_entries_for_config_entry(dr.async_get(self.hass), self.link.entry_id)
        return device.id

    def __getitem__(self, key):
        if key in self.devices.entities:
            return self.devices.entity_id(key)
        (point,) = (point for point in self.stand_in.points if point.key == key)
        entries = er.async_entries_for_device(er.async_get(self.hass), self.device_id)
        wanted = (point.domain, point.name)
        (entry,) = (entry for entry in entries if (entry.domain, entry.original_name) == wanted)
        return entry.entity_id

    async def set_up_by_picking_the_device(self, lower_c):
        """Answer nothing about the heat pump, and start with ten days of history."""
        zone = {"room_entities": [self["room"]], "floor_entity": self["floor"]}
        answers = {
            "user": {"heat_pump_device": self.device_id},
            "zone": zone | {"floor_probe": "surface"},
            "comfort": {"lower_c": lower_c},
            "planning": {"open_meteo_url": WEATHER_URL},
        }
        dialog = await Dialog.set_up(self.hass)
        while dialog.step:
            assert not await dialog.submit(**answers.get(dialog.step, {}))
        self.entry = dialog.result["result"]
        await self.hass.async_block_till_done()
        await self.hass.config_entries.async_unload(self.entry.entry_id)
        for key in [key for key in self.storage if self.entry.entry_id in key]:
            del self.storage[key]
        (zone_id,) = self.entry.subentries
        state = json.loads(self.trained_state.replace('"living"', f'"{zone_id}"'))
        self.storage[f"{DOMAIN}.{self.entry.entry_id}.state"] = {"version": 1, "data": state}
        assert await self.hass.config_entries.async_setup(self.entry.entry_id)
        await self.settle()

    def step(self):
        self.devices.step()
        self.bridge.refresh()

    async def settle(self):
        """Until neither side has anything left to say."""
        await self.hass.async_block_till_done()
        while await self.stand_in.async_exchange():
            await self.hass.async_block_till_done()

    async def run(self, minutes=1):
        for _ in range(minutes):
            self.step()
            await self.stand_in.async_exchange()
            self.freezer.tick(timedelta(seconds=60))
            async_fire_time_changed(self.hass)
            await self.settle()
