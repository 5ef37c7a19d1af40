"""One log line when something fails, and one when it recovers."""

from __future__ import annotations

import logging


class Outage:
    """Remembers why a service is failing."""

    def __init__(self, logger: logging.Logger, service: str) -> None:
        self.problem: str | None = None
        self._logger = logger
        self._service = service

    def report(self, problem: str | None) -> None:
        """Note the latest attempt's result: its problem, or None if it worked."""
        if problem and not self.problem:
            self._logger.warning("%s is unavailable: %s", self._service, problem)
        elif self.problem and not problem:
            self._logger.info("%s is available again", self._service)
        self.problem = problem
