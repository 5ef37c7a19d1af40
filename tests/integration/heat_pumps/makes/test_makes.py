"""The makes that stay on their curve, each behind its simulated integration."""

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.kh_budget_mpc.actuators import HeatPumpConfig
from custom_components.kh_budget_mpc.control.signals import Activity
from custom_components.kh_budget_mpc.profiles.detection import detect
from custom_components.kh_budget_mpc.profiles.tank import suggest_tank
from custom_components.kh_budget_mpc.profiles.validation import SETPOINT_DOMAINS, validate
from simulation_harness.devices.ftc import ZoneMode
from tests.integration.dialog import Dialog

MAKES = ("nibe", "vicare", "mypyllant", "heishamon", "luxtronik")
# Besides the lever that is filled in: those of a second climate system or zone.
OTHER_LEVERS = {"nibe": {"47010"}, "heishamon": {"SET7"}}


@pytest.mark.parametrize("whole", [True])
@pytest.mark.parametrize("profile", MAKES)
async def test_each_role_is_found_from_any_device_and_only_a_lever_is_accepted(hass, home, profile):
    registry, entities = er.async_get(hass), home.devices.entities
    own = [key for key, entity in entities.items() if entity.bridge is home.bridge]
    roles = {key: home[key] for key in own if key.endswith("_entity")}

    for device_id in {registry.async_get(home[key]).device_id for key in own}:
        found = detect(hass, device_id)
        assert (found.profile, found.options) == (profile, roles)
        assert list(found.undecided) == ["power_entity"] * (profile == "mypyllant")

    options = roles | {"profile": profile}
    accepted = {
        key
        for key in own
        if entities[key].point.domain in SETPOINT_DOMAINS
        and not validate(hass, options | {"setpoint_entity": home[key]}, 24, 50)
    }
    assert accepted == {"setpoint_entity", *OTHER_LEVERS.get(profile, ())}
    assert suggest_tank(hass, options) == {}

    dialog = await Dialog.set_up(hass)
    await dialog.submit(heat_pump_device=home.devices.device_id)
    assert not await dialog.submit()
    if profile == "mypyllant":
        assert await dialog.submit() == {"heat_entity": "heat_source_required"}
        assert not await dialog.submit(power_entity=home["own_power"])
    assert dialog.step == "zone"


@pytest.mark.parametrize("profile", MAKES)
async def test_the_lever_goes_back_after_an_outage_and_rests_while_the_unit_cools(home):
    unit, ftc = home.bridge, home.ftc
    await home.start_pump()
    await home.drive(33.0, minutes=2, offset=3.0)
    ours = 33.0 if unit.setting == "min_flow_c" else 3.0
    assert getattr(ftc, unit.setting) == ours

    unit.online = False
    await home.drive(33.0, minutes=8, offset=3.0)
    assert not home.reading.ok
    assert "heat_pump_unavailable" in home.problems

    ftc.mode, unit.online = ZoneMode.COOL_FLOW, True
    home.site.heat_pump.tank_blocked, ftc.hot_water_hours = True, ()
    await home.run(2)
    unit.reboot()
    await home.drive(36.0, minutes=3, offset=4.0)
    assert home.reading.activity is Activity.COOLING
    assert [write.value for write in ftc.writes] == [ours, unit.found]


@pytest.mark.parametrize("profile", ["heishamon"])
async def test_a_request_that_has_become_a_temperature_under_its_old_range_is_left_alone(home):
    await home.start_pump()
    await home.drive(30.0, minutes=7, offset=3.0)

    home.ftc.offset = 20.0
    await home.drive(30.0, minutes=25, offset=-2.0)

    assert home.hass.states.get(home["setpoint_entity"]).attributes["min"] == -5
    assert "setpoint_range_changed" in home.problems
    assert [write.value for write in home.ftc.writes] == [3.0]
    assert validate(home.hass, home.options()) == {"setpoint_entity": "not_an_offset"}


@pytest.mark.parametrize("profile", ["mypyllant"])
async def test_a_second_system_of_the_account_is_kept_apart_and_a_second_circuit_named(hass, home):
    registry = er.async_get(hass)
    lever = registry.async_get(home["setpoint_entity"])
    entry = hass.config_entries.async_get_entry(lever.config_entry_id)

    def add(system, circuit):
        unique_id = f"mypyllant {system}_circuit_{circuit}_min_flow_temperature_setpoint"
        return registry.async_get_or_create("number", "mypyllant", unique_id, config_entry=entry)

    add("cottage", 0)
    assert detect(hass, lever.device_id).options["setpoint_entity"] == lever.entity_id

    second = add("system", 1)
    found = detect(hass, lever.device_id)
    assert "setpoint_entity" not in found.options
    assert found.undecided["setpoint_entity"] == (lever.entity_id, second.entity_id)
    errors = validate(hass, home.options(profile="generic", lever="min_flow"))
    assert errors == {"setpoint_entity": "setpoint_needs_cloud_profile"}


@pytest.mark.parametrize(
    ("make", "asked", "allowed"),
    [
        ("nibe", 96, 16),
        ("vicare", None, 4),
        ("vicare", 12, 12),
        ("vicare", 96, 16),
        ("mypyllant", None, 12),
        ("heishamon", 8, 8),
        ("luxtronik", 96, 12),
    ],
)
def test_the_writes_of_a_day(make, asked, allowed):
    options = {"profile": make, "setpoint_entity": "number.lever", "max_writes_per_day": asked}

    config = HeatPumpConfig.from_options(options, supply_min_c=20, supply_max_c=45)

    assert config.max_writes_per_day == allowed
