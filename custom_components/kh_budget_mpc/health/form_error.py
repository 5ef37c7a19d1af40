"""What a form says about a field that it refuses."""

from __future__ import annotations

from typing import Self


class FormError(str):
    """The key of an error's text, as forms use it, which also carries the text's placeholders."""

    __slots__ = ("placeholders",)
    placeholders: dict[str, str]

    def __new__(cls, key: str, **placeholders: str) -> Self:
        """The key, with values for its placeholders."""
        error = super().__new__(cls, key)
        error.placeholders = placeholders
        return error
