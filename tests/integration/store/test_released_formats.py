"""What each release has stored still opens. `write_fixtures.py` makes the files."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.integration import house as home

FIXTURES = Path(__file__).parents[2] / "fixtures"
RELEASES = sorted(path.parent.name for path in FIXTURES.glob("*/config_entry.json"))
ENTRY_FIELDS = ("domain", "entry_id", "title", "data", "options", "version", "minor_version")


def read(release, name):
    return json.loads((FIXTURES / release / f"{name}.json").read_text())


def test_this_release_has_its_fixtures():
    manifest = FIXTURES.parents[1] / "custom_components" / "kh_budget_mpc" / "manifest.json"
    assert json.loads(manifest.read_text())["version"] in RELEASES


@pytest.mark.parametrize("release", RELEASES)
async def test_a_released_entry_and_its_stores_open(hass, hass_storage, house, release, caplog):
    stored, expected = read(release, "config_entry"), read(release, "expected")
    house.freezer.move_to(datetime.fromtimestamp(expected["time_s"] + 120, UTC))
    setpoint = {"entity_id": home.SETPOINT, "value": expected["setpoint_c"]}
    await hass.services.async_call("input_number", "set_value", setpoint, blocking=True)
    hass_storage.update(read(release, "stores"))
    entry = MockConfigEntry(
        **{name: stored[name] for name in ENTRY_FIELDS}, subentries_data=stored["subentries"]
    )
    entry.add_to_hass(hass)
    await home.start_again(hass, entry)

    data = entry.runtime_data.data
    assert home.standing(hass, entry) == ("controlling", "following_plan")
    assert data.decision.zones[0].balance_kh == expected["balance_kh"] != 0
    assert entry.runtime_data.engine.history_steps == expected["history_steps"]
    assert len(data.past) == expected["past_steps"]
    assert home.our_log(caplog, "WARNING") == []
    await home.set_mode(hass, entry, "off")
    assert house.setpoint_c == home.FOUND_SETPOINT_C
