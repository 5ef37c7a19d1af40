"""Faults of the hub itself. A round has at most one of these."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

from simulation_harness.hub.config_dir import DOMAIN

from .faults import Scene


def restart(scene: Scene) -> Iterator[None]:
    """A clean stop, at any minute."""
    _stop(scene)
    yield from _start_again(scene)


def crash(scene: Scene) -> Iterator[None]:
    """The power goes."""
    scene.referee.check_account()
    scene.home.crash()
    yield from _start_again(scene)


def store_damaged(scene: Scene) -> Iterator[None]:
    """After a crash, one of the integration's files is cut short, garbled or from the future."""
    scene.referee.check_account()
    scene.home.crash()
    files = sorted(scene.home.storage.glob(f"{DOMAIN}.*"))
    path = scene.random.choice([path for path in files if "unreadable" not in path.name])
    damaged = _damage(scene, path)
    if scene.referee.lever and path.suffix == ".restore":
        scene.referee.lever.record_was_lost()
    yield from _start_again(scene)
    kept = (other for other in scene.home.storage.glob(f"{path.name}?*"))
    if not any(other.read_bytes() == damaged for other in kept):
        scene.referee.violation("an unreadable store was not kept aside")


def reload(scene: Scene) -> Iterator[None]:
    """The user reloads the entry."""
    home, referee = scene.home, scene.referee
    since_s, prohibited = home.site.time_s, home.ftc.prohibited
    referee.check_account()
    home.run(home.hass.config_entries.async_reload(home.entry.entry_id))
    referee.expect_released(since_s, prohibited, "on a reload")
    referee.check_account()
    yield from scene.wait(1, 5)


def handed_back(scene: Scene) -> Iterator[None]:
    """The user chooses shadow or off for a while."""
    home = scene.home
    since_s, prohibited = home.site.time_s, home.ftc.prohibited
    home.choose("select", "select_option", option=scene.random.choice(["shadow", "off"]))
    scene.referee.expect_released(since_s, prohibited, "on leaving active mode")
    yield from scene.wait(1, 40)
    home.choose("select", "select_option", option="active")


def clock_jump(scene: Scene) -> Iterator[None]:
    """The hub's clock is wrong, until the time server corrects it."""
    jump_s = scene.random.choice([-1, 1]) * scene.random.choice([97, 3600, 3 * 3600, 86400, 3e7])
    scene.note(f"{jump_s:+.0f} s")
    scene.home.clock.now_s += jump_s
    yield from scene.wait(2, 45)
    scene.home.clock.now_s -= jump_s


def _stop(scene: Scene) -> None:
    home = scene.home
    since_s, prohibited = home.site.time_s, home.ftc.prohibited
    scene.referee.check_account()
    reachable = scene.referee.can_release
    home.stop()
    if prohibited and reachable:
        scene.referee.counts["prohibits_to_release"] += 1
        if home.ftc.prohibited or not home.ftc.written("prohibit", since_s):
            scene.referee.violation("the prohibit was not released at a clean stop")


def _start_again(scene: Scene) -> Iterator[None]:
    """Half the time the devices' integrations load minutes after ours."""
    home = scene.home
    yield from scene.wait(1, 30)
    since_s, prohibited = home.site.time_s, home.ftc.prohibited
    late = scene.random.random() < 0.5
    home.start(devices=not late)
    scene.referee.check_account()
    if late:
        scene.note("late entities")
        yield from scene.wait(1, 10)
        home.run(home.devices.async_attach(home.hass))
    scene.referee.expect_released(since_s, prohibited, "at the next start")


def _damage(scene: Scene, path: Path) -> bytes:
    content = path.read_bytes()
    versions = {
        "truncated": content[: scene.random.randrange(len(content) - 2)],
        "garbled": scene.random.randbytes(len(content)),
        "newer": json.dumps(json.loads(content) | {"version": 99}).encode(),
    }
    how = scene.random.choice(list(versions))
    scene.note(f"{how} {path.suffix}")
    path.write_bytes(versions[how])
    return versions[how]
