"""Errors that actions show to the user, in the user's language."""

from __future__ import annotations

from homeassistant.exceptions import ServiceValidationError

from ..const import DOMAIN


def refusal(key: str, **placeholders: object) -> ServiceValidationError:
    """The error whose text is `exceptions.<key>` in the translations."""
    return ServiceValidationError(
        translation_domain=DOMAIN,
        translation_key=key,
        translation_placeholders={name: str(value) for name, value in placeholders.items()},
    )
