"""V1 to V3: the paper's experiments on the one-zone case."""

from __future__ import annotations

from typing import Any

from .study import Row, Study

_FLAGS = {"case": "one-zone"}
_BUILT_IN = Row("Baselines", "built-in PI", {"controller": "default"}, (0.0072,), 3.48)
_THERMOSTAT = Row("Baselines", "on/off thermostat", {"controller": "thermostat"})
_NNARX_SEEDS = 5

# The paper's Kh per step and kWh/m², at α = 0.02 and at α = 0.05.
_PAPER = {
    "ARX, G0": ((0.0198, 2.32), (0.0496, 2.24)),
    "DeePC": ((0.0197, 2.33), (0.0493, 2.25)),
    "RC": ((0.0197, 2.31), (0.0500, 2.24)),
    "NNARX": ((0.0198, 2.34), (0.0502, 2.26)),
    "G1": ((0.0200, 2.36), (0.0496, 2.26)),
    "G2": ((0.0197, 2.35), (0.0489, 2.25)),
    "G3": ((0.0194, 2.41), (0.0430, 2.30)),
}
# The figure at 0.005 follows from its "36.2 % fewer Kh and 31.9 % less energy than the default".
_PAPER_BY_ALPHA = {
    0.005: (0.0046, 2.37),
    **dict(zip((0.02, 0.05), _PAPER["ARX, G0"], strict=True)),
}


def _pair(group: str, max_seeds: int | None = None, **flags: Any) -> list[Row]:
    return [
        Row(group, f"α = {a}", {"alpha": (a,), **flags}, (kh,), energy, max_seeds, a == 0.02)
        for a, (kh, energy) in zip((0.02, 0.05), _PAPER[group], strict=True)
    ]


def _budget(alpha: float) -> Row:
    kh, energy = _PAPER_BY_ALPHA.get(alpha, (None, None))
    paper_kh, traced = () if kh is None else (kh,), alpha in (0.02, 0.05)
    return Row("Kh budget", f"α = {alpha}", {"alpha": (alpha,)}, paper_kh, energy, traced=traced)


def _nominal(rho: float) -> Row:
    flags, quoted = {"controller": "nominal", "rho": rho}, rho == 2
    return Row("Nominal MPC", f"ρ = {rho}", flags, (0.02,) if quoted else (), traced=quoted)


def _dad(beta: float) -> Row:
    flags = {"controller": "dad-dpc", "beta": beta}
    return Row("DAD-DPC", f"β = {beta}", flags, traced=beta == 0.6)


V1 = Study(
    name="v1",
    title="V1: budget response",
    flags=_FLAGS,
    rows=(
        _BUILT_IN,
        _THERMOSTAT,
        *map(_budget, (0.005, 0.01, 0.02, 0.03, 0.04, 0.05)),
        *map(_nominal, (0.8, 1, 2, 5, 25, 250)),
        *map(_dad, (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)),
    ),
)
V2 = Study(
    name="v2",
    title="V2: predictors",
    flags=_FLAGS,
    rows=(
        _BUILT_IN,
        _THERMOSTAT,
        *_pair("ARX, G0"),
        *_pair("DeePC", predictor="deepc"),
        *_pair("RC", predictor="rc"),
        *_pair("NNARX", _NNARX_SEEDS, predictor="nnarx"),
    ),
)
V3 = Study(
    name="v3",
    title="V3: noise and forecast error",
    flags=_FLAGS,
    rows=(
        _BUILT_IN,
        _THERMOSTAT,
        *_pair("ARX, G0"),
        *(row for group in ("G1", "G2", "G3") for row in _pair(group, disturbance=group)),
    ),
)
