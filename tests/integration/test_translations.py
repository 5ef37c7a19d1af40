"""Translations, icons and services.yaml: complete, alike in every language, valid for hassfest."""

import ast
import json
import re
from dataclasses import replace
from string import Formatter

import pytest
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import selector
from homeassistant.util.yaml import load_yaml_dict

from custom_components.kh_budget_mpc import (
    binary_sensor,
    climate,
    event,
    number,
    select,
    sensor,
)
from custom_components.kh_budget_mpc.const import DOMAIN
from custom_components.kh_budget_mpc.control.results import Shortfall
from custom_components.kh_budget_mpc.health.repair_issues import FIXABLE
from custom_components.kh_budget_mpc.sensor import money as money_sensors
from tests.integration.dialog import ENGLISH, INTEGRATION

LANGUAGES = sorted(path.stem for path in (INTEGRATION / "translations").glob("*.json"))
ICONS = json.loads((INTEGRATION / "icons.json").read_text())
SOURCE = {
    path.relative_to(INTEGRATION).as_posix(): ast.parse(path.read_text())
    for path in INTEGRATION.rglob("*.py")
    if "control" not in path.relative_to(INTEGRATION).parts
}
USED = [*money_sensors.ENERGY_SENSORS, *money_sensors.COST_SENSORS]
MONEY = [*USED, *money_sensors.MONEY_SAVINGS, *money_sensors.ENERGY_SAVINGS]
MONEY += [replace(used, key=f"{used.key}_estimate") for used in USED]
DESCRIPTIONS = {
    "binary_sensor": [binary_sensor.OVERSPENT],
    "climate": [climate.THERMOSTAT],
    "event": [event.LAST_EVENT],
    "number": [number.DAILY_BUDGET, number.ALPHA, number.MAX_RELAXATION],
    "select": [select.MODE],
    "sensor": [*sensor.CONTROLLER_SENSORS, *sensor.ZONE_SENSORS, *MONEY],
}
KEY = re.compile(r"[a-z0-9]+(_[a-z0-9]+)*")


