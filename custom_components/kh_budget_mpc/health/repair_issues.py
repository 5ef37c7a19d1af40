"""Problems as repair issues that clear themselves, with one log line each way."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from ..const import DOCS_URL, DOMAIN, LOGGER
from .problems import Problem

# A spike, or a sensor that loads a moment after us, is not worth a line.
_LOG_PATIENCE_S = 120.0
# Longer gaps between updates are clock jumps, in which nothing lasted.
_MAX_ELAPSED_S = 300.0
# The issues that one choice in the settings can fix. `repairs` asks for it.
FIXABLE = frozenset(
    {
        "entity_missing",
        "flow_option_missing",
        "prices_implausible",
        "schedule_missing",
        "sensor_unit",
        "supply_limit_too_low",
    }
)


@dataclass
class _Case:
    problem: Problem
    lasted_s: float = 0.0
    logged: bool = False


class IssueBoard:
    """One entry's repair issues."""

    def __init__(self, hass: HomeAssistant, entry_id: str, name: str) -> None:
        self._hass = hass
        self._entry_id = entry_id
        self._name = name
        self._cases: dict[str, _Case] = {}
        self._updated_s: float | None = None

    @property
    def problems(self) -> list[Problem]:
        """All that holds now, shown yet or not."""
        return [case.problem for case in self._cases.values()]

    @callback
    def update(self, time_s: float, problems: Iterable[Problem]) -> None:
        """Show the problems that have lasted long enough, and clear those that are gone."""
        elapsed_s = min(max(time_s - (self._updated_s or time_s), 0.0), _MAX_ELAPSED_S)
        self._updated_s = time_s
        current = {"_".join(filter(None, (self._entry_id, p.key, p.subject))): p for p in problems}
        for issue_id in self._cases.keys() - current.keys():
            self._close(issue_id)
        for issue_id, problem in current.items():
            case = self._cases.setdefault(issue_id, _Case(problem, lasted_s=-elapsed_s))
            case.lasted_s += elapsed_s
            due = case.lasted_s >= min(problem.patience_s, _LOG_PATIENCE_S)
            if due and not case.logged and not problem.logged:
                LOGGER.warning("%s: %s", self._name, _describe(problem))
                case.logged = True
            # Home Assistant deletes an issue after its fix, whether that has helped or not.
            issue = ir.async_get(self._hass).async_get_issue(DOMAIN, issue_id)
            shown = issue is not None and issue.active and problem == case.problem
            if case.lasted_s >= problem.patience_s and not shown:
                self._raise(issue_id, problem)
            case.problem = problem

    def _raise(self, issue_id: str, problem: Problem) -> None:
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            issue_id,
            data={"entry_id": self._entry_id, "key": problem.key, "subject": problem.subject},
            is_fixable=problem.key in FIXABLE,
            learn_more_url=f"{DOCS_URL}/troubleshooting.md",
            severity=ir.IssueSeverity.ERROR if problem.is_error else ir.IssueSeverity.WARNING,
            translation_key=problem.key,
            translation_placeholders={"name": self._name, **problem.placeholders},
        )

    def _close(self, issue_id: str) -> None:
        case = self._cases.pop(issue_id)
        if case.logged:
            LOGGER.info("%s: no longer %s", self._name, _describe(case.problem))
        ir.async_delete_issue(self._hass, DOMAIN, issue_id)


def _describe(problem: Problem) -> str:
    words = problem.key.replace("_", " ")
    return f"{words} ({problem.subject})" if problem.subject else words


@callback
def async_clear_issues(hass: HomeAssistant, entry_id: str) -> None:
    """Delete all of an entry's issues, those remembered from before a restart included."""
    for domain, issue_id in list(ir.async_get(hass).issues):
        if domain == DOMAIN and issue_id.startswith(entry_id):
            ir.async_delete_issue(hass, DOMAIN, issue_id)
