"""Faults of the hot water tank. Each begins with a boost, so that it meets a run of ours."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from homeassistant.exceptions import HomeAssistantError

from .faults import Scene

_LEGIONELLA_TARGET_C = 56.0


def _boost(scene: Scene) -> Iterator[None]:
    if scene.home.loaded and not scene.home.curve_unit:
        # It is refused while another fault has the mode off.
        with suppress(HomeAssistantError):
            scene.home.choose("water_heater", "set_operation_mode", operation_mode="boost")
    yield from scene.wait(0, 12)


def tank_reading_wrong(scene: Scene) -> Iterator[None]:
    """The probe's reading is missing, stuck high or low, or a spike."""
    yield from _boost(scene)
    tank = scene.home.ftc.tank.tank
    tank.shown_c = scene.random.choice([0.0, 25.0, 54.0, 85.0, tank.probe_c])
    scene.note(tank.shown_c)
    yield from scene.wait(10, 180)
    tank.shown_c = None


def tank_writes_rejected(scene: Scene) -> Iterator[None]:
    """The controller drops the target, the calls for a run, or both."""
    ftc = scene.home.ftc
    settings = scene.random.choice(
        [{"tank_target_c"}, {"tank_started", "tank_forced"}, {"tank_target_c", "tank_forced"}]
    )
    scene.note(sorted(settings))
    ftc.rejects |= settings
    yield from _boost(scene)
    yield from scene.wait(10, 90)
    ftc.rejects -= settings


def legionella_automation(scene: Scene) -> Iterator[None]:
    """An automation raises the target for a hot run, and then puts back what it found."""
    ftc = scene.home.ftc
    yield from _boost(scene)
    found_c, ftc.tank_target_c = ftc.tank_target_c, _LEGIONELLA_TARGET_C
    ftc.tank.legionella = True
    scene.home.publish()
    while ftc.tank.legionella:
        yield
    ftc.tank_target_c = found_c


def dead_hub(scene: Scene) -> Iterator[None]:
    """The power goes, perhaps as a run is called for, and the household is slow to notice."""
    yield from _boost(scene)
    scene.home.crash()
    yield from scene.wait(12 * 60, 36 * 60)
    scene.home.start()
    yield from scene.wait(2, 5)
