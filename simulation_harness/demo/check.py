"""Whether the demo works, as seen through Home Assistant's API."""

from __future__ import annotations

from typing import Any

from simulation_harness.errors import RunError
from simulation_harness.hub.config_dir import DOMAIN
from simulation_harness.progress import say

from .demo import Demo

# The setpoint that was found may be the right one until the next plan.
_PATIENCE_S = 1200
_WRITES = "sensor.heat_pump_setpoint_writes"
_SETPOINT = "number.heat_pump_flow_setpoint"


def check(demo: Demo) -> dict[str, Any]:
    """What was seen. Raises RunError without a plan, or without a write since the hub started."""
    api, process = demo.api, demo.process
    say("Waiting for a plan and a setpoint write")
    plan = process.wait_for(
        lambda: api.call(f"{DOMAIN}.get_plan", response=True), "make a plan", _PATIENCE_S
    )
    process.wait_for(lambda: float(api.state(_WRITES)) > 0, "write a setpoint", _PATIENCE_S)
    log = (demo.config_dir / "home-assistant.log").read_text("utf-8", "replace")
    if errors := [line for line in log.splitlines() if " ERROR " in line and DOMAIN in line]:
        raise RunError(f"the integration logged an error: {errors[0]}")
    return {
        "home_assistant": api.get("/api/config")["version"],
        "state": api.call(f"{DOMAIN}.get_plan", response=True)["state"],
        "planned_steps": len(plan["steps"]),
        "planned_heat_kw": plan["steps"][0]["heat_kw"],
        "setpoint_writes": int(api.state(_WRITES)),
        "setpoint_c": float(api.state(_SETPOINT)),
    }
