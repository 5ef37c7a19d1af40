"""What hassfest and HACS ask of the manifest, checked before their own workflows see it."""

import json
import re
from importlib.metadata import requires

from homeassistant.const import Platform, __version__
from homeassistant.util.yaml import load_yaml_dict
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.integration.dialog import INTEGRATION

MANIFEST = json.loads((INTEGRATION / "manifest.json").read_text())
# hassfest lets any integration import these, and those that it is itself a platform of.
ALWAYS_ALLOWED = {*Platform, "persistent_notification"}


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def test_keys_are_complete_and_in_order():
    domain, name, *others = MANIFEST
    assert (domain, name, others) == ("domain", "name", sorted(others))
    assert {"codeowners", "documentation", "iot_class", "issue_tracker", "version"} <= set(others)
    assert MANIFEST["domain"] == INTEGRATION.name


def test_no_requirement_is_one_of_home_assistants_own():
    assert not names(MANIFEST["requirements"]) & names(requires("homeassistant"))
    assert not any(" " in text for text in MANIFEST["requirements"])


def test_every_imported_integration_is_declared():
    source = "".join(path.read_text() for path in INTEGRATION.rglob("*.py"))
    imported = set(re.findall(r"homeassistant\.components(?:\.| import )(\w+)", source))
    platforms = {path.stem for path in INTEGRATION.glob("*.py")}
    declared = {*MANIFEST["dependencies"], *MANIFEST["after_dependencies"]}
    assert "recorder" in imported
    assert imported <= ALWAYS_ALLOWED | platforms | declared


def test_hacs_asks_for_the_release_that_these_tests_run_on():
    hacs = json.loads((INTEGRATION.parents[1] / "hacs.json").read_text())
    assert hacs == {"name": MANIFEST["name"], "homeassistant": __version__}
    assert (INTEGRATION / "brand" / "icon.png").read_bytes().startswith(b"\x89PNG")


def test_a_quality_rule_that_is_not_met_has_a_reason():
    for name, rule in load_yaml_dict(INTEGRATION / "quality_scale.yaml")["rules"].items():
        assert rule == "done" or rule["comment"], name
