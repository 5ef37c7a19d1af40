"""Home Assistant's REST API, on loopback."""

from __future__ import annotations

import json
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from simulation_harness.errors import RunError

# Starting a config flow may first install the integration's packages.
_TIMEOUT_S = 300


class ApiError(RunError):
    """The hub did not answer, or refused."""


class Api:
    """Calls as one user, once logged in."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.tokens: dict[str, Any] = {}
        self._opener = build_opener(ProxyHandler({}))

    def log_in(self, username: str, password: str) -> None:
        """Log in as a browser does."""
        client = {"client_id": f"{self.url}/"}
        start = client | {"handler": ["homeassistant", None], "redirect_uri": f"{self.url}/"}
        flow = self.post("/auth/login_flow", start)
        login = client | {"username": username, "password": password}
        result = self.post(f"/auth/login_flow/{flow['flow_id']}", login)
        if "result" not in result:
            raise ApiError(f"the hub refused the login: {result.get('errors')}")
        self.redeem(result["result"])

    def redeem(self, code: str) -> None:
        """Exchange an authorisation code for tokens."""
        grant = {"client_id": f"{self.url}/", "grant_type": "authorization_code", "code": code}
        self.tokens = self._send("POST", "/auth/token", urlencode(grant).encode())

    def get(self, path: str) -> Any:
        """The decoded answer."""
        return self._send("GET", path)

    def post(self, path: str, body: object) -> Any:
        """Send JSON."""
        return self._send("POST", path, json.dumps(body).encode(), "application/json")

    def delete(self, path: str) -> Any:
        """Delete, for example, a config entry."""
        return self._send("DELETE", path)

    def state(self, entity_id: str) -> str:
        """An entity's state."""
        return str(self.get(f"/api/states/{entity_id}")["state"])

    def call(self, action: str, *, response: bool = False, **data: Any) -> Any:
        """Perform `domain.action`, and return its response if asked to."""
        path = f"/api/services/{action.replace('.', '/')}"
        if response:
            return self.post(f"{path}?return_response", data)["service_response"]
        return self.post(path, data)

    def _send(self, method: str, path: str, body: bytes | None = None, kind: str = "") -> Any:
        headers = {"Content-Type": kind} if kind else {}
        if self.tokens:
            headers["Authorization"] = f"Bearer {self.tokens['access_token']}"
        request = Request(self.url + path, body, headers, method=method)
        try:
            with self._opener.open(request, timeout=_TIMEOUT_S) as answer:
                text = answer.read().decode()
                is_json = answer.headers.get_content_type() == "application/json"
        except HTTPError as error:
            with error:
                detail = error.read().decode(errors="replace")[:300]
            raise ApiError(f"{method} {path} gave {error.code}: {detail}") from error
        except OSError as error:
            raise ApiError(f"{method} {path} failed: {error}") from error
        return json.loads(text) if is_json else text
