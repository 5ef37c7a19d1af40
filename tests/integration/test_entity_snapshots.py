"""Every entity as it is registered and first shown. `--snapshot-update` accepts a change."""

import pytest
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.syrupy import HomeAssistantSnapshotExtension

from custom_components.kh_budget_mpc.lifecycle import PLATFORMS

REGISTERED = (
    "unique_id",
    "translation_key",
    "original_name",
    "original_device_class",
    "entity_category",
    "unit_of_measurement",
    "disabled_by",
)


@pytest.mark.parametrize("platform", [platform.value for platform in PLATFORMS])
async def test_entities(hass, loaded, snapshot, platform):
    shown = {}
    for entity in er.async_entries_for_config_entry(er.async_get(hass), loaded.entry_id):
        if entity.domain == platform:
            state = hass.states.get(entity.entity_id)
            shown[entity.entity_id] = {name: getattr(entity, name) for name in REGISTERED} | {
                "state": state and state.state,
                "attributes": state and dict(state.attributes),
            }
    assert shown == snapshot.use_extension(HomeAssistantSnapshotExtension)
