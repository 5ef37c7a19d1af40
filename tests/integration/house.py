"""A small house of entities under a heat pump, with a forecast, on a frozen clock."""

from copy import deepcopy
from datetime import UTC, datetime, timedelta
from functools import cache
from math import pi, sin

from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from custom_components.kh_budget_mpc.const import DOMAIN
from custom_components.kh_budget_mpc.control.measure.aggregate import aggregate
from custom_components.kh_budget_mpc.control.signals import Sample

START = datetime(2026, 1, 20, 9, 0, tzinfo=UTC)
WEATHER_URL = "http://127.0.0.1:9"
SETPOINT = "input_number.flow_setpoint"
FOUND_SETPOINT_C = 33.0
ROOM, SECOND_ROOM, OUTDOOR = "sensor.room", "sensor.second_room", "sensor.outdoor"
SUPPLY, RETURN, FLOW, HEAT = "sensor.supply", "sensor.return", "sensor.flow", "sensor.heat"


def outdoor_c(time_s):
    return 3 + 3 * sin((time_s / 3600 - 9) * pi / 12) + 2 * sin(time_s / 61000)


def ghi_w_m2(time_s):
    return (150 + 100 * sin(time_s / 47000)) * max(0.0, sin((time_s / 3600 - 6) * pi / 12)) ** 2


class Physics:
    """Air, walls and emitters, in kW, kWh and hours. The heat pump gives up to 8 kW."""

    def __init__(self):
        self.room_c, self.wall_c, self.emitter_c = 21.0, 19.5, 27.0
        self.heat_kw = 0.0

    def minute(self, time_s, setpoint_c):
        self.heat_kw = min(max(0.8 * (setpoint_c - self.emitter_c), 0.0), 8.0)
        to_room_kw, to_wall_kw = 0.6 * (self.emitter_c - self.room_c), self.room_c - self.wall_c
        gain_kw = 0.3 + 0.003 * ghi_w_m2(time_s) - 0.12 * (self.room_c - outdoor_c(time_s))
        self.emitter_c += (self.heat_kw - to_room_kw) / 1.0 / 60
        self.room_c += (to_room_kw - to_wall_kw + gain_kw) / 2.0 / 60
        self.wall_c += (to_wall_kw - 0.1 * (self.wall_c - outdoor_c(time_s))) / 10.0 / 60

    @property
    def supply_c(self):
        return self.emitter_c + self.heat_kw / 0.8

    @property
    def rooms_c(self):
        return self.room_c, 0.7 * self.room_c + 0.3 * self.wall_c + 0.6


@cache
def lived_past(settings, end_s, days=8):
    """The records of some days under a restless thermostat, and the house at their end."""
    physics, samples = Physics(), []
    for time_s in range(end_s - days * 86400, end_s + 1, 60):
        wanted_c = 20.8 + 0.7 * sin((time_s - end_s) / 9000)
        physics.minute(time_s, 37.0 if physics.room_c < wanted_c else 24.0)
        samples.append(
            Sample(
                time_s=time_s,
                room_c=tuple(round(c, 2) for c in physics.rooms_c[: len(settings.zones)]),
                outdoor_c=outdoor_c(time_s),
                ghi_w_m2=ghi_w_m2(time_s),
                supply_c=physics.supply_c,
                heat_kw=physics.heat_kw,
                valve_open=(True,) * len(settings.zones) * settings.heat_pump.has_valves,
            )
        )
    return aggregate(samples, settings), physics


