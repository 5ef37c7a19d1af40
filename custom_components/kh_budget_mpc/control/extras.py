"""Keeps a fault in an optional part, such as hot water or the books, from stopping the heating."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class Extras:
    """What fails under `guard` is skipped, and its error is kept for the caller to report."""

    def __init__(self) -> None:
        self._failure: Exception | None = None
        # What went wrong last, also once it has been taken.
        self.last_failure: str | None = None

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Run an optional part."""
        try:
            yield
        except Exception as error:
            self._failure, self.last_failure = error, repr(error)

    def take_failure(self) -> Exception | None:
        """The last error since this was last asked."""
        failure, self._failure = self._failure, None
        return failure
