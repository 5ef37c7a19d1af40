"""Plausible readings that another source contradicts."""

import pytest

from tests.integration import house as home
from tests.integration.house import (
    FLOW,
    HEAT,
    OUTDOOR,
    RETURN,
    ROOM,
    SUPPLY,
    open_issues,
    standing,
    start_again,
)

POWER, FLOOR = "sensor.power", "sensor.floor"
COUNTER = {"unit_of_measurement": "kWh", "device_class": "energy"}


@pytest.fixture
def changes():
    return {}


@pytest.fixture
def options(options, changes):
    return options | {"return_entity": RETURN, "flow_entity": FLOW} | changes


def suspects(hass):
    return {key: i.translation_placeholders.get("entity") for key, i in open_issues(hass).items()}


async def booked_share(house, entry, minutes, each_minute):
    """The heat in the controller's past, over the heat that the house got."""
    true_kwh = 0.0
    for _ in range(minutes):
        each_minute(true_kwh)
        await house.run(1)
        true_kwh += house.physics.heat_kw / 60
    past = entry.runtime_data.coordinator.data.past[-minutes // 15 :]
    return sum(step.heat_kw for step in past) / 4 / true_kwh


@pytest.mark.parametrize("error_k", [-30, -10, 20])
async def test_an_outdoor_probe_that_leaves_the_forecast_stays_flagged(
    hass, house, controlling, error_k
):
    await house.run(5)
    for quarter in range(10):
        house.force(OUTDOOR, round(home.outdoor_c(house.now_s) + error_k, 1))
        await house.run(15)
        if quarter == 6:
            assert await hass.config_entries.async_unload(controlling.entry_id)
            await start_again(hass, controlling)
    assert standing(hass, controlling) == ("degraded", "outdoor_sensor_missing")
    assert suspects(hass) == {"sensor_implausible": OUTDOOR}
    assert house.physics.room_c == pytest.approx(20.7, abs=0.6)
    house.release(OUTDOOR)
    await house.run(80)
    assert (standing(hass, controlling)[0], suspects(hass)) == ("controlling", {})


async def test_a_probe_is_believed_beside_a_forecast_that_never_agreed(hass, house, trained):
    house.force(OUTDOOR, -20)
    await start_again(hass, trained)
    await house.run(20)
    assert (trained.runtime_data.coordinator.data.sample.outdoor_c, suspects(hass)) == (-20, {})


@pytest.mark.parametrize("zones", [{"living": {"room_entities": [ROOM], "floor_entity": FLOOR}}])
@pytest.mark.parametrize("broken", [ROOM, FLOOR])
async def test_air_and_floor_are_each_others_witness(hass, house, loaded, broken):
    hass.states.async_set(FLOOR, "24", {"unit_of_measurement": "°C"})
    await house.run(5)
    if broken == ROOM:
        house.force(ROOM, 45)
    else:
        hass.states.async_set(FLOOR, "48", {"unit_of_measurement": "°C"})
    await house.run(90)
    assert suspects(hass) == {"sensor_implausible": broken}


async def test_a_counter_that_moves_once_a_day_is_named_and_flow_is_used(hass, house, controlling):
    def count(true_kwh):
        house.force(HEAT, 1000 if true_kwh < 18 else 1100, **COUNTER)

    assert await booked_share(house, controlling, 480, count) == pytest.approx(1, abs=0.03)
    assert suspects(hass) == {"heat_meter_stalled": HEAT}


async def test_a_counter_that_stalls_and_catches_up_is_not_booked_twice(hass, house, controlling):
    def count(true_kwh):
        house.force(HEAT, round(1000 + (3 if 3 < true_kwh < 15 else true_kwh), 2), **COUNTER)

    # Only the 1.5 kWh that it takes to notice are lost.
    assert await booked_share(house, controlling, 480, count) == pytest.approx(0.96, abs=0.05)


@pytest.mark.parametrize(
    "changes", [{"power_entity": HEAT, "supply_entity": RETURN, "return_entity": SUPPLY}]
)
async def test_electric_power_as_heat_and_swapped_probes_are_both_named(hass, house, controlling):
    def draw(_):
        house.force(HEAT, round(house.physics.heat_kw / 3.5, 2))

    await booked_share(house, controlling, 360, draw)
    assert suspects(hass) == {"heat_meter_reads_electricity": HEAT, "probes_swapped": RETURN}
    assert await hass.config_entries.async_unload(controlling.entry_id)
    await start_again(hass, controlling)
    await booked_share(house, controlling, 15, draw)
    assert await booked_share(house, controlling, 60, draw) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("changes", [{"power_entity": POWER}])
async def test_a_wrong_flow_rate_does_not_unseat_a_good_meter(hass, house, controlling):
    def draw(_):
        house.force(FLOW, 60)
        power_kw = round(house.physics.heat_kw / 3.5, 2)
        hass.states.async_set(POWER, str(power_kw), {"unit_of_measurement": "kW"})

    assert await booked_share(house, controlling, 120, draw) == pytest.approx(1, abs=0.03)
    assert suspects(hass) == {"heat_readings_disagree": HEAT}


@pytest.mark.parametrize("zones", [{"living": {"room_entities": [ROOM], "floor_entity": FLOOR}}])
async def test_a_floor_probe_that_runs_away_does_not_take_the_room_with_it(hass, house, loaded):
    for minute in range(40):
        floor_c = 24 + 2 * min(max(minute - 5, 0), 10)
        hass.states.async_set(FLOOR, str(floor_c), {"unit_of_measurement": "°C"})
        await house.run(1)
    assert suspects(hass) == {"sensor_implausible": FLOOR}


@pytest.mark.parametrize("changes", [{"heat_entity": None}])
async def test_idle_water_that_cools_outdoors_is_no_swap(hass, house, loaded):
    for minute in range(45):
        house.force(SUPPLY, 22 + 0.1 * (minute % 2))
        house.force(RETURN, 23.8 + 0.1 * (minute % 2))
        await house.run(1)
    assert suspects(hass) == {}
