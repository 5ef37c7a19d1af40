"""The blueprints arrive with the integration, and what the household made of them is respected."""

import shutil

import pytest
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.setup import async_setup_component

from custom_components.kh_budget_mpc.store import blueprints
from tests.integration.dialog import INTEGRATION

NAMES = {"away_by_presence.yaml", "guest_budget.yaml", "notify.yaml"}


@pytest.fixture
async def folder(hass, house, tmp_path, monkeypatch):
    """The household's folder of our blueprints, on a hub that has automations."""
    hass.config.config_dir = str(tmp_path)
    shipped = shutil.copytree(INTEGRATION / "blueprints", tmp_path / "shipped")
    monkeypatch.setattr(blueprints, "_SHIPPED", shipped)
    assert await async_setup_component(hass, "automation", {})
    await hass.async_block_till_done()
    return tmp_path / "blueprints" / "automation" / "kh_budget_mpc"


def names(folder):
    return {path.name for path in folder.glob("*")}


async def reload(hass, entry):
    await hass.config_entries.async_reload(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)


async def test_they_are_offered_after_set_up_and_go_with_the_last_entry(
    hass, hass_storage, folder, loaded
):
    offered = await async_get_blueprints(hass).async_get_blueprints()
    assert all(offered[f"kh_budget_mpc/{name}"].name.startswith("Kh-budget") for name in NAMES)
    await hass.config_entries.async_remove(loaded.entry_id)
    assert not folder.exists()
    assert "kh_budget_mpc.blueprints" not in hass_storage


async def test_an_update_reaches_only_untouched_copies(hass, folder, loaded, tmp_path):
    (folder / "guest_budget.yaml").write_text("# mine")
    (folder / "away_by_presence.yaml").unlink()
    for path in (tmp_path / "shipped").iterdir():
        path.write_text(f"{path.read_text()}# newer\n")
    await reload(hass, loaded)
    assert names(folder) == {"guest_budget.yaml", "notify.yaml"}
    assert (folder / "guest_budget.yaml").read_text() == "# mine"
    assert (folder / "notify.yaml").read_text().endswith("# newer\n")

    await hass.config_entries.async_remove(loaded.entry_id)
    assert names(folder) == {"guest_budget.yaml"}


async def test_one_in_use_outlives_the_integration(hass, folder, loaded, tmp_path):
    automation = "automation: {alias: Mine, use_blueprint: {path: kh_budget_mpc/notify.yaml}}"
    (tmp_path / "configuration.yaml").write_text(automation)
    await hass.services.async_call("automation", "reload", blocking=True)
    await hass.config_entries.async_remove(loaded.entry_id)
    assert names(folder) == {"notify.yaml"}


async def test_a_folder_that_cannot_be_written_stops_nothing(hass, folder, entry, caplog):
    folder.write_text("a file in the way")
    assert await hass.config_entries.async_setup(entry.entry_id)
    await hass.async_block_till_done(wait_background_tasks=True)
    assert "The blueprints cannot be installed" in caplog.text
