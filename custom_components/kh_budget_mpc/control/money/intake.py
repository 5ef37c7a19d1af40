"""The controller's records, plans and models, in the terms that the twins work in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isfinite, nan

import numpy as np

from ..controller import Controller
from ..learning.heat_pump import HeatPumpModel
from ..measure.comfort import comfort_map
from ..measure.stand_ins import bridged
from ..results import Plan
from ..settings import Settings
from ..signals import Outlook, StepRecord
from ..units import HOUR_S, STEP_S, STEPS_PER_DAY, STEPS_PER_HOUR, Array
from .diary import FIRST_MONDAY_S, WEEK_H, Rows, blank, hourly
from .house import House
from .meter import estimated_power_kw

# From UTC seconds to seconds since 1970 on the household's wall clock.
WallClock = Callable[[float], float]


def _across_zones(values: Array, *, least: bool = False) -> Array:
    """The mean, or the least, of the zones that are known."""
    found = np.isfinite(values)
    count = np.where(found.any(axis=1), found.sum(axis=1), nan)
    if least:
        return np.asarray(np.fmin.reduce(values, axis=1))
    return np.asarray(np.where(found, values, 0.0).sum(axis=1) / count)


def _set_comfort(rows: Rows, comfort_c: Array, bounds_c: tuple[Array, Array], valves: bool) -> None:
    """Without valves all zones share one heat, so the coldest decides how much that is."""
    rows["comfort_c"] = _across_zones(comfort_c)
    rows["spare_k"] = _across_zones(comfort_c - bounds_c[0], least=not valves)
    rows["headroom_k"] = _across_zones(bounds_c[1] - comfort_c, least=not valves)
    rows["cold_k"] = np.maximum(-rows["spare_k"], 0.0)


def step_rows(
    records: Sequence[StepRecord],
    bounds_c: tuple[Array, Array],
    prices: Array,
    settings: Settings,
    pump: HeatPumpModel,
    wall_clock: WallClock,
) -> Rows:
    """One row for each record, given the (records, zones) bounds at their ends."""
    rows = blank(len(records))
    room_c = np.array([record.room_c for record in records])
    floor_c = np.array([record.floor_c or record.room_c for record in records])
    floor_weights = np.array([zone.floor_weight for zone in settings.zones])
    comfort_c = room_c + np.nan_to_num(floor_weights * (floor_c - room_c))
    _set_comfort(rows, comfort_c, bounds_c, settings.heat_pump.has_valves)
    rows["air_c"] = _across_zones(room_c)
    rows["clock_h"] = [(wall_clock(r.end_s) - FIRST_MONDAY_S) / HOUR_S % WEEK_H for r in records]
    rows["outdoor_c"] = [record.outdoor_c for record in records]
    rows["heat_kw"] = [record.heat_kw for record in records]
    rows["metered"] = [isfinite(record.power_kw) for record in records]
    rows["power_kw"] = [
        r.power_kw
        if isfinite(r.power_kw)
        else r.backup_heat_kw
        + estimated_power_kw(pump, r.heat_kw - r.backup_heat_kw, r.supply_c, r.outdoor_c)
        for r in records
    ]
    rows["price_per_kwh"], rows["cost_per_h"] = prices, prices * rows["power_kw"]
    return rows


def recorded_hours(
    records: Sequence[StepRecord],
    span_s: tuple[int, int],
    outlook: Outlook,
    settings: Settings,
    pump: HeatPumpModel,
    wall_clock: WallClock,
) -> Rows:
    """The whole hours of `span_s`, from before our time.

    Nobody kept the prices and bounds of those days, so each is given those of the coming one.
    """
    steps = blank((span_s[1] - span_s[0]) // STEP_S)
    records = [record for record in records if span_s[0] < record.end_s <= span_s[1]]
    if records:
        ends_s = np.array([record.end_s for record in records])
        last = len(outlook.outdoor_c) - 1
        like = np.minimum((ends_s - STEP_S - outlook.start_s) // STEP_S % STEPS_PER_DAY, last)
        bounds_c = outlook.lower_c[like + 1], outlook.upper_c[like + 1]
        prices = outlook.price_per_kwh
        steps[(ends_s - span_s[0]) // STEP_S - 1] = step_rows(
            records,
            bounds_c,
            np.full(len(records), nan) if prices is None else prices[like],
            settings,
            pump,
            wall_clock,
        )
    return hourly(steps)


def planned_hours(plan: Plan, outlook: Outlook, now: Rows, settings: Settings) -> Rows:
    """The plan's whole hours: heat, and the temperatures that the model says go with it."""
    steps = len(plan.heat_kw) // STEPS_PER_HOUR * STEPS_PER_HOUR
    rows = blank(len(plan.heat_kw))
    bounds_c = outlook.lower_c[1:], outlook.upper_c[1:]
    _set_comfort(rows, plan.comfort_c, bounds_c, settings.heat_pump.has_valves)
    rows["air_c"] = rows["comfort_c"] + (now["air_c"] - now["comfort_c"])
    # With valves the inputs are not heat. Without, they are what hot water runs leave of it.
    rows["heat_kw"] = plan.heat_kw if settings.heat_pump.has_valves else plan.inputs[:, 0]
    rows["outdoor_c"] = np.where(np.isnan(outlook.outdoor_c), now["outdoor_c"], outlook.outdoor_c)
    if outlook.price_per_kwh is not None:
        rows["price_per_kwh"] = outlook.price_per_kwh
    return hourly(rows[:steps])


def learned_house(controller: Controller) -> House | None:
    """The house as the predictor sees it, or None while that is not to be trusted."""
    learner, settings = controller.learner, controller.settings
    if learner.model is None or not learner.report.ready:
        return None
    data, pump, steps = (
        controller.history.dataset(),
        learner.heat_pump,
        settings.tuning.horizon_steps,
    )
    past = bridged(data.window(-2 * STEPS_PER_DAY), data)
    # A nonlinear predictor answers for the conditions it is asked about: the recent ones.
    weather, around = (np.tile(v.mean(axis=0), (steps, 1)) for v in (past.weather, past.inputs))
    impulse_k = learner.model.predict(past, weather, around).gain[:, :, 0].sum(axis=2)
    kw_per_input = 1.0
    if settings.heat_pump.has_valves:
        # The predictor's inputs are then the valves' drives, which all move together here.
        heat_kw, drive_k = controller.history.column("heat_kw"), data.inputs.mean(axis=1)
        both = np.isfinite(heat_kw + drive_k)
        if not (heat_kw[both].sum() > 0 and drive_k[both].sum() > 0):
            return None
        kw_per_input = float(heat_kw[both].sum() / drive_k[both].sum())
    # Not every predictor knows the heat loss; the plain energy balance then stands in.
    balance_per_k = pump.input_per_k / data.inputs.shape[1]
    loss_kw_per_k = kw_per_input * getattr(learner.model, "input_per_k", balance_per_k)
    air = impulse_k[:, : data.zone_count].mean(axis=1) / kw_per_input
    comfort = (impulse_k @ comfort_map(settings).T).mean(axis=1) / kw_per_input
    # A heated floor stays warmer than the air, and so does a comfort temperature that counts it.
    above_k_per_kw = max(float((comfort - air).sum()), 0.0)
    return House(
        air_k_per_kw=House.weights(air, 1 / loss_kw_per_k),
        comfort_k_per_kw=House.weights(comfort, 1 / loss_kw_per_k + above_k_per_kw),
        pump=pump,
        min_kw=pump.min_kw(settings.heat_pump),
        max_kw=pump.max_kw(settings.heat_pump),
    )
