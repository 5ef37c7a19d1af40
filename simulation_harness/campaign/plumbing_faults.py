"""Plumbing that comes between our setpoint and the heat for some hours, and then goes again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from simulation_harness.ecodan.plumbing import Plumbing

from .faults import Fault, Scene


def _fitted(scene: Scene, shortest_min: int, longest_min: int, **changes: Any) -> Iterator[None]:
    """Only these keys are put back, since another fault may have changed others."""
    heat_pump = scene.home.site.heat_pump
    scene.note(changes)
    heat_pump.plumbing = replace(heat_pump.plumbing, **changes)
    yield from scene.wait(shortest_min, longest_min)
    usual = {key: getattr(Plumbing(), key) for key in changes}
    heat_pump.plumbing = replace(heat_pump.plumbing, **usual)


def probes_elsewhere(scene: Scene) -> Iterator[None]:
    """A buffer tank or a header comes between our probes and the water that the unit regulates."""
    offset_k, per_kw = scene.random.choice([(5.0, 0.0), (2.0, 0.0), (-4.0, 0.0), (0.0, 0.5)])
    yield from _fitted(scene, 40, 180, probe_offset_k=offset_k, probe_offset_k_per_kw=per_kw)


def quiet_mode(scene: Scene) -> Iterator[None]:
    """The output is capped, on a unit that may have a backup heater."""
    most_kw, heater_kw = scene.random.choice([3.5, 6.0]), scene.random.choice([0.0, 3.0])
    all_day = {"quiet_from_h": 0.0, "quiet_to_h": 23.99}
    yield from _fitted(scene, 40, 180, quiet_max_kw=most_kw, backup_heater_kw=heater_kw, **all_day)


def heat_stopped_elsewhere(scene: Scene) -> Iterator[None]:
    """A wall thermostat, the radiator valves or a timer holds the heat back."""
    room_c = round(scene.home.site.comfort_c - 1, 1)
    ways = [{"wall_thermostat_c": room_c}, {"radiator_valves_c": room_c}, {"lock_out_to_h": 23.99}]
    yield from _fitted(scene, 30, 180, **scene.random.choice(ways))


def stays_on_curve(scene: Scene) -> Iterator[None]:
    """The unit shows our mode and our setpoint, and follows its curve."""
    yield from _fitted(scene, 30, 120, stays_on_curve=True)


PLUMBING_FAULTS: tuple[Fault, ...] = (
    probes_elsewhere,
    quiet_mode,
    heat_stopped_elsewhere,
    stays_on_curve,
)
