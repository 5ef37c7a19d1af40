"""Faults of sensors, the weather service and the heat pump.

Each is a generator that causes its trouble, yields once a minute while that lasts, and clears up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er

from simulation_harness.devices.ftc import ZoneMode
from simulation_harness.devices.melcloud import MelcloudBridge
from simulation_harness.outside.open_meteo import WeatherFault

from .home import Home
from .referee import Referee

_THERMOMETERS = ("room", "floor", "outdoor_entity", "supply_entity", "return_entity")
_SENSORS = (*_THERMOMETERS, "heat_entity", "flow_entity")
_FLAGS = ("activity_entity", "hot_water_entity", "defrost_entity", "setpoint_readback_entity")
_CONTROLS = ("setpoint_entity", "mode_entity", "prohibit_entity", "server_control_entity")


@dataclass
class Scene:
    """What a fault works with."""

    home: Home
    referee: Referee
    random: Random

    def wait(self, shortest_min: int, longest_min: int) -> Iterator[None]:
        """Let a random time pass."""
        self.home.publish()
        for _ in range(self.random.randint(shortest_min, longest_min)):
            yield

    def pick(self, *keys: str) -> str:
        """One of those points that this home has."""
        offered = {point.key for bridge in self.home.devices.bridges for point in bridge.points()}
        key = self.random.choice([key for key in keys if key in offered])
        self.note(key)
        return key

    def note(self, detail: object) -> None:
        """Add to the description of this round."""
        self.referee.context += f" {detail}"

    def force(self, key: str, state: str, longest_min: int) -> Iterator[None]:
        """Show a false state for a while."""
        self.home.devices.forced[key] = state
        yield from self.wait(1, longest_min)
        self.home.devices.forced.pop(key, None)

    def registered(self, key: str) -> Iterator[None]:
        """Wait until a point has an entity: the hub may be down."""
        while not self.home.loaded or key not in self.home.devices.entities:
            yield

    def in_hub(self, action: Callable[[er.EntityRegistry], object]) -> None:
        """Change the entity registry, as a user would."""

        async def change() -> None:
            action(er.async_get(self.home.hass))

        self.home.run(change())


Fault = Callable[[Scene], Iterator[None]]


def sensor_missing(scene: Scene) -> Iterator[None]:
    """Unavailable, unknown or not a number."""
    state = scene.random.choice(["unavailable", "unknown", "nan", "inf", ""])
    yield from scene.force(scene.pick(*_SENSORS, *_FLAGS), state, 120)


def sensor_spike(scene: Scene) -> Iterator[None]:
    """What a 1-Wire probe reads on a bad contact, or a 16-bit register on a bad day."""
    state = scene.random.choice(["85", "-127", "655.35"])
    yield from scene.force(scene.pick(*_SENSORS), state, 10)


def sensor_stuck(scene: Scene) -> Iterator[None]:
    """A reading that stays as it is, for up to four hours."""
    key = scene.pick(*_SENSORS)
    yield from scene.registered(key)
    yield from scene.force(key, str(scene.home.devices.entities[key].point.read()), 240)


def sensor_off(scene: Scene) -> Iterator[None]:
    """Plausible and wrong: the weather of another season, or a third of the heat."""
    key = scene.pick("outdoor_entity", "heat_entity", "flow_entity")
    devices, error_k = scene.home.devices, scene.random.choice([-30, -10, 15])
    for _ in scene.wait(30, 180):
        if entity := devices.entities.get(key):
            true = entity.point.read()
            devices.forced[key] = str(true + error_k if key == "outdoor_entity" else true / 3)
        yield
    devices.forced.pop(key, None)


def water_probes_at_25(scene: Scene) -> Iterator[None]:
    """What the controller reports for probes that are not there."""
    scene.home.devices.forced["return_entity"] = "25.0"
    yield from scene.force("supply_entity", "25.0", 120)
    scene.home.devices.forced.pop("return_entity", None)


def whole_kilowatts(scene: Scene) -> Iterator[None]:
    """Heat, or the flow that it is computed from, in whole units."""
    key = scene.pick("heat_entity", "flow_entity")
    devices = scene.home.devices
    for _ in scene.wait(30, 120):
        if entity := devices.entities.get(key):
            step = 1000 if entity.point.unit == "W" else 1
            devices.forced[key] = str(step * round(entity.point.read() / step))
        yield
    devices.forced.pop(key, None)


def unit_changed(scene: Scene) -> Iterator[None]:
    """The user shows a temperature in another unit from now on."""
    key = scene.pick(*_THERMOMETERS)
    yield from scene.registered(key)
    unit = {"unit_of_measurement": scene.random.choice(["°F", "K", "°C"])}
    entity_id = scene.home.devices.entity_id(key)
    scene.in_hub(lambda registry: registry.async_update_entity_options(entity_id, "sensor", unit))
    yield from scene.wait(1, 20)


def entity_renamed(scene: Scene) -> Iterator[None]:
    """The user gives an entity another id."""
    key = scene.pick(*_SENSORS, *_FLAGS, *_CONTROLS)
    yield from scene.registered(key)
    old_id = scene.home.devices.entity_id(key)
    new_id = f"{old_id.partition('.')[0]}.renamed_{scene.random.getrandbits(32)}"
    scene.in_hub(lambda registry: registry.async_update_entity(old_id, new_entity_id=new_id))
    yield from scene.wait(1, 20)


def entity_deleted(scene: Scene) -> Iterator[None]:
    """The user deletes an entity, and later adds its device again."""
    home, key = scene.home, scene.pick(*_SENSORS, *_FLAGS, *_CONTROLS)
    yield from scene.registered(key)
    entity_id = home.devices.entities.pop(key).entity_id
    scene.in_hub(lambda registry: registry.async_remove(entity_id))
    yield from scene.wait(5, 60)
    if home.running:
        home.run(home.devices.async_attach(home.hass))


def window_open(scene: Scene) -> Iterator[None]:
    """An airing: the contact opens and the air cools."""
    scene.home.rooms.window_open = True
    for _ in scene.wait(5, 25):
        scene.home.site.building.air_c -= 0.15
        yield
    scene.home.rooms.window_open = False


def weather_service(scene: Scene) -> Iterator[None]:
    """Nulls, refusals, time-outs and bad JSON."""
    scene.home.weather.fault = scene.random.choice(list(WeatherFault))
    scene.note(scene.home.weather.fault)
    yield from scene.wait(60, 240)
    scene.home.weather.fault = None


def outage(scene: Scene) -> Iterator[None]:
    """The bridge drops off the network and reboots, or the cloud locks the account."""
    bridge = scene.home.bridge
    if isinstance(bridge, MelcloudBridge):
        bridge.lock(60 * scene.random.randint(20, 180))
        while bridge.locked:
            yield
        return
    bridge.online = False
    yield from scene.wait(1, 60)
    bridge.online = True
    bridge.reboot()


def writes_rejected(scene: Scene) -> Iterator[None]:
    """The controller drops some settings' writes."""
    settings = scene.random.sample(["flow_c", "mode", "prohibit", "server_control"], 2)
    if unit := scene.home.curve_unit:
        settings = [unit.setting]
    scene.note(settings)
    scene.home.ftc.rejects = set(settings)
    yield from scene.wait(3, 60)
    scene.home.ftc.rejects = set()


