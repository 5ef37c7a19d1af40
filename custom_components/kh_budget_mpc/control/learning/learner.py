"""Keeps the house model, the heat pump model and ε up to date, and says when to trust them."""

from __future__ import annotations

from collections.abc import Mapping
from math import exp, hypot, nan
from typing import Any

import numpy as np

from ..measure.comfort import comfort_c, comfort_map
from ..measure.dataset import Dataset
from ..measure.history import History
from ..measure.stand_ins import bridged
from ..results import ModelReport, Reason
from ..settings import Settings
from ..units import DAY_S, HOUR_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .heat_pump import HeatPumpModel
from .margins import Margins
from .predictors.base import FitError, Model, Prediction
from .predictors.checks import check_model
from .predictors.registry import model_class
from .predictors.rezoning import rezoned_model, rezoned_residuals

# Two days, so that the model has seen each hour of the day more than once.
_MIN_DATA_STEPS = 2 * STEPS_PER_DAY
# A model is judged by its error four hours ahead, the time that heat takes to tell.
_JUDGED_STEPS = 4 * STEPS_PER_HOUR
# That error is taken over the last two days of hourly predictions.
_JUDGED_ORIGINS = 48
# Fewer predictions than this could all have been lucky.
_MIN_SCORED = 12
# Below this error a model earns control: its margins then leave room inside the usual bounds.
_TAKE_OVER_K = 0.8
# Above this it is called poor, but the account still holds the budget.
_POOR_K = 1.2
# Above this it loses control. The gap to taking over keeps control from going back and forth.
_GIVE_UP_K = 2.5
# While what heat does is in more doubt than this share, the plan moves heat about to find out.
_PROBE_ABOVE = 0.2
# The heat loss counts as identified once the fit's relative doubt is below this.
_IDENTIFIED_DOUBT = 0.2
# A day or two can be fitted all too well, so this doubt is added, divided by the days of data.
_FIRST_DAY_DOUBT = 0.5
# What no fit can see: one sensor stands for the whole house, and the heat meter has its error.
_UNSEEN_DOUBT = 0.1
# Nine times in ten, a normal error lies within this many standard deviations.
_RANGE_SIGMAS = 1.64


