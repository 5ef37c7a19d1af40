"""Zone valves: never heat against shut loops, and open when we leave."""

import pytest
from homeassistant.components.valve import ValveEntityFeature
from pytest_homeassistant_custom_component.common import async_mock_service

from simulation_harness.devices.bridge import Bridge, Point

FIRST, SECOND, NEITHER = (True, False), (False, True), (False, False)


class Manifold(Bridge):
    platform, name = "zha", "Manifold"

    def __init__(self, ftc):
        super().__init__(ftc)
        self.open = {"switch": True, "valve": False}
        self.seized = set()
        self.ever_all_shut = False

    def _move(self, kind, is_open):
        if kind not in self.seized:
            self.open[kind] = is_open
        self.ever_all_shut |= not any(self.open.values())

    def points(self):
        return [
            Point(
                key=kind,
                domain=kind,
                name=kind,
                read=lambda kind=kind: self.open[kind],
                write=lambda is_open, kind=kind: self._move(kind, is_open),
            )
            for kind in self.open
        ]


@pytest.fixture
def more_bridges():
    return (Manifold,)


@pytest.fixture
async def manifold(home):
    await home.start_pump(valves=(home["switch"], home["valve"]))
    return home.devices.bridges[-1]


async def test_one_valve_opens_before_the_other_closes(home, manifold):
    for wanted in (SECOND, FIRST, SECOND):
        await home.drive(38.0, 2, valve_open=wanted)
        assert home.reading.valve_open == tuple(manifold.open.values()) == wanted

    assert home.pump.settings().has_valves
    assert not manifold.ever_all_shut


async def test_every_loop_is_shut_only_at_the_idle_setpoint(home, manifold):
    await home.drive(38.0, 4, valve_open=NEITHER)
    assert all(manifold.open.values())

    await home.drive(24.0, 4, valve_open=NEITHER)
    assert (any(manifold.open.values()), home.ftc.flow_c) == (False, 24.0)


async def test_valves_stay_open_until_the_idle_setpoint_is_in_place(home, manifold):
    await home.drive(38.0, 2, valve_open=FIRST)

    await home.drive(24.0, valve_open=NEITHER)

    assert (home.ftc.flow_c, manifold.ever_all_shut) == (38.0, False)


async def test_a_seized_valve_is_reported_and_the_other_loop_stays_open(home, manifold):
    manifold.seized = {"valve"}

    await home.drive(38.0, 20, valve_open=SECOND)

    assert (home.reading.ok, home.problems) == (True, {"valve_not_responding"})
    assert not manifold.ever_all_shut
    assert sum(key == "valve" for _, key, _ in home.devices.calls) == 3


async def test_no_heat_is_asked_for_while_no_valve_opens(home, manifold):
    manifold.open["switch"], manifold.seized = False, {"switch", "valve"}
    await home.run()

    await home.drive(38.0, 6, valve_open=FIRST)

    assert home.setpoints() == [24.0]


async def test_an_unavailable_valve_counts_as_it_was_last_seen(home, manifold):
    await home.drive(38.0, 2, valve_open=SECOND)

    manifold.online = False
    await home.drive(38.0, 3, valve_open=SECOND)

    assert (home.reading.valve_open, home.problems) == (SECOND, {"valve_not_responding"})


async def test_fallback_opens_every_valve(home, manifold):
    await home.drive(24.0, 4, valve_open=NEITHER)

    await home.drive(None)

    assert all(manifold.open.values())


async def test_a_valve_that_only_takes_a_position(hass, home):
    features = {"supported_features": ValveEntityFeature.SET_POSITION}
    hass.states.async_set("valve.loop", "closed", features)
    calls = async_mock_service(hass, "valve", "set_valve_position")
    await home.start_pump(valves=("valve.loop",))

    await home.drive(38.0)

    assert [call.data["position"] for call in calls] == [100]
