"""The stores as real files: damaged, newer, and removed."""

import json
from functools import reduce
from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.helpers.storage import Store
from homeassistant.util.file import WriteError

from custom_components.kh_budget_mpc.control.money.accountant import Accountant
from custom_components.kh_budget_mpc.store import migrations
from tests.integration.house import (
    FOUND_SETPOINT_C,
    ROOM,
    SECOND_ROOM,
    entity_id,
    open_issues,
    our_log,
    set_mode,
    standing,
    start_again,
)

DAMAGE = {
    "empty": lambda text: "",
    "truncated": lambda text: text[: len(text) // 2],
    "zeroed": lambda text: "\0" * len(text),
    "no envelope": lambda text: "[]",
    "newer": lambda text: json.dumps(json.loads(text) | {"version": 99}),
    "wrong shape": lambda text: json.dumps(json.loads(text) | {"data": {"mode": 1, "sensors": 2}}),
}


@pytest.fixture
def hass_storage():
    """Switches the mock off."""
    return {}


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / ".storage"


@pytest.fixture
async def stopped(hass, house, loaded):
    await set_mode(hass, loaded, "active")
    await house.run(30)
    assert await hass.config_entries.async_unload(loaded.entry_id)
    return loaded


def newest(folder, name):
    paths = (folder / f"kh_budget_mpc.entry.{name}{suffix}" for suffix in ("", "_2"))
    return max(paths, key=lambda path: json.loads(path.read_text())["data"]["generation"])


def mode(hass):
    return hass.states.get(entity_id(hass, "select", "entry", "mode")).state


@pytest.mark.parametrize("damage", DAMAGE)
async def test_an_unreadable_store_is_kept_aside(hass, house, stopped, folder, caplog, damage):
    path = newest(folder, "state")
    path.write_text(damaged := DAMAGE[damage](path.read_text()))
    await start_again(hass, stopped)
    await house.run(15)
    (aside,) = folder.glob("*.unreadable-*")
    assert aside.read_text() == damaged
    assert newest(folder, "state") == path
    assert stopped.runtime_data.engine.history_steps == 4
    assert open_issues(hass)["store_unreadable"].translation_placeholders["files"] == aside.name
    assert (len(our_log(caplog, "WARNING")), our_log(caplog, "ERROR")) == (1, [])
    aside.unlink()
    await house.run(16)
    assert not open_issues(hass)


async def test_the_mode_survives_damage_to_either_copy(hass, stopped, folder):
    for name in ("choices", "choices_2", "choices"):
        (folder / f"kh_budget_mpc.entry.{name}").write_text("{")
        await start_again(hass, stopped)
        assert mode(hass) == "active"
        assert await hass.config_entries.async_unload(stopped.entry_id)
    assert len(list(folder.glob("*.unreadable-*"))) == 3


async def test_after_a_downgrade_it_starts_afresh_in_shadow(hass, house, stopped, folder):
    for path in list(folder.glob("kh_budget_mpc.*")):
        path.write_text(DAMAGE["newer"](path.read_text()))
    await start_again(hass, stopped)
    await house.run(15)
    assert (mode(hass), standing(hass, stopped)[0]) == ("shadow", "learning")
    versions = [json.loads(path.read_text())["version"] for path in folder.glob("*.unreadable-*")]
    assert versions == [99] * 4


async def test_a_store_that_cannot_be_opened_is_tried_again(hass, stopped, folder):
    path = folder / "kh_budget_mpc.entry.state"
    path.unlink()
    path.mkdir()
    assert not await hass.config_entries.async_setup(stopped.entry_id)
    assert stopped.state is ConfigEntryState.SETUP_RETRY
    assert stopped.error_reason_translation_key == "storage_failed"


async def test_removal_hands_back_and_leaves_nothing(hass, house, stopped, folder):
    (folder / "kh_budget_mpc.entry.state").write_text("{")
    house.force(ROOM, 12)
    await start_again(hass, stopped)
    await house.run(2)
    assert house.setpoint_c != FOUND_SETPOINT_C
    assert len(open_issues(hass)) == 2
    await hass.config_entries.async_remove(stopped.entry_id)
    assert house.setpoint_c == FOUND_SETPOINT_C
    await house.run(20)
    assert list(folder.glob("kh_budget_mpc*")) == []
    assert not open_issues(hass)


async def test_a_new_store_version_opens_the_old_files(hass, stopped, folder, monkeypatch):
    monkeypatch.setattr(migrations, "STORE_VERSION", migrations.STORE_VERSION + 2)
    step = ("choices", migrations.STORE_VERSION - 1)
    monkeypatch.setitem(migrations.STEPS, step, lambda data: data | {"mode": "off"})
    await start_again(hass, stopped)
    assert (mode(hass), stopped.runtime_data.engine.history_steps) == ("off", 3)
    assert not list(folder.glob("*.unreadable-*"))
    assert json.loads(newest(folder, "state").read_text())["version"] == migrations.STORE_VERSION


@pytest.mark.parametrize(
    "zones", [{"living": {"room_entities": [ROOM]}, "study": {"room_entities": [SECOND_ROOM]}}]
)
async def test_two_zones_set_in_one_call_are_both_stored(hass, loaded, folder, zones):
    thermostats = [entity_id(hass, "climate", zone, "thermostat") for zone in zones]
    for preset in ("away", "comfort") * 3:
        data = {"entity_id": thermostats, "preset_mode": preset}
        await hass.services.async_call("climate", "set_preset_mode", data, blocking=True)
        for path in folder.glob("kh_budget_mpc.entry.choices*"):
            stored = json.loads(path.read_text())["data"]["comfort"]
            assert [stored[zone]["away"] for zone in zones] == [preset == "away"] * 2


async def test_a_choice_that_could_not_be_written_is_written_later(hass, house, loaded, folder):
    await house.run(16)
    with patch.object(Store, "_write_data", side_effect=WriteError("the disk is full")):
        await set_mode(hass, loaded, "active")
    await house.run(15)
    assert json.loads(newest(folder, "choices").read_text())["data"]["mode"] == "active"


def spoil(folder, name, path, files=("", "_2")):
    """Put a null, as which a NaN is written, at this path of the data."""
    for file in (folder / f"kh_budget_mpc.entry.{name}{suffix}" for suffix in files):
        content = json.loads(file.read_text())
        *parents, key = path.split(".")
        reduce(lambda part, parent: part.setdefault(parent, {}), parents, content["data"])[key] = (
            None
        )
        file.write_text(json.dumps(content))


def electricity_kwh(entry):
    return entry.runtime_data.coordinator.data.money.total.use.electricity_kwh


@pytest.mark.parametrize(
    ("path", "books_kept"),
    [
        ("money.books.total.use.cost", False),
        ("money.our_twin.credit_kh", True),
        ("supervisor.house_load.hours", True),
    ],
)
async def test_a_bad_value_in_an_optional_part_loses_that_part_alone(
    hass, stopped, folder, path, books_kept
):
    spoil(folder, "state", path)
    spoiled = {file.read_text() for file in folder.glob("*.state*")}
    await start_again(hass, stopped)
    assert stopped.runtime_data.engine.history_steps == 3
    assert (electricity_kwh(stopped) > 0) is books_kept
    assert {file.read_text() for file in folder.glob("*.unreadable-*")} == spoiled
    assert "store_unreadable" in open_issues(hass)
    # What was rescued is on disk at once, as a power cut may come before the next step.
    assert any(
        "history" in file.read_text() for file in folder.glob("*.state*") if "-" not in file.name
    )


async def test_a_whole_older_file_is_better_than_a_newer_one_without_its_books(
    hass, stopped, folder
):
    suffix = newest(folder, "state").name.partition(".state")[2]
    spoil(folder, "state", "money.books.total.use.cost", [suffix])
    await start_again(hass, stopped)
    assert electricity_kwh(stopped) > 0


async def test_a_bad_hot_water_choice_does_not_lose_the_mode(hass, stopped, folder):
    spoil(folder, "choices", "hot_water.planned")
    await start_again(hass, stopped)
    assert mode(hass) == "active"


@pytest.mark.parametrize("fault", [{"side_effect": OverflowError}, {"return_value": {"a": 1j}}])
async def test_a_part_that_cannot_be_written_does_not_stop_the_rest(
    hass, house, loaded, folder, fault
):
    with patch.object(Accountant, "to_dict", **fault):
        await house.run(15)
    stored = json.loads(newest(folder, "state").read_text())["data"]
    assert stored["supervisor"]["booked_s"] == house.now_s
