"""The first set-up, a change of heat pump, and what both refuse."""

from unittest.mock import patch

import pytest
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from simulation_harness.devices import BRIDGES
from simulation_harness.devices.ftc import Ftc
from simulation_harness.devices.installation import Installation
from simulation_harness.ecodan.house import House
from simulation_harness.ecodan.site import Site
from simulation_harness.outside.climate import load_climate
from tests.integration import house as home
from tests.integration.dialog import ANSWERS, ENGLISH, Dialog

pytestmark = pytest.mark.usefixtures("house")


@pytest.fixture
def no_setup():
    with patch("custom_components.kh_budget_mpc.async_setup_entry", return_value=True):
        yield


def zone_of(result):
    (zone,) = result["result"].subentries.values()
    return zone


async def install(hass, profile):
    site = Site(House(), load_climate("brussels", None), start_day=20, seed=0, disturbance="G0")
    installation = Installation([BRIDGES[profile](Ftc(site))])
    await installation.async_attach(hass)
    return installation


async def test_five_entities_and_the_defaults_give_a_running_controller_in_shadow(hass, house):
    dialog, steps = await Dialog.set_up(hass), []
    while dialog.step:
        steps.append(dialog.step)
        assert len(dialog.in_view) <= 5
        assert not any(section["expanded"] for section in dialog.sections.values())
        assert not await dialog.submit(**ANSWERS[dialog.step])
    await hass.async_block_till_done(wait_background_tasks=True)

    assert steps == list(ANSWERS)
    assert hass.states.get("select.heating_mode").state == "shadow"
    assert hass.states.get("climate.house").attributes["target_temp_low"] == 20.5
    assert hass.states.get("number.house_budget").state == "0.02"
    assert house.writes == []


@pytest.mark.usefixtures("no_setup")
async def test_sections_may_be_left_out(hass):
    dialog = await Dialog.set_up(hass)
    for step, answers in ANSWERS.items():
        assert not await dialog.send({} if step == "planning" else answers)
    assert dialog.result["options"] == ANSWERS["heat_pump"] | ANSWERS["sensors"] | {
        "profile": "generic",
        "emitter": "floor",
        "supply_max_c": 40,
        "use_open_meteo": True,
    }
    assert zone_of(dialog.result).data == ANSWERS["zone"] | {
        "lower_c": 20.5,
        "upper_c": 24,
        "alpha_kh": 0.02,
    }


@pytest.mark.usefixtures("no_setup")
@pytest.mark.parametrize("profile", ["esphome_cn105", "f1p_mqtt", "procon_modbus", "melcloud"])
async def test_a_known_bridge_takes_eight_fields_and_hides_none(hass, profile):
    by_hand, everything = await Dialog.set_up(hass), set()
    while by_hand.step != "planning":
        everything |= set(by_hand.fields)
        await by_hand.submit(**ANSWERS[by_hand.step])
    installation = await install(hass, profile)
    answers = ANSWERS | {"user": {"heat_pump_device": installation.device_id}, "heat_pump": {}}
    dialog, in_view, folded = await Dialog.set_up(hass), [], set()
    while dialog.step:
        in_view += dialog.in_view
        folded |= set(dialog.fields)
        if dialog.step == "heat_pump":
            assert ENGLISH["selector"]["profile"]["options"][profile] in dialog.description
        assert not await dialog.submit(**answers[dialog.step])

    assert len(in_view) <= 8
    assert {"heat_pump_device", "emitter", "room_entities", "lower_c", "price_table"} < set(in_view)
    assert folded >= everything
    options = dialog.result["options"]
    assert er.async_get(hass).async_get(options["setpoint_entity"]).device_id
    assert (options["profile"], options["allow_prohibit"]) == (profile, False)


async def test_a_device_without_entities_is_refused(hass, entry):
    device = dr.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("test", "bare")}
    )
    dialog = await Dialog.set_up(hass)
    errors = await dialog.submit(heat_pump_device=device.id)
    assert errors == {"heat_pump_device": "device_has_no_entities"}
    assert not await dialog.submit(heat_pump_device=None)