def leaves(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {k: v for key, value in tree.items() for k, v in leaves(value, (*path, key)).items()}


def texts(language):
    return leaves(json.loads((INTEGRATION / "translations" / f"{language}.json").read_text()))


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def strings(*trees):
    nodes = (node for tree in trees for node in ast.walk(tree))
    return {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}


def nodes(kind, *prefixes):
    trees = (tree for name, tree in SOURCE.items() if name.startswith(prefixes or ""))
    return [node for tree in trees for node in ast.walk(tree) if isinstance(node, kind)]


def calls(*names):
    return [n for n in nodes(ast.Call) if ast.unparse(n.func).rpartition(".")[2] in names]


def outcomes(node):
    """The texts that an expression can give, or file under a field."""
    match node:
        case ast.Constant(value=str()):
            return {node.value}
        case ast.IfExp():
            return outcomes(node.body) | outcomes(node.orelse)
        case ast.Dict() | ast.BoolOp():
            return set().union(*map(outcomes, node.values))
    return set()


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_language_has_the_same_keys_and_placeholders(language):
    english = {path: placeholders(text) for path, text in texts("en").items()}
    assert {path: placeholders(text) for path, text in texts(language).items()} == english


@pytest.mark.parametrize("language", LANGUAGES)
def test_texts_follow_hassfests_rules(language):
    for path, text in texts(language).items():
        assert all(KEY.fullmatch(key) for key in path), path
        assert text, path
        assert cv.string_with_no_html(text) == text.strip(), path
        # Links go in placeholders, core's references do not work here, and ' escapes a brace.
        assert not re.search(r"://|www\.|\[%|'[{}]", text), path
        assert all(name.isidentifier() for name in placeholders(text)), path


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_form_reads_the_same_in_every_flow(language):
    seen = {}
    for path, text in texts(language).items():
        if "error" in path:
            assert seen.setdefault(path[-1], text) == text, path
        elif "step" in path and path[0] != "issues" and path[-2] in ("data", "data_description"):
            # By step and field, as set-up folds into a section what other flows show.
            assert seen.setdefault((path[path.index("step") + 1], *path[-2:]), text) == text, path


def test_every_entity_and_state_has_a_name():
    for platform, descriptions in DESCRIPTIONS.items():
        named = ENGLISH["entity"][platform]
        assert set(named) == {description.key for description in descriptions}
        assert set(ICONS["entity"].get(platform, ())) <= set(named)
        for description in descriptions:
            if options := getattr(description, "options", None):
                assert set(named[description.key]["state"]) == set(options)
            if kinds := getattr(description, "event_types", None):
                attribute = named[description.key]["state_attributes"]["event_type"]
                assert set(attribute["state"]) == set(kinds)
            has_class = description.device_class not in (None, "enum") or platform == "climate"
            assert has_class or description.key in ICONS["entity"][platform]


def test_every_exception_has_its_text_and_placeholders():
    raised = {
        call.args[0].value: {k.arg for k in call.keywords}
        for call in calls("refusal")
        if isinstance(call.args[0], ast.Constant)
    }
    for call in calls("ConfigEntryError", "ConfigEntryNotReady", "HomeAssistantError"):
        given = {keyword.arg: keyword.value for keyword in call.keywords}
        names = getattr(given.get("translation_placeholders"), "keys", ())
        raised[given["translation_key"].value] = {name.value for name in names}
    assert raised == {key: placeholders(e["message"]) for key, e in ENGLISH["exceptions"].items()}


def test_every_repair_issue_has_its_text():
    raised = {"hot_water_flag_stuck", "defrost_flag_stuck", *Shortfall}
    raised.update(*(outcomes(call.args[0]) for call in calls("Problem", "_problem")))
    for fault in (node for node in nodes(ast.ClassDef) if node.name.endswith("Fault")):
        raised |= strings(*fault.body[1:])
    assert raised <= set(ENGLISH["issues"])
    assert set(ENGLISH["issues"]) <= raised | strings(*SOURCE.values())
    for key, issue in ENGLISH["issues"].items():
        assert set(issue) == {"title", "fix_flow" if key in FIXABLE else "description"}


def test_every_refusal_of_a_form_has_its_text():
    checks = (
        "forms/",
        "profiles/validation",
        "influx/check",
        "sources/weather/config",
        "sources/prices/config",
    )
    given = [node.value for node in nodes(ast.Return, *checks)]
    given += [n.value for n in nodes(ast.Assign, *checks) if "errors[" in ast.unparse(n.targets)]
    given += [node.value for node in nodes(ast.keyword) if node.arg == "refusal"]
    given += [call.args[0] for call in calls("TableError", "FormError", "_quantity")]
    errors = set(ENGLISH["config"]["error"])
    # The forms also return words for their descriptions, which are no keys.
    assert set(filter(KEY.fullmatch, set().union(*map(outcomes, given)))) <= errors
    assert errors <= strings(*SOURCE.values())


async def test_every_action_and_field_is_described(hass, loaded):
    described = load_yaml_dict(INTEGRATION / "services.yaml")
    registered = hass.services.async_services_for_domain(DOMAIN)
    assert set(registered) == set(described) == set(ENGLISH["services"]) == set(ICONS["services"])
    for name, action in described.items():
        fields = ENGLISH["services"][name].get("fields", {})
        assert set(action.get("fields", ())) == set(fields)
        assert all(set(field) == {"name", "description"} for field in fields.values())
        # Home Assistant drops the whole file if one selector is wrong.
        for field in action.get("fields", {}).values():
            assert selector.validate_selector(field["selector"])
        if "target" in action:
            assert selector.TargetSelector.CONFIG_SCHEMA(action["target"])
