"""What real homes put between a setpoint and the heat, and between the water and a probe."""

from __future__ import annotations

from dataclasses import dataclass

RANGES = {
    "probe_offset_k": (-20, 20),
    "probe_offset_k_per_kw": (-2, 2),
    "primary_c": (25, 80),
    "response_min": (1, 30),
    "quiet_max_kw": (0.5, 150),
    "quiet_from_h": (0, 24),
    "quiet_to_h": (0, 24),
    "backup_heater_kw": (0, 50),
    "backup_below_k": (1, 20),
    "backup_after_min": (1, 240),
    "wall_thermostat_c": (5, 30),
    "radiator_valves_c": (5, 30),
    "lock_out_from_h": (0, 24),
    "lock_out_to_h": (0, 24),
    "power_limit_kw": (0.1, 100),
}
FLAGS = ("flags_wired", "stays_on_curve")
# A bimetal thermostat opens this far above its dial, and closes as far below.
_HYSTERESIS_K = 0.25
# A radiator valve goes from open to shut over this range (EN 215's proportional band).
_VALVE_BAND_K = 2.0
# With every valve shut, a towel rail and the pipes still give off this share.
_LEAK = 0.05


@dataclass(frozen=True, kw_only=True)
class Plumbing:
    """By default there is nothing in the way. Hours are local, and may span midnight."""

    # Both water probes read this much above the water that the unit regulates, as across a buffer.
    probe_offset_k: float = 0.0
    # Across a low-loss header the difference grows with the heat.
    probe_offset_k_per_kw: float = 0.0
    # The probes sit before a mixing valve, in water that a boiler or a second circuit keeps hot.
    primary_c: float | None = None
    # The time constant with which the inverter follows its target, if slower than usual.
    response_min: float | None = None
    quiet_max_kw: float | None = None
    quiet_from_h: float = 22.0
    quiet_to_h: float = 6.0
    backup_heater_kw: float = 0.0
    backup_below_k: float = 4.0
    backup_after_min: float = 30.0
    wall_thermostat_c: float | None = None
    # Thermostatic valves on every emitter are half open at this temperature.
    radiator_valves_c: float | None = None
    lock_out_from_h: float = 0.0
    lock_out_to_h: float = 0.0
    # If given, the lock-out holds the unit to this electric power, and does not stop it.
    power_limit_kw: float | None = None
    # Whether the controller is told of the backup heater, the lock-out and the power limit.
    flags_wired: bool = False
    # The unit shows the setpoint that we write, and goes on following its curve.
    stays_on_curve: bool = False

    def probe_error_k(self, supply_c: float, heat_kw: float) -> float:
        """How far both water probes read above the water that the unit regulates."""
        if self.primary_c is not None:
            # The hot side moves a little with its load.
            return self.primary_c + 0.1 * heat_kw - supply_c
        return self.probe_offset_k + self.probe_offset_k_per_kw * heat_kw

    def is_quiet(self, hour: float) -> bool:
        """Whether the quiet mode is on."""
        return self.quiet_max_kw is not None and _within(hour, self.quiet_from_h, self.quiet_to_h)

    def is_locked_out(self, hour: float) -> bool:
        """Whether the lock-out's contact is closed."""
        return _within(hour, self.lock_out_from_h, self.lock_out_to_h)

    def thermostat_cuts(self, room_c: float, *, was_cutting: bool) -> bool:
        """Whether the wall thermostat stops the flow."""
        if self.wall_thermostat_c is None:
            return False
        return room_c > self.wall_thermostat_c + (-_HYSTERESIS_K if was_cutting else _HYSTERESIS_K)

    def valve_opening(self, room_c: float) -> float:
        """The share of the emitters that the radiator valves leave in use."""
        if self.radiator_valves_c is None:
            return 1.0
        return min(max(0.5 + (self.radiator_valves_c - room_c) / _VALVE_BAND_K, _LEAK), 1.0)


def _within(hour: float, from_h: float, to_h: float) -> bool:
    return (hour - from_h) % 24 < (to_h - from_h) % 24
