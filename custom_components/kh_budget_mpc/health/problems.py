"""Something that is wrong, as every part reports it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Problem:
    """Reported each minute for as long as it lasts, and shown as a repair issue.

    `key` is the translation key under `issues`. `subject` tells problems with one key apart,
    such as an entity id. The entry's title is added to the placeholders as `name`.
    """

    key: str
    subject: str = ""
    placeholders: Mapping[str, str] = field(default_factory=dict)
    # An error stops control; a warning only makes it worse.
    is_error: bool = False
    # How long it must last before it is worth the household's attention.
    patience_s: float = 0.0
    # True where the part that found it writes the log lines itself.
    logged: bool = False
