"""V4: a budget for each of two coupled zones, in both of BOPTEST's periods."""

from __future__ import annotations

from typing import Any

from .study import Row, Study

# The paper's Kh per step in each zone and its kWh/m². It names the peak period, but its default
# controller's figures are those of the typical one, so that is where they are shown.
_PAPER_DEFAULT = ((0.0540, 0.0543), 2.31)
_PAPER = {
    (0.02, 0.02): ((0.0193, 0.0194), 1.88),
    (0.02, 0.05): ((0.0194, 0.0491), 1.86),
    (0.05, 0.02): ((0.0489, 0.0194), 1.85),
}


def _rows(period: str) -> list[Row]:
    quoted = period == "typical_heat_day"
    settings: list[tuple[str, dict[str, Any], tuple[tuple[float, ...], float | None]]] = [
        ("built-in", {"controller": "default"}, _PAPER_DEFAULT),
        ("thermostats", {"controller": "thermostat"}, ((), None)),
        *(
            (f"α = {alpha[0]}, {alpha[1]}", {"alpha": alpha}, paper)
            for alpha, paper in _PAPER.items()
        ),
    ]
    return [
        Row(
            period,
            label,
            {"period": period, **flags},
            paper_kh if quoted else (),
            paper_energy if quoted else None,
            traced=quoted and flags == {"alpha": (0.02, 0.05)},
        )
        for label, flags, (paper_kh, paper_energy) in settings
    ]


V4 = Study(
    name="v4",
    title="V4: two coupled zones",
    flags={"case": "two-zone"},
    rows=(*_rows("typical_heat_day"), *_rows("peak_heat_day")),
    zone_columns=("{}_1", "{}_2"),
)
