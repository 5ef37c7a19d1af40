"""A study's results as numbers: by row beside the paper's, and by episode."""

from __future__ import annotations

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .study import Outcome, Study


def reference_energy(study: Study, outcomes: Sequence[Outcome], outcome: Outcome) -> float | None:
    """The mean energy of the plant's own controller over the same days, if that was run."""
    days = outcome.options.first_day, outcome.options.duration_days
    for other in outcomes:
        options = other.options
        if options.controller == "default" and (options.first_day, options.duration_days) == days:
            return float(np.mean(other.energies(study.energy))) or None
    return None


def summarise(study: Study, outcomes: Sequence[Outcome]) -> list[dict[str, Any]]:
    """Means and standard deviations over the seeds."""
    rows = []
    for outcome in outcomes:
        kh, energies = np.array(outcome.kh_per_step), np.array(outcome.energies(study.energy))
        reference, ddof = reference_energy(study, outcomes, outcome), int(len(kh) > 1)
        budgets_kh = outcome.budgets_kh
        rows.append(
            {
                "group": outcome.row.group,
                "setting": outcome.row.label,
                "seeds": len(kh),
                "kh_per_step": kh.mean(axis=0).tolist(),
                "kh_per_step_sd": kh.std(axis=0, ddof=ddof).tolist(),
                "share_of_budget": (kh.mean(axis=0) / budgets_kh).tolist() if budgets_kh else [],
                "paper_kh_per_step": list(outcome.row.paper_kh),
                "energy": float(energies.mean()),
                "energy_sd": float(energies.std(ddof=ddof)),
                "paper_energy": outcome.row.paper_energy,
                "energy_change_pct": reference and float(100 * (energies.mean() / reference - 1)),
            }
        )
    return rows


def markdown(rows: Sequence[Mapping[str, Any]], energy_heading: str) -> str:
    """The table of `summarise`. Zones are separated by a slash."""
    headings = ["Group", "Setting", "Seeds", "Kh/step × 100", "Paper", "Kh / α"]
    lines = [[*headings, energy_heading, "Paper", "Against default"], ["---"] * 9]
    for row in rows:
        kh = zip(row["kh_per_step"], row["kh_per_step_sd"], strict=True)
        change_pct, paper_energy = row["energy_change_pct"], row["paper_energy"]
        lines.append(
            [
                row["group"],
                row["setting"],
                str(row["seeds"]),
                " / ".join(f"{100 * mean:.2f} ± {100 * sd:.2f}" for mean, sd in kh),
                " / ".join(f"{100 * value:.2f}" for value in row["paper_kh_per_step"]),
                " / ".join(f"{value:.2f}" for value in row["share_of_budget"]),
                f"{row['energy']:.2f} ± {row['energy_sd']:.2f}",
                "" if paper_energy is None else f"{paper_energy:.2f}",
                f"{change_pct:+.1f} %" if change_pct else "",
            ]
        )
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _flat(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A list becomes one column for each zone; nested details are left out."""
    flat: dict[str, Any] = {}
    for key, value in summary.items():
        if isinstance(value, list):
            names = [f"{key}_{zone + 1}" for zone in range(len(value))] if value[1:] else [key]
            flat |= dict(zip(names, value, strict=False))
        elif not isinstance(value, dict):
            flat[key] = value
    return flat


def write_csv(path: Path, outcomes: Sequence[Outcome]) -> None:
    """One line for each episode."""
    lines = [
        {"group": outcome.row.group, "setting": outcome.row.label} | _flat(summary)
        for outcome in outcomes
        for summary in outcome.summaries
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for line in lines for key in line)))
        writer.writeheader()
        writer.writerows(lines)
