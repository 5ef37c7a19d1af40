"""How a request to the server fails."""

from __future__ import annotations


class InfluxError(Exception):
    """The server could not be reached or could not serve; trying again may work."""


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


def error_for(status: int, body: object) -> InfluxError:
    """The error that an HTTP status stands for."""
    text = body.decode(errors="replace") if isinstance(body, bytes) else str(body)
    return _BY_STATUS.get(status, InfluxError)(f"HTTP {status}: {' '.join(text.split()):.200}")
