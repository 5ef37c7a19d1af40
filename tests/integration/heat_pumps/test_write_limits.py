"""A make's limit holds for the lever and the tank together, and through restarts."""

import pytest

from custom_components.kh_budget_mpc.actuators import HeatPumpConfig
from custom_components.kh_budget_mpc.actuators.write_count import Write
from tests.integration.dialog import Dialog
from tests.integration.heat_pumps.test_tank import call, issues, plan_hot_water, set_mode, shown
from tests.integration.heat_pumps.test_tank import tank as tank


async def restart(home):
    assert await home.hass.config_entries.async_reload("entry")
    await home.hass.async_block_till_done(wait_background_tasks=True)


@pytest.mark.parametrize(
    ("make", "asked", "rooms", "hot_water"),
    [
        ("melcloud", None, 14, 10),
        ("nibe", None, 8, 8),
        ("luxtronik", None, 12, 0),
        ("vicare", None, 4, 0),
        ("vicare", 16, 8, 8),
        ("esphome_cn105", None, 96, 0),
    ],
)
def test_a_tank_takes_its_writes_from_the_makes_limit(make, asked, rooms, hot_water):
    options = {"profile": make, "setpoint_entity": "number.lever", "max_writes_per_day": asked}
    options["tank_entity"] = "water_heater.tank"

    config = HeatPumpConfig.from_options(options, supply_min_c=20, supply_max_c=45)

    assert (config.max_writes_per_day, config.tank_writes_per_day) == (rooms, hot_water)


@pytest.mark.parametrize("profile", ["nibe"])
async def test_restarts_earn_no_moves_even_if_the_controller_has_lost_its_count(home):
    for _ in range(6):
        pump = await home.start_pump(max_writes_per_day=4)
        await home.drive(30.0, offset=3.0)
        await pump.async_stop()
        await home.run(2)
    assert [write.value for write in home.ftc.writes] == [3.0, home.bridge.found] * 4

    await home.start_pump(max_writes_per_day=4)
    await home.drive(30.0, offset=5.0, urgent=True)
    assert home.ftc.offset == 5.0


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_without_the_writes_to_take_over_the_unit_keeps_its_curve(home):
    await home.start_integration(max_writes_per_day=4)
    await set_mode(home, "active")
    for _ in range(4):
        await home.run(3)
        await restart(home)
    await home.run(3)

    ours = [value for _, key, value in home.devices.calls if value not in ("curve", 35.0)]
    assert len(ours) == 4
    assert "writes_used_up" in issues(home)
    home.assert_as_found()

    home.freezer.tick(86400)
    await home.run(1)
    assert home.entry.runtime_data.pump.read().ok


@pytest.mark.parametrize("profile", ["melcloud"])
@pytest.mark.parametrize("used", [5, 6])
async def test_a_run_is_counted_and_without_its_writes_the_tank_is_handed_back(home, tank, used):
    await plan_hot_water(home)
    count = home.entry.runtime_data.pump.write_count
    assert (tank.target_c, count.tank_left) == (45.0, 8)  # Less flow mode and the resting target.
    for _ in range(used):
        await count.async_note(Write.TANK)

    await call(home, "set_operation_mode", operation_mode="boost")
    await home.run(3)

    if used == 5:
        assert (tank.target_c > 50, count.tank_left) == (True, 2)
    else:
        assert (tank.target_c, shown(home)) == (50.0, "unavailable")
    assert home.entry.runtime_data.pump.in_control


@pytest.mark.parametrize("profile", ["melcloud"])
async def test_too_few_writes_for_a_tank_are_refused_and_reported(home, tank):
    await home.start_integration(max_writes_per_day=12)
    dialog = await Dialog.options(home.hass, home.entry, "hot_water")
    assert await dialog.submit() == {"tank_entity": "too_few_writes_for_tank"}

    options = home.entry.options | {
        "tank_entity": home.hass.states.async_entity_ids("water_heater")[0]
    }
    home.hass.config_entries.async_update_entry(home.entry, options=options)
    await home.hass.async_block_till_done(wait_background_tasks=True)
    await set_mode(home, "active")
    await home.run(3)
    assert tank.target_c == 50.0
    assert "too_few_writes_for_tank" in issues(home)
