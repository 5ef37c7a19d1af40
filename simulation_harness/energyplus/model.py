"""Writes a house as an EnergyPlus input file. An object is its type and then its fields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from .houses import ROOMS, EnergyPlusHouse, Room

STEP_MIN = 5
# A heated floor is an electric radiant surface, which needs no plant loop. Its throttling range is
# so wide that its setpoint sets the power, and the heat enters the screed where the pipes lie.
FLOOR_K_PER_W = 1e3
_FLOOR_MAX_W = 1e4

_WIDTH_M, _STOREY_M = 10.0, 2.6
_DEPTHS_M = {"south": (0.0, 4.3), "north": (4.3, 7.5)}
_WINDOW_W_PER_K_M2, _WINDOW_SUN_SHARE, _WINDOW_HEIGHT_M, _SILL_M = 1.6, 0.5, 1.5, 0.7
# Window widths on each room's long wall, east wall and west wall.
_WINDOWS_M = {
    "living": (4.4, 0.8, 1.4),
    "kitchen": (2.0, 0.8, 0.6),
    "bed_south": (3.0, 0.6, 0.6),
    "bed_north": (1.8, 0.6, 0.6),
}
_DOORS_M3_S = (
    ("living", "kitchen", 0.04),
    ("kitchen", "bed_north", 0.02),
    ("bed_north", "bed_south", 0.02),
)
# Thickness in m, conductivity in W/(m K), density in kg/m³, heat capacity in J/(kg K).
_MATERIALS = {
    "brick": (0.10, 0.77, 1700, 840),
    "block": (0.14, 0.57, 1400, 1000),
    "wool80": (0.08, 0.036, 25, 1030),
    "wool100": (0.10, 0.042, 60, 1200),
    "wool180": (0.18, 0.040, 30, 1030),
    "foam80": (0.08, 0.033, 30, 1400),
    "foam30": (0.03, 0.035, 30, 1400),
    "plaster": (0.013, 0.25, 900, 1000),
    "concrete": (0.12, 1.9, 2300, 900),
    "screed_low": (0.02, 1.3, 2000, 900),
    "screed_top": (0.045, 1.3, 2000, 900),
    "parquet": (0.01, 0.18, 700, 1600),
    "board": (0.022, 0.13, 600, 1700),
    "furniture": (0.03, 0.15, 550, 1500),
}
_SCREED = ("screed_low", "screed_top", "parquet")
# Layers from the outside in.
_BUILDS = {
    "masonry": {
        "wall": ("brick", "wool80", "block", "plaster"),
        "roof": ("board", "wool180", "plaster"),
        "ground": ("concrete", "foam80", *_SCREED),
        "deck": ("concrete", "foam30", *_SCREED),
        "partition": ("plaster", "block", "plaster"),
    },
    "timber": {
        "wall": ("board", "wool100", "plaster"),
        "roof": ("board", "wool180", "plaster"),
        "ground": ("concrete", "foam80", "board", "parquet"),
        "deck": ("plaster", "foam30", "board", "parquet"),
        "partition": ("plaster", "foam30", "plaster"),
    },
}
# The calendar is only a frame for the weather file, which has no leap day. EnergyPlus is stopped
# long before its end.
_FIRST_YEAR, _LAST_YEAR = 2025, 2037

_Object = Sequence[object]
_Point = Sequence[float]


def floor_m2(room: Room) -> float:
    """The room's area."""
    south_m, north_m = _DEPTHS_M[room.side]
    return _WIDTH_M * (north_m - south_m)


def calendar_day(day: int) -> date:
    """The date of a day that counts from 1 January as 0, and wraps round."""
    return date(_FIRST_YEAR, 1, 1) + timedelta(day % 365)


def _upright(a: _Point, b: _Point, low_m: float, high_m: float) -> list[float]:
    """The corners of a wall that runs from a to b as seen from outside."""
    return [4, *a, high_m, *a, low_m, *b, low_m, *b, high_m]


def _surfaces(room: Room) -> Iterator[_Object]:
    name, (y0, y1), x1 = room.name, _DEPTHS_M[room.side], _WIDTH_M
    low, high = room.storey * _STOREY_M, (room.storey + 1) * _STOREY_M
    outside = ("Outdoors", "", "SunExposed", "WindExposed")

    def surface(part: str, kind: str, layers: str, beyond: _Object, corners: _Point) -> _Object:
        head = ("BuildingSurface:Detailed", f"{name}_{part}", kind, layers, name, "")
        return (*head, *beyond, "autocalculate", *corners)

    def inside(other: Room, part: str) -> _Object:
        return ("Surface", f"{other.name}_{part}", "NoSun", "NoWind")

    south, north = ((0, y0), (x1, y0)), ((x1, y1), (0, y1))
    long, inner = (south, north) if room.side == "south" else (north, south)
    walls = {"long": long, "east": ((x1, y0), (x1, y1)), "west": ((0, y1), (0, y0))}
    for (part, (a, b)), width_m in zip(walls.items(), _WINDOWS_M[name], strict=True):
        yield surface(part, "Wall", "wall", outside, _upright(a, b, low, high))
        half = width_m / (abs(b[0] - a[0]) + abs(b[1] - a[1])) / 2
        left, right = (
            [p + share * (q - p) for p, q in zip(a, b, strict=True)]
            for share in (0.5 - half, 0.5 + half)
        )
        corners = _upright(left, right, low + _SILL_M, low + _SILL_M + _WINDOW_HEIGHT_M)
        head = ("FenestrationSurface:Detailed", f"{name}_{part}_window", "Window", "window")
        yield (*head, f"{name}_{part}", "", "autocalculate", "", 1, *corners)

    beside = next(r for r in ROOMS if r.storey == room.storey and r != room)
    stacked = next(r for r in ROOMS if r.side == room.side and r != room)
    partition = _upright(inner[0], inner[1], low, high)
    yield surface("inner", "Wall", "partition", inside(beside, "inner"), partition)
    floor = [4, x1, y1, low, x1, y0, low, 0, y0, low, 0, y1, low]
    top = [4, 0, y1, high, 0, y0, high, x1, y0, high, x1, y1, high]
    if room.storey == 0:
        yield surface("floor", "Floor", "ground", ("Ground", "", "NoSun", "NoWind"), floor)
        yield surface("top", "Ceiling", "ceiling", inside(stacked, "floor"), top)
    else:
        yield surface("floor", "Floor", "deck", inside(stacked, "top"), floor)
        yield surface("top", "Roof", "roof", outside, top)
    for part, share in (("furniture", 1.5), ("partition", 0.6)):
        yield ("InternalMass", f"{name}_{part}", part, name, "", share * floor_m2(room))


