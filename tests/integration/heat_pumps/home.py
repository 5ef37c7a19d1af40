"""The Ecodan plant behind a simulated bridge, on a frozen clock."""

import json
from copy import copy
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
from homeassistant.config_entries import ConfigSubentryData
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_fire_time_changed
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from custom_components.kh_budget_mpc.actuators import HeatPump, HeatPumpConfig
from custom_components.kh_budget_mpc.const import DOMAIN
from custom_components.kh_budget_mpc.control.results import Command
from custom_components.kh_budget_mpc.control.settings import Settings, ZoneSettings
from simulation_harness.devices import BRIDGES
from simulation_harness.devices.ftc import Ftc, ZoneMode
from simulation_harness.devices.installation import Installation
from simulation_harness.devices.rooms import RoomSensors
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.site import Site
from simulation_harness.outside.climate import load_climate

WEATHER_URL = "http://127.0.0.1:9"
RESTORE_KEY = f"{DOMAIN}.entry.restore"
MIN_C, MAX_C = 24.0, 48.0
BRIDGES_WITH_PROHIBIT = ("esphome_cn105", "f1p_mqtt")
LOCAL_BRIDGES = (*BRIDGES_WITH_PROHIBIT, "procon_modbus")
ECODAN_BRIDGES = (*LOCAL_BRIDGES, "melcloud")
RADIATORS = House(mass_mj_per_k=13, slab_mj_per_k=2.2, emitter_w_per_k=520)


@cache
def _lived_site(frost=False):
    """Ten days under weather compensation, ending at 08:00 on a dull day without frost.

    With `frost` it is December, and within a degree of -10 °C from first to last. With
    "radiators" the house is a light one too, which needs warmer water to survive.
    """
    climate = load_climate("brussels", None)
    if frost:
        climate, mild = copy(climate), climate
        climate.outdoor_c = lambda time_s: -10 + np.sin(mild.outdoor_c(time_s))
    house = RADIATORS if frost == "radiators" else House()
    site = Site(house, climate, start_day=340 if frost else 56)
    samples = []
    for _ in range(10 * 1440 + 8 * 60):
        site.step()
        samples.append(site.sample())
    return site, samples


@cache
def _trained_state(frost=False):
    from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
    from custom_components.kh_budget_mpc.runtime.engine import Engine

    settings = Settings(zones=(ZoneSettings(zone_id="living", alpha_kh=0.02, has_floor=True),))
    engine = Engine(settings)
    engine.seed(aggregate(_lived_site(frost)[1], settings))
    return json.dumps(engine.to_dict() | {"sensors": {}, "forecasts": {}, "seeded_entities": []})


