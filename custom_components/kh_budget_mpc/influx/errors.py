"""How a request to the server fails."""

from __future__ import annotations

import re
from collections.abc import Iterable


class InfluxError(Exception):
    """The server could not be reached or could not serve; trying again may work."""

    # Whether the answer seems to come from another kind of server, as it does on a wrong port.
    foreign = False

    @property
    def summary(self) -> str:
        """The message without the server's own words, which may name a bucket, user or zone."""
        return str(self).partition(":")[0]


class AuthError(InfluxError):
    """The credentials are wrong, or do not allow this."""


class NotFoundError(InfluxError):
    """There is no such bucket, database or organisation."""


class RejectedError(InfluxError):
    """The server will never take this request, as when a point is older than it keeps."""


_BY_STATUS = {
    400: RejectedError,
    401: AuthError,
    403: AuthError,
    404: NotFoundError,
    413: RejectedError,
    422: RejectedError,
}
# Versions 1 and 2 name themselves in a header. Version 3 and the cloud are told by their JSON.
_OWN_HEADERS = ("x-influxdb-", "x-platform-error-code")
_OWN_WORDS = re.compile(r"\s*\{.*(bucket|database|organization|auth|token)", re.I | re.S)
# Enough for InfluxDB's own message, and not for a whole error page.
_QUOTED_CHARACTERS = 200


def error_for(status: int, body: object, headers: Iterable[str] | None = None) -> InfluxError:
    """The error that an HTTP status stands for. `headers` are the names of the answer's."""
    text = body.decode(errors="replace") if isinstance(body, bytes) else str(body)
    text = " ".join(text.split())[:_QUOTED_CHARACTERS]
    error = _BY_STATUS.get(status, InfluxError)(f"HTTP {status}: {text}")
    named = headers is None or any(name.lower().startswith(_OWN_HEADERS) for name in headers)
    error.foreign = not (named or _OWN_WORDS.match(text))
    return error