FLOOR = {"floor_entity": home.SECOND_ROOM}
REFUSALS = [
    ("user", {"name": "  "}, "name", "required"),
    ("heat_pump", {"setpoint_entity": home.ROOM}, "setpoint_entity", "wrong_entity_kind"),
    ("heat_pump", {"setpoint_entity": "number.gone"}, "setpoint_entity", "entity_not_found"),
    (
        "heat_pump",
        {"setpoint_entity": "climate.room"},
        "setpoint_entity",
        "setpoint_is_room_thermostat",
    ),
    ("heat_pump", {"supply_min_c": 45, "supply_max_c": 40}, "supply_min_c", "lower_above_upper"),
    ("heat_pump", {"supply_min_c": "nan"}, "supply_min_c", "not_a_number"),
    ("heat_pump", {"allow_prohibit": True}, "prohibit_entity", "prohibit_required"),
    ("sensors", {"outdoor_entity": home.HEAT}, "outdoor_entity", "not_a_temperature"),
    ("sensors", {"supply_entity": home.SETPOINT}, "supply_entity", "entity_used_twice"),
    ("sensors", {"heat_entity": home.ROOM}, "heat_entity", "not_heat"),
    ("sensors", {"heat_entity": None}, "heat_entity", "heat_source_required"),
    (
        "sensors",
        {"heat_entity": None, "flow_entity": home.FLOW},
        "return_entity",
        "return_required",
    ),
    ("sensors", {"flow_entity": home.RETURN}, "flow_entity", "not_a_flow_rate"),
    ("sensors", {"return_entity": home.SUPPLY}, "return_entity", "entity_used_twice"),
    ("sensors", {"power_entity": home.HEAT}, "power_entity", "entity_used_twice"),
    ("sensors", {"irradiance_entity": home.HEAT}, "irradiance_entity", "not_irradiance"),
    ("zone", {"room_entities": []}, "room_entities", "required"),
    ("zone", {"room_entities": [home.ROOM, home.FLOW]}, "room_entities", "not_a_temperature"),
    ("zone", {"room_entities": [home.OUTDOOR]}, "room_entities", "entity_used_twice"),
    ("zone", {"floor_entity": home.ROOM}, "floor_entity", "entity_used_twice"),
    ("zone", FLOOR, "floor_probe", "probe_position_required"),
    ("comfort", {"lower_c": 25}, "lower_c", "lower_above_upper"),
    ("comfort", {"lower_c": 23.5}, "upper_c", "band_too_narrow"),
    ("comfort", {"lower_c": 14}, "lower_c", "below_safety"),
    ("comfort", {"eco_upper_c": 17}, "eco_lower_c", "lower_above_upper"),
    ("comfort", {"schedule_entity": home.ROOM}, "schedule_entity", "wrong_entity_kind"),
    ("comfort", {"sun_allowance": True, "sun_w_m2": 400}, "bright_sun_w_m2", "sun_not_ascending"),
    ("comfort", {"floor_max_c": 27}, "floor_max_c", "floor_sensor_required"),
    ("planning", {"use_open_meteo": False}, "weather_entity", "weather_source_required"),
    ("prices", {"price_table": "24.5"}, "price_table", "price_table_implausible"),
    ("prices", {"price_entity": home.ROOM}, "price_entity", "price_entity_unsupported"),
    ("planning", {"price_table": "cheap at night"}, "price_table", "price_table_invalid"),
    ("planning", {"objective": "cost"}, "objective", "prices_required"),
    ("planning", {"heat_min_kw": 6, "heat_max_kw": 5}, "heat_min_kw", "lower_above_upper"),
]


@pytest.mark.usefixtures("no_setup")
@pytest.mark.parametrize(("step", "wrong", "field", "error"), REFUSALS)
async def test_a_refusal_names_its_field_and_can_be_put_right(hass, step, wrong, field, error):
    hass.states.async_set("climate.room", "heat", {"min_temp": 10, "max_temp": 30})
    dialog = await Dialog.set_up(hass, step)
    right = {name: dialog.value(name) for name in wrong} | ANSWERS[step]

    errors = await dialog.submit(**(ANSWERS[step] | wrong))

    assert dialog.step == step
    assert errors == {field: error}
    assert dialog.in_view[0] == field
    assert not any(section["expanded"] for section in dialog.sections.values())
    assert dialog.title.startswith(f"⚠ {ENGLISH['config']['step'][step]['data'][field]}")
    assert not await dialog.submit(**right)
    assert (await dialog.accept())["type"] == "create_entry"


@pytest.mark.usefixtures("no_setup")
@pytest.mark.parametrize("budget", [{"alpha_kh": 0.035}, {"kh_per_day": 3.36}])
async def test_a_free_budget_must_be_above_zero(hass, budget):
    dialog = await Dialog.set_up(hass, "comfort")
    await dialog.submit(budget="custom")
    for alpha_kh, error in (
        (0, "alpha_too_small"),
        (-1, "alpha_too_small"),
        (2, "alpha_too_large"),
    ):
        assert await dialog.submit(alpha_kh=alpha_kh) == {"alpha_kh": error}
        daily = {"alpha_kh": None, "kh_per_day": 96 * alpha_kh}
        assert await dialog.submit(**daily) == {"kh_per_day": error}
    assert not await dialog.submit(**budget)
    data = zone_of(await dialog.accept()).data
    assert (data["alpha_kh"], data.get("kh_per_day")) == (0.035, None)


