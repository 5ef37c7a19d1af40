"""The heat pump's own controller: the settings that outlive both the bridge and the hub."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from simulation_harness.ecodan.heat_pump import FlowMode, Operation
from simulation_harness.ecodan.site import Site


class ZoneMode(IntEnum):
    """Zone 1's operating mode."""

    ROOM = 0
    FLOW = 1
    CURVE = 2
    COOL_ROOM = 3
    COOL_FLOW = 4
    DRY_FLOOR = 5
    COOL_CURVE = 6


COOLING_MODES = (ZoneMode.COOL_ROOM, ZoneMode.COOL_FLOW, ZoneMode.COOL_CURVE)


@dataclass(frozen=True)
class Write:
    """A command that reached the controller, taken or not, and the mode that it met."""

    time_s: float
    setting: str
    value: float
    mode: ZoneMode


class Ftc:
    """Bridges call `write`. Setting an attribute is a change at the wall panel, and not logged."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.mode = ZoneMode.CURVE
        self.flow_c = 35.0
        self.server_control = False
        self.prohibit = False
        self.power = True
        self.writes: list[Write] = []
        # Faults: settings whose writes are dropped, and a prohibit that shows but does nothing.
        self.rejects: set[str] = set()
        self.ignores_prohibit = False

    def write(self, setting: str, value: float) -> None:
        """Take a command: `mode`, `flow_c`, `server_control`, `prohibit` or `power`."""
        self.writes.append(Write(self.site.time_s, setting, value, self.mode))
        if setting in self.rejects or (setting == "prohibit" and not self.server_control):
            return
        setattr(self, setting, ZoneMode(int(value)) if setting == "mode" else value)

    def written(self, setting: str, since_s: float = 0.0) -> list[Write]:
        """The commands for one setting."""
        return [w for w in self.writes if w.setting == setting and w.time_s >= since_s]

    @property
    def prohibited(self) -> bool:
        """Whether the prohibit is in force, which takes server control."""
        return self.server_control and self.prohibit

    @property
    def cooling(self) -> bool:
        """Whether a cooling mode is selected."""
        return self.mode in COOLING_MODES

    @property
    def on_tank(self) -> bool:
        """Whether it is heating the tank."""
        return self.site.heat_pump.operation in (Operation.HOT_WATER, Operation.LEGIONELLA)

    @property
    def defrosting(self) -> bool:
        """Whether it is defrosting."""
        return self.site.heat_pump.operation is Operation.DEFROST

    @property
    def status(self) -> int:
        """0 stop, 1 hot water, 2 heating (a defrost too), 3 cooling, 6 legionella."""
        codes = {Operation.HOT_WATER: 1, Operation.LEGIONELLA: 6, Operation.IDLE: 3 * self.cooling}
        return codes.get(self.site.heat_pump.operation, 2)

    def step(self) -> None:
        """Run the plant for a minute. It cannot cool, so in a cooling mode it rests."""
        heat_pump = self.site.heat_pump
        heat_pump.mode = FlowMode.FLOW if self.mode is ZoneMode.FLOW else FlowMode.CURVE
        heat_pump.setpoint_c = self.flow_c
        stopped = self.prohibited and not self.ignores_prohibit
        heat_pump.prohibit = stopped or self.cooling or not self.power
        self.site.step()
