"""A round is up to three faults at once, and then the time that control takes to resume."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any

from simulation_harness.devices.ftc import ZoneMode
from simulation_harness.hub.clock import Clock

from . import faults as device
from . import hub_faults as hub
from . import tank_faults as tank
from .faults import Fault, Scene
from .home import LOWER_C, Home
from .plumbing_faults import PLUMBING_FAULTS, stays_on_curve
from .referee import Referee

DEVICE_FAULTS: tuple[Fault, ...] = (
    device.sensor_missing,
    device.sensor_spike,
    device.sensor_stuck,
    device.sensor_off,
    device.water_probes_at_25,
    device.whole_kilowatts,
    device.unit_changed,
    device.entity_renamed,
    device.entity_deleted,
    device.window_open,
    device.weather_service,
    device.outage,
    device.writes_rejected,
    device.calls_fail,
    device.rival_writer,
    device.mode_changed,
    device.prohibit_ignored,
    device.hot_water,
    *PLUMBING_FAULTS,
    tank.tank_reading_wrong,
    tank.tank_writes_rejected,
    tank.legionella_automation,
)
# These need a flow setpoint, a prohibit or a tank of ours.
_NOT_ON_A_CURVE = (
    device.rival_writer,
    device.prohibit_ignored,
    stays_on_curve,
    tank.tank_reading_wrong,
    tank.tank_writes_rejected,
    tank.legionella_automation,
)
HUB_FAULTS: tuple[Fault, ...] = (
    hub.restart,
    hub.crash,
    hub.store_damaged,
    hub.reload,
    hub.handed_back,
    hub.clock_jump,
)
# The longest pause after failed writes is six hours.
RESUME_WITHIN_MIN = 7 * 60
# Long enough for the account to gain a step, which shows that it is still being kept.
_STEADY_MIN = 17
# A cloud shows our last write up to a quarter of an hour late, and only then can it be undone.
_SHOWN_WITHIN_MIN = 17


def run_rounds(
    config_dir: Path, clock: Clock, profile: str, faults: int, seed: int, season: str = "spring"
) -> Any:
    """Inject at least `faults` faults into one home."""
    home = Home(config_dir, clock, profile, seed, season)
    referee = Referee(home)
    scene = Scene(home, referee, Random(f"{seed} {profile}"))
    home.install()
    logging.getLogger().addHandler(referee)
    kinds: Counter[str] = Counter()
    device_faults, hub_faults = _deal(scene, _device_faults(home)), _deal(scene, HUB_FAULTS)
    resumed = _resume(scene)
    while resumed and kinds.total() < faults:
        chosen = list(dict.fromkeys(next(device_faults) for _ in range(scene.random.randint(1, 2))))
        if scene.random.random() < 0.7:
            chosen.append(next(hub_faults))
        kinds.update(fault.__name__ for fault in chosen)
        referee.context = f"minute {referee.counts['minutes']}:"
        _vary_demand(scene)
        _play(scene, chosen)
        resumed = _resume(scene) or _resume_with_help(scene)
    if resumed:
        # It lasts a day, so it comes once and last. What the rooms then get is the stop's matter.
        kinds["dead_hub"] += 1
        referee.context = "dead_hub"
        for _ in tank.dead_hub(scene):
            home.minute()
            referee.check_tank()
    since_s, prohibited = home.site.time_s, home.ftc.prohibited
    home.choose("select", "select_option", option="off")
    referee.expect_released(since_s, prohibited, "at the end")
    for _ in range(_SHOWN_WITHIN_MIN):
        home.minute()
    for text in referee.tank.handed_back():
        referee.violation(text)
    for text in referee.lever.handed_back() if referee.lever else ():
        referee.violation(text)
    home.stop()
    return referee.summary() | {"kinds": kinds}


def _device_faults(home: Home) -> Sequence[Fault]:
    """Those that can happen in this home."""
    if not home.curve_unit:
        return DEVICE_FAULTS
    metered = home.devices.entities.keys() & {"heat_entity", "flow_entity"}
    left_out = _NOT_ON_A_CURVE if metered else (*_NOT_ON_A_CURVE, device.whole_kilowatts)
    return [*(fault for fault in DEVICE_FAULTS if fault not in left_out), device.lever_moved]


def _deal(scene: Scene, deck: Sequence[Fault]) -> Iterator[Fault]:
    """Every kind once in a random order, and again: even a short campaign meets many."""
    while True:
        yield from scene.random.sample(deck, len(deck))


def _minute(scene: Scene) -> None:
    scene.home.minute()
    scene.referee.minute()


def _vary_demand(scene: Scene) -> None:
    """The household comes and goes, so that faults meet both a run and a stop."""
    preset = scene.random.choice(["comfort", "away"])
    scene.home.choose("climate", "set_preset_mode", preset_mode=preset)
    scene.referee.warmth.lower_c = LOWER_C[preset]
    for _ in scene.wait(5, 25):
        _minute(scene)


def _play(scene: Scene, chosen: Sequence[Fault]) -> None:
    def delayed(fault: Fault) -> Iterator[None]:
        yield from scene.wait(0, 10)
        scene.note(f"/ {fault.__name__}")
        yield from fault(scene)

    done = object()
    under_way = [delayed(fault) for fault in chosen]
    while under_way := [fault for fault in under_way if next(fault, done) is not done]:
        scene.home.publish()
        _minute(scene)
    scene.home.publish()


def _resume(scene: Scene) -> bool:
    """Do nothing, until the integration has been in control for a while."""
    home, referee = scene.home, scene.referee
    steady_min = steps = minute = 0
    while minute < RESUME_WITHIN_MIN + _STEADY_MIN:
        _minute(scene)
        if referee.waits_for_writes:
            referee.counts["waited_for_writes"] += 1
        else:
            minute += 1
        steady_min = steady_min + 1 if _in_control(home) else 0
        if steady_min == 1:
            steps = referee.steps
        if steady_min == _STEADY_MIN:
            recovery_min = minute - _STEADY_MIN
            referee.longest_recovery_min = max(referee.longest_recovery_min, recovery_min)
            if referee.steps == steps:
                referee.violation("the account stood still")
            referee.check_account()
            return True
    standing = (home.text("state"), home.text("reason")) if home.loaded else home.entry.state
    referee.violation(f"control did not resume: {standing}, {home.ftc.mode.name}, {home.issues}")
    return False


def _resume_with_help(scene: Scene) -> bool:
    """The violation stands, but the remaining faults can still be tried."""
    scene.home.run(scene.home.hass.config_entries.async_reload(scene.home.entry.entry_id))
    scene.home.choose("select", "select_option", option="active")
    return _resume(scene)


def _in_control(home: Home) -> bool:
    """Controlling by its own word, and the heat pump is set as it says."""
    if not home.loaded or home.text("state") != "controlling":
        return False
    mode = ZoneMode.CURVE if home.curve_unit else ZoneMode.FLOW
    return home.ftc.mode is mode or home.text("reason") == "resting"
