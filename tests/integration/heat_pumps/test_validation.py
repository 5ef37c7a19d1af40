"""Choices that cannot work are refused, on the right field and with the reason."""

import json
import re
from pathlib import Path

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.kh_budget_mpc.profiles import validation
from custom_components.kh_budget_mpc.profiles.validation import validate, validate_valve


def number(lowest, highest, unit="°C"):
    return "number.x", {"min": lowest, "max": highest, "step": 1, "unit_of_measurement": unit}


@pytest.mark.parametrize(
    ("entity", "error"),
    [
        (number(20, 55), None),
        (number(68, 131, "°F"), None),
        (number(293, 333, "K"), None),
        (number(20, 55, None), None),
        (("input_number.x", {"min": 0, "max": 90, "unit_of_measurement": "ºC"}), None),
        (number(-5, 5), "setpoint_is_offset"),
        (number(-10, 10, None), "setpoint_is_offset"),
        (number(-10, 10, "K"), "setpoint_is_offset"),
        (number(-13, 40), "setpoint_is_offset"),
        (number(-126, 126), "setpoint_is_offset"),
        (number(8.6, 104, "°F"), "setpoint_is_offset"),
        (("climate.x", {"min_temp": -5, "max_temp": 55}), "setpoint_is_offset"),
        (number(32, 194, "°F"), None),
        (number(0, 100, "%"), "setpoint_not_temperature"),
        (number(50, 86, "°F"), "setpoint_is_room_thermostat"),
        (("climate.x", {"min_temp": 7, "max_temp": 35}), "setpoint_is_room_thermostat"),
        (("climate.x", {"min_temp": 40, "max_temp": 60}), "setpoint_is_tank"),
        (("climate.x", {"max_temp": 60, "supported_features": 2}), "setpoint_has_no_target"),
        (("sensor.x", {}), "wrong_entity_kind"),
    ],
)
async def test_setpoints(hass, entity, error):
    hass.states.async_set(entity[0], "30", entity[1])

    assert validate(hass, {"setpoint_entity": entity[0]}, 24, 50).get("setpoint_entity") == error


async def test_a_setpoint_must_be_given_and_exist(hass):
    assert validate(hass, {}) == {"setpoint_entity": "setpoint_required"}
    assert validate(hass, {"setpoint_entity": "number.x"}) == {
        "setpoint_entity": "entity_not_found"
    }


@pytest.mark.parametrize(
    ("platform", "error"),
    [("melcloud_home", "melcloud_home"), ("kh_budget_mpc", "entity_is_our_own")],
)
async def test_entities_of_some_integrations_are_never_setpoints(hass, platform, error):
    entity_id = er.async_get(hass).async_get_or_create("number", platform, "1").entity_id
    hass.states.async_set(entity_id, "30", number(20, 55)[1])

    assert validate(hass, {"setpoint_entity": entity_id}) == {"setpoint_entity": error}


ALLOW = {"allow_prohibit": True}


@pytest.mark.parametrize(
    ("profile", "changes", "field", "error"),
    [
        (
            "esphome_cn105",
            {"setpoint_entity": "@room_climate"},
            None,
            "setpoint_is_room_thermostat",
        ),
        ("procon_modbus", {"setpoint_entity": "@room_target"}, None, "setpoint_is_room_thermostat"),
        ("procon_modbus", {"setpoint_entity": "@tank_target"}, None, "setpoint_is_tank"),
        ("f1p_mqtt", {"setpoint_entity": "@tank_climate"}, None, "setpoint_is_tank"),
        ("melcloud", {"setpoint_entity": "@activity_entity"}, None, "setpoint_is_room_thermostat"),
        (
            "melcloud",
            {"profile": "procon_modbus"},
            "setpoint_entity",
            "setpoint_needs_cloud_profile",
        ),
        ("esphome_cn105", {"prohibit_entity": "@unit_power"}, None, "prohibit_is_unit_power"),
        ("f1p_mqtt", {"server_control_entity": "@unit_power"}, None, "prohibit_is_unit_power"),
        (
            "procon_modbus",
            {
                "prohibit_entity": "@unit_power",
                "profile": "generic",
                "flow_mode_option": "Heating flow",
            },
            None,
            "prohibit_is_unit_power",
        ),
        ("procon_modbus", {"prohibit_entity": "@no_cooling"}, None, "prohibit_not_heating"),
        ("f1p_mqtt", {"prohibit_entity": "@server_control_entity"}, None, "entity_used_twice"),
        ("f1p_mqtt", {"server_control_entity": None} | ALLOW, None, "server_control_required"),
        ("procon_modbus", ALLOW, "prohibit_entity", "prohibit_required"),
        ("melcloud", ALLOW, None, "prohibit_not_supported"),
        ("f1p_mqtt", {"mode_entity": None}, None, "mode_required"),
        ("f1p_mqtt", {"flow_mode_option": "Flow"}, None, "flow_option_unknown"),
        ("f1p_mqtt", {"profile": "generic"}, "flow_mode_option", "flow_option_unknown"),
        (
            "f1p_mqtt",
            {"setpoint_readback_entity": "@heat_entity"},
            None,
            "setpoint_not_temperature",
        ),
        ("esphome_cn105", {"mode_entity": "@heating_system_type"}, None, "mode_is_other_setting"),
        ("esphome_cn105", {"mode_entity": "@lockout_duration"}, None, "mode_is_other_setting"),
        ("esphome_cn105", {"mode_entity": "@tank_mode"}, "flow_mode_option", "flow_option_unknown"),
        ("f1p_mqtt", {"mode_entity": "@ashp_glycol_"}, "flow_mode_option", "flow_option_unknown"),
        ("melcloud", {"allow_room_stop": True}, None, "room_stop_not_supported"),
        ("f1p_mqtt", {"keep_alive_s": 30}, None, "keep_alive_not_needed"),
        ("generic", {"keep_alive_s": 1}, None, "keep_alive_too_short"),
        ("melcloud", {"min_write_interval_s": 60}, None, "cloud_write_budget"),
        ("melcloud", {"max_writes_per_day": 500}, None, "cloud_write_budget"),
    ],
)
async def test_refusals_on_real_devices(hass, home, changes, field, error):
    chosen = {k: home[v[1:]] if str(v).startswith("@") else v for k, v in changes.items()}

    options = home.options() | chosen

    assert validate(hass, options) == {field or next(iter(changes)): error}


@pytest.mark.parametrize("profile", ["procon_modbus"])
async def test_the_limits_must_leave_some_of_the_entitys_range(hass, home):
    errors = validate(hass, home.options(), 44, 55)

    assert errors == {"setpoint_entity": "limits_outside_setpoint_range"}


async def test_valves(hass, home):
    hass.states.async_set("valve.loop", "open")

    assert validate_valve(hass, "valve.loop") is None
    assert validate_valve(hass, "valve.loop", ["valve.loop"]) == "entity_used_twice"
    assert validate_valve(hass, home["room"]) == "wrong_entity_kind"
    assert validate_valve(hass, home["unit_power"]) == "prohibit_is_unit_power"


def test_every_reason_named_in_these_tests_has_a_text():
    folder = Path(validation.__file__).parents[1]
    texts = json.loads((folder / "translations/en.json").read_text("utf-8"))["config"]["error"]
    pattern = r'"((?:setpoint_(?:is|not|has|needs|req)|prohibit_(?:is|not|req)|entity_)\w*)"'

    reasons = set(re.findall(pattern, Path(__file__).read_text("utf-8")))

    assert len(reasons) > 10
    assert reasons <= texts.keys()
