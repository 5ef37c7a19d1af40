"""Run one closed-loop episode."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from simulation_harness.episodes.options import CHOICES, HOUSE_CASES, RunOptions
from simulation_harness.errors import InputError


def _alphas(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected a number, or one per zone such as 0.02,0.05, not {text!r}"
        ) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """One flag per field of `RunOptions`, which holds the defaults."""
    defaults = RunOptions()

    def add(name: str, text: str, **kwargs: Any) -> None:
        if name in CHOICES:
            kwargs["choices"] = CHOICES[name]
        default = getattr(defaults, name)
        if default is not None and default is not False:
            text += f" (default: {default[0] if isinstance(default, tuple) else default})"
        parser.add_argument(f"--{name.replace('_', '-')}", help=text, default=None, **kwargs)

    add("case", "the house")
    add("controller", "who heats it; `default` is the plant's own control")
    add("preset", "the controller's parameter set")
    add("predictor", "the model that the planner uses")
    add("alpha", "budget in Kh per 15 minutes", type=_alphas, metavar="A[,A2]")
    add("rho", "slack weight (default: the preset's)", type=float)
    add("beta", "for dad-dpc, the share of steps that may be out of bounds", type=float)
    add("objective", "what to minimise (default: the preset's, or cost on a varying tariff)")
    add("tariff", "electricity prices")
    add("period", "BOPTEST's 14 days (default: peak_heat_day)")
    add("start_day", "first day of the year, from 0; the year wraps round", type=int, metavar="D")
    add("days", "length of the run (default: 14)", type=int, metavar="N")
    add("history_days", "past data at the start", type=int, metavar="N")
    add("disturbance", "sensor noise and forecast error")
    add("seed", "seed of everything random", type=int)
    add("house", "another house for the ecodan case", type=Path, metavar="FILE.toml")
    add("building", "the house of the energyplus case (default: floor)")
    add("climate", "the weather of the energyplus case (default: mild)")
    add("no_defrosts", "the energyplus case's heat pump never frosts", action="store_true")
    add("lowest_flow", "the controller's lowest flow temperature in °C", type=float, metavar="C")
    add("lever", "what we write: the flow, a curve offset of ±10 K, or a minimum flow")
    add(
        "max_writes",
        "the most writes in any 24 hours (default: 96 of the flow, else 16)",
        type=int,
        metavar="N",
    )
    add("no_heat_meter", "estimate the heat from the electric power", action="store_true")
    add("no_power_meter", "with that, estimate it from the flow alone", action="store_true")
    add("prohibit", "let the controller use a stop that fails safe", action="store_true")
    add("shadow", "only watch, and report what we would have cost", action="store_true")
    add("hot_water", "a stratified tank, and who heats it (default: the unit, in fixed runs)")
    add("tapping", "the tank's draws, from EN 16147 (default: M)")
    add("tank_target", "the unit's target for the tank (default: 50)", type=float, metavar="C")
    add("pv_kwp", "solar panels", type=float, metavar="N")
    add("battery_kwh", "a battery that charges when cheap or from surplus", type=float, metavar="N")
    add("export_price", "what exports earn per kWh (default: 0.08)", type=float, metavar="P")
    add("import_price_only", "the plan is blind to panels and battery", action="store_true")
    add("data", "BOPTEST's weather and prices (default: synthetic)", type=Path, metavar="DIR")
    add("boptest_url", "drive this BOPTEST server instead of the twin", metavar="URL")
    add("via_home_assistant", "go through the installed integration", action="store_true")
    parser.add_argument("--trace", type=Path, metavar="FILE.csv", help="write one row per step")
    parser.add_argument(
        "--plot",
        type=Path,
        nargs="?",
        const=Path("week.png"),
        metavar="FILE.png",
        help="draw the week with the most Kh (default: week.png)",
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """The episode's summary."""
    from simulation_harness.boptest.plant import twin_note
    from simulation_harness.episodes.episode import run_episode
    from simulation_harness.episodes.trace import check_writable, write_trace

    given = {field.name: getattr(args, field.name) for field in fields(RunOptions)}
    options = RunOptions(**{name: value for name, value in given.items() if value is not None})
    if args.trace:
        check_writable(args.trace)
    if args.plot:
        if options.case not in HOUSE_CASES:
            raise InputError(f"--plot is for --case {' or '.join(HOUSE_CASES)}, not {options.case}")
        check_writable(args.plot, "--plot")
    result = run_episode(options)
    if args.trace:
        write_trace(args.trace, result.trace)
    if args.plot:
        from simulation_harness.episodes.plot import plot_week

        plot_week(args.plot, result)
    return result.summary | twin_note(result.summary["plant"])
