"""The optional InfluxDB connection."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import TextSelectorType

from .. import influx
from .fields import Text, Toggle
from .form import Draft, Errors, Form

_MASK = "********"


@dataclass(frozen=True, kw_only=True)
class Secret(Text):
    """Never sent back to the browser: a mask stands in, and keeps the secret if left alone."""

    kind: TextSelectorType = TextSelectorType.PASSWORD

    def shown(self, hass: HomeAssistant, stored: Any) -> str:
        """The mask."""
        return _MASK


async def _check(draft: Draft) -> Errors:
    return await influx.async_check_influx(draft.hass, draft.options)


async def _check_credentials(draft: Draft) -> Errors:
    # This form has no field for the address, so errors about it go on top.
    shown = {item.key for item in _CREDENTIALS}
    return {key if key in shown else "base": error for key, error in (await _check(draft)).items()}


_CREDENTIALS = (Text(influx.CONF_INFLUX_USERNAME), Secret(influx.CONF_INFLUX_TOKEN))

FORM = Form(
    fields=(
        Text(influx.CONF_INFLUX_URL, kind=TextSelectorType.URL),
        Text(influx.CONF_INFLUX_BUCKET),
        Text(influx.CONF_INFLUX_ORG),
        *_CREDENTIALS,
        Toggle(influx.CONF_INFLUX_VERIFY_SSL, True, required=True),
        Text(influx.CONF_INFLUX_HISTORY),
    ),
    check=_check,
)
REAUTH_FORM = Form(fields=_CREDENTIALS, check=_check_credentials)


def without_leftovers(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """Emptying the address disconnects InfluxDB, and then no secret should stay behind."""
    if influx.CONF_INFLUX_URL in options:
        return options
    keys = {item.key for item in FORM.fields}
    return {key: value for key, value in options.items() if key not in keys}
