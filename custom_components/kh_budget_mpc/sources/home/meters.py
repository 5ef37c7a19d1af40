"""What the whole home used in each past hour, from the recorder's statistics."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from homeassistant.core import HomeAssistant
from homeassistant.helpers.recorder import get_instance
from homeassistant.util import dt as dt_util

from ...control.units import DAY_S
from .config import Dashboard

_DAYS = 14
# A battery that took more than this from the grid on an average day is charged on purpose.
# Less is its inverter keeping it from running flat, or meters that count at different moments.
_GRID_CHARGE_KWH_PER_DAY = 1.0


@dataclass(frozen=True)
class Meters:
    """Hours are keyed by their start."""

    used_kwh: dict[int, float] = field(default_factory=dict)
    # None until there has been a day to tell by.
    charges_from_grid: bool | None = None


async def async_read_meters(hass: HomeAssistant, dashboard: Dashboard, now_s: float) -> Meters:
    """The last two weeks. An hour counts only if every meter has it."""
    if "recorder" not in hass.config.components or not dashboard.imported:
        return Meters()
    return await get_instance(hass).async_add_executor_job(_read, hass, dashboard, now_s)


def _read(hass: HomeAssistant, dashboard: Dashboard, now_s: float) -> Meters:
    # Imported here because a hub without a recorder may lack SQLAlchemy.
    from homeassistant.components.recorder.statistics import statistics_during_period

    into = (*dashboard.imported, *dashboard.solar, *dashboard.discharged)
    out_of = (*dashboard.exported, *dashboard.charged)
    since = dt_util.utc_from_timestamp(now_s - _DAYS * DAY_S)
    rows = statistics_during_period(
        hass, since, None, {*into, *out_of}, "hour", {"energy": "kWh"}, {"change"}
    )
    kwh = {
        meter: {
            int(row["start"]): change
            for row in rows.get(meter, ())
            if (change := row.get("change")) is not None
        }
        for meter in (*into, *out_of)
    }
    # Many inverters sleep at night, and their meters then have no rows.
    needed = [meter for meter in kwh if meter not in dashboard.solar or not kwh[meter]]
    hours = sorted(set.intersection(*(set(kwh[meter]) for meter in needed)))

    def total(meters: Sequence[str], hour_s: int) -> float:
        return sum(kwh[meter].get(hour_s, 0.0) for meter in meters)

    from_grid_kwh = sum(
        max(total(dashboard.charged, hour_s) - total(dashboard.solar, hour_s), 0.0)
        for hour_s in hours
    )
    days = len(hours) / 24
    known = days >= 1 and bool(dashboard.charged)
    return Meters(
        {hour_s: total(into, hour_s) - total(out_of, hour_s) for hour_s in hours},
        from_grid_kwh > _GRID_CHARGE_KWH_PER_DAY * days if known else None,
    )
