"""The optional parts of a stored file. A bad value in one must not lose the others.

A part is named by its keys, joined by dots, and comes after any part that holds it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any


def without(data: dict[str, Any], parts: Iterable[str]) -> dict[str, Any]:
    """The data without these parts. What is passed in stays as it is."""
    data = dict(data)
    for part in parts:
        key, _, inner = part.partition(".")
        if not inner:
            data.pop(key, None)
        elif isinstance(data.get(key), dict):
            data[key] = without(data[key], [inner])
    return data


def bad_parts(
    data: dict[str, Any], optional: Sequence[str], works: Callable[[dict[str, Any]], bool]
) -> list[str] | None:
    """The parts without which the data works; None if the fault lies in none of them."""
    left_out = [part for part in optional if without(data, [part]) != data]
    if not works(without(data, left_out)):
        return None
    for part in left_out.copy():
        others = [other for other in left_out if other != part]
        if works(without(data, others)):
            left_out = others
    return left_out
