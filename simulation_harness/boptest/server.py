"""The twins' HTTP server. It listens on loopback only."""

from __future__ import annotations

import json
import sys
import traceback
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qs, urlsplit

from ..errors import InputError
from .api import IDLE_LIMIT_S, Api, Reply, envelope
from .plant import TWIN_SERVER, PlantError

MAX_BODY_BYTES = 1_000_000


class Server(ThreadingHTTPServer):
    """Port 0 takes any free port; `url` says which."""

    def __init__(self, api: Api, port: int) -> None:
        self.api = api
        if not 0 <= port <= 65535:
            raise InputError(f"--port must be from 0 to 65535, not {port}")
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise InputError(f"cannot listen on port {port}: {error.strerror}") from error
        self.url = f"http://127.0.0.1:{self.server_port}"

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A client that hangs up is no fault of ours."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


def _form(text: str) -> dict[str, Any]:
    return {key: values if len(values) > 1 else values[0] for key, values in parse_qs(text).items()}


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    timeout = IDLE_LIMIT_S
    # An episode is thousands of small replies, and Nagle's algorithm would delay each by 40 ms.
    disable_nagle_algorithm = True

    def version_string(self) -> str:
        return TWIN_SERVER

    def log_message(self, format: str, *args: Any) -> None:
        pass

    def do_GET(self) -> None:
        try:
            reply = self.server.api.handle(self.command, urlsplit(self.path).path, self._body())
        except PlantError as error:
            reply = envelope(error.status or 400, "Bad Request", str(error))
        except Exception as error:
            traceback.print_exc()
            reply = envelope(500, f"The twin failed: {error}")
        self._send(reply)

    do_PUT = do_POST = do_DELETE = do_GET  # noqa: N815

    def _body(self) -> dict[str, Any]:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or "Transfer-Encoding" in self.headers:
            self.close_connection = True
            raise PlantError("Give the body's Content-Length.", 411)
        if len(length) > 9 or int(length) > MAX_BODY_BYTES:
            self.close_connection = True
            raise PlantError(f"A body may have at most {MAX_BODY_BYTES} bytes.", 413)
        text = self.rfile.read(int(length)).decode("utf-8", "replace").strip()
        # Older BOPTEST examples send forms, and curl calls JSON a form unless told otherwise.
        if "urlencoded" in self.headers.get("Content-Type", "") and not text.startswith("{"):
            return _form(text)
        try:
            body = json.loads(text or "{}")
        except (ValueError, RecursionError) as error:
            raise PlantError(f"The body is not JSON: {error}") from error
        if not isinstance(body, dict):
            raise PlantError("The body must be a JSON object.")
        return body

    def _send(self, reply: Reply) -> None:
        status, content = reply
        kind = "text/plain" if isinstance(content, bytes) else "application/json"
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(data)))
        if self.close_connection:
            self.send_header("Connection", "close")
        self.end_headers()
        self.wfile.write(data)
