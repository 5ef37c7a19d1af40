"""The tank's entities, and the limits within which we set its target."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Final

from ...control.hot_water.values import TankSettings
from ...profiles import tank as keys

CONF_VOLUME: Final = "tank_volume_l"
CONF_REST: Final = "tank_rest_c"
CONF_HIGHEST: Final = "tank_highest_c"
CONF_LEGIONELLA_DAYS: Final = "legionella_days"
CONF_LEGIONELLA: Final = "legionella_c"
USUAL: Final = TankSettings()


@dataclass(frozen=True, kw_only=True)
class TankConfig:
    """An entry's options for its tank."""

    target_entity: str
    probe_entity: str | None
    start_entity: str | None
    force_entity: str | None
    heater_entities: tuple[str, ...]
    volume_l: float
    rest_c: float
    highest_c: float
    legionella_c: float
    # None for no warning.
    legionella_days: float | None

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> TankConfig | None:
        """Read an entry's options. None unless they name a tank."""
        if not options.get(keys.CONF_TANK):
            return None
        return cls(
            target_entity=options[keys.CONF_TANK],
            probe_entity=options.get(keys.CONF_PROBE) or None,
            start_entity=options.get(keys.CONF_START) or None,
            force_entity=options.get(keys.CONF_FORCE) or None,
            heater_entities=tuple(options.get(keys.CONF_HEATERS) or ()),
            volume_l=float(options.get(CONF_VOLUME, USUAL.volume_l)),
            rest_c=float(options.get(CONF_REST, USUAL.rest_c)),
            highest_c=float(options.get(CONF_HIGHEST, USUAL.highest_c)),
            legionella_c=float(options.get(CONF_LEGIONELLA, USUAL.disinfected_c)),
            legionella_days=options.get(CONF_LEGIONELLA_DAYS) or None,
        )
