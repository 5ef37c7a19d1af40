"""The last seven days, step by step, for the cards. The controller never reads them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from math import isfinite, isnan, nan
from typing import Any

from ..control.results import Decision
from ..control.settings import ZoneSettings
from ..control.signals import StepRecord
from ..control.units import DAY_S, STEPS_PER_DAY


@dataclass(frozen=True, slots=True, kw_only=True)
class PastZone:
    """One zone at the end of a past step. The bounds are the nominal ones."""

    comfort_c: float = nan
    lower_c: float = nan
    upper_c: float = nan
    delta_k: float = nan
    alpha_kh: float = nan
    week_average_kh: float = nan
    week_alpha_kh: float = nan
    lifetime_average_kh: float = nan
    booked_steps: float = nan


@dataclass(frozen=True, slots=True, kw_only=True)
class PastStep:
    """The quarter hour that ended at `end_s`. Zones are keyed by id, and may be absent."""

    end_s: int
    zones: dict[str, PastZone]
    heat_kw: float = nan
    # What the plan asked of this step: in shadow mode, what we would have done.
    planned_heat_kw: float = nan
    outdoor_c: float = nan
    ghi_w_m2: float = nan
    price_per_kwh: float = nan
    in_control: bool = False


DAYS = 7
ZONE_COLUMNS = tuple(column.name for column in fields(PastZone))
STEP_COLUMNS = ("heat_kw", "planned_heat_kw", "outdoor_c", "ghi_w_m2", "price_per_kwh")


def comfort_c(
    zones: Sequence[ZoneSettings], room_c: Sequence[float], floor_c: Sequence[float]
) -> tuple[float, ...]:
    """Each zone's operative temperature, or its air temperature without a floor reading."""
    return tuple(
        room if isnan(floor) else room + zone.floor_weight * (floor - room)
        for zone, room, floor in zip(zones, room_c, floor_c or [nan] * len(zones), strict=True)
    )


def _pack(source: object, columns: Sequence[str]) -> list[float | None]:
    values = (getattr(source, column) for column in columns)
    return [round(float(value), 5) if isfinite(value) else None for value in values]


def _unpack(values: Sequence[float | None], columns: Sequence[str]) -> dict[str, Any]:
    return {c: nan if v is None else float(v) for c, v in zip(columns, values, strict=True)}


class Curves:
    """Steps are dropped in the order they came, so a wrong clock cannot wipe them."""

    def __init__(self, zone_ids: Sequence[str], stored: Mapping[str, Any] | None = None) -> None:
        # Each step beside its stored row, which is then built once and not at every save.
        self._steps: dict[int, tuple[PastStep, list[Any]]] = {}
        if stored is None:
            return
        for end_s, in_control, values, zones in stored["rows"]:
            self._keep(
                PastStep(
                    end_s=int(end_s),
                    in_control=bool(in_control),
                    zones={
                        zone_id: PastZone(**_unpack(row, stored["zone_columns"]))
                        for zone_id, row in zones.items()
                        if zone_id in zone_ids
                    },
                    **_unpack(values, stored["columns"]),
                )
            )

    def add(
        self,
        record: StepRecord,
        decision: Decision,
        planned_heat_kw: float,
        price_per_kwh: float,
        in_control: bool,
    ) -> None:
        """Keep the step that `decision` has just accounted for."""
        self._keep(
            PastStep(
                end_s=record.end_s,
                zones={
                    zone.zone_id: PastZone(**{c: getattr(zone, c) for c in ZONE_COLUMNS})
                    for zone in decision.zones
                },
                heat_kw=record.heat_kw,
                planned_heat_kw=planned_heat_kw,
                outdoor_c=record.outdoor_c,
                ghi_w_m2=record.ghi_w_m2,
                price_per_kwh=price_per_kwh,
                in_control=in_control,
            )
        )

    def add_measured(self, records: Iterable[StepRecord], zones: Sequence[ZoneSettings]) -> None:
        """Keep steps from before our time, which have no bounds and no account."""
        lived = {end_s: step for end_s, (step, _) in self._steps.items()}
        self._steps = {}
        for record in records:
            values_c = zip(zones, comfort_c(zones, record.room_c, record.floor_c), strict=True)
            measured = {zone.zone_id: PastZone(comfort_c=c) for zone, c in values_c}
            if step := lived.get(record.end_s):
                # A zone that was added since has no values of its own there.
                lived[record.end_s] = replace(step, zones=measured | step.zones)
            else:
                self._keep(
                    PastStep(
                        end_s=record.end_s,
                        zones=measured,
                        heat_kw=record.heat_kw,
                        outdoor_c=record.outdoor_c,
                        ghi_w_m2=record.ghi_w_m2,
                    )
                )
        for step in lived.values():
            self._keep(step)

    @property
    def last_end_s(self) -> int | None:
        """The end of the step that was kept last."""
        return next(reversed(self._steps), None)

    def until(self, time_s: float) -> tuple[PastStep, ...]:
        """The steps of the seven days before `time_s`, oldest first."""
        ends_s = sorted(end_s for end_s in self._steps if 0 <= time_s - end_s < DAYS * DAY_S)
        return tuple(self._steps[end_s][0] for end_s in ends_s)

    def to_dict(self) -> dict[str, Any]:
        """JSON values."""
        rows = [row for _, row in self._steps.values()]
        return {"columns": list(STEP_COLUMNS), "zone_columns": list(ZONE_COLUMNS), "rows": rows}

    def _keep(self, step: PastStep) -> None:
        zones = {zone_id: _pack(zone, ZONE_COLUMNS) for zone_id, zone in step.zones.items()}
        row = [step.end_s, step.in_control, _pack(step, STEP_COLUMNS), zones]
        self._steps.pop(step.end_s, None)
        self._steps[step.end_s] = (step, row)
        if len(self._steps) > DAYS * STEPS_PER_DAY:
            del self._steps[next(iter(self._steps))]
