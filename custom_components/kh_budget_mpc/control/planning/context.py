"""Everything that one planning step is given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..learning.heat_pump import HeatPumpModel
from ..learning.predictors.base import Prediction
from ..measure.dataset import Dataset
from ..measure.history import History
from ..results import Plan
from ..settings import Settings
from ..signals import Outlook
from ..units import Array

# Even a step that hot water is sure to take keeps this share, so that its heat stays determined.
_LEAST_AVAILABLE = 0.1


@dataclass(frozen=True, kw_only=True)
class PlanContext:
    """The horizon has N steps, the model S states and U inputs."""

    settings: Settings
    prediction: Prediction
    comfort_map: Array  # (zones, S)
    lower_c: Array  # (N, zones), adapted by δ
    upper_c: Array  # (N, zones), adapted by δ
    outlook: Outlook  # without NaN
    history: History
    past: Dataset  # recent steps, without NaN
    heat_pump: HeatPumpModel
    # (N,): what one unit of input, held for a step at the reference COP, costs. It carries the
    # step length, the relative price, the house's size and any probing.
    stage_weights: Array
    block_starts: tuple[int, ...] | None
    previous: Plan | None
    balance_kh: Array | float = 0.0  # (zones,): where each account is heading
    # Each zone's ε one hour ahead, which is by how much a steered room can miss its plan.
    miss_k: Array | float = 0.0
    # For a nonlinear model: the inputs near which `prediction` holds, and how to get another.
    around: Array | float = 0.0
    predict_near: Callable[[Array], Prediction] | None = None

    @property
    def available(self) -> Array:
        """The (N,) share of each step that hot water leaves to the rooms."""
        if (taken := self.outlook.tank_share) is None:
            return np.ones(len(self.stage_weights))
        return np.maximum(1 - taken, _LEAST_AVAILABLE)

    @property
    def allowed_kw(self) -> Array:
        """The (N,) limit of a quiet mode, a lock-out or the grid; infinite where there is none."""
        limit_kw = self.outlook.max_heat_kw
        return np.full(len(self.stage_weights), np.inf) if limit_kw is None else limit_kw

    @property
    def needs_no_heat(self) -> bool:
        """Whether every room would stay above its bound unheated, as in summer."""
        return bool((self.prediction.free_c @ self.comfort_map.T >= self.lower_c).all())

    def outputs(self) -> tuple[Array, Array, Array, Array]:
        """Free response, gain and bounds: each zone's comfort, then each floor with a limit."""
        zones, rows, limits_c = self.settings.zones, [self.comfort_map], []
        for state, z in enumerate(self.past.floor_zones, start=len(zones)):
            if (limit_c := zones[z].floor_max_c) is not None:
                rows.append(np.eye(1, self.comfort_map.shape[1], state))
                limits_c.append(limit_c)
        output_map, gain = np.vstack(rows), self.prediction.gain
        steps, states = gain.shape[:2]
        return (
            self.prediction.free_c @ output_map.T,
            (output_map @ gain.reshape(steps, states, -1)).reshape(steps, -1, *gain.shape[2:]),
            np.hstack([self.lower_c, np.full((steps, len(limits_c)), -np.inf)]),
            np.hstack([self.upper_c, np.tile(limits_c, (steps, 1))]),
        )
