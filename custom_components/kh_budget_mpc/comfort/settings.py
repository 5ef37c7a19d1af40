"""A zone's temperature bands, as its config subentry stores them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final

from ..control.bounds import SunAllowance

CONF_LOWER_C: Final = "lower_c"
CONF_UPPER_C: Final = "upper_c"
CONF_ECO_LOWER_C: Final = "eco_lower_c"
CONF_ECO_UPPER_C: Final = "eco_upper_c"
CONF_AWAY_LOWER_C: Final = "away_lower_c"
CONF_SCHEDULE_ENTITY: Final = "schedule_entity"
# A list of [irradiance in W/m², drop in K], ascending.
CONF_SUN_STEPS: Final = "sun_steps"

BAND_DEFAULTS: Final = {
    CONF_LOWER_C: 20.5,
    CONF_UPPER_C: 24.0,
    CONF_ECO_LOWER_C: 18.5,
    CONF_ECO_UPPER_C: 24.0,
    CONF_AWAY_LOWER_C: 16.0,
}
# These are read afresh for every plan, so changing them needs no reload.
LIVE_KEYS: Final = frozenset({*BAND_DEFAULTS, CONF_SCHEDULE_ENTITY, CONF_SUN_STEPS})

MIN_BOUND_C: Final = 5.0
MAX_BOUND_C: Final = 35.0
# A narrower band leaves a slow floor no room to be steered in.
MIN_BAND_K: Final = 1.0


@dataclass(frozen=True, slots=True)
class Band:
    """The temperatures between which a zone should stay."""

    lower_c: float
    upper_c: float

    def with_lower(self, lower_c: float) -> Band:
        """The band with another lower bound, the upper one giving way if it must."""
        return Band(lower_c, max(self.upper_c, lower_c + MIN_BAND_K))


@dataclass(frozen=True, kw_only=True)
class ComfortSettings:
    """The bands of one zone. Eco also holds while the schedule is off."""

    comfort: Band
    eco: Band
    away: Band
    schedule_entity: str | None = None
    sun: SunAllowance = SunAllowance()  # noqa: RUF009

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> ComfortSettings:
        """Read a zone subentry's data."""
        value = {key: float(data.get(key, default)) for key, default in BAND_DEFAULTS.items()}
        # A single target stores only the lower bound, so that the upper one can come back.
        comfort = Band(value[CONF_LOWER_C], value[CONF_UPPER_C]).with_lower(value[CONF_LOWER_C])
        # Turning comfort down must not leave the saving bands as the warmer ones.
        eco = Band(min(value[CONF_ECO_LOWER_C], comfort.lower_c), value[CONF_ECO_UPPER_C])
        return cls(
            comfort=comfort,
            eco=eco.with_lower(eco.lower_c),
            away=eco.with_lower(min(value[CONF_AWAY_LOWER_C], comfort.lower_c)),
            schedule_entity=data.get(CONF_SCHEDULE_ENTITY),
            sun=SunAllowance(
                tuple((float(ghi), float(drop)) for ghi, drop in data.get(CONF_SUN_STEPS, ()))
            ),
        )
