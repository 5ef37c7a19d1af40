"""A week of an episode in the Ecodan house or an EnergyPlus house, as one picture."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY
from simulation_harness.errors import InputError

from .episode import EpisodeResult

_WEEK_STEPS = 7 * STEPS_PER_DAY
_OTHER_ROOMS = ("true_kitchen_c", "true_bed_south_c", "true_bed_north_c")
# Each panel's unit, its height, and the trace's columns that it shows.
_PANELS = (
    ("°C", 3, ("true_comfort_c", "lower_c", "adapted_lower_c", *_OTHER_ROOMS)),
    ("°C", 2, ("setpoint_c", "supply_c")),
    ("kW", 2, ("heat_kw", "planned_heat_kw")),
    ("°C", 1, ("outdoor_c",)),
    ("W/m²", 1, ("ghi_w_m2",)),
    ("Kh", 1, ("balance_kh",)),
    ("W/K", 1, ("learned_heat_loss_w_per_k",)),
)


def plot_week(path: Path, episode: EpisodeResult) -> None:
    """The week with the most Kh, or all of a shorter run. Cheap hours are green, dear ones red."""
    trace = {name: np.asarray(values) for name, values in episode.trace.items()}
    steps = min(_WEEK_STEPS, len(trace["day"]))
    first = int(np.convolve(trace["violation_kh"], np.ones(steps), "valid").argmax())
    week = {name: values[first : first + steps] for name, values in trace.items()}
    day, price = week["day"], week["price_per_kwh"]
    week["adapted_lower_c"] = week["lower_c"] - np.asarray(week.get("delta_k", np.nan), float)
    shades = {"green": price < 0.9 * np.median(price), "red": price > 1.1 * np.median(price)}

    figure = Figure(figsize=(17, 12), layout="constrained")
    heights = [height for _, height, _ in _PANELS]
    panels = figure.subplots(len(_PANELS), sharex=True, height_ratios=heights)
    for axes, (unit, _, names) in zip(panels, _PANELS, strict=True):
        for name in names:
            if name in week:
                width = 0.5 if name in _OTHER_ROOMS else 1.1
                axes.plot(day, week[name].astype(float), label=name, linewidth=width)
        frame = axes.get_xaxis_transform()
        for colour, where in shades.items():
            axes.fill_between(day, 0, 1, where, color=colour, alpha=0.08, lw=0, transform=frame)
        axes.set_ylabel(unit)
        if axes.lines:
            axes.legend(loc="upper left", ncols=6, fontsize="small")
    keys = ("plant", "building", "weather", "controller", "tariff")
    panels[0].set_title(", ".join(episode.summary[key] for key in keys if key in episode.summary))
    panels[-1].set(xlabel="day of the year", xlim=(day[0], day[-1]))
    try:
        figure.savefig(path, dpi=90, format="png")
    except OSError as error:
        raise InputError(f"--plot: cannot write {path}: {error.strerror}") from error
