"""What the grid operator, or a timer of the household's, allows the heat pump just now."""

from __future__ import annotations

from .. import const
from ..config import Config
from . import units
from .units import GetState


class GridSignals:
    """An entity that is missing or silent forbids nothing: the house must not wait for it."""

    def __init__(self, config: Config) -> None:
        self._lock_out = config.entity(const.CONF_LOCK_OUT_ENTITY)
        self._power_limit = config.entity(const.CONF_POWER_LIMIT_ENTITY)
        self._fixed_kw: float | None = config.options.get(const.CONF_POWER_LIMIT)
        self.entity_ids = tuple(filter(None, (self._lock_out, self._power_limit)))

    def locked_out(self, get_state: GetState) -> bool:
        """Whether the heat pump is forbidden to run."""
        return self._lock_out is not None and units.is_open(get_state(self._lock_out))

    def power_limit_kw(self, get_state: GetState) -> float | None:
        """The most electric power that it may draw. Devices show no limit as unknown, or −1."""
        shown_kw = units.power_kw(get_state(self._power_limit) if self._power_limit else None)
        limits_kw = (kw for kw in (shown_kw, self._fixed_kw) if kw is not None and kw >= 0)
        return min(limits_kw, default=None)