class Learner:
    """All that is learned from the history."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._tuning = settings, settings.tuning
        self._policy, self._rolling = settings.tuning.learning, settings.tuning.bounds.rolling
        self._class = model_class(settings.tuning, len(settings.zones))
        self._comfort_map = comfort_map(settings)
        self.model: Model | None = None
        self.heat_pump = HeatPumpModel()
        self.margins = self._new_margins()
        self._ready = False
        self._rejected: str | None = None
        self._fitted_s = self._learned_s = 0
        self._data_steps = 0
        # What was learned under other options, in case they come back before we are ready.
        self._set_aside: dict[str, Any] | None = None
        self.report = self._report()

    @property
    def probing(self) -> bool:
        """Whether the data has yet to show clearly what heat does."""
        return bool(getattr(self.model, "input_uncertainty", 0.0) > _PROBE_ABOVE)

    @property
    def waiting_for(self) -> Reason:
        """Why the model is not ready."""
        if self._data_steps < _MIN_DATA_STEPS or not self._policy.on_probation:
            return Reason.COLLECTING_DATA
        if self.model is None and not self.heat_pump.learned:
            return Reason.WAITING_FOR_HEATING
        if self.model is None or self._judged_k > _TAKE_OVER_K:
            return Reason.MODEL_NOT_ACCURATE
        return Reason.COLLECTING_DATA

    def is_due(self, end_s: int) -> bool:
        """Whether an hour has begun since we last learned."""
        return end_s // HOUR_S != self._learned_s // HOUR_S

    def learn(self, history: History, issued: Mapping[int, Array] | None = None) -> None:
        """The hourly round: score old predictions, then refit."""
        data = history.dataset()
        complete = np.isfinite(data.states_c[:, : data.zone_count]).any(axis=1)
        complete &= np.isfinite(data.inputs).any(axis=1) & np.isfinite(data.weather).all(axis=1)
        self._data_steps = int(complete.sum())
        six_hours_s = 6 * HOUR_S
        if not self._ready or data.end_s // six_hours_s != self._learned_s // six_hours_s:
            self.heat_pump = self.heat_pump.refitted(history, self._tuning.learning.physical)
        self._learned_s = data.end_s
        if self._rolling:
            recent = data.window(-2 * self._tuning.horizon_steps)
            self.margins.score(data.end_s, self._measured_comfort_c(recent), recent.inputs)
        try:
            if self.model is None:
                self._start(data, issued or {})
            elif self._class.adaptive or (
                self._policy.lifelong and abs(data.end_s - self._fitted_s) >= DAY_S
            ):
                self.model = self._fit(data, self.model)
            self._rejected = None
        except (FitError, np.linalg.LinAlgError) as error:
            self._rejected = str(error)
        self._judge()

    def issue(self, start_s: int, prediction: Prediction) -> None:
        """Put a prediction on record, so that ε reflects real forecasts."""
        if self._rolling:
            impulse = self._comfort_map @ prediction.gain[:, :, 0]
            self.margins.issue(start_s, prediction.free_c @ self._comfort_map.T, impulse)

    def to_dict(self) -> dict[str, Any]:
        """What was learned, as JSON values."""
        return {
            "layout": self._layout(),
            "model": self.model and self.model.to_dict(),
            "heat_pump": self.heat_pump.to_dict(),
            "residuals_k": self.margins.to_dict(),
            "ready": self._ready,
            "fitted_s": self._fitted_s,
            "data_steps": self._data_steps,
            "set_aside": None if self._ready else self._set_aside,
        }

    def load(self, stored: dict[str, Any]) -> None:
        """Take over stored learning. A model of other signals is refitted from the history."""
        aside = stored.get("set_aside")
        if aside and aside["layout"] == self._layout():
            stored = aside
        elif stored["ready"] and stored["layout"] != self._layout():
            self._set_aside = stored
        else:
            self._set_aside = aside
        if stored["layout"]["valves"] == self._settings.heat_pump.has_valves:
            self.heat_pump = HeatPumpModel.from_dict(stored["heat_pump"])
        self._data_steps = int(stored["data_steps"])
        if stored["model"] is not None and stored["layout"] == self._layout():
            self.model = self._class.from_dict(stored["model"])
            self.margins.load(stored["residuals_k"])
        elif stored["model"] is not None and self._only_zones_changed(stored["layout"]):
            old_ids = [zone_id for zone_id, _ in stored["layout"]["zones"]]
            self.model = rezoned_model(stored["model"], old_ids, self._settings)
            self.margins.load(rezoned_residuals(stored["residuals_k"], old_ids, self._settings))
        if self.model is not None:
            self._ready, self._fitted_s = bool(stored["ready"]), int(stored["fitted_s"])
        self.report = self._report()

    def _only_zones_changed(self, old: dict[str, Any]) -> bool:
        """Whether the product's own model was stored, and one of its zones is still there."""
        new = self._layout()
        carried = new["predictor"] == "arx" and new["guarded"]
        stayed = dict(old["zones"]).keys() & dict(new["zones"]).keys()
        return bool(carried and stayed and old | {"zones": new["zones"]} == new)

    def _layout(self) -> dict[str, Any]:
        return {
            "predictor": self._tuning.predictor,
            "guarded": self._policy.physical,
            "zones": [[zone.zone_id, zone.has_floor] for zone in self._settings.zones],
            "valves": self._settings.heat_pump.has_valves,
        }

    def _new_margins(self) -> Margins:
        per_day = 24 if self._rolling else STEPS_PER_DAY
        capacity = round(self._tuning.calibration_days * per_day)
        shape = self._tuning.horizon_steps, len(self._settings.zones)
        return Margins(*shape, capacity, capped=self._rolling)

    def _fit(self, data: Dataset, previous: Model | None) -> Model:
        training = data.window(-round(self._tuning.training_days * STEPS_PER_DAY))
        model = self._class.fit(training, self._tuning, previous)
        if self._policy.on_probation:
            past = bridged(training.window(-STEPS_PER_DAY * 2), training)
            check_model(model, past, self.heat_pump.peak_input / data.inputs.shape[1])
        self._fitted_s = data.end_s
        return model

    def _start(self, data: Dataset, issued: Mapping[int, Array]) -> None:
        """The first fit, with ε from steps that it has not seen."""
        calibration = round(self._tuning.calibration_days * STEPS_PER_DAY)
        if not self._policy.on_probation:
            training = round(self._tuning.training_days * STEPS_PER_DAY)
            if len(data) < self._steps_for_one_calibration:
                raise FitError("too little history")
            self.model = self._fit(data, None)
            self._calibrate(self.model, data.window(-training - calibration, -training), 0, issued)
            return
        self.model = self._fit(data, None)
        held_out = min(calibration, int(0.4 * self._data_steps))
        if held_out >= STEPS_PER_DAY:
            try:
                earlier = self._fit(data.window(0, -held_out), None)
            except FitError:
                return  # The predictions that we issue from now on will give ε.
            self._calibrate(earlier, data, len(data) - held_out, issued)

    def _calibrate(
        self, model: Model, data: Dataset, first: int, issued: Mapping[int, Array]
    ) -> None:
        """Score open-loop predictions from step `first` on, with old forecasts if there are any."""
        horizon, filled = self._tuning.horizon_steps, bridged(data, data)
        measured_c = self._measured_comfort_c(data)
        measured_c[np.isnan(data.inputs).all(axis=1)] = nan
        stride = STEPS_PER_HOUR if self._rolling else 1
        for origin in range(max(first, 4 * self._tuning.lags), len(data), stride):
            past, future = filled.window(0, origin), filled.window(origin, origin + horizon)
            if np.isnan(measured_c[origin - 1]).all():
                continue
            steps = len(future)
            rows = np.minimum(np.arange(horizon), steps - 1)
            weather, inputs = issued.get(past.end_s, future.weather[rows]), future.inputs[rows]
            predicted_c = model.predict(past, weather[:horizon], inputs).states_c(inputs)
            residuals_k = np.full((horizon, data.zone_count), nan)
            residuals_k[:steps] = measured_c[origin : origin + steps]
            self.margins.add(residuals_k - predicted_c @ self._comfort_map.T)

    def _measured_comfort_c(self, data: Dataset) -> Array:
        states_c = np.where(data.usable[:, None], data.states_c, nan)
        return comfort_c(states_c, self._comfort_map)

    @property
    def _judged_k(self) -> float:
        return self.margins.risky_error_k(_JUDGED_STEPS, _JUDGED_ORIGINS)

    def _judge(self) -> None:
        _, scored = self.margins.error_k(_JUDGED_STEPS, _JUDGED_ORIGINS)
        if self.model is None or not self._policy.on_probation:
            self._ready = self.model is not None
        elif scored >= _MIN_SCORED and self._data_steps >= _MIN_DATA_STEPS:
            self._ready = self._judged_k < (_GIVE_UP_K if self._ready else _TAKE_OVER_K)
        self.report = self._report()

    def _report(self) -> ModelReport:
        error_k, scored = self.margins.error_k(_JUDGED_STEPS, _JUDGED_ORIGINS)
        progress = 0.7 * min(self._data_steps / _MIN_DATA_STEPS, 1.0)
        progress += 0.25 * min(scored / _MIN_SCORED, 1.0)
        health = "learning"
        if self._ready:
            stale = self._rejected and self._learned_s - self._fitted_s > DAY_S + STEP_S
            health = "poor" if self._judged_k > _POOR_K else "stale" if stale else "good"
        loss_w_per_k, range_w_per_k = self._heat_loss_w_per_k()
        return ModelReport(
            progress=1.0 if self._ready else progress,
            ready=self._ready,
            health=health,
            error_1h_k=self.margins.error_k(STEPS_PER_HOUR, _JUDGED_ORIGINS)[0],
            error_4h_k=error_k,
            heat_loss_w_per_k=loss_w_per_k,
            heat_loss_range_w_per_k=range_w_per_k,
            hours_left=self._hours_left(scored),
            time_constant_h=getattr(self.model, "time_constant_h", nan),
            rejected_fit=self._rejected,
        )

    def _heat_loss_w_per_k(self) -> tuple[float, tuple[float, float]]:
        """The heat loss if it is identified, and its range."""
        if self._settings.heat_pump.has_valves:
            return nan, (nan, nan)  # The model's input is then not heat.
        loss_w_per_k = 1000 * getattr(self.model, "input_per_k", nan)
        days = max(self._data_steps / STEPS_PER_DAY, 1.0)
        doubt = hypot(getattr(self.model, "loss_uncertainty", nan), _FIRST_DAY_DOUBT / days)
        factor = exp(_RANGE_SIGMAS * hypot(doubt, _UNSEEN_DOUBT))
        identified = doubt < _IDENTIFIED_DOUBT
        return loss_w_per_k if identified else nan, (loss_w_per_k / factor, loss_w_per_k * factor)

    def _hours_left(self, scored: int) -> float:
        """The soonest that the model can be ready, or NaN if waiting alone will not do it."""
        if self._ready:
            return 0.0
        needed_steps: float = _MIN_DATA_STEPS
        if not self._policy.on_probation:
            needed_steps = self._steps_for_one_calibration
        collecting_h = (needed_steps - self._data_steps) / STEPS_PER_HOUR
        if collecting_h <= 0 and (self.model is None or scored >= _MIN_SCORED):
            return nan
        # One prediction is issued each hour, and the first is scored some hours later.
        scoring_h = _MIN_SCORED - scored + (0 if scored else _JUDGED_STEPS / STEPS_PER_HOUR)
        return max(collecting_h, scoring_h if self._policy.on_probation else 0.0)

    @property
    def _steps_for_one_calibration(self) -> float:
        """Separate days for training and for ε, of which a few steps may be missing."""
        return 0.95 * (self._tuning.training_days + self._tuning.calibration_days) * STEPS_PER_DAY
