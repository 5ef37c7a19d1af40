"""Predictors by name. Each is imported only when it is chosen."""

from __future__ import annotations

from importlib import import_module
from typing import cast

from ...settings import Tuning
from .base import Model

PREDICTORS = {
    "arx": "arx.PlainArx",
    "deepc": "deepc.DeepcModel",
    "rc": "rc.RcModel",
    "nnarx": "nnarx.NnarxModel",
}


def model_class(tuning: Tuning, zone_count: int = 1) -> type[Model]:
    """The predictor for this tuning."""
    path = PREDICTORS[tuning.predictor]
    if tuning.predictor == "arx" and tuning.learning.physical:
        path = "anchored.AnchoredArx" if zone_count == 1 else "coupled.CoupledModel"
    module, name = path.split(".")
    return cast("type[Model]", getattr(import_module(f".{module}", __package__), name))
