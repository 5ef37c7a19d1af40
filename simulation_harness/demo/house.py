"""The demo's house, which outlives the hub's process as a real one does."""

from __future__ import annotations

import json
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from custom_components.kh_budget_mpc.control.units import DAY_S
from simulation_harness.ecodan.heat_pump import FlowMode
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.site import Site
from simulation_harness.outside.climate import load_climate

_FILE = "simulated_house.json"
# Whatever the date, a new demo's today is this day in February.
_TODAY = 50


@dataclass(frozen=True)
class SavedHouse:
    """What is slow to change, and what the heat pump was last told."""

    epoch_s: int
    time_s: int
    temperatures_c: list[float]
    mode: str
    setpoint_c: float
    prohibit: bool
    weather_port: int

    @classmethod
    def of(cls, site: Site, weather_port: int) -> SavedHouse:
        """The site as it is now."""
        building, heat_pump = site.building, site.heat_pump
        return cls(
            site.epoch_s,
            site.time_s,
            [building.air_c, building.mass_c, building.slab_c, building.water_c],
            heat_pump.mode.value,
            heat_pump.setpoint_c,
            heat_pump.prohibit,
            weather_port,
        )

    @classmethod
    def load(cls, config_dir: Path) -> SavedHouse:
        """Raises OSError, ValueError or TypeError if there is none that can be read."""
        return cls(**json.loads((config_dir / _FILE).read_text("utf-8")))

    def save(self, config_dir: Path) -> None:
        """Replace the file in one move, so that a killed hub leaves a whole one."""
        draft = config_dir / f"{_FILE}.new"
        draft.write_text(json.dumps(asdict(self)), "utf-8")
        draft.replace(config_dir / _FILE)

    def site_at(self, time_s: float) -> Site:
        """The site, run on by itself until `time_s`."""
        site = _site(self.epoch_s, (self.time_s - self.epoch_s) // DAY_S)
        building, heat_pump = site.building, site.heat_pump
        site.time_s = self.time_s
        building.air_c, building.mass_c, building.slab_c, building.water_c = self.temperatures_c
        heat_pump.mode = FlowMode(self.mode)
        heat_pump.setpoint_c, heat_pump.prohibit = self.setpoint_c, self.prohibit
        heat_pump.supply_c = heat_pump.return_c = building.water_c
        site.sensors.refresh(site.outdoor_c)
        catch_up(site, time_s)
        return site


def utc_offset_h() -> int:
    """This computer's time zone, so that the simulated sun shines in the user's daytime."""
    return round(time.localtime().tm_gmtoff / 3600)


def new_site(days_ago: int) -> Site:
    """A site at midnight that many days ago, whose heavy mass has settled."""
    offset_s = 3600 * utc_offset_h()
    midnight_s = int((time.time() + offset_s) // DAY_S) * DAY_S - offset_s
    site = _site(midnight_s - _TODAY * DAY_S, _TODAY - days_ago - 6)
    catch_up(site, midnight_s - days_ago * DAY_S)
    return site


def catch_up(site: Site, time_s: float) -> None:
    """Step through every whole minute up to `time_s`."""
    while site.time_s + 60 <= time_s:
        site.step()


def _site(epoch_s: int, start_day: int) -> Site:
    return Site(House(), load_climate("brussels"), start_day=start_day, epoch_s=epoch_s)
