"""A client for BOPTEST's REST API, version 0.9.0."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from select import select
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from custom_components.kh_budget_mpc.control.units import Array

from .plant import SCENARIO_KEYS, TWIN_SERVER, PlantError

# Warming up a real FMU for a week takes minutes, and BOPTEST itself gives up after twenty.
SIMULATION_TIMEOUT_S = 1200.0
REQUEST_TIMEOUT_S = 120.0
_BRIEF_TIMEOUT_S = 10.0


class Client:
    """A `Plant` on a server. It holds one of the server's workers until `stop`."""

    def __init__(self, url: str, case_name: str, timeout_s: float = REQUEST_TIMEOUT_S) -> None:
        parts = urlsplit(url)
        connection = HTTPSConnection if parts.scheme == "https" else HTTPConnection
        self._connection = connection(parts.hostname or "", parts.port)
        self._address = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        self._base = parts.path.rstrip("/")
        self._timeout_s = timeout_s
        self._case_name = case_name
        self._server = ""
        self._step_s: float | None = None
        self._test_id: str | None = None
        try:
            selected = self._request("POST", f"/testcases/{quote(case_name)}/select", {}, timeout_s)
            if not isinstance(selected, dict) or not isinstance(selected.get("testid"), str):
                raise PlantError(f"{self._address} gave no test id: is it BOPTEST?", None)
        except BaseException:
            self._connection.close()
            raise
        self._test_id = quote(selected["testid"], safe="")

    @property
    def label(self) -> str:
        """What this is, for reports."""
        kind = "twin of" if self._server.startswith(TWIN_SERVER) else "BOPTEST's"
        return f"{kind} {self._case_name}, served at {self._address}"

    def initialize(self, start_time_s: float, warmup_s: float) -> dict[str, float]:
        """Restart, warm up under built-in control, and give every point at the start."""
        body = {"start_time": start_time_s, "warmup_period": warmup_s}
        return self._mapping("PUT", "initialize", body, SIMULATION_TIMEOUT_S)

    def set_scenario(self, scenario: Mapping[str, Any]) -> dict[str, Any]:
        """Set the scenario keys. Uncertainty keys and the seed are cleared when left out."""
        # BOPTEST's test case reads every key, and only its worker supplies missing ones.
        body = {**dict.fromkeys(SCENARIO_KEYS), **scenario}
        return self._mapping("PUT", "scenario", body, SIMULATION_TIMEOUT_S)

    def set_step(self, step_s: float) -> None:
        """Set how far `advance` goes."""
        if step_s != self._step_s:
            self.call("PUT", "step", {"step": step_s})
            self._step_s = step_s

    def advance(self, inputs: Mapping[str, float]) -> dict[str, float]:
        """Hold the inputs for a step, and give every point at its end; nothing past the end."""
        long = (self._step_s or 0) > 3600
        return self._mapping("POST", "advance", inputs, SIMULATION_TIMEOUT_S if long else None)

    def forecast(
        self, names: Sequence[str], horizon_s: float, interval_s: float
    ) -> dict[str, Array]:
        """The points and "time" from now on, both ends included."""
        return self._series("forecast", names, {"horizon": horizon_s, "interval": interval_s})

    def results(self, names: Sequence[str], start_s: float, final_s: float) -> dict[str, Array]:
        """The points and "time" every 30 s, both ends included."""
        return self._series("results", names, {"start_time": start_s, "final_time": final_s})

    def kpis(self) -> dict[str, float | None]:
        """The scores since the start."""
        return self._mapping("GET", "kpi")

    def stop(self) -> None:
        """Free the worker. This runs while other errors unwind, so it raises none of its own."""
        test_id, self._test_id = self._test_id, None
        # An interrupted request leaves the connection half used.
        self._connection.close()
        if test_id is not None:
            with suppress(PlantError):
                self._request("PUT", f"/stop/{test_id}", {}, min(_BRIEF_TIMEOUT_S, self._timeout_s))
            self._connection.close()

    def call(
        self,
        method: str,
        endpoint: str,
        body: Mapping[str, Any] | None = None,
        timeout_s: float | None = None,
    ) -> Any:
        """The payload of any endpoint of this test, such as `call("GET", "inputs")`."""
        if self._test_id is None:
            raise PlantError("the test has been stopped", None)
        path = f"/{endpoint}/{self._test_id}"
        reply = self._request(method, path, body, timeout_s or self._timeout_s)
        if not isinstance(reply, dict) or "payload" not in reply:
            raise PlantError(f"{self._address} answered {endpoint} without a payload", None)
        return reply["payload"]

    def _mapping(
        self,
        method: str,
        endpoint: str,
        body: Mapping[str, Any] | None = None,
        timeout_s: float | None = None,
    ) -> dict[str, Any]:
        payload = self.call(method, endpoint, body, timeout_s) or {}
        if not isinstance(payload, dict):
            raise PlantError(f"{self._address} answered {endpoint} with no points", None)
        return payload

    def _series(
        self, endpoint: str, names: Sequence[str], body: Mapping[str, float]
    ) -> dict[str, Array]:
        # BOPTEST cuts a series to the window once for each time that it is named, "time" included.
        once = [name for name in dict.fromkeys(names) if name != "time"]
        payload = self._mapping("PUT", endpoint, {"point_names": once, **body})
        try:
            return {name: np.array(payload[name], dtype=float) for name in ("time", *names)}
        except (KeyError, TypeError, ValueError) as error:
            raise PlantError(f"{self._address} gave no usable {endpoint}: {error}", None) from error

    def _request(
        self, method: str, path: str, body: Mapping[str, Any] | None, timeout_s: float
    ) -> Any:
        """Never repeated after a failure: a second `advance` would move the plant twice."""
        connection, what = self._connection, f"{method} /{path.split('/')[1]}"
        content = None if body is None else json.dumps(dict(body)).encode()
        try:
            self._connect()
            connection.sock.settimeout(timeout_s)
            headers = {"Content-Type": "application/json"}
            connection.request(method, self._base + path, content, headers)
            response = connection.getresponse()
            text = response.read().decode("utf-8", "replace")
        except (OSError, HTTPException, UnicodeError) as error:
            connection.close()
            late = isinstance(error, TimeoutError)
            cause = "no answer in time" if late else str(error) or type(error).__name__
            raise PlantError(f"BOPTEST at {self._address}, {what}: {cause}", None) from error
        self._server = response.getheader("Server", "")
        try:
            reply = json.loads(text)
        except ValueError:
            reply = text
        if response.status != 200:
            message = f"BOPTEST at {self._address} refused {what} ({response.status})"
            raise PlantError(f"{message}: {_cause(reply) or response.reason}", response.status)
        return reply

    def _connect(self) -> None:
        """The real server drops a connection that idles for five seconds, as while we fit."""
        connection = self._connection
        if connection.sock is not None and select([connection.sock], [], [], 0)[0]:
            connection.close()
        if connection.sock is None:
            connection.timeout = min(_BRIEF_TIMEOUT_S, self._timeout_s)
            connection.connect()


def _cause(reply: Any) -> str:
    """One line from any of the error forms: the envelope, a list of errors, or plain text."""
    if isinstance(reply, dict) and isinstance(reply.get("errors"), list):
        errors = reply["errors"]
        reply = "; ".join(str(e.get("msg", e) if isinstance(e, dict) else e) for e in errors)
    elif isinstance(reply, dict) and "message" in reply:
        detail = reply.get("payload")
        reply = f"{reply['message']}: {detail}" if isinstance(detail, str) else reply["message"]
    printable = "".join(c if c.isprintable() else " " for c in str(reply)[:300])
    return " ".join(printable.split())