@pytest.mark.usefixtures("no_setup")
async def test_floor_sun_and_budget_are_stored_as_the_controller_reads_them(hass):
    dialog = await Dialog.set_up(hass, "zone")
    await dialog.submit(**ANSWERS["zone"], **FLOOR, floor_probe="surface", name=" Ground floor ")
    errors = await dialog.submit(lower_c=21.5, budget="thrifty", sun_allowance=True, floor_max_c=21)
    assert errors["floor_max_c"] == "floor_limit_too_low"
    await dialog.submit(floor_max_c=27)
    zone = zone_of(await dialog.accept())
    assert zone.title == "Ground floor"
    expected = {"lower_c": 21.5, "alpha_kh": 0.05, "sun_steps": [[150, 1], [300, 2]]}
    assert zone.data.items() >= expected.items()
    assert not zone.data.keys() & {"name", "budget", "sun_allowance", "sun_w_m2"}


@pytest.mark.usefixtures("no_setup")
async def test_a_fahrenheit_household_is_asked_in_fahrenheit(hass):
    hass.config.units = US_CUSTOMARY_SYSTEM
    dialog = await Dialog.set_up(hass, "heat_pump")
    await dialog.submit(**ANSWERS["heat_pump"], supply_min_c=75.2, supply_max_c=113)
    await dialog.accept("comfort")
    box = dialog.fields["lower_c"]["selector"]["number"]
    assert (box["unit_of_measurement"], box["min"], box["max"]) == ("°F", 41, 95)
    await dialog.submit(lower_c=68, max_relaxation_k=1.8)
    result = await dialog.accept()
    assert (result["options"]["supply_min_c"], result["options"]["supply_max_c"]) == (24, 45)
    data = zone_of(result).data
    assert (data["lower_c"], data["upper_c"], data["max_relaxation_k"]) == (20, 24, 1)


async def test_the_picker_offers_hand_written_sensors_and_takes_registry_ids(hass):
    meter = er.async_get(hass).async_get_or_create("sensor", "modbus", "meter")
    hass.states.async_set(meter.entity_id, "unavailable", {"unit_of_measurement": "KWH"})
    dialog = await Dialog.set_up(hass, "sensors")
    (offered,) = dialog.fields["heat_entity"]["selector"]["entity"]["filter"]
    assert {"KWH", "kW"} <= set(offered["unit_of_measurement"])
    await dialog.submit(
        **(ANSWERS["sensors"] | {"heat_entity": meter.id, "flow_entity": home.ROOM})
    )
    assert dialog.value("heat_entity") == meter.entity_id


async def test_a_setpoint_has_one_owner(hass, entry):
    dialog = await Dialog.set_up(hass, "heat_pump")
    assert await dialog.submit(**ANSWERS["heat_pump"]) == {"setpoint_entity": "setpoint_in_use"}


@pytest.mark.usefixtures("no_setup")
async def test_of_two_flows_for_one_setpoint_the_second_to_finish_is_refused(hass):
    first, second = await Dialog.set_up(hass, "planning"), await Dialog.set_up(hass, "planning")
    assert (await first.accept())["type"] == "create_entry"
    assert (await second.accept())["reason"] == "already_configured"


async def test_our_own_output_is_no_input(hass, loaded):
    dialog = await Dialog.zone(hass, loaded)
    with pytest.raises(InvalidData) as refused:
        await dialog.submit(name="Loop", room_entities=["sensor.living_operative_temperature"])
    assert refused.value.path[0] == "room_entities"


@pytest.mark.usefixtures("no_setup")
async def test_another_bridge_replaces_the_controls_and_keeps_limits_and_zones(hass, entry):
    hass.config_entries.async_update_entry(entry, options=entry.options | {"keep_alive_s": 30})
    installation = await install(hass, "f1p_mqtt")
    dialog = await Dialog.of(hass, entry.start_reconfigure_flow(hass))
    await dialog.submit(name="Ecodan", heat_pump_device=installation.device_id)

    assert (await dialog.accept())["reason"] == "reconfigure_successful"
    assert (entry.title, list(entry.subentries)) == ("Ecodan", ["living"])
    assert (entry.options["profile"], entry.options["supply_max_c"]) == ("f1p_mqtt", 45)
    assert not entry.options.keys() & {"keep_alive_s", "name"}

    # The same device again must not undo what was corrected by hand.
    hass.config_entries.async_update_entry(
        entry, options=entry.options | {"heat_entity": home.HEAT}
    )
    await (await Dialog.of(hass, entry.start_reconfigure_flow(hass))).accept()
    assert entry.options["heat_entity"] == home.HEAT
