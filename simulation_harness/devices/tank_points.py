"""How each bridge's hot water entities reach a stratified tank. Without one, they do nothing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from .bridge import Point
from .ftc import Ftc

Wiring = dict[str, dict[str, Any]]
_FORCED_MODE = "force_hot_water"


def _climate(ftc: Ftc, key: str) -> dict[str, Any]:
    def attributes() -> dict[str, Any]:
        return {
            "hvac_action": "heating" if ftc.on_tank else "idle",
            "current_temperature": ftc.tank.tank.reported_c,
        }

    return {**ftc.setting(key, "tank_target_c"), "attributes": attributes}


def esphome_tank(ftc: Ftc) -> Wiring:
    """Its switch for an ordinary run resets itself."""
    if not ftc.has_tank:
        return {}
    return {
        "heatpump_climate_dhw": _climate(ftc, "hot_water_entity"),
        "heatpump_switch_regular_dhw": ftc.setting("tank_start", "tank_started"),
        "heatpump_switch_force_dhw": ftc.setting("tank_force", "tank_forced"),
        "status_immersion": {"key": "immersion", "read": lambda: ftc.tank.heater_on},
    }


def f1p_tank(ftc: Ftc) -> Wiring:
    """Its flags are sensors of words."""
    if not ftc.has_tank:
        return {}
    return {
        "ashp_dhw_climate_": _climate(ftc, "tank_climate"),
        "ashp_svrctrol_norm_dhw_": ftc.setting("tank_start", "tank_started"),
        "ashp_dhw_boost_": ftc.setting("tank_force", "tank_forced"),
        "ashp_immersion_active_": {
            "key": "immersion",
            "read": lambda: "On" if ftc.tank.heater_on else "Off",
        },
    }


def procon_tank(ftc: Ftc) -> Wiring:
    """It can only force a run."""
    if not ftc.has_tank:
        return {}
    return {
        "Set tank water temperature": ftc.setting("tank_target", "tank_target_c"),
        "Tank water temperature": {"key": "tank_probe", "read": lambda: ftc.tank.tank.reported_c},
        "Set force DHW": ftc.setting("tank_force", "tank_forced"),
        "Immersion heater": {"key": "immersion", "read": lambda: ftc.tank.heater_on},
    }


def melcloud_poll(ftc: Ftc) -> dict[str, Any]:
    """What a poll of the unit's state shows of the tank."""
    if not ftc.has_tank:
        return {}
    return {
        "tank_c": ftc.tank.tank.reported_c,
        "tank_target_c": ftc.tank_target_c,
        "tank_mode": _FORCED_MODE if ftc.tank_forced else "auto",
        "immersion": ftc.tank.heater_on,
    }


def melcloud_tank(ftc: Ftc, seen: Mapping[str, Any], write: Callable[[str, float], None]) -> Wiring:
    """A water heater, as of the last poll. One of its two modes forces a run."""
    if not ftc.has_tank:
        return {}

    def attributes() -> dict[str, Any]:
        shown = {"current_temperature": seen["tank_c"], "operation": seen["tank_mode"]}
        return {"status": seen["status"], **shown}

    def target_or_mode(value: float | str) -> None:
        if isinstance(value, str):
            write("tank_forced", value == _FORCED_MODE)
        else:
            write("tank_target_c", value)

    return {
        "-": {
            "key": "hot_water_entity",
            "read": lambda: seen["tank_target_c"],
            "write": target_or_mode,
            "attributes": attributes,
            "limits": (40.0, 60.0, 0.0),
            "options": ("auto", _FORCED_MODE),
        },
        "-immersion_heater_status": {"key": "immersion", "read": lambda: seen["immersion"]},
    }


def plain_water_heater(ftc: Ftc) -> list[Point]:
    """One of no known make: a target and a reading, and no way to start a run."""
    if not ftc.has_tank:
        return []
    return [
        Point(
            **ftc.setting("water_heater", "tank_target_c"),
            domain="water_heater",
            name="Tank",
            limits=(30.0, 65.0, 0.0),
            attributes=lambda: {"current_temperature": ftc.tank.tank.reported_c},
        )
    ]
