"""The one-zone case as a controller meets it: a noisy sensor, forecasts, quarter hours."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from math import nan

import numpy as np

from custom_components.kh_budget_mpc.control.units import DAY_S, STEP_S, Array

from ...episodes.options import RunOptions
from ...outside.climate import KELVIN
from ...outside.forecast_error import DISTURBANCES, emulator_seed
from ..case import SAMPLE_S
from ..plant import Plant, PlantError
from ..twin import PERIOD_WARMUP_S
from . import CASE
from .exposure import occupied

OCCUPIED_C = (21.0, 25.0)
EMPTY_C = (16.0, 30.0)
OUTDOOR, GHI = "weaSta_reaWeaTDryBul_y", "weaSta_reaWeaHGloHor_y"
_LOGGED = ("reaTZon_y", OUTDOOR, GHI, "reaQHeaPumCon_y", "reaTSup_y", *CASE.electric_points)
_RUNNING_W = 100.0
_SAMPLES_PER_STEP = round(STEP_S / SAMPLE_S)


def bounds_c(time_s: Array) -> tuple[Array, Array]:
    """The paper's comfort band, which is not the one that BOPTEST scores."""
    home = occupied(time_s)
    return np.where(home, OCCUPIED_C[0], EMPTY_C[0]), np.where(home, OCCUPIED_C[1], EMPTY_C[1])


def commands(speed: float | None, *, circulate: bool = False) -> dict[str, float]:
    """Every key on every step, because BOPTEST keeps what is left out. None is built-in control."""
    return {
        "oveHeaPumY_u": speed or 0.0,
        "oveHeaPumY_activate": int(speed is not None),
        "ovePum_u": 1,
        "ovePum_activate": int(circulate),
    }


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """A quarter hour: temperatures at its end, the rest as means. Power includes fan and pump."""

    end_s: int
    true_c: float = nan
    seen_c: float = nan
    outdoor_c: float = nan
    ghi_w_m2: float = nan
    heat_kw: float = nan
    power_kw: float = nan
    # These cover the time that the compressor ran.
    supply_c: float = nan
    running_heat_kw: float = nan
    running_power_kw: float = nan
    starts: int = 0


class Session:
    """One stretch of time on a plant. `stream` keeps apart the noise of a run's stretches."""

    def __init__(self, plant: Plant, options: RunOptions, stream: int = 0) -> None:
        self.plant = plant
        self._options = options
        self._noise_k = DISTURBANCES[options.disturbance].noise_k
        self._random, self._past_random = np.random.default_rng([options.seed, stream]).spawn(2)
        self.points: Mapping[str, float] = {}
        self.seen_c = nan

    @property
    def now_s(self) -> int:
        """The plant's time."""
        return round(self.points["time"])

    def begin(self, start_day: int, warmup_s: float = PERIOD_WARMUP_S) -> None:
        """Start after a warm-up under built-in control, as BOPTEST's own periods do."""
        level = DISTURBANCES[self._options.disturbance].level
        self._arrive(self.plant.initialize(start_day * DAY_S, warmup_s))
        self.plant.set_scenario(
            {
                "temperature_uncertainty": level,
                "solar_uncertainty": level,
                "seed": emulator_seed(self._options.seed),
            }
        )
        self.seen_c = self.sense(self.points["reaTZon_y"] - KELVIN)

    def sense(self, true_c: float) -> float:
        """One noisy reading."""
        return true_c + self._noise_k * self._random.standard_normal()

    def forecast(self, steps: int) -> Array:
        """The (steps, 2) means of outdoor °C and irradiance."""
        issued = self.plant.forecast(("TDryBul", "HGloHor"), steps * STEP_S, STEP_S)
        edges = np.column_stack([issued["TDryBul"] - KELVIN, issued["HGloHor"]])
        return (edges[1:] + edges[:-1]) / 2

    def hold(self, span_s: float, inputs: Mapping[str, float]) -> None:
        """Move on under these commands."""
        self.plant.set_step(span_s)
        self._arrive(self.plant.advance(inputs))

    def run_step(self, on_share: float | None) -> Step:
        """Full speed for a share of the quarter hour, then off. None is built-in control."""
        if on_share is None:
            self.hold(STEP_S, commands(None))
        else:
            on_s = SAMPLE_S * round(_SAMPLES_PER_STEP * min(max(on_share, 0), 1))
            for span_s, speed in ((on_s, 1.0), (STEP_S - on_s, 0.0)):
                if span_s:
                    self.hold(span_s, commands(speed))
        return self.close_step()

    def close_step(self) -> Step:
        """The quarter hour that has just ended, with a new reading."""
        if not (steps := self._true_steps(1)):
            raise PlantError(f"the {self.plant.label} has no results for the last step", None)
        self.seen_c = self.sense(steps[0].true_c)
        return replace(steps[0], seen_c=self.seen_c)

    def past_steps(self, count: int) -> list[Step]:
        """The last quarter hours, warm-up included: as many of `count` as there are."""
        # Noise of their own, so that a seed gives every controller the same readings later.
        noise_k = self._past_random.normal(0, self._noise_k, count).tolist()
        steps = zip(self._true_steps(count), noise_k, strict=False)
        return [replace(step, seen_c=step.true_c + error_k) for step, error_k in steps]

    def _true_steps(self, count: int) -> list[Step]:
        log = self.plant.results(_LOGGED, self.now_s - count * STEP_S, self.now_s)
        table = np.array([log[name] for name in ("time", *_LOGGED)])
        edges = np.flatnonzero(np.abs((log["time"] + 1) % STEP_S - 1) < 1e-3).tolist()
        return [self._step(table[:, first : last + 1]) for first, last in pairwise(edges)]

    def _step(self, table: Array) -> Step:
        """A sample shows the command of the 30 s before it, so the first is the last step's."""
        running = table[-2] > _RUNNING_W
        samples = table[:, 1:]
        _, _, outdoor_k, ghi_w_m2, heat_w, _, *power_w = samples.mean(axis=1).tolist()
        on_heat_w, supply_k, *on_power_w = (
            samples[4:, running[1:]].mean(axis=1).tolist() if running[1:].any() else [nan] * 3
        )
        return Step(
            end_s=round(table[0, -1]),
            true_c=float(table[1, -1]) - KELVIN,
            outdoor_c=outdoor_k - KELVIN,
            ghi_w_m2=ghi_w_m2,
            heat_kw=heat_w / 1000,
            power_kw=sum(power_w) / 1000,
            supply_c=supply_k - KELVIN,
            running_heat_kw=on_heat_w / 1000,
            running_power_kw=sum(on_power_w) / 1000,
            starts=int(np.count_nonzero(running[1:] > running[:-1])),
        )

    def _arrive(self, points: Mapping[str, float]) -> None:
        if missing := [name for name in ("time", *_LOGGED) if name not in points]:
            raise PlantError(f"the {self.plant.label} gave no {missing[0]}; has it ended?", None)
        self.points = points
