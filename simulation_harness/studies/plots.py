"""A study's four plots."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from custom_components.kh_budget_mpc.control.units import STEPS_PER_DAY, Array

from .study import Outcome, Study

_KH = "Kh per step"
_MARKERS = "sov^DPX*<>"
_ZONE_STYLES = ("-", "-.")


def _panels(rows: int, columns: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, index + 1) for index in range(rows * columns)]
    for axes in panels:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _groups(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.row.group, []).append(outcome)
    return groups


def _series(study: Study, outcome: Outcome, column: str) -> list[tuple[str, Array, Array]]:
    """For each zone: a label, days since the start, and the column."""
    series = []
    for zone, pattern in enumerate(study.zone_columns):
        values = np.array(outcome.trace[pattern.format(column)], dtype=float)
        label = f"{outcome.row.group}, {outcome.row.label}"
        label += f", zone {zone + 1}" if len(study.zone_columns) > 1 else ""
        series.append((label, np.arange(1, len(values) + 1) / STEPS_PER_DAY, values))
    return series


def _achieved(study: Study, outcomes: Sequence[Outcome]) -> Figure:
    """Budgets share a panel with the diagonal; each other sweep gets its own."""
    groups = _groups([outcome for outcome in outcomes if outcome.options.uses_planner])
    budgeted = {name: group for name, group in groups.items() if group[0].budgets_kh}
    others = {name: group for name, group in groups.items() if name not in budgeted}
    figure, (first, *rest) = _panels(1, 1 + len(others), (max(6.4, 3.4 + 3.4 * len(others)), 3.8))
    top = 1.12 * max(max(outcome.budgets_kh, default=0) for outcome in outcomes)
    first.plot([0, top], [0, top], "k--", linewidth=0.8, label="achieved = α")
    for index, (name, group) in enumerate(budgeted.items()):
        alphas = np.concatenate([outcome.budgets_kh for outcome in group])
        kh = [zone for outcome in group for zone in np.transpose(outcome.kh_per_step)]
        means = np.array([np.mean(zone) for zone in kh])
        ranges = np.abs([[zone.min() for zone in kh] - means, [zone.max() for zone in kh] - means])
        style = {"marker": _MARKERS[index + 1], "linestyle": "", "fillstyle": "none"}
        first.errorbar(alphas, means, ranges, capsize=3, label=name, **style)  # type: ignore[arg-type]
    first.set(xlabel=f"Prescribed α, {_KH}", ylabel="Achieved (mean and range)")
    first.legend(fontsize=8)
    for axes, (name, group) in zip(rest, others.items(), strict=True):
        labels = [outcome.row.label.replace(" ", "") for outcome in group]
        axes.boxplot([np.ravel(outcome.kh_per_step) for outcome in group], tick_labels=labels)
        axes.set_title(name, fontsize=10)
        axes.tick_params(axis="x", labelsize=8)
    top = max(axes.get_ylim()[1] for axes in figure.axes)
    for axes in figure.axes:
        axes.set_ylim(0, top)
    return figure


def _running_average(study: Study, outcomes: Sequence[Outcome]) -> Figure:
    figure, (axes,) = _panels(1, 1, (9, 3.8))
    top = 0.01
    for index, outcome in enumerate(outcome for outcome in outcomes if outcome.row.traced):
        for zone, (label, day, step_kh) in enumerate(_series(study, outcome, "violation_kh")):
            average_kh = np.cumsum(step_kh) / np.arange(1, len(step_kh) + 1)
            axes.plot(day, average_kh, _ZONE_STYLES[zone % 2], color=f"C{index}", label=label)
            # The first hours' mean is over so few steps that it would set the scale.
            top = max(top, average_kh[STEPS_PER_DAY // 4 :].max(), *outcome.budgets_kh)
        for alpha_kh in outcome.budgets_kh:
            axes.axhline(alpha_kh, color="k", linestyle="--", linewidth=0.8)
    axes.set(xlabel="Day (first seed; dashed: α)", ylabel=f"V(t), {_KH}", ylim=(0, 1.15 * top))
    figure.legend(loc="outside right center", fontsize=8)
    return figure


def _temperature(study: Study, outcomes: Sequence[Outcome]) -> Figure:
    figure, (upper, lower) = _panels(2, 1, (10, 5.2))
    lower.sharex(upper)
    traced = [outcome for outcome in outcomes if outcome.row.traced]
    for outcome in traced:
        for label, day, comfort_c in _series(study, outcome, "true_comfort_c"):
            upper.plot(day, comfort_c, linewidth=0.9, label=label)
        for _, day, delta_k in _series(study, outcome, "delta_k"):
            lower.plot(day, delta_k, linewidth=0.9)
    upper.set_ylim(upper.get_ylim())
    _, day, bound_c = _series(study, traced[0], "lower_c")[0]
    upper.fill_between(day, 0, bound_c, step="post", color="0.88", label="below the lower bound")
    upper.set(ylabel="Temperature, °C")
    lower.axhline(0, color="k", linewidth=0.6)
    lower.set(xlabel="Day (first seed)", ylabel="δ at the first step, K")
    figure.legend(loc="outside lower center", ncols=3, fontsize=8)
    return figure


def _energy(study: Study, outcomes: Sequence[Outcome]) -> Figure:
    """Only runs over the first row's days, because energies of other days do not compare."""
    figure, (axes,) = _panels(1, 1, (8, 4.2))

    def days(outcome: Outcome) -> tuple[int, int]:
        return outcome.options.first_day, outcome.options.duration_days

    comparable = [outcome for outcome in outcomes if days(outcome) == days(outcomes[0])]
    plain = {o.row.label: [o] for o in comparable if not o.options.uses_planner}
    groups = plain | _groups([o for o in comparable if o.options.uses_planner])
    for index, (name, group) in enumerate(groups.items()):
        kh = [np.mean(outcome.kh_per_step, axis=1) for outcome in group]
        axes.errorbar(
            [seeds.mean() for seeds in kh],
            [np.mean(outcome.energies(study.energy)) for outcome in group],
            xerr=[seeds.std() for seeds in kh],
            marker=_MARKERS[index % len(_MARKERS)],
            markersize=5,
            linewidth=0.9,
            label=name,
        )
    axes.set(xlabel=f"Achieved {_KH} (bars: one standard deviation)", ylabel=study.energy.heading)
    axes.set_xlim(left=0)
    figure.legend(loc="outside right center", fontsize=8)
    return figure


def write_plots(study: Study, outcomes: Sequence[Outcome], out: Path, caption: str) -> list[Path]:
    """Draw them as `out/<study>-<plot>.png`."""
    drawers = {"achieved": _achieved, "energy": _energy}
    if any(outcome.row.traced for outcome in outcomes):
        drawers |= {"running-average": _running_average, "temperature": _temperature}
    paths = []
    for name, draw in drawers.items():
        figure = draw(study, outcomes)
        figure.suptitle(f"{study.title}\n{caption}", fontsize=9)
        paths.append(out / f"{study.name}-{name}.png")
        figure.savefig(paths[-1], dpi=100)
    return paths
