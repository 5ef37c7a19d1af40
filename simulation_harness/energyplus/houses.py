"""The houses and the climates. Every house is detached, 10 m by 7.5 m, with two storeys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from custom_components.kh_budget_mpc.control.bounds import SunAllowance
from simulation_harness.ecodan.heat_pump import Curve
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.site import installer_curve

from .keymark import Keymark, keymark

# What the installer sizes the radiators by.
DESIGN_LOSS_W_PER_K = 200.0
FLOOR_AREA_M2 = 150.0
# The compressor's lowest speed, as a share of its rated output.
_TURNDOWN = 0.3
# The water warms by this much at the rated output.
_RATED_RISE_K = 6.0
# The lowest flow temperature that a curve on the unit's own panel can ask for.
_CURVE_LOWEST_C = 20.0


class Room(NamedTuple):
    """Where a room is, and its share of the design heat load."""

    name: str
    storey: int
    side: str
    share: float


# The sensor is in the first.
ROOMS = (
    Room("living", 0, "south", 0.265),
    Room("kitchen", 0, "north", 0.185),
    Room("bed_south", 1, "south", 0.29),
    Room("bed_north", 1, "north", 0.26),
)


@dataclass(frozen=True)
class Design:
    """How a house is built and heated."""

    build: str
    heated_floor: bool = False
    # Thermostatic valves in every room but the sensor's are half open at this temperature.
    valves_c: float | None = None
    # A stove in the living room, lit on about one evening in three.
    stove_w: float = 0.0


DESIGNS = {
    "floor": Design("masonry", heated_floor=True),
    "radiators": Design("timber"),
    "valves": Design("masonry", valves_c=20.0),
    "stove": Design("timber", stove_w=2500.0),
}


@dataclass(frozen=True)
class Place:
    """A weather file, and what an installer would choose there."""

    town: str
    # The start of the file's name.
    weather_file: str
    design_c: float
    ground_c: float
    unit: str


PLACES = {
    "mild": Place("Port Angeles", "USA_WA_Port.Angeles", -4.0, 10.0, "PUZ-WM60VAA"),
    "cold": Place("Colorado Springs", "USA_CO_Colorado.Springs", -14.0, 9.0, "PUZ-WM85VAA"),
    "nordic": Place("Stockholm", "SWE_Stockholm", -15.0, 7.0, "PUZ-WM85VAA"),
    "continental": Place("Chicago", "USA_IL_Chicago", -18.0, 10.0, "PUZ-WM112VAA"),
    "southern": Place("Granada", "ESP_Granada", -2.0, 15.0, "PUZ-WM50VHA"),
}


@dataclass(frozen=True, kw_only=True)
class EnergyPlusHouse(House):
    """Of a `House`'s numbers only the heat pump's and the sensors' apply."""

    design: Design
    place: Place
    unit: Keymark
    defrosts: bool = True

    # The set-up form's defaults.
    lower_c = 20.5
    sun_allowance = SunAllowance()

    @property
    def floor_area_m2(self) -> float:
        """Both storeys."""
        return FLOOR_AREA_M2

    @property
    def has_radiators(self) -> bool:
        """Whether it has no heated floor."""
        return not self.design.heated_floor

    @property
    def flow_w_per_k(self) -> float:
        """The water's flow times its heat capacity."""
        return 1000 * self.heat_pump_max_kw / _RATED_RISE_K

    @property
    def supply_max_c(self) -> float:
        """The highest flow temperature that the emitters are meant for."""
        return 50.0 if self.has_radiators else 40.0


def named_house(building: str, climate: str, *, defrosts: bool = True) -> EnergyPlusHouse:
    """The house of `--building` in `--climate`."""
    place = PLACES[climate]
    unit = keymark(place.unit)
    return EnergyPlusHouse(
        design=DESIGNS[building],
        place=place,
        unit=unit,
        defrosts=defrosts,
        heat_loss_w_per_k=DESIGN_LOSS_W_PER_K,
        heat_pump_max_kw=unit.rated_kw,
        heat_pump_min_kw=_TURNDOWN * unit.rated_kw,
        floor_sensor=False,
    )


@installer_curve.register
def _installer_curve(house: EnergyPlusHouse) -> Curve:
    """It keeps the living room at about 22 °C: found by trial in the mild and the cold climate."""
    design_c = house.place.design_c
    if house.has_radiators:
        at_15_c, at_design_c = 28.1 + 0.15 * design_c, 42.0
    else:
        at_15_c, at_design_c = 23.7 + 0.05 * design_c, 29.0 - 0.25 * design_c
    slope = (at_design_c - at_15_c) / (15 - design_c)
    return Curve(at_15_c + 10 * slope, slope, _CURVE_LOWEST_C, house.supply_max_c)