class Home:
    """Either `start_pump` and script the commands, or `start_integration` and let it control."""

    def __init__(
        self,
        hass,
        freezer,
        storage,
        aioclient_mock,
        profile,
        more_bridges=(),
        *,
        whole=False,
        frost=False,
        build=None,
    ):
        self.hass, self.freezer, self.storage, self.profile = hass, freezer, storage, profile
        self.frost, self.site = frost, _lived_site(frost)[0].fork()
        self.ftc = Ftc(self.site)
        self.bridge = BRIDGES[profile](self.ftc, **build or {})
        others = [bridge(self.ftc) for bridge in (RoomSensors, *more_bridges)]
        self.devices = Installation([self.bridge, *others], whole=whole)
        self.pump = self.entry = self.reading = None
        self.lowest_c = MIN_C
        freezer.move_to(datetime.fromtimestamp(self.site.time_s, UTC))
        aioclient_mock.get(f"{WEATHER_URL}/v1/forecast", side_effect=self._forecast)

    @property
    def now_s(self):
        return self.site.time_s

    @property
    def trained_state(self):
        return _trained_state(self.frost)

    def options(self, **changes):
        roles = {key: self[key] for key in self.devices.entities if key.endswith("_entity")}
        roles.setdefault("defrost_entity", roles.get("hot_water_entity"))
        limits = {"supply_min_c": self.lowest_c, "supply_max_c": MAX_C}
        options = (
            {"profile": self.profile, "open_meteo_url": WEATHER_URL} | roles | limits | changes
        )
        return {key: value for key, value in options.items() if value is not None}

    def __getitem__(self, key):
        return self.devices.entity_id(key)

    async def start_pump(self, valves=(), **changes):
        options = self.options(**changes)
        limits = {key: options[key] for key in ("supply_min_c", "supply_max_c")}
        config = HeatPumpConfig.from_options(options, valves=valves, **limits)
        self.pump = HeatPump(self.hass, "entry", config)
        await self.pump.async_start()
        return self.pump

    async def start_integration(self, lower_c=21.5, **changes):
        zone = {"room_entities": [self["room"]], "floor_entity": self["floor"], "lower_c": lower_c}
        self.entry = MockConfigEntry(
            domain=DOMAIN,
            title="Heating",
            entry_id="entry",
            options=self.options(**changes),
            subentries_data=[
                ConfigSubentryData(
                    subentry_id="living",
                    subentry_type="zone",
                    title="Living",
                    unique_id=None,
                    data=zone | {"upper_c": 26.0},
                )
            ],
        )
        self.entry.add_to_hass(self.hass)
        self.storage[f"{DOMAIN}.entry.state"] = {
            "version": 1,
            "data": json.loads(self.trained_state),
        }
        assert await self.hass.config_entries.async_setup("entry")
        await self.hass.async_block_till_done(wait_background_tasks=True)

    async def run(self, minutes=1):
        for _ in range(minutes):
            # Half-way too, for the keep-alive.
            halves = 2 if self.profile == "generic" else 1
            for half in range(halves):
                self.freezer.tick(timedelta(seconds=60 / halves))
                if half == halves - 1:
                    self.devices.step()
                async_fire_time_changed(self.hass)
                await self.hass.async_block_till_done()

    async def call(self, entity_id, service, **data):
        """What a user does on a dashboard."""
        domain, data = entity_id.partition(".")[0], {"entity_id": entity_id, **data}
        await self.hass.services.async_call(domain, service, data, blocking=True)

    def run_without_hub(self, minutes):
        """The hub is dead from now on. Returns the lowest room temperature."""
        self.devices.cut, lowest_c = True, self.site.building.air_c
        for _ in range(minutes):
            self.devices.step(publish=False)
            lowest_c = min(lowest_c, self.site.building.air_c)
        return lowest_c

    async def run_until(self, condition, within_min):
        for minute in range(within_min + 1):
            if condition():
                return minute
            await self.run()
        raise AssertionError(f"it did not happen within {within_min} minutes")

    async def drive(self, setpoint_c, minutes=1, **more):
        """Command as the supervisor does: nothing while the heat pump is not well, safety aside."""
        for _ in range(minutes):
            self.reading = self.pump.read()
            wanted = setpoint_c is not None and (self.reading.ok or more.get("urgent"))
            command = Command(setpoint_c=setpoint_c, **more) if wanted else None
            await self.pump.async_apply(command, heat_kw=self.site.sensors.heat_kw)
            await self.run()

    @property
    def problems(self):
        return {problem.key for problem in self.pump.problems}

    def setpoints(self, since_s=0):
        return [write.value for write in self.ftc.written("flow_c", since_s)]

    def assert_as_found(self):
        ftc = self.ftc
        assert (ftc.mode, ftc.flow_c) == (ZoneMode.CURVE, 35.0)
        assert (ftc.server_control, ftc.prohibit, ftc.power) == (False, False, True)

    async def _forecast(self, method, url, data):
        first_s = (self.now_s // 86400 - int(url.query.get("past_days", 0))) * 86400
        times_s = np.arange(first_s, self.now_s + 3 * 86400, 900.0)
        outdoor_c, _ = self.site.weather.at(self.now_s, times_s)
        _, ghi_w_m2 = self.site.weather.at(self.now_s, times_s - 450)
        body = {
            "minutely_15_units": {"temperature_2m": "°C", "shortwave_radiation": "W/m²"},
            "minutely_15": {
                "time": times_s.astype(int).tolist(),
                "temperature_2m": outdoor_c.tolist(),
                "shortwave_radiation": ghi_w_m2.tolist(),
            },
        }
        return AiohttpClientMockResponse(method, url, json=body)
