"""V5: the paper's field protocol, on the simulated Ecodan house.

The paper's figures come from another house in another climate, so only the Kh compare. Each of its
runs had its own dates; the last groups repeat them all in one week, where energies do compare.
"""

from __future__ import annotations

from .study import Quantity, Row, Study

_CURVE = ("Baselines", "weather compensation", {"controller": "default"})
# Group, label, flags; then the paper's first day, days, Kh per step and kWh of heat a day.
_FIELD = (
    (*_CURVE, 50, 6, 0.0020, 97.05),
    ("Kh budget", "α = 0.015", {"alpha": (0.015,)}, 80, 6, 0.0145, 83.89),
    ("Kh budget", "α = 0.03", {"alpha": (0.03,)}, 130, 6, 0.0278, 62.56),
    ("Kh budget", "α = 0.05", {"alpha": (0.05,)}, 102, 6, 0.0284, 27.31),
    ("Nominal MPC", "ρ = 50", {"controller": "nominal", "rho": 50}, 86, 2, 0.0057, 104.53),
    ("Nominal MPC", "ρ = 5", {"controller": "nominal", "rho": 5}, 88, 2, 0.0155, 88.02),
    ("Nominal MPC", "ρ = 1", {"controller": "nominal", "rho": 1}, 90, 2, 0.0537, 67.29),
)
_ONE_WEEK = {"start_day": 50, "days": 6}

V5 = Study(
    name="v5",
    title="V5: the field protocol",
    flags={"case": "ecodan"},
    energy=Quantity("heat_kwh", "kWh of heat a day", per_day=True),
    rows=(
        *(
            Row(group, label, {**flags, "start_day": day, "days": days}, (kh,), heat_kwh)
            for group, label, flags, day, days, kh, heat_kwh in _FIELD
        ),
        Row("Baselines", "on/off thermostat", {"controller": "thermostat", **_ONE_WEEK}),
        *(
            Row(f"{group}, one week", label, {**flags, **_ONE_WEEK}, traced="alpha" in flags)
            for group, label, flags, *_ in _FIELD[1:]
        ),
    ),
)
