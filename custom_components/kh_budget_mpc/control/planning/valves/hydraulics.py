"""What the history says about the loops and the COP, in the form that the valve problem takes."""

from __future__ import annotations

import numpy as np

from ...learning.heat_pump import HeatPumpModel, fit_inverse_cop
from ...measure.history import History
from ...measure.siblings import like_the_rest
from ...series import ridge
from ...settings import HeatPumpSettings
from ...units import STEPS_PER_DAY, Array

# With less than six hours of heating, the loops cannot be told apart.
_MIN_STEPS = 24
# What stands in until then: the floor loop of a large room.
_TYPICAL_KW_PER_K = 0.3
_TYPICAL_C = (35.0, 2.0)  # supply and outdoors
# A step with a lower COP is a defrost or a wrong reading.
_MIN_COP = 1.0
# One with a higher COP is heat left in the pipes, or a wrong reading.
_MAX_COP = 12.0
_COP_NOISE, _COP_SIGMA = 0.5, np.array([1.0, 0.05, 0.05])
# Hotter water always costs some COP. A fit that denied it would plan the hottest water.
_FLATTEST_PER_K = -0.03
_INVERSE_COP_NOISE = 0.03
# At most this share of the electricity is put down to the load, whatever the data says.
_MAX_LOAD_SHARE = 0.3


def loop_kw_per_k(history: History) -> Array | None:
    """Each loop's heat per kelvin of drive; alike until the loops have run apart."""
    drive_k, heat_kw = like_the_rest(history.column("drive_k")), history.column("heat_kw")
    known = drive_k.sum(axis=1) * heat_kw > 0
    if known.sum() < _MIN_STEPS:
        return None
    drive_k, heat_kw = drive_k[known], heat_kw[known]
    alike = np.full(drive_k.shape[1], heat_kw.sum() / drive_k.sum())
    noise_kw = 0.5 * heat_kw.mean()
    fitted = ridge(drive_k / noise_kw, heat_kw / noise_kw, alike, 0.5 * alike)
    return np.maximum(fitted, 0.1 * alike)


def typical_kw_per_k(zone_count: int) -> Array:
    """Loops of a middling size, for when no heat has been measured."""
    return np.full(zone_count, _TYPICAL_KW_PER_K)


def fit_cop(history: History, heat_pump: HeatPumpModel) -> Array:
    """The paper's COP = c₁ + c₂ · supply + c₃ · outdoor, as (c₁, c₂, c₃).

    The prior is the heat pump model near the usual supply, which is all there is without a power
    sensor or after a summer. Data may make the slope steeper: a cool supply also means part load.
    """
    supply_c, outdoor_c = history.column("supply_c"), history.column("outdoor_c")
    ran = np.isfinite(supply_c + outdoor_c)
    usual_c = np.array([supply_c[ran].mean(), outdoor_c[ran].mean()] if ran.any() else _TYPICAL_C)
    usual_cop = 1 / float(heat_pump.inverse_cop(usual_c[0], usual_c[1]))
    slopes = np.array([-heat_pump.inverse_cop_per_supply_k, heat_pump.inverse_cop_per_cold_k])
    fitted = np.append(usual_cop, slopes * usual_cop**2)

    with np.errstate(divide="ignore", invalid="ignore"):
        cop = history.column("running_heat_kw") / history.column("running_power_kw")
    known = ran & (cop > _MIN_COP) & (cop < _MAX_COP)
    if known.sum() >= _MIN_STEPS:
        rows = np.column_stack([np.ones(len(cop)), supply_c - usual_c[0], outdoor_c - usual_c[1]])
        fitted = ridge(rows[known] / _COP_NOISE, cop[known] / _COP_NOISE, fitted, _COP_SIGMA)
    fitted[1] = min(fitted[1], _FLATTEST_PER_K)
    fitted[0] -= fitted[1:] @ usual_c
    return fitted


def fit_cop_with_load(history: History, heat_pump: HeatPumpModel) -> tuple[Array, float]:
    """The COP's (c₁, c₂, c₃) at no load, and the rise of 1 / COP with each kW of heat.

    An inverter does best at part load. Without that in the cost, the plan heats in bursts.
    """
    supply_c, outdoor_c = history.column("supply_c"), history.column("outdoor_c")
    heat_kw = history.column("running_heat_kw")
    with np.errstate(divide="ignore", invalid="ignore"):
        cop = heat_kw / history.column("running_power_kw")
    known = np.isfinite(supply_c + outdoor_c) & (cop > _MIN_COP) & (cop < _MAX_COP)
    if known.sum() < _MIN_STEPS:
        return fit_cop(history, heat_pump), 0.0
    values = np.column_stack([supply_c, outdoor_c, heat_kw])[known]
    # 1 / COP is nearly linear and the COP is not, so its line must touch where we run now.
    usual = values[-STEPS_PER_DAY:].mean(axis=0)
    slopes = heat_pump.inverse_cop_per_supply_k, heat_pump.inverse_cop_per_cold_k
    prior = float(heat_pump.inverse_cop(usual[0], usual[1])), *slopes, 0.0
    sigma = 0.1, 0.003, 0.003, 0.05 / usual[2]
    fitted = fit_inverse_cop(history, known, usual.tolist(), prior, sigma, _INVERSE_COP_NOISE)
    inverse = max(float(fitted[0]), 1 / _MAX_COP)
    per_kw = min(max(float(fitted[3]), 0.0), _MAX_LOAD_SHARE * inverse / usual[2])
    unloaded_cop = 1 / (inverse - per_kw * usual[2])
    line = np.array([-fitted[1], fitted[2]]) * unloaded_cop**2
    line[0] = min(line[0], _FLATTEST_PER_K)
    return np.append(unloaded_cop - line @ usual[:2], line), per_kw


def cop_lines(fitted: Array, outdoor_c: Array, limits: HeatPumpSettings) -> tuple[Array, Array]:
    """Each step's COP as offset + slope · supply, never below an electric heater's."""
    low_c, high_c = limits.supply_min_c, limits.supply_max_c
    coolest = np.maximum(fitted[0] + fitted[1] * low_c + fitted[2] * outdoor_c, _MIN_COP)
    slope = np.maximum(fitted[1], (_MIN_COP - coolest) / (high_c - low_c))
    return coolest - slope * low_c, slope
