"""Solve the last problem in a diagnostics download again."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

from simulation_harness.errors import InputError

# Several times what eight zones need.
_MAX_MB = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file."""
    parser.add_argument(
        "file", type=Path, metavar="FILE", help=f"from 'Download diagnostics'; up to {_MAX_MB} MB"
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_MB * 1e6:
            raise InputError(f"{path} is larger than {_MAX_MB} MB")
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}") from error
    # Home Assistant wraps what the integration gives it.
    data = content.get("data", content) if isinstance(content, dict) else None
    if not isinstance(data, dict) or "zones" not in data:
        raise InputError(f"{path} is not a diagnostics download of Kh-budget MPC")
    if not data.get("last_problem"):
        raise InputError(f"{path} holds no solve: the controller had not planned since it started")
    return data


def _solve(data: dict[str, Any], hub_plan: dict[str, Any] | None) -> dict[str, Any]:
    import numpy as np

    from custom_components.kh_budget_mpc.control.planning import qp as planner
    from custom_components.kh_budget_mpc.control.planning.valves import sqp
    from custom_components.kh_budget_mpc.control.planning.valves.problem import ValveProblem

    if data["settings"]["heat_pump"]["has_valves"]:
        drives = sqp.solve(ValveProblem.from_dict(data["last_problem"]))
        result = {"objective": drives.objective, "first_inputs": drives.drive_k[0]}
    else:
        solution = planner.solve(planner.QuadraticProgram.from_dict(data["last_problem"]))
        result = {"objective": solution.objective, "first_inputs": solution.inputs[0, :1]}
        if hub_plan:
            result["max_input_difference"] = np.abs(
                solution.inputs[:, 0] - hub_plan["heat_kw"]
            ).max()
    if hub_plan:
        result |= {
            "hub_objective": hub_plan["objective"],
            "hub_first_inputs": hub_plan["inputs"][0],
        }
    return result


def run(args: argparse.Namespace) -> dict[str, Any]:
    """The solution beside the hub's. Inputs are heat in kW, or with valves each drive in K."""
    from custom_components.kh_budget_mpc.control.planning.qp import SolveError

    data = _read(args.file)
    try:
        snapshot = data["snapshot"]
        hub = {"hub_state": snapshot["status"], "hub_reason": snapshot["reason"]}
        return hub | {"solved": True} | _solve(data, (snapshot["decision"] or {}).get("plan"))
    except SolveError as error:
        return hub | {"solved": False, "error": str(error)}
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"the solve in {args.file} is damaged: {error!r}") from error
