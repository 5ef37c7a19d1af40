"""Hot water through each bridge's entities, set up by the form as a household would."""

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.kh_budget_mpc.const import DOMAIN
from simulation_harness.ecodan.tank import HotWaterSystem
from tests.integration.dialog import Dialog
from tests.integration.heat_pumps.home import ECODAN_BRIDGES

HEATER = "water_heater.heating_hot_water"
RECORD = f"{DOMAIN}.entry.restore_tank"


@pytest.fixture
async def tank(home):
    """A tank at 50 °C from which a bath has gone: the probe is falling, short of the drop."""
    await home.devices.async_detach()
    tank = home.site.heat_pump.hot_water = HotWaterSystem("M", 0)
    while tank.tank.probe_c > 43:
        tank.tank.draw(0.05)
    home.bridge.refresh()
    if home.profile == "melcloud":
        home.bridge._poll_state()
    await home.devices.async_attach(home.hass)
    yield tank
    assert not home.ftc.written("hot_water_prohibit")


async def plan_hot_water(home, mode="active", **answers):
    await home.start_integration()
    dialog = await Dialog.options(home.hass, home.entry, "hot_water")
    assert not await dialog.submit(tank_volume_l=250, **answers)
    await home.hass.async_block_till_done(wait_background_tasks=True)
    await set_mode(home, mode)
    await home.run(2)


async def set_mode(home, mode):
    data = {"entity_id": "select.heating_mode", "option": mode}
    await home.hass.services.async_call("select", "select_option", data, blocking=True)
    await home.hass.async_block_till_done()


async def call(home, service, **data):
    data["entity_id"] = HEATER
    await home.hass.services.async_call("water_heater", service, data, blocking=True)
    await home.hass.async_block_till_done()


def shown(home, name="reason"):
    return home.hass.states.get(HEATER).attributes[name]


def issues(home):
    return {issue.translation_key for issue in ir.async_get(home.hass).issues.values()}


@pytest.mark.parametrize("profile", [*ECODAN_BRIDGES, "generic"])
async def test_a_boost_heats_the_tank_by_an_ordinary_run_and_it_rests_again(home, tank):
    await plan_hot_water(home)
    assert tank.target_c == 45.0
    await call(home, "set_operation_mode", operation_mode="boost")
    assert home.hass.states.get(HEATER).state == "boost"
    await home.run_until(lambda: tank.heating, 4)
    assert not tank.forced
    await home.run_until(lambda: tank.target_c == 45.0, 60)
    assert 48 <= tank.tank.probe_c <= 55
    assert (home.hass.states.get(HEATER).state, tank.heater_minutes) == ("planned", 0)

    await set_mode(home, "off")
    assert tank.target_c == 50.0
    await home.run_until(lambda: RECORD not in home.storage, 20)


@pytest.mark.parametrize("profile", ["procon_modbus", "melcloud"])
async def test_a_run_is_forced_where_no_target_would_start_it(home, tank):
    await plan_hot_water(home, tank_highest_c=50)
    await call(home, "set_operation_mode", operation_mode="boost")
    await home.run_until(lambda: tank.forced, 4)
    await home.hass.config_entries.async_unload("entry")
    assert (tank.forced, tank.target_c) == (False, 50.0)


async def test_shadow_mode_shows_runs_and_writes_nothing(home, tank):
    await plan_hot_water(home, "shadow")
    assert (shown(home), bool(shown(home, "runs"))) == ("shadowing", True)
    with pytest.raises(ServiceValidationError, match="Active"):
        await call(home, "set_operation_mode", operation_mode="boost")
    assert not home.ftc.writes


@pytest.mark.parametrize("damaged", [False, True])
async def test_the_target_is_restored_after_a_crash(home, tank, damaged):
    tank.target_c = 52.0
    home.devices.publish()
    await plan_hot_water(home)
    record = home.storage[RECORD]
    await set_mode(home, "shadow")
    await home.run(3)
    await home.hass.config_entries.async_unload("entry")
    tank.target_c = 45.0
    home.devices.publish()
    home.storage[RECORD] = record | {"data": {"found_c": "?"}} if damaged else record
    await home.hass.config_entries.async_setup("entry")
    assert tank.target_c == (50.0 if damaged else 52.0)


