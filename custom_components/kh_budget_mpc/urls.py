"""Server addresses as people type them."""

from __future__ import annotations

from yarl import URL


def is_base_url(text: str) -> bool:
    """Whether API paths can be appended to `text`. Credentials have fields of their own."""
    try:
        url = URL(text)
    except ValueError:
        return False
    if url.user or url.password or url.query_string or url.fragment or " " in text:
        return False
    return url.scheme in ("http", "https") and bool(url.host)
