"""A picture of an evaluation."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.units import (
    DAY_S,
    STEP_H,
    STEP_S,
    STEPS_PER_DAY,
    STEPS_PER_HOUR,
)

from .evaluation import FIRST_DAY, HORIZON_H, SHORT_H, Evaluation

_MODEL, _MEASURED = "#0072b2", "#222222"
_METHODS = {
    "model": ("Kh-budget MPC", _MODEL),
    "paper_arx": ("The paper's plain ARX", "#e69f00"),
    "persistence": ("No change assumed", "#888888"),
}
_CLOSE_UP_DAYS = 4
_DAYS_LABEL = "Days after the first row"


def write_plot(path: Path, data: Dataset, evaluation: Evaluation, title: str) -> None:
    """The whole recording, a close-up of single predictions, and the error by hours ahead."""
    figure = Figure(figsize=(12, 8.5), layout="constrained")
    axes = figure.subplot_mosaic(
        [["room", "room"], ["drivers", "drivers"], ["close", "error"]],
        height_ratios=[3, 1.6, 3],
        width_ratios=[3, 2],
    )
    figure.suptitle(title, parse_math=False, wrap=True)
    axes["drivers"].sharex(axes["room"])
    _overview(axes["room"], axes["drivers"], data, evaluation)
    _close_up(axes["close"], data, evaluation)
    _errors(axes["error"], evaluation)
    for panel in axes.values():
        panel.grid(alpha=0.25)
    figure.savefig(path, dpi=110)


def _overview(room: Axes, drivers: Axes, data: Dataset, evaluation: Evaluation) -> None:
    days = np.arange(1, len(data) + 1) / STEPS_PER_DAY
    room.axvspan(0, FIRST_DAY, color="0.93", label="Learning only")
    room.plot(days, data.states_c[:, 0], color=_MEASURED, linewidth=1, label="Measured")
    room.plot(
        evaluation.origins_s / DAY_S + SHORT_H / 24,
        evaluation.predicted_c["model"][:, SHORT_H * STEPS_PER_HOUR - 1],
        ".",
        color=_MODEL,
        markersize=3,
        label=f"Predicted {SHORT_H} h earlier",
    )
    room.set(ylabel="Room, °C", xlim=(0, days[-1]))
    room.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)
    drivers.fill_between(days, data.inputs[:, 0], color="#d55e00", alpha=0.6, linewidth=0)
    drivers.set_xlabel(_DAYS_LABEL)
    drivers.set_ylabel("Heat, kW", color="#d55e00")
    outdoor = drivers.twinx()
    outdoor.plot(days, data.weather[:, 0], color="#009e73", linewidth=0.8)
    outdoor.set_ylabel("Outdoor, °C", color="#009e73")


def _close_up(panel: Axes, data: Dataset, evaluation: Evaluation) -> None:
    """The middle of the scored hours: a choice that cannot flatter."""
    origins_s = evaluation.origins_s
    start_s = max(origins_s[len(origins_s) // 2] - _CLOSE_UP_DAYS * DAY_S // 2, origins_s[0])
    stop_s = start_s + _CLOSE_UP_DAYS * DAY_S
    ends_s = STEP_S * np.arange(1, len(data) + 1)
    shown = (start_s <= ends_s) & (ends_s <= stop_s)
    panel.plot(ends_s[shown] / DAY_S, data.states_c[shown, 0], color=_MEASURED, linewidth=1)
    spaced = (origins_s - start_s) % (HORIZON_H * 3600) == 0
    for row in np.flatnonzero(spaced & (start_s <= origins_s) & (origins_s < stop_s)):
        path_c = np.append(
            evaluation.predicted_c["persistence"][row, 0], evaluation.predicted_c["model"][row]
        )
        days = (origins_s[row] + STEP_S * np.arange(len(path_c))) / DAY_S
        panel.plot(days, path_c, color=_MODEL, marker="o", markevery=[0], markersize=4)
    panel.set(title=f"Single {HORIZON_H} h predictions", xlabel=_DAYS_LABEL, ylabel="Room, °C")


def _errors(panel: Axes, evaluation: Evaluation) -> None:
    rmse_k = {method: evaluation.rmse_k(method) for method in _METHODS}
    for method, (label, colour) in _METHODS.items():
        hours = STEP_H * np.arange(1, len(rmse_k[method]) + 1)
        panel.plot(hours, rmse_k[method], color=colour, label=label, linewidth=2)
    # A plain ARX that has blown up may leave the chart, and must not flatten the others.
    top_k: float = min(max(map(np.nanmax, rmse_k.values())), 3 * np.nanmax(rmse_k["persistence"]))
    top_k = max(top_k, np.nanmax(rmse_k["model"]), 0.05)
    panel.set(title="Prediction error", xlabel="Hours ahead", ylabel="RMS error, K")
    panel.set(xlim=(0, HORIZON_H), ylim=(0, 1.08 * top_k))
    panel.legend()