@pytest.mark.parametrize("profile", ["generic"])
async def test_a_water_heater_that_keeps_whole_degrees_is_no_other_writer(home, tank):
    point = home.devices.entities["water_heater"].point
    point.write = lambda value_c: home.ftc.write("tank_target_c", value_c // 1)
    await plan_hot_water(home, tank_rest_c=45.5)
    await home.run(4)
    assert (tank.target_c, shown(home)) == (45.0, "waiting")
    await set_mode(home, "off")
    assert tank.target_c == 50.0


async def test_a_wish_beyond_the_tanks_range_is_reported(home, tank):
    await plan_hot_water(home, tank_hot_c=62, tank_highest_c=65)
    assert "tank_limited" in issues(home)


async def test_giving_back_goes_on_until_it_has_worked(home, tank):
    await plan_hot_water(home)
    home.ftc.rejects = {"tank_target_c"}
    await call(home, "set_operation_mode", operation_mode="unit")
    await home.run_until(lambda: "hand_back_failed" in issues(home), 40)
    await home.hass.config_entries.async_remove("entry")
    home.ftc.rejects = set()
    await home.run_until(lambda: tank.target_c == 50.0, 60)


@pytest.mark.parametrize("restarted", [False, True])
async def test_a_target_raised_against_legionella_is_left_alone(home, tank, restarted):
    await plan_hot_water(home)
    tank.target_c = 56.0
    home.devices.publish()
    if restarted:
        await home.hass.config_entries.async_reload("entry")
    await home.run(8)
    assert (tank.target_c, shown(home)) == (56.0, "unavailable")
    tank.target_c = 45.0
    await home.run_until(lambda: tank.target_c == 50.0, 3)


async def test_without_a_reading_the_unit_has_its_target_back(home, tank):
    await plan_hot_water(home)
    tank.tank.shown_c = 85.0
    await home.run(25)
    assert (tank.target_c, shown(home)) == (50.0, "reading_missing")
    await home.run_until(lambda: "tank_reading_missing" in issues(home), 60)


async def test_a_tank_that_stays_below_the_legionella_temperature_is_reported(home, tank):
    await plan_hot_water(home, legionella_days=1)
    await home.hass.config_entries.async_unload("entry")
    for name in ("state", "state_2"):
        learned = home.storage.get(f"{DOMAIN}.entry.{name}", {"data": {"supervisor": {}}})
        learned["data"]["supervisor"].get("tank", {})["not_disinfected_s"] = 86400 - 90
    await home.hass.config_entries.async_setup("entry")
    await home.run_until(lambda: "legionella_overdue" in issues(home), 3)
    tank.tank.layers_c = [59.5] * 20
    await home.run_until(lambda: "legionella_overdue" not in issues(home), 2)


async def test_the_wish_is_checked_kept_and_shown_in_the_households_unit(home, tank):
    home.hass.config.units = US_CUSTOMARY_SYSTEM
    home.devices.publish()
    await plan_hot_water(home)
    assert tank.target_c == 45.0
    with pytest.raises(ServiceValidationError, match="from 104 to 131"):
        await call(home, "set_temperature", temperature=150)
    await call(home, "set_temperature", temperature=122)
    await home.hass.config_entries.async_reload("entry")
    assert shown(home, "temperature") == 122
    assert max(run["temperature"] for run in shown(home, "runs")) >= 122


@pytest.mark.parametrize("expected_lingering_timers", [True])
async def test_a_schedule_replaces_the_times_and_away_drops_them(home, tank):
    days = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    week = {day: [{"from": "05:15", "to": "06:00"}] for day in days}
    await async_setup_component(
        home.hass, "schedule", {"schedule": {"bath": {"name": "B", **week}}}
    )
    await plan_hot_water(home, tank_schedule_entity="schedule.bath")
    assert shown(home, "next_ready").endswith(":15:00+00:00")
    await call(home, "set_away_mode", away_mode=True)
    assert (shown(home, "next_ready"), shown(home, "runs")) == (None, [])
    await call(home, "set_away_mode", away_mode=False)
    assert shown(home, "runs")


async def test_the_form_refuses_what_cannot_work_and_can_end_it_all(home, tank):
    await plan_hot_water(home)
    for changes, errors in (
        ({"tank_entity": home["setpoint_entity"]}, {"tank_entity": "not_a_tank"}),
        ({"tank_entity": home["room_climate"]}, {"tank_entity": "not_a_tank"}),
        ({"tank_ready_times": "7:00, noon"}, {"tank_ready_times": "not_times_of_day"}),
        ({"tank_hot_c": 58}, {"tank_hot_c": "tank_above_highest"}),
        ({"tank_rest_c": 58}, {"tank_rest_c": "tank_above_highest"}),
        (
            {"tank_start_entity": home["hot_water_prohibit"]},
            {"tank_start_entity": "starter_is_prohibit"},
        ),
    ):
        dialog = await Dialog.options(home.hass, home.entry, "hot_water")
        assert await dialog.submit(**changes) == errors
    assert not await dialog.submit(tank_entity=None, tank_start_entity=None)
    assert not [key for key in home.entry.options if key.startswith("tank_")]
    assert (home.hass.states.get(HEATER), tank.target_c) == (None, 50.0)


@pytest.mark.parametrize("profile", ["procon_modbus"])
async def test_a_number_needs_a_probe_and_a_tank_serves_one_entry(home, tank):
    await home.start_integration()
    other = MockConfigEntry(domain=DOMAIN, options={"tank_entity": home["tank_target"]})
    other.add_to_hass(home.hass)
    dialog = await Dialog.options(home.hass, home.entry, "hot_water")
    assert await dialog.submit(tank_temperature_entity=None) == {
        "tank_entity": "tank_taken",
        "tank_temperature_entity": "tank_probe_required",
    }
