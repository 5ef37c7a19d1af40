"""Inject random faults into the integration inside Home Assistant, and check what must hold."""

from __future__ import annotations

import argparse
from typing import Any

from simulation_harness.errors import InputError, RunError

PROFILES = (
    "esphome_cn105",
    "f1p_mqtt",
    "procon_modbus",
    "melcloud",
    "generic",
    "nibe",
    "vicare",
    "mypyllant",
    "heishamon",
    "luxtronik",
)
# Beyond this a home's simulated spring turns to summer, with no heating to disturb.
MAX_FAULTS_PER_PROFILE = 400


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The size and the seed."""
    parser.add_argument("--faults", type=int, default=200, help="at least this many; default 200")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    parser.add_argument("--season", choices=("spring", "winter"), default="spring")
    parser.add_argument(
        "--profile", choices=PROFILES, action="append", help="may be repeated; default all"
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """What was measured for each profile. A broken rule ends in exit status 1."""
    from simulation_harness.campaign.launch import run_campaign

    profiles = list(dict.fromkeys(args.profile or PROFILES))
    most = MAX_FAULTS_PER_PROFILE * len(profiles)
    if not 1 <= args.faults <= most:
        raise InputError(f"--faults must be from 1 to {most}, not {args.faults}")
    if args.seed < 0:
        raise InputError(f"--seed must not be negative, not {args.seed}")
    result = run_campaign(profiles, args.faults, args.seed, args.season)
    if violations := result["violations"]:
        raise RunError("\n".join([f"{result['faults']} faults broke these rules:", *violations]))
    return result
