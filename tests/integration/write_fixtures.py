"""Writes this release's config entry and stores to `tests/fixtures/<version>/`.

Run it once for each release: `pytest tests/integration/write_fixtures.py`.
The folders of earlier releases stay as they are.
"""

import json
from pathlib import Path
from unittest.mock import patch

from homeassistant.helpers.json import json_dumps

from custom_components.kh_budget_mpc.config import Config
from custom_components.kh_budget_mpc.const import DOMAIN
from tests.integration import house as home
from tests.integration.dialog import INTEGRATION, Dialog

VERSION = json.loads((INTEGRATION / "manifest.json").read_text())["version"]
FOLDER = Path(__file__).parents[1] / "fixtures" / VERSION


def write(files):
    FOLDER.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (FOLDER / f"{name}.json").write_text(json_dumps(content) + "\n")


async def test_write(hass, hass_storage, house):
    async def past(_, *, settings, end_s, **__):
        records, house.physics = home.lived_past(settings, end_s, days=5)
        return records

    with patch(f"custom_components.{DOMAIN}.runtime.seeding.async_past_records", past):
        entry = (await (await Dialog.set_up(hass)).accept())["result"]
        await hass.async_block_till_done(wait_background_tasks=True)
    await home.set_mode(hass, entry, "active")
    house.force(home.ROOM, 20.3)
    await house.run(60)
    assert home.standing(hass, entry) == ("controlling", "following_plan")

    zone = entry.runtime_data.data.zone(Config.from_entry(entry).zones[0].zone_id)
    stores = {key: store for key, store in hass_storage.items() if key.startswith(DOMAIN)}
    expected = {
        "time_s": house.now_s,
        "setpoint_c": house.setpoint_c,
        "balance_kh": zone.balance_kh,
        "history_steps": entry.runtime_data.engine.history_steps,
        "past_steps": len(entry.runtime_data.data.past),
    }
    write({"config_entry": entry.as_dict(), "stores": stores, "expected": expected})
