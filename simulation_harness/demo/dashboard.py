"""The dashboard that the demo opens on."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from simulation_harness.hub.config_dir import write_store
from simulation_harness.hub.hub import Hub

_PATH = "kh-budget"


def write_dashboard(config_dir: Path, hub: Hub) -> None:
    """An ordinary dashboard that can be edited in the browser, made everyone's default."""
    own = hub.own_entity_id

    def section(*cards: dict[str, Any]) -> dict[str, Any]:
        wide = [{"grid_options": {"columns": "full"}} | card for card in cards]
        return {"type": "grid", "cards": wide}

    def listed(kind: str, title: str, names: dict[str, str]) -> dict[str, Any]:
        entities = [{"entity": entity, "name": name} for name, entity in names.items()]
        return {"type": kind, "title": title, "entities": entities}

    thermostat = {
        "type": "thermostat",
        "entity": own("climate", "thermostat", 0),
        "features": [{"type": "climate-preset-modes", "style": "dropdown"}],
    }
    controller = {
        "Mode": own("select", "mode"),
        "State": own("sensor", "state"),
        "Budget": own("number", "alpha", 0),
        "Target heat": own("sensor", "target_heat"),
    }
    heat_pump = {
        "Setpoint": hub.entity_id("flow_setpoint"),
        "Flow": hub.entity_id("supply_temperature"),
        "Heat": hub.entity_id("heat_output"),
        "Outdoor": hub.entity_id("outdoor_temperature"),
    }
    view = {
        "title": "Heating",
        "type": "sections",
        "max_columns": 3,
        "sections": [
            section({"type": "custom:kh-plan-card"}),
            section(
                {"type": "custom:kh-budget-card"},
                listed("glance", "Simulated heat pump", heat_pump),
            ),
            section(thermostat, listed("entities", "Controller", controller)),
        ],
    }
    listing = {
        "id": _PATH,
        "url_path": _PATH,
        "title": "Heating",
        "icon": "mdi:heat-pump",
        "mode": "storage",
        "require_admin": False,
        "show_in_sidebar": True,
    }
    write_store(config_dir, f"lovelace.{_PATH}", {"config": {"views": [view]}})
    write_store(config_dir, "lovelace_dashboards", {"items": [listing]})
    write_store(config_dir, "frontend.system_data", {"core": {"default_panel": _PATH}})
