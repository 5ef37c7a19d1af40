"""BOPTEST's REST routes over the twins, apart from HTTP itself."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock
from typing import Any
from uuid import uuid4

from custom_components.kh_budget_mpc.control.units import Array

from ..outside.climate import load_climate
from .case import Case, Point
from .plant import PlantError
from .twin import Twin

VERSION = "0.9.0"
MAX_TESTS = 16
IDLE_LIMIT_S = 900.0
_MEMORY_DAYS = 380

Body = Mapping[str, Any]
# A status, and either JSON values or, as bytes, plain text.
Reply = tuple[int, Any]


def envelope(status: int, message: str, payload: Any = None) -> Reply:
    """The form that most replies have."""
    return status, {"status": status, "message": message, "payload": payload}


def _required(body: Body, *keys: str) -> list[Any]:
    if missing := [key for key in keys if body.get(key) is None]:
        raise PlantError("Bad Request", payload=f"The request has no {missing[0]}.")
    return [body[key] for key in keys]


def _series(read: Callable[..., dict[str, Array]], body: Body, *keys: str) -> dict[str, Any]:
    names, *numbers = _required(body, "point_names", *keys)
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise PlantError("point_names must be a list of names.")
    return {name: values.tolist() for name, values in read(names, *numbers).items()}


def _described(points: Mapping[str, Point], *, limits: bool = True) -> dict[str, Any]:
    return {
        name: {"Unit": point.unit, "Description": point.description}
        | ({"Minimum": point.minimum, "Maximum": point.maximum} if limits else {})
        for name, point in points.items()
    }


def _initialize(twin: Twin, body: Body) -> Any:
    start_time, warmup_period = _required(body, "start_time", "warmup_period")
    return twin.initialize(start_time, warmup_period, body.get("final_time"))


def _set_step(twin: Twin, body: Body) -> dict[str, float]:
    twin.set_step(*_required(body, "step"))
    return {"step": twin.step_s}


_ROUTES: dict[tuple[str, str], Callable[[Twin, Body], Any]] = {
    ("GET", "name"): lambda twin, _: {"name": twin.case.name},
    ("GET", "version"): lambda _twin, _: {"version": VERSION},
    ("GET", "inputs"): lambda twin, _: _described(twin.inputs),
    ("GET", "measurements"): lambda twin, _: _described(twin.measurements),
    ("GET", "forecast_points"): lambda twin, _: _described(twin.forecast_points, limits=False),
    ("GET", "step"): lambda twin, _: twin.step_s,
    ("PUT", "step"): _set_step,
    ("PUT", "initialize"): _initialize,
    ("GET", "scenario"): lambda twin, _: twin.scenario,
    ("PUT", "scenario"): Twin.set_scenario,
    ("POST", "advance"): Twin.advance,
    ("PUT", "forecast"): lambda twin, body: _series(twin.forecast, body, "horizon", "interval"),
    ("PUT", "results"): lambda twin, body: _series(twin.results, body, "start_time", "final_time"),
    ("GET", "kpi"): lambda twin, _: twin.kpis(),
}


@dataclass
class _Test:
    twin: Twin
    used_s: float
    lock: Lock = field(default_factory=Lock)


class Api:
    """The running tests. Safe to call from several threads."""

    def __init__(
        self,
        cases: Mapping[str, Case],
        data_dir: Path | None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._cases = cases
        self._clock = clock
        self.climates = {name: load_climate(case.city, data_dir) for name, case in cases.items()}
        self.tests: dict[str, _Test] = {}
        self._lock = Lock()

    def handle(self, method: str, path: str, body: Body) -> Reply:
        """Answer one request."""
        self._drop_idle()
        match method, path.strip("/").split("/"):
            case "GET", ["testcases"]:
                return 200, [{"testcaseid": name} for name in self._cases]
            case "GET", ["version"]:
                return envelope(200, "Twins behind BOPTEST's API.", {"version": VERSION})
            case "POST", ["testcases", name, "select"] if name in self._cases:
                return self._select(name)
            case _, [endpoint, test_id] if (method, endpoint) in (
                *_ROUTES,
                ("GET", "status"),
                ("PUT", "stop"),
            ):
                return self._on_test(method, endpoint, test_id, body)
        return 404, b"Not Found"

    def _drop_idle(self) -> None:
        with self._lock:
            for test_id, test in list(self.tests.items()):
                if self._clock() - test.used_s > IDLE_LIMIT_S and not test.lock.locked():
                    del self.tests[test_id]

    def _select(self, name: str) -> Reply:
        with self._lock:
            if len(self.tests) >= MAX_TESTS:
                return envelope(503, f"All {MAX_TESTS} twins are in use. Stop a test first.")
            test_id = str(uuid4())
            twin = Twin(self._cases[name], self.climates[name], _MEMORY_DAYS)
            self.tests[test_id] = _Test(twin, self._clock())
        return 200, {"testid": test_id}

    def _on_test(self, method: str, endpoint: str, test_id: str, body: Body) -> Reply:
        with self._lock:
            test = self.tests.pop(test_id, None) if endpoint == "stop" else self.tests.get(test_id)
        if test is None:
            error = {"value": test_id, "msg": "Invalid testid", "param": "testid"}
            return 400, {"errors": [error | {"location": "params"}]}
        if endpoint in ("stop", "status"):
            return 200, b"OK" if endpoint == "stop" else "Running"
        with test.lock:
            try:
                payload = _ROUTES[method, endpoint](test.twin, body)
            except PlantError as error:
                return envelope(error.status or 400, str(error), error.payload)
            finally:
                test.used_s = self._clock()
            notes = []
            if endpoint == "advance":
                notes = [f"WARNING: {warning}" for warning in test.twin.warnings]
                notes += [] if payload else ["The test period has ended."]
            return envelope(200, " ".join([f"Done by the {test.twin.label}.", *notes]), payload)
