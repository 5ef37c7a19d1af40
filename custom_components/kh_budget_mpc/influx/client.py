"""Writing through influxdb-client. All of it blocks, the import too: run it in an executor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .config import InfluxConfig, database_query
from .errors import InfluxError, error_for

_TIMEOUT_MS = 10_000

# The client's dictionary form: measurement, tags, fields and time in epoch seconds.
Point = dict[str, Any]


def write_points(config: InfluxConfig, points: Iterable[Point]) -> None:
    """Write the points, leaving out NaN fields, or raise InfluxError."""
    import influxdb_client
    from influxdb_client.rest import ApiException
    from urllib3.exceptions import HTTPError

    lines = (influxdb_client.Point.from_dict(point, "s").to_line_protocol() for point in points)
    body = "\n".join(filter(None, lines)).encode()
    # A step is 15 minutes after the last, so no connection would be worth keeping.
    with influxdb_client.InfluxDBClient(
        config.url, timeout=_TIMEOUT_MS, verify_ssl=config.verify_ssl
    ) as client:
        api = client.api_client
        api.default_headers.update(config.headers)
        try:
            try:
                influxdb_client.WriteService(api).post_write(
                    config.org or "-", config.bucket, body, precision="s"
                )
            except ApiException as error:
                # Servers before 1.8, such as Debian's, lack the client's path.
                if error.status != 404 or not _is_version_1(error.headers):
                    raise
                query = database_query(config.bucket) | {"precision": "s"}
                api.call_api(
                    "/write",
                    "POST",
                    query_params=list(query.items()),
                    header_params={"Content-Type": "text/plain; charset=utf-8"},
                    body=body,
                )
        except ApiException as error:
            raise error_for(error.status, error.body or error.reason) from error
        except (HTTPError, OSError, ValueError) as error:
            # The error's own text may quote the address or a header.
            raise InfluxError(f"the connection failed ({type(error).__name__})") from error


def _is_version_1(headers: Any) -> bool:
    return str(headers.get("X-Influxdb-Version", "1.")).lstrip("v").startswith("1.")