class House:
    """`force` pins an entity's state until `release`; forcing None removes the entity."""

    def __init__(self, hass, freezer, aioclient_mock):
        self.hass, self.freezer = hass, freezer
        self.physics = Physics()
        # Every setpoint written, by anyone.
        self.writes = []
        self.weather_status = 200
        self._forced = {}
        aioclient_mock.get(f"{WEATHER_URL}/v1/forecast", side_effect=self._forecast)

    async def async_setup(self):
        number = {"min": 20, "max": 60, "step": 0.5, "unit_of_measurement": "°C"}
        config = {"input_number": {"flow_setpoint": number | {"initial": FOUND_SETPOINT_C}}}
        assert await async_setup_component(self.hass, "input_number", config)

        @callback
        def note_write(event):
            if event.data["domain"] == "input_number":
                self.writes.append(event.data["service_data"]["value"])

        self.hass.bus.async_listen(EVENT_CALL_SERVICE, note_write)
        self.publish()

    @property
    def now_s(self):
        return dt_util.utcnow().timestamp()

    @property
    def setpoint_c(self):
        return float(self.hass.states.get(SETPOINT).state)

    def force(self, entity_id, state, **attributes):
        self._forced[entity_id] = state, attributes
        self.publish()

    def release(self, entity_id):
        del self._forced[entity_id]
        self.publish()

    def publish(self):
        """Like ESPHome and MQTT sensors, these drop a value that repeats."""
        physics = self.physics
        for entity_id, value, unit, device_class in (
            (ROOM, physics.rooms_c[0], "°C", "temperature"),
            (SECOND_ROOM, physics.rooms_c[1], "°C", "temperature"),
            (OUTDOOR, outdoor_c(self.now_s), "°C", "temperature"),
            (SUPPLY, physics.supply_c, "°C", "temperature"),
            (RETURN, physics.supply_c - physics.heat_kw / (0.25 * 4.18), "°C", "temperature"),
            (FLOW, 15, "L/min", "volume_flow_rate"),
            (HEAT, physics.heat_kw, "kW", "power"),
        ):
            state, extra = self._forced.get(entity_id, (round(value, 2), {}))
            attributes = {"unit_of_measurement": unit, "device_class": device_class} | extra
            shown = self.hass.states.get(entity_id)
            if state is None:
                self.hass.states.async_remove(entity_id)
            elif shown is None or (shown.state, shown.attributes) != (str(state), attributes):
                self.hass.states.async_set(entity_id, str(state), attributes)

    async def run(self, minutes, wait=True):
        for _ in range(minutes):
            self.freezer.tick(timedelta(minutes=1))
            self.physics.minute(self.now_s, self.setpoint_c)
            self.publish()
            async_fire_time_changed(self.hass)
            if wait:
                await self.hass.async_block_till_done()

    async def _forecast(self, method, url, data):
        first_s = int(self.now_s // 86400 - int(url.query.get("past_days", 0))) * 86400
        times_s = list(range(first_s, int(self.now_s) + 3 * 86400, 900))
        body = {
            "minutely_15_units": {"temperature_2m": "°C", "shortwave_radiation": "W/m²"},
            "minutely_15": {
                "time": times_s,
                "temperature_2m": [outdoor_c(t) for t in times_s],
                "shortwave_radiation": [ghi_w_m2(t - 450) for t in times_s],
            },
        }
        return AiohttpClientMockResponse(method, url, status=self.weather_status, json=body)


def entity_id(hass, domain, owner_id, key):
    """One of our entities, by the entry's or the zone's id and its key."""
    return er.async_get(hass).async_get_entity_id(domain, DOMAIN, f"{owner_id}_{key}")


def standing(hass, entry):
    """The state and the reason, as their sensors show them."""
    ids = (entity_id(hass, "sensor", entry.entry_id, key) for key in ("state", "reason"))
    return tuple(hass.states.get(found).state for found in ids)


def open_issues(hass):
    """Our repair issues, by translation key."""
    issues = ir.async_get(hass).issues.values()
    return {issue.translation_key: issue for issue in issues if issue.domain == DOMAIN}


async def set_mode(hass, entry, mode):
    data = {"entity_id": entity_id(hass, "select", entry.entry_id, "mode"), "option": mode}
    await hass.services.async_call("select", "select_option", data, blocking=True)
    await hass.async_block_till_done()


def our_log(caplog, level):
    """The lines that the integration has logged at exactly this level."""
    ours = (record for record in caplog.records if DOMAIN in record.name)
    return [record.getMessage() for record in ours if record.levelname == level]


async def start_again(hass, entry):
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)


async def crash(hass, house, entry, hass_storage):
    """Stop the entry, and put the stores and the setpoint back to how a killed hub leaves them."""
    stores, setpoint_c = deepcopy(hass_storage), house.setpoint_c
    assert await hass.config_entries.async_unload(entry.entry_id)
    for hand_back in list(hass.data.get(f"{DOMAIN}_hand_backs", {}).values()):
        await hand_back.async_retire()
    data = {"entity_id": SETPOINT, "value": setpoint_c}
    await hass.services.async_call("input_number", "set_value", data, blocking=True)
    hass_storage.clear()
    hass_storage.update(stores)
