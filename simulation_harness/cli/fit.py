"""Say how well a recorded house can be predicted."""

from __future__ import annotations

import argparse
import math
import tempfile
from pathlib import Path
from typing import Any

from simulation_harness.errors import InputError

_QUANTITIES = {
    "room": "room temperature",
    "heat": "heat delivered to the house",
    "outdoor": "outdoor temperature",
    "ghi": "global horizontal irradiance in W/m²",
    "floor": "floor temperature",
}
_PLOT_TYPES = (".png", ".svg", ".pdf")
_HEAT_UNITS = {unit.casefold(): unit for unit in ("W", "kW", "kWh")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The file, its columns, and what to write."""
    add = parser.add_argument
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="CSV, xlsx, or Home Assistant's history download; up to 1000 MB and five years",
    )
    add("--time", metavar="COL", help="ISO times, epoch or plain seconds; not needed for a history")
    for quantity, text in _QUANTITIES.items():
        required = quantity not in ("ghi", "floor")
        add(f"--{quantity}", metavar="COL", required=required, help=f"column or entity: {text}")
    add(
        "--heat-unit",
        type=lambda text: _HEAT_UNITS.get(text.casefold(), text),
        choices=list(_HEAT_UNITS.values()),
        help="kWh is a meter, or each row's energy (default: W or kW, by the size of the numbers)",
    )
    add(
        "--row-time",
        choices=["start", "end"],
        default="start",
        help="where a row's time lies in the interval whose kWh it gives (default: start)",
    )
    add("--temperature-unit", type=str.upper, choices=["C", "F", "K"], default="C")
    add("--date-order", choices=["dmy", "mdy"], help="only for dates that could be either")
    add("--predictor", choices=["arx", "deepc", "rc"], default="arx", help="(default: arx)")
    add("--predictions", type=Path, metavar="FILE.csv", help="write every prediction")
    add(
        "--plot",
        type=Path,
        metavar="FILE.png",
        help="PNG, SVG or PDF (default: a new file in the temporary folder; none with --json)",
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    """The errors, the verdict, and where the plot is."""
    from rich.console import Console
    from rich.progress import track

    from simulation_harness.fit.evaluation import evaluate
    from simulation_harness.fit.reader import FileFormat, read_recording
    from simulation_harness.fit.resample import resample
    from simulation_harness.fit.summary import summarise, write_predictions

    _check_outputs(args)
    form = FileFormat(
        time=args.time,
        columns={name: getattr(args, name) for name in _QUANTITIES if getattr(args, name)},
        heat_unit=args.heat_unit,
        temperature_unit=args.temperature_unit,
        date_order=args.date_order,
        row_time=getattr(args, "row_time", "start"),
    )
    source = resample(read_recording(args.file, form), form)
    console = Console(stderr=True)
    evaluation = evaluate(
        source.data,
        args.predictor,
        lambda hours: track(
            hours, "Predicting", console=console, transient=True, disable=not console.is_terminal
        ),
    )
    result = summarise(source, evaluation)
    try:
        if args.predictions:
            write_predictions(args.predictions, evaluation)
        if plot := args.plot or (None if args.json else _new_temporary_plot()):
            from simulation_harness.fit.plot import write_plot

            write_plot(plot, source.data, evaluation, result["verdict"])
    except OSError as error:
        raise InputError(f"cannot write {error.filename}: {error.strerror}") from error
    return result | {"plot": plot and str(plot)}


def _new_temporary_plot() -> Path:
    with tempfile.NamedTemporaryFile(prefix="kh-budget-fit-", suffix=".png", delete=False) as file:
        return Path(file.name)


def _check_outputs(args: argparse.Namespace) -> None:
    """Refuse now what would fail, or destroy the recording, after minutes of work."""
    from simulation_harness.episodes.trace import check_writable

    for name in ("room", "heat", "outdoor"):
        if not getattr(args, name):
            raise InputError(f"--{name} needs the name of a column")
    if args.plot and args.plot.suffix.lower() not in _PLOT_TYPES:
        raise InputError(f"--plot: the name must end in one of {', '.join(_PLOT_TYPES)}")
    for flag, path in (("--predictions", args.predictions), ("--plot", args.plot)):
        if path is None:
            continue
        check_writable(path, flag)
        if path.exists() and args.file.exists() and path.samefile(args.file):
            raise InputError(f"{flag}: {path} is the recording itself")


def render(result: dict[str, Any]) -> str:
    """The verdict first, then the figures behind it."""
    lines = [
        result["verdict"],
        "",
        f"{'RMS error, K':<24}" + "".join(f"{h + ' h':>8}" for h in result["rmse_k"]),
    ]
    for label, key in (
        ("Kh-budget MPC", "rmse_k"),
        ("The paper's plain ARX", "paper_arx_rmse_k"),
        ("No change assumed", "persistence_rmse_k"),
        ("Our bias (+ is too warm)", "bias_k"),
    ):
        cells = (f"{k:.3f}" if math.isfinite(k) else "-" for k in result[key].values())
        lines.append(f"{label:<24}" + "".join(f"{cell:>8}" for cell in cells))
    lines += [
        "",
        _take_over(result),
        f"{result['origins']} predictions from {result['days']:.1f} days, "
        f"with heat read as {result['heat_unit']}.",
    ]
    low, high = result["heat_loss_range_w_per_k"]
    if math.isfinite(loss := result["heat_loss_w_per_k"]):
        lines.append(
            f"Heat loss about {loss:.0f} W/K ({low:.0f} to {high:.0f}), "
            f"time constant about {result['time_constant_h']:.0f} h."
        )
    elif math.isfinite(low):
        lines.append(f"This file does not settle the heat loss: {low:.0f} to {high:.0f} W/K.")
    return "\n".join([*lines, *result["notes"], f"Plot: {result['plot']}"])


def _take_over(result: dict[str, Any]) -> str:
    if (hours := result["hours_to_control"]) is None:
        return "The controller would not have taken over: it would still be learning."
    text = f"The controller would have taken over after {hours / 24:.1f} days"
    if back := result["hours_handed_back"]:
        return f"{text}, and handed back for {back} hours since."
    return f"{text}, and stayed in control."
