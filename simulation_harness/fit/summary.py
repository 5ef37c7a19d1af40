"""An evaluation as figures, as a verdict in plain words, and as a file of predictions."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

import numpy as np

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY, STEPS_PER_HOUR

from .evaluation import FIRST_DAY, REPORTED_H, Evaluation, at_hours
from .resample import Resampled

# (Grade, the largest RMS error at four hours in K, what that means for a household.)
_GRADES = (
    ("good", 0.3, "This house is predictable: the planner can work close to your comfort bounds."),
    ("fair", 0.8, "This house is predictable enough, but the planner will keep a wider margin."),
    ("poor", np.inf, "This house is hard to predict from these sensors, so expect little saving."),
)
_NO_MODEL = "No model could be learned from this file"
_FLAT_ROOM_K = 0.15
_COARSE_SENSOR_K = 0.45
# Of the whole file's mean heat.
_UNHEATED_SHARE = 0.05


def summarise(source: Resampled, evaluation: Evaluation) -> dict[str, Any]:
    """The result of `fit`."""
    data, report = source.data, evaluation.report
    table = np.hstack([data.states_c, data.inputs, data.weather])
    rmse_k = {method: at_hours(evaluation.rmse_k(method)) for method in evaluation.predicted_c}
    grade, _, verdict = next(row for row in _GRADES if not rmse_k["model"]["4"] > row[1])
    if evaluation.origins_without_model == len(evaluation.origins_s):
        grade, verdict = "no_model", f"{_NO_MODEL}: {report.rejected_fit}."
    result = {
        "rmse_k": rmse_k["model"],
        "paper_arx_rmse_k": rmse_k["paper_arx"],
        "persistence_rmse_k": rmse_k["persistence"],
        "bias_k": at_hours(evaluation.bias_k("model")),
        "hours_to_control": evaluation.ready.index(True) + 1 if any(evaluation.ready) else None,
        "hours_handed_back": _hours_handed_back(evaluation.ready),
        "grade": grade,
        "verdict": verdict,
        "heat_loss_w_per_k": report.heat_loss_w_per_k,
        "heat_loss_range_w_per_k": report.heat_loss_range_w_per_k,
        "time_constant_h": report.time_constant_h,
        "days": len(data) / STEPS_PER_DAY,
        "origins": len(evaluation.origins_s),
        "origins_without_model": evaluation.origins_without_model,
        "missing_share": float(np.isnan(table).any(axis=1).mean()),
        "implausible_readings": source.implausible_readings,
        "heat_unit": source.heat_unit,
    }
    return result | {"notes": [*source.notes, *_notes(source, result)]}


def _hours_handed_back(ready: tuple[bool, ...]) -> int:
    """How long, once it had taken over, the controller would have given up again."""
    return ready[ready.index(True) :].count(False) if any(ready) else 0


def _notes(source: Resampled, result: dict[str, Any]) -> list[str]:
    """What limits the verdict, and what would improve it."""
    still_k = result["persistence_rmse_k"]["8"]
    changes_k = np.abs(np.diff(source.data.states_c[STEPS_PER_HOUR - 1 :: STEPS_PER_HOUR, 0]))
    changes_k = changes_k[changes_k > 1e-6]
    step_k = float(np.quantile(changes_k, 0.1)) if len(changes_k) else 0.0
    heat_kw = np.nan_to_num(source.data.inputs[:, 0])
    notes = [
        (
            heat_kw[FIRST_DAY * STEPS_PER_DAY :].mean() < _UNHEATED_SHARE * heat_kw.mean(),
            "No heating was scored: it hardly ran after day 5, so the figures do not show "
            "whether the model knows what heat does.",
        ),
        (
            result["grade"] != "no_model" and result["rmse_k"]["8"] >= still_k,
            "Assuming that the room stays as it is did as well as the model.",
        ),
        (
            still_k < _FLAT_ROOM_K,
            "The room hardly moved, so this file says little about how it answers to heat.",
        ),
        (
            step_k > _COARSE_SENSOR_K,
            f"The room reading moves in steps of about {step_k:.1f} K; 0.1 K would serve better.",
        ),
        (
            not np.nansum(source.data.weather[:, 1]),
            "There is no irradiance (--ghi), so sunshine counts as error here. "
            "The integration gets it from the forecast.",
        ),
        (
            result["missing_share"] > 0.05,
            f"{result['missing_share']:.0%} of the quarter hours lack a reading.",
        ),
        (
            result["implausible_readings"] > 0,
            f"Impossible readings left out: {result['implausible_readings']}.",
        ),
        (
            0 < result["origins_without_model"] < result["origins"],
            f"For {result['origins_without_model']} hours there was no model yet; "
            "they are scored as if the room stayed as it was.",
        ),
        (result["origins"] < 7 * 24, "Under a week was scored, so the figures are rough."),
    ]
    return [text for applies, text in notes if applies]


def write_predictions(path: Path, evaluation: Evaluation) -> None:
    """One row for each origin and reported horizon."""
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["origin", "hours_ahead", "predicted_c"])
        for origin_s, row in zip(
            evaluation.origins_s, evaluation.predicted_c["model"], strict=True
        ):
            writer.writerows(
                [origin_s, hours, f"{value_c:.4f}"]
                for hours, value_c in zip(REPORTED_H, at_hours(row).values(), strict=True)
                if np.isfinite(value_c)
            )
