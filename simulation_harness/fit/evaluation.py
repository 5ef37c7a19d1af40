"""Replay a recording hour by hour, predicting from the past alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from custom_components.kh_budget_mpc.control.learning.learner import Learner
from custom_components.kh_budget_mpc.control.learning.predictors.arx import PlainArx
from custom_components.kh_budget_mpc.control.learning.predictors.base import FitError, Model
from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.measure.history import History
from custom_components.kh_budget_mpc.control.measure.stand_ins import bridged
from custom_components.kh_budget_mpc.control.results import ModelReport
from custom_components.kh_budget_mpc.control.series import fill_gaps
from custom_components.kh_budget_mpc.control.settings import (
    PAPER,
    PRODUCT,
    Settings,
    ZoneSettings,
)
from custom_components.kh_budget_mpc.control.signals import StepRecord
from custom_components.kh_budget_mpc.control.units import (
    STEP_S,
    STEPS_PER_DAY,
    STEPS_PER_HOUR,
    Array,
)
from simulation_harness.errors import InputError

FIRST_DAY = 5
HORIZON_H = 24
REPORTED_H = (1, 4, 8, 24)
# A file must let at least this horizon be scored.
SHORT_H = 8
_HORIZON_STEPS = HORIZON_H * STEPS_PER_HOUR
_PAST_STEPS = 7 * STEPS_PER_DAY
# A prediction is scored until the recorded heat or weather has been missing for this long.
_MAX_MISSING_STEPS = STEPS_PER_HOUR


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """Row i starts at `origins_s[i]`; column j lies j + 1 steps later, or is NaN."""

    origins_s: NDArray[np.int64]
    measured_c: Array
    # By method: "model", "paper_arx" and "persistence". All cover the same cells.
    predicted_c: dict[str, Array]
    # Origins at which the product had no model yet, and so is scored as persistence.
    origins_without_model: int
    report: ModelReport
    # By the controller's own rule, after each hour of the recording: whether it would control.
    ready: tuple[bool, ...] = ()

    def errors_k(self, method: str) -> Array:
        """Prediction less measurement."""
        return self.predicted_c[method] - self.measured_c

    def rmse_k(self, method: str) -> Array:
        """The RMS error at each step ahead."""
        errors_k = self.errors_k(method)
        counts = np.isfinite(errors_k).sum(axis=0)
        squares = np.nansum(errors_k**2, axis=0) / np.maximum(counts, 1)
        return np.where(counts > 0, np.sqrt(squares), np.nan)

    def bias_k(self, method: str) -> Array:
        """The mean error at each step ahead: below zero, the room was predicted too cold."""
        errors_k = self.errors_k(method)
        counts = np.isfinite(errors_k).sum(axis=0)
        return np.where(counts > 0, np.nansum(errors_k, axis=0) / np.maximum(counts, 1), np.nan)


def at_hours(by_step: Array) -> dict[str, float]:
    """The reported horizons' values, by hours ahead."""
    return {str(hours): float(by_step[hours * STEPS_PER_HOUR - 1]) for hours in REPORTED_H}


class _UnridgedArx(PlainArx):
    """Given the recorded weather rather than a forecast, the ridge would only handicap it."""

    weather_doubt = 0.0


class _Product:
    """The integration's own learning, fed the recording as it would have come in."""

    def __init__(self, data: Dataset, predictor: str) -> None:
        zone = ZoneSettings(zone_id="room", alpha_kh=0.02, has_floor=bool(data.floor_zones))
        tuning = replace(PRODUCT, predictor=predictor, horizon_steps=_HORIZON_STEPS)
        settings = Settings(zones=(zone,), tuning=tuning)
        self.learner = Learner(settings)
        self._history = History(settings, round(tuning.training_days * STEPS_PER_DAY))

    def learn(self, hour: Dataset) -> Model | None:
        """Take in one more hour."""
        for step, (states_c, inputs, weather) in enumerate(
            zip(hour.states_c, hour.inputs, hour.weather, strict=True), start=1 - len(hour)
        ):
            record = StepRecord(
                end_s=hour.end_s + step * STEP_S,
                room_c=tuple(states_c[:1]),
                floor_c=tuple(states_c[1:]),
                heat_kw=inputs[0],
                outdoor_c=weather[0],
                ghi_w_m2=weather[1],
            )
            self._history.append(record)
        self.learner.learn(self._history)
        return self.learner.model


