"""States to one minute's sample. It needs no running hub, so past states can be replayed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import isnan, nan
from typing import Any

from homeassistant.const import UnitOfTemperature

from .. import const
from ..config import Config
from ..control.measure.heat_estimate import HeatEstimate
from ..control.signals import Activity, Sample
from ..profiles.activity import ActivityDecoder
from . import plausibility, units
from .channel import Channel
from .grid_signals import GridSignals
from .habits import Node
from .second_opinion import INDOORS, OUTDOORS
from .thermometers import DefrostHold, Thermometer, room_mean_c
from .units import GetState
from .water import WaterReader

# A contact that says "open" for longer is broken or forgotten, and must not excuse everything.
MAX_AIRING_S = 12 * 3600.0
# A longer gap between two reads is downtime or a clock jump, in which we saw nothing.
_MAX_ELAPSED_S = 300.0


class SampleReader:
    """Call `read` once a minute, in order of time. `default_unit` is the hub's."""

    def __init__(self, config: Config, default_unit: str = UnitOfTemperature.CELSIUS) -> None:
        temperature_c = partial(units.temperature_c, default_unit=default_unit)

        def thermometer(entity_id: str | None, limits: plausibility.Limits) -> Thermometer | None:
            if not entity_id:
                return None
            tolerance = INDOORS if limits.indoors else OUTDOORS
            return Thermometer(Channel(entity_id, temperature_c, limits), tolerance)

        self._zones = config.zones
        self._default_unit = default_unit
        self.rooms = [
            [Thermometer(Channel(e, temperature_c, plausibility.ROOM)) for e in zone.room_entities]
            for zone in config.zones
        ]
        self.water = WaterReader(config, temperature_c)
        self._floors = [thermometer(zone.floor_entity, plausibility.FLOOR) for zone in config.zones]
        self._outdoor = thermometer(config.entity(const.CONF_OUTDOOR_ENTITY), plausibility.OUTDOOR)
        sun = config.entity(const.CONF_IRRADIANCE_ENTITY)
        self._sun = Channel(sun, units.irradiance_w_m2, plausibility.IRRADIANCE) if sun else None
        self._setpoint_entity = config.entity(const.CONF_SETPOINT_ENTITY)
        self._valves = [z.valve_entity or "" for z in config.zones] if config.has_valves else []
        self._valve_open = (True,) * len(self._valves)
        self._decoder = ActivityDecoder.from_options(config.options)
        self._estimate = HeatEstimate(config.heat_source)
        self._defrost_hold = DefrostHold()
        self.grid = GridSignals(config)
        self._read_s = nan
        # How long each window contact has been open.
        self.open_s = {e: 0.0 for zone in config.zones for e in zone.window_entities}

    def thermometers(self) -> Iterator[Thermometer]:
        """Every room, floor and outdoor sensor."""
        for room in self.rooms:
            yield from room
        yield from filter(None, (*self._floors, self._outdoor))

    def channels(self) -> Iterator[Channel]:
        """Every entity that gives a number."""
        yield from (thermometer.channel for thermometer in self.thermometers())
        yield from self.water.channels()
        if self._sun:
            yield self._sun

    @property
    def entity_ids(self) -> tuple[str, ...]:
        """Every entity that `read` asks for."""
        numbers = (source.entity_id for source in self.channels())
        others = (self._setpoint_entity, *self.open_s, *self._valves, *self._decoder.entity_ids)
        return tuple(dict.fromkeys(filter(None, (*numbers, *others, *self.grid.entity_ids))))

    def read(
        self,
        time_s: float,
        get_state: GetState,
        activity: Activity | None = None,
        nodes: Mapping[str, Node] | None = None,
        in_control: bool = False,
        forecast_c: float = nan,
        backup_heater: bool = False,
    ) -> Sample:
        """Read every entity. `nodes` is what the radio networks know, by entity id."""
        elapsed_s = time_s - self._read_s
        elapsed_s = min(elapsed_s, _MAX_ELAPSED_S) if elapsed_s > 0 else 0.0
        self._read_s = time_s
        activity = activity or self._decoder.decode(get_state)

        def read_c(thermometer: Thermometer | None) -> float:
            if thermometer is None:
                return nan
            return thermometer.read(time_s, elapsed_s, get_state, nodes or {})

        setpoint = get_state(self._setpoint_entity) if self._setpoint_entity else None
        setpoint_c = units.setpoint_c(setpoint, self._default_unit)
        water = self.water.read(time_s, elapsed_s, get_state, activity, setpoint_c, in_control)
        defrosting = activity is Activity.DEFROST
        outdoor_c = self._defrost_hold.outdoor_c(read_c(self._outdoor), defrosting, elapsed_s)
        if self._outdoor:
            outdoor_c = self._outdoor.checked(outdoor_c, forecast_c, elapsed_s)
        rooms_c, floors_c = [], []
        for room, floor in zip(self.rooms, self._floors, strict=True):
            # The air and the floor of a zone are each other's second source.
            floor_c = read_c(floor)
            air_c = [t.checked(read_c(t), floor_c, elapsed_s) for t in room]
            rooms_c.append(room_mean_c(room, air_c, elapsed_s))
            floors_c.append(floor.checked(floor_c, rooms_c[-1], elapsed_s) if floor else nan)
        sample = Sample(
            time_s=time_s,
            room_c=tuple(rooms_c),
            floor_c=tuple(floors_c) if any(self._floors) else (),
            outdoor_c=outdoor_c,
            ghi_w_m2=self._sun.read(time_s, get_state) if self._sun else nan,
            supply_c=water.supply_c,
            return_c=water.return_c,
            heat_kw=water.heat_kw,
            heat_is_late=water.heat_is_late,
            power_kw=water.power_kw,
            setpoint_c=setpoint_c,
            activity=activity,
            window_open=self._windows(get_state, elapsed_s),
            valve_open=self._read_valves(get_state),
            locked_out=self.grid.locked_out(get_state),
            power_limit_kw=self.grid.power_limit_kw(get_state),
            backup_heater=backup_heater,
        )
        return self._estimate.fill(sample, water.coarse_power_kw)

    def _read_valves(self, get_state: GetState) -> tuple[bool, ...]:
        """A silent valve has stayed as it was. Before it was fitted, its loop was open."""
        self._valve_open = tuple(
            units.is_open(state) or (was_open and not units.is_shut(state))
            for state, was_open in zip(map(get_state, self._valves), self._valve_open, strict=True)
        )
        return self._valve_open

    def _windows(self, get_state: GetState, elapsed_s: float) -> tuple[bool, ...]:
        if not self.open_s:
            return ()
        airing = set()
        for entity_id, open_s in self.open_s.items():
            is_open = units.is_open(get_state(entity_id))
            self.open_s[entity_id] = open_s + elapsed_s if is_open else 0.0
            if is_open and self.open_s[entity_id] <= MAX_AIRING_S:
                airing.add(entity_id)
        return tuple(not airing.isdisjoint(zone.window_entities) for zone in self._zones)

    def expect(self, changes_k: Sequence[float]) -> None:
        """Note how far the model expects each room to move in the coming step."""
        for room, change_k in zip(self.rooms, changes_k, strict=True):
            for thermometer in room:
                thermometer.habits.expect(change_k)

    def learn_from(self, past: SampleReader) -> None:
        """Take over the habits seen by a reader of the same entities' past."""
        for mine, theirs in zip(self.thermometers(), past.thermometers(), strict=True):
            mine.habits.learn_from(theirs.habits)
        if not any(self.water.problems()):
            self.water.restore(past.water.to_dict())

    def to_dict(self) -> dict[str, Any]:
        """What was learned of each sensor, by entity id, and of the water side as a whole."""
        return {"water": self.water.to_dict()} | {
            t.channel.entity_id: {
                **t.habits.to_dict(),
                "offset_k": None if isnan(t.offset_k) else t.offset_k,
                "contradicted": t.second_opinion.to_dict(),
                "shown_s": None if isnan(t.channel.shown_s) else t.channel.shown_s,
            }
            for t in self.thermometers()
        }

    def restore(self, stored: Mapping[str, Any]) -> None:
        """Read what `to_dict` wrote. Sensors that are new start afresh."""
        self.water.restore(stored.get("water"))
        for thermometer in self.thermometers():
            if (learned := stored.get(thermometer.channel.entity_id)) is not None:
                thermometer.habits.restore(learned)
                thermometer.offset_k = units.number(learned["offset_k"])
                thermometer.second_opinion.restore(learned.get("contradicted"))
                shown_s = units.number(learned.get("shown_s"))
                thermometer.channel.resume(units.number(learned["value_c"]), shown_s)
