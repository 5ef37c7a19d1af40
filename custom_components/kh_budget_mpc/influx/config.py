"""How to reach the server."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

CONF_INFLUX_URL = "influx_url"
CONF_INFLUX_BUCKET = "influx_bucket"
CONF_INFLUX_ORG = "influx_org"
CONF_INFLUX_USERNAME = "influx_username"
CONF_INFLUX_TOKEN = "influx_token"
CONF_INFLUX_VERIFY_SSL = "influx_verify_ssl"
CONF_INFLUX_HISTORY = "influx_history_database"


@dataclass(frozen=True, kw_only=True)
class InfluxConfig:
    """Steps go to `bucket`, and past data comes from `history_database`. Either may be empty."""

    url: str
    bucket: str = ""
    org: str = ""
    username: str = ""
    # With a username, as on 1.x, this is the password.
    token: str = field(default="", repr=False)
    verify_ssl: bool = True
    history_database: str = ""

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> InfluxConfig | None:
        """Read an entry's options. None means that InfluxDB is not used."""

        def text(key: str) -> str:
            return str(options.get(key) or "").strip()

        if not text(CONF_INFLUX_URL):
            return None
        return cls(
            url=text(CONF_INFLUX_URL).rstrip("/"),
            bucket=text(CONF_INFLUX_BUCKET),
            org=text(CONF_INFLUX_ORG),
            username=text(CONF_INFLUX_USERNAME),
            token=text(CONF_INFLUX_TOKEN),
            verify_ssl=options.get(CONF_INFLUX_VERIFY_SSL, True),
            history_database=text(CONF_INFLUX_HISTORY),
        )

    @property
    def headers(self) -> dict[str, str]:
        """The credentials, which never go into a URL."""
        if self.username:
            pair = f"{self.username}:{self.token}".encode()
            return {"Authorization": f"Basic {b64encode(pair).decode()}"}
        return {"Authorization": f"Token {self.token}"} if self.token else {}


def database_query(name: str) -> dict[str, str]:
    """The 1.x parameters for a bucket named `database` or `database/retention_policy`."""
    database, _, retention_policy = name.partition("/")
    return {"db": database} | ({"rp": retention_policy} if retention_policy else {})