def evaluate(
    data: Dataset,
    predictor: str = "arx",
    progress: Callable[[range], Iterable[int]] = iter,
) -> Evaluation:
    """Predict every hour from day 5 on, given the heat and weather that were then recorded."""
    first = FIRST_DAY * STEPS_PER_DAY
    if len(data) < first + SHORT_H * STEPS_PER_HOUR:
        raise InputError(
            f"the file covers {len(data) / STEPS_PER_DAY:.1f} days, and {FIRST_DAY} days and "
            f"{SHORT_H} hours are the least that can be scored (plain times count as seconds)"
        )
    product, paper = _Product(data, predictor), None
    origins, rows, ready, without_model = [], [], [], 0
    for origin in progress(range(STEPS_PER_HOUR, len(data) - STEPS_PER_HOUR + 1, STEPS_PER_HOUR)):
        model = product.learn(data.window(origin - STEPS_PER_HOUR, origin))
        ready.append(product.learner.report.ready)
        if (origin < first and model is None) or np.isnan(data.states_c[origin - 1, 0]):
            continue
        known = data.window(max(origin - _PAST_STEPS, 0), origin)
        future = data.window(origin, origin + _HORIZON_STEPS)
        if (ahead := _drivers_ahead(future)) is None:
            continue
        (inputs, weather, steps), past = ahead, bridged(known, known)
        predictions = [model and model.predict(past, weather, inputs)]
        if predictions[0]:
            # The controller earns control by the errors of the predictions that it has issued.
            product.learner.issue(past.end_s, predictions[0])
        if origin < first:
            continue
        with suppress(FitError):
            training = known.window(-round(PAPER.training_days * STEPS_PER_DAY))
            paper = _UnridgedArx.fit(training, PAPER, paper)
        predictions.append(paper and paper.predict(past, weather, inputs))
        # The measured room, then each method's prediction. No model means no change.
        rooms_c = np.full((4, _HORIZON_STEPS), past.states_c[-1, 0])
        rooms_c[0, :steps] = future.states_c[:steps, 0]
        for row, prediction in enumerate(predictions, start=1):
            if prediction:
                rooms_c[row] = prediction.states_c(inputs)[:, 0]
        rooms_c[:, steps:] = np.nan
        origins.append(origin * STEP_S)
        rows.append(rooms_c)
        without_model += model is None

    table = np.array(rows).reshape(-1, 4, _HORIZON_STEPS)
    if not np.isfinite(table[:, :, SHORT_H * STEPS_PER_HOUR - 1]).all(axis=1).any():
        raise InputError(
            f"after day {FIRST_DAY} there are never {SHORT_H} hours in a row "
            "with room temperature, heat and weather all recorded"
        )
    return Evaluation(
        origins_s=np.array(origins),
        measured_c=table[:, 0],
        predicted_c={"model": table[:, 1], "paper_arx": table[:, 2], "persistence": table[:, 3]},
        origins_without_model=without_model,
        report=product.learner.report,
        ready=tuple(ready),
    )


def _drivers_ahead(future: Dataset) -> tuple[Array, Array, int] | None:
    """Heat and weather over the whole horizon, and for how many steps they are known enough."""
    drivers = np.hstack([future.inputs, future.weather])
    steps = int((np.isnan(drivers).any(axis=1).cumsum() <= _MAX_MISSING_STEPS).sum())
    if steps < STEPS_PER_HOUR or np.isnan(drivers[:STEPS_PER_HOUR]).all(axis=0).any():
        return None
    # One horizon for every call lets the models reuse their matrices.
    drivers = fill_gaps(drivers)[np.minimum(np.arange(_HORIZON_STEPS), len(future) - 1)]
    return drivers[:, :1], drivers[:, 1:], steps