def _services(room: Room, *, heated_floor: bool) -> Iterator[_Object]:
    """Leaks, and all that we set through a schedule: air changes, gains, the stove and the heat."""
    name = room.name
    leaks = (1.8 * floor_m2(room), 0.00029, 0.000231)
    yield ("ZoneInfiltration:EffectiveLeakageArea", f"{name}_leaks", name, "always", *leaks)
    yield ("Schedule:Constant", f"{name}_air", "", 0)
    rate = ("AirChanges/Hour", "", "", "", 1, "Natural", 0, 1, 1, 0, 0, 0)
    yield ("ZoneVentilation:DesignFlowRate", f"{name}_vent", name, f"{name}_air", *rate)
    radiant_shares = {"gains": 0.4, "stove": 0.55} | ({} if heated_floor else {"heat": 0.25})
    for part, radiant in radiant_shares.items():
        yield ("Schedule:Constant", f"{name}_{part}", "", 0)
        level = ("EquipmentLevel", 1, "", "", 0, radiant, 0)
        yield ("OtherEquipment", f"{name}_{part}", "None", name, f"{name}_{part}", *level)
    if heated_floor:
        kind, loop = "ZoneHVAC:LowTemperatureRadiant:Electric", f"{name}_loop"
        size = ("HeatingDesignCapacity", _FLOOR_MAX_W, "", "")
        control = ("OutdoorDryBulbTemperature", "ZeroFlowPower", _FLOOR_MAX_W * FLOOR_K_PER_W)
        yield ("Schedule:Constant", f"{name}_heat", "", -100)
        yield (kind, loop, "always", name, f"{name}_floor", *size, *control, f"{name}_heat")
        yield ("ZoneHVAC:EquipmentList", f"{name}_list", "SequentialLoad", kind, loop, 1, 1)
        nodes = (f"{name}_node", f"{name}_return")
        yield ("ZoneHVAC:EquipmentConnections", name, f"{name}_list", "", "", *nodes)


def _objects(house: EnergyPlusHouse, first_day: int) -> Iterator[_Object]:
    layers, first = _BUILDS[house.design.build], calendar_day(first_day)
    yield ("Version", "25.2")
    yield ("Timestep", 60 // STEP_MIN)
    yield ("ConvergenceLimits", STEP_MIN)
    yield ("SimulationControl", "No", "No", "No", "No", "Yes")
    yield ("Building", "house", 0, "Suburbs", 0.5, 0.5, "FullExterior", 2, 1)
    yield ("GlobalGeometryRules", "UpperLeftCorner", "Counterclockwise", "World")
    period = (first.month, first.day, _FIRST_YEAR, 12, 31, _LAST_YEAR)
    yield ("RunPeriod", "run", *period, "", "No", "No", "No", "Yes", "Yes")
    yield ("Site:GroundTemperature:BuildingSurface", *[house.place.ground_c] * 12)
    # Light contents, which follow the air within minutes.
    yield ("ZoneCapacitanceMultiplier:ResearchSpecial", "contents", "", 3)
    yield ("Schedule:Constant", "always", "", 1)
    yield ("WindowMaterial:SimpleGlazingSystem", "glass", _WINDOW_W_PER_K_M2, _WINDOW_SUN_SHARE)
    yield ("Construction", "window", "glass")
    yield ("Construction", "furniture", "furniture")
    yield ("Construction", "ceiling", *reversed(layers["deck"]))
    for name, properties in _MATERIALS.items():
        yield ("Material", name, "MediumRough", *properties, 0.9, 0.6, 0.6)
    for name, parts in layers.items():
        yield ("Construction", name, *parts)
    if house.design.heated_floor:
        for name, layer in (("ground", 3), ("deck", 3), ("ceiling", 2)):
            source = (f"{name}_pipes", name, layer, layer, 1, 0.15)
            yield ("ConstructionProperty:InternalHeatSource", *source)
    for room in ROOMS:
        yield ("Zone", room.name)
        yield from _surfaces(room)
        yield from _services(room, heated_floor=house.design.heated_floor)
    for one, other, m3_s in _DOORS_M3_S:
        flow = ("Flow/Zone", m3_s, "", "", "", other, 0)
        yield ("ZoneCrossMixing", f"{one}_door", one, "always", *flow)


def input_file(house: EnergyPlusHouse, first_day: int) -> str:
    """The model's text, for a run that starts at midnight on `first_day`."""
    return "".join(",".join(map(str, fields)) + ";\n" for fields in _objects(house, first_day))
