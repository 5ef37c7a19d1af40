"""Every entity that a real bridge has, in the order in which it registers them.

The names, units, ranges and options in `entity_lists` are those of each firmware or integration.
"""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from .bridge import Point

_AT_REST: dict[str, Any] = {"sensor": 25.0, "text_sensor": "-", "text": "", "button": None}


@dataclass(frozen=True, kw_only=True)
class Listed:
    """One entity. `id` is how the firmware knows it, in any language."""

    domain: str
    id: str
    name: str
    unit: str | None = None
    device_class: str | None = None
    icon: str | None = None
    limits: tuple[float, float, float] = (0.0, 100.0, 1.0)
    options: tuple[str, ...] = ()
    # Its device, if that is not the main one.
    device: str | None = None


@cache
def listing(bridge: str, language: str = "en", zones: int = 2) -> tuple[Listed, ...]:
    """The entities in one of the `entity_lists`. "esphome" is also there in "nl"."""
    suffix = "" if language == "en" else f"_{language}"
    text = files(__package__).joinpath(f"entity_lists/{bridge}.csv").read_text("utf-8")
    found = []
    for row in csv.DictReader(text.splitlines()):
        lowest, highest, step = map(float, (row.get("limits") or "0 100 1").split())
        options = row.get(f"options{suffix}")
        if int(row.get("zones", 1)) <= zones:
            found.append(
                Listed(
                    domain=row["domain"],
                    id=row.get("id") or row["name"],
                    name=row[f"name{suffix}"],
                    unit=row["unit"] or None,
                    device_class=row["device_class"] or None,
                    icon=row.get("icon") or None,
                    limits=(lowest, highest, step),
                    options=tuple(options.split("|")) if options else (),
                    device=row.get("device") or None,
                )
            )
    return tuple(found)


def wire(
    entities: Iterable[Listed], wiring: Mapping[str, Mapping[str, Any]], settings: dict[str, Any]
) -> list[Point]:
    """Points for a listing. `wiring` gives, by id, the fields of those that reach the plant.

    The others show what was last written to them, which is kept in `settings`.
    """
    points = []
    for listed in entities:
        settings.setdefault(listed.id, _at_rest(listed))
        own = wiring.get(listed.id, {})
        fields: dict[str, Any] = {
            "key": listed.id,
            "domain": "sensor" if listed.domain == "text_sensor" else listed.domain,
            "name": listed.name,
            "unit": listed.unit,
            "device_class": listed.device_class,
            "icon": listed.icon,
            "limits": listed.limits,
            "options": listed.options,
            "is_text": listed.domain == "text_sensor",
            "inert": not own,
            "read": lambda key=listed.id: settings[key],
            "write": lambda value, key=listed.id: settings.__setitem__(key, value),
        }
        points.append(Point(**{**fields, **own}))
    return points


def _at_rest(listed: Listed) -> Any:
    if listed.domain in ("number", "climate"):
        return listed.limits[0]
    return listed.options[0] if listed.options else _AT_REST.get(listed.domain, False)
