"""What the household should know about its hot water."""

from __future__ import annotations

from collections.abc import Iterator

from ..actuators.tank import Tank
from ..comfort.hot_water import HotWaterWishes
from ..control.hot_water.values import TankReport, TankState
from ..control.units import DAY_S, STEP_S
from ..health.problems import Problem

# A bridge that reboots, or a cloud that skips some polls, is back within this time.
_PATIENCE_S = 3600.0
# Targets are set in half degrees.
_UNNOTICED_K = 0.5


def tank_problems(
    tank: Tank, wishes: HotWaterWishes, report: TankReport | None
) -> Iterator[Problem]:
    """What keeps hot water from being planned, or should worry the household."""
    config = tank.config
    yield from tank.problems()
    if report is None:
        return
    if entity_id := wishes.missing_schedule:
        yield Problem("schedule_missing", entity_id, {"entity": entity_id}, patience_s=STEP_S)
    if report.state is TankState.READING_MISSING:
        placeholders = {"entity": config.probe_entity or config.target_entity}
        yield Problem("tank_reading_missing", "", placeholders, patience_s=_PATIENCE_S)
    if report.state is TankState.NOT_STARTING:
        yield Problem("tank_not_starting", "", {"entity": config.target_entity})
    if report.highest_c < min(wishes.hot_c, config.highest_c) - _UNNOTICED_K:
        yield Problem("tank_limited", "", {"temperature": f"{report.highest_c:g} °C"})
    if config.legionella_days and report.not_disinfected_s > config.legionella_days * DAY_S:
        placeholders = {
            "days": f"{config.legionella_days:g}",
            "temperature": f"{config.legionella_c:g} °C",
        }
        yield Problem("legionella_overdue", "", placeholders)
