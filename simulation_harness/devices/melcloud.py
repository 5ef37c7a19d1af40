"""An Ecodan behind MELCloud, as Home Assistant's own integration shows it."""

from __future__ import annotations

from math import inf
from typing import Any

from .bridge import Bridge, Point
from .ftc import Ftc, ZoneMode
from .listing import listing, wire
from .tank_points import melcloud_poll, melcloud_tank

MODES = ("room", "flow", "curve")
STATE_POLL_S, WATER_POLL_S = 900, 1800
# No quota is published. This one is ours, and far below the call a minute that was reported.
CALLS_PER_HOUR = 12
LOCKED_S = 3 * 3600
_SERIAL = "2012345678"
_ZONE = "Zone 1"


class MelcloudBridge(Bridge):
    """Readings are up to half an hour old, and too many calls lock the account for hours."""

    platform = "melcloud"
    name = "Ecodan"

    def __init__(self, ftc: Ftc) -> None:
        super().__init__(ftc)
        self.calls_s: list[float] = []
        self.lockouts = 0
        self._locked_until_s = self._state_s = self._water_s = -inf
        self._seen: dict[str, Any] = {}
        self.refresh()

    @property
    def locked(self) -> bool:
        """Whether the cloud refuses the account."""
        return self.now_s < self._locked_until_s

    def lock(self, duration_s: float = LOCKED_S) -> None:
        """Answer 429 for a while."""
        self._locked_until_s = self.now_s + duration_s

    def on_call(self) -> None:
        """Count the call."""
        self.calls_s.append(self.now_s)
        if sum(self.now_s - time_s < 3600 for time_s in self.calls_s[-20:]) > CALLS_PER_HOUR:
            self.lockouts += 1
            self.lock()

    def refresh(self) -> None:
        """Poll what is due."""
        if self.now_s - self._state_s >= STATE_POLL_S:
            self._poll_state()
        if self.now_s - self._water_s >= WATER_POLL_S:
            self._water_s = self.now_s
            sensors = self.sensors
            self._seen |= {
                "supply_c": round(2 * sensors.supply_c) / 2,
                "return_c": round(2 * sensors.return_c) / 2,
                "backup_heater": self.ftc.backup_heater,
                "heat_kw": max(0.0, round(sensors.heat_kw, 1)),
            }

    def _poll_state(self) -> None:
        ftc = self.ftc
        status = {0: "idle", 1: "heat_water", 2: "heat_zones", 3: "cool", 6: "legionella"}
        self._state_s = self.now_s
        self._seen |= melcloud_poll(ftc)
        self._seen |= {
            "mode": ftc.mode,
            "cooling": ftc.cooling,
            "flow_c": ftc.flow_c,
            "status": "defrost" if ftc.defrosting else status[ftc.status],
            "outdoor_c": round(self.sensors.outdoor_c),
        }

    def _write(self, setting: str, value: float) -> None:
        self.ftc.write(setting, value)
        self._poll_state()

    def _select(self, option: str) -> None:
        # Room and flow keep the direction; the curve always heats.
        cools = self.ftc.cooling and option != "curve"
        self._write("mode", MODES.index(option) + 3 * cools)

    def points(self) -> list[Point]:
        """The unit's entities, then those of its zone, which is a device of its own."""
        seen = self._seen
        readings = {
            "-system_flow_temperature": ("supply_entity", "supply_c"),
            "-system_return_temperature": ("return_entity", "return_c"),
            "-outside_temperature": ("outdoor_entity", "outdoor_c"),
            "-energy_produced": ("heat_entity", "heat_kw"),
            "-booster_heater1_status": ("backup_heater", "backup_heater"),
        }
        wiring: dict[str, dict[str, Any]] = {
            ending: {"key": key, "read": lambda name=name: seen[name]}
            for ending, (key, name) in readings.items()
        }
        wiring |= {
            "-": {"key": "hot_water_entity", "attributes": lambda: {"status": seen["status"]}},
            "-flow_temperature-zone-1": {"key": "zone_flow"},
            "-1": {
                "key": "activity_entity",
                "read": lambda: 21.0,
                "attributes": lambda: {"hvac_mode": "cool" if seen["cooling"] else "heat"},
                "write_hvac_mode": lambda mode: self._write("power", mode != "off"),
            },
            "-1-flow_temperature": {
                "key": "setpoint_entity",
                "read": lambda: seen["flow_c"],
                "write": lambda value_c: self._write("flow_c", round(2 * value_c) / 2),
                "available": lambda: seen["mode"] in (ZoneMode.FLOW, ZoneMode.COOL_FLOW),
            },
            "-1-operation_mode": {
                "key": "mode_entity",
                "read": lambda: MODES[seen["mode"] % 3] if seen["mode"] < 5 else None,
                "write": self._select,
            },
        }
        entities = listing("melcloud")
        points = wire(entities, wiring | melcloud_tank(self.ftc, seen, self._write), self.settings)
        for listed, point in zip(entities, points, strict=True):
            point.unique_id, point.name = _SERIAL + listed.id.rstrip("-"), listed.name or None
            point.subdevice = _ZONE if "-1" in listed.id else None
            point.available = lambda own=point.available: own() and not self.locked  # type: ignore[misc]
        return points
