"""Prepares the demo's config folder, and starts and stops its hub."""

from __future__ import annotations

import fcntl
import json
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.errors import InputError
from simulation_harness.hub import config_dir as folder
from simulation_harness.hub.api import Api
from simulation_harness.hub.environment import hub_python
from simulation_harness.hub.launch import run_job
from simulation_harness.hub.process import HubProcess
from simulation_harness.progress import say

from .house import SavedHouse, new_site, utc_offset_h

USERNAME = "demo"
HISTORY_DAYS, LIVED_DAYS = 4, 3
# After a pause longer than this, the cards would show a gap.
_PAUSE_S = 3600
_LOCK, _LOGIN = "demo.lock", "demo_login.json"


class FolderInUseError(InputError):
    """Another demo is running in this config folder."""


class Demo:
    """A demo hub. `api` is logged in after `start`."""

    def __init__(self, config_dir: Path, port: int, password: str) -> None:
        self.config_dir = config_dir
        self.username, self.password = USERNAME, password
        self.process = HubProcess(hub_python(), config_dir, port)
        self.url = self.process.url
        self.api = Api(self.url)

    @property
    def weather_url(self) -> str:
        """The Open-Meteo stand-in that knows the simulated house's weather."""
        return f"http://{folder.LOOPBACK}:{SavedHouse.load(self.config_dir).weather_port}"

    def start(self) -> None:
        """Start Home Assistant, and wait until it has loaded everything."""
        self.process.start()
        self.api.tokens = {}
        self.api.log_in(self.username, self.password)
        self.process.wait_until_running(self.api)


@contextmanager
def running_demo(
    config_dir: Path, port: int = 0, *, fresh: bool = False, empty: bool = False
) -> Iterator[Demo]:
    """A started demo, which carries on from the folder's last one unless `fresh`.

    An `empty` one has no controller, so that setting one up can be tried. It always starts afresh.
    """
    config_dir = config_dir.absolute()
    folder.free_port(port)
    with _claimed(config_dir):
        python = hub_python()
        saved = None if fresh or empty else _saved_house(config_dir)
        if saved is None:
            _begin(python, config_dir, empty)
        else:
            _resume(python, config_dir, saved)
        password = json.loads((config_dir / _LOGIN).read_text("utf-8"))["password"]
        demo = Demo(config_dir, folder.free_port(port), password)
        say("Starting Home Assistant (the first time, it installs more packages)")
        try:
            demo.start()
            yield demo
        finally:
            demo.process.stop()


@contextmanager
def _claimed(config_dir: Path) -> Iterator[None]:
    try:
        config_dir.mkdir(parents=True, exist_ok=True)
        if not (config_dir / _LOCK).exists() and any(config_dir.iterdir()):
            raise InputError(f"{config_dir} holds files that are not a demo's; choose an empty one")
        lock = (config_dir / _LOCK).open("w")
    except OSError as error:
        raise InputError(f"cannot use the folder {config_dir}: {error.strerror}") from error
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FolderInUseError(f"another demo is running in {config_dir}") from None
        yield


def _saved_house(config_dir: Path) -> SavedHouse | None:
    try:
        return SavedHouse.load(config_dir)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot read the demo in {config_dir} ({error}); --fresh starts a new one"
        ) from error


def _install(config_dir: Path, component: str = "component") -> None:
    folder.install_integration(config_dir)
    folder.install_simulated_house(config_dir, f"{__package__}.{component}")


def _begin(python: Path, config_dir: Path, empty: bool) -> None:
    for path in config_dir.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif path.name != _LOCK:
            path.unlink()
    _install(config_dir, "newcomer" if empty else "component")
    folder.write_configuration(config_dir, utc_offset_h(), history={}, logbook={})
    folder.skip_onboarding(config_dir)
    login = {"username": USERNAME, "password": secrets.token_hex(6)}
    (config_dir / _LOGIN).touch(0o600)
    (config_dir / _LOGIN).write_text(json.dumps(login), "utf-8")
    site = new_site(HISTORY_DAYS if empty else HISTORY_DAYS + LIVED_DAYS)
    payload = login | {"house": asdict(SavedHouse.of(site, 0)), "history_days": HISTORY_DAYS}
    _live(python, config_dir, "newcomer:begin" if empty else "past:begin", site.time_s, payload)


def _resume(python: Path, config_dir: Path, saved: SavedHouse) -> None:
    _install(config_dir)
    now_s = int(time.time()) // 60 * 60
    if now_s - saved.time_s > _PAUSE_S:
        _live(
            python, config_dir, "past:catch_up", max(saved.time_s, now_s - LIVED_DAYS * DAY_S), None
        )


def _live(python: Path, config_dir: Path, job: str, start_s: int, payload: object) -> None:
    target = f"{__package__}.{job}"
    run_job(
        python,
        config_dir,
        {"target": target, "start_s": start_s, "payload": payload, "skip_pip": False},
    )