def calls_fail(scene: Scene) -> Iterator[None]:
    """Service calls raise."""
    key = scene.pick(*_CONTROLS)
    errors = [HomeAssistantError("busy"), TimeoutError(), ConnectionResetError(), ValueError("bug")]
    scene.home.devices.errors[key] = scene.random.choice(errors)
    yield from scene.wait(3, 60)
    scene.home.devices.errors.pop(key, None)


def rival_writer(scene: Scene) -> Iterator[None]:
    """Something else nudges the setpoint."""
    ftc = scene.home.ftc
    for _ in range(scene.random.randint(1, 12)):
        ftc.flow_c = min(ftc.flow_c + 0.5, 50.0)
        yield from scene.wait(2, 5)


def lever_moved(scene: Scene) -> Iterator[None]:
    """Someone at the wall panel sets the lever a little above its usual value."""
    unit, rules = scene.home.curve_unit, scene.referee.lever
    assert unit is not None
    assert rules is not None
    for _ in range(scene.random.randint(1, 4)):
        value = unit.found + scene.random.choice([1.0, 2.0])
        setattr(unit.ftc, unit.setting, value)
        # If we are not in control just now, this is what we find next.
        rules.at_rest.add(value)
        yield from scene.wait(2, 20)


def mode_changed(scene: Scene) -> Iterator[None]:
    """Someone at the wall panel tries another mode, and goes back to the curve."""
    modes = [ZoneMode.ROOM, ZoneMode.COOL_FLOW, ZoneMode.DRY_FLOOR]
    scene.home.ftc.mode = scene.random.choice(modes)
    scene.note(scene.home.ftc.mode.name)
    yield from scene.wait(5, 60)
    scene.home.ftc.mode = ZoneMode.CURVE
    scene.home.publish()


def prohibit_ignored(scene: Scene) -> Iterator[None]:
    """The prohibit shows as on, and heat flows."""
    scene.home.ftc.ignores_prohibit = True
    yield from scene.wait(20, 90)
    scene.home.ftc.ignores_prohibit = False


def hot_water(scene: Scene) -> Iterator[None]:
    """A legionella run at an odd moment."""
    heat_pump = scene.home.site.heat_pump
    heat_pump.draw_hot_water(2 * heat_pump.tank_run_kwh, legionella=True)
    yield from scene.wait(5, 60)
