"""Seeded planning problems, each in the paper's form and in the planner's."""

from __future__ import annotations

import numpy as np

from custom_components.kh_budget_mpc.control.account.budget import bound_shift_k
from custom_components.kh_budget_mpc.control.learning.predictors.arx import PlainArx
from custom_components.kh_budget_mpc.control.measure.dataset import Dataset
from custom_components.kh_budget_mpc.control.planning.qp import QuadraticProgram
from custom_components.kh_budget_mpc.control.units import STEP_H, Array

from .paper_qp import PaperProblem

_LAGS = 6


def random_problem(
    seed: int,
    *,
    steps: int = 48,
    zones: int = 1,
    shared_input: bool = True,
    electricity: bool = False,
    crossed: bool = False,
) -> PaperProblem:
    """A winter's day in a house with a room and a floor for each zone."""
    rng = np.random.default_rng(seed)
    input_count = 1 if shared_input else zones
    a, b, e = _random_house(rng, zones, input_count)
    hours = rng.uniform(0, 24) + STEP_H * np.arange(_LAGS - 1 + steps)
    daylight = np.sin((hours - 6) * np.pi / 12)
    weather = np.column_stack(
        [rng.uniform(-5, 8) + 3 * daylight, rng.uniform(50, 500) * np.maximum(daylight, 0)]
    )
    away = (hours[_LAGS - 1 :, None] % 24 - 13.5) ** 2 < rng.uniform(0, 36, zones)
    epsilon_k = np.sqrt(np.linspace(0.05, 1, steps))[:, None] * rng.uniform(0.3, 1.2, zones)
    if crossed:
        epsilon_k, away = 3.0 * epsilon_k / epsilon_k[-1], np.zeros_like(away)
    eta_kh = rng.uniform(-0.2, 0 if crossed else 0.5, zones)
    prices = rng.uniform(0.5, 1.5, (steps, 1)) if electricity else np.ones((steps, 1))
    age = np.abs(np.subtract.outer(np.arange(steps), np.arange(steps)))
    warmer_water = np.kron(0.9**age + np.eye(steps), np.ones((input_count, input_count)))
    floor_weight = rng.choice([0.0, 9 / 35])
    now_c = np.concatenate([rng.uniform(19.5, 22, zones), rng.uniform(21, 25, zones)])
    return PaperProblem(
        a=a,
        b=b,
        e=e,
        c=rng.uniform(0, 0.01, 2 * zones),
        g=np.kron([1 - floor_weight, floor_weight], np.eye(zones)),
        past_states_c=now_c + rng.normal(0, 0.05, (_LAGS, 2 * zones)),
        past_inputs=rng.uniform(0, 6, (_LAGS - 1, input_count)),
        weather=weather,
        lower_c=np.where(away, 16.0, 21.0),
        upper_c=np.where(away, 30.0, 25.0),
        delta_k=bound_shift_k(eta_kh, epsilon_k, np.ones(zones)),
        slack_weight=float(rng.choice([0.8, 5.0, 250.0])),
        input_max=np.full((steps, input_count), rng.uniform(5, 12)),
        linear_cost=STEP_H * np.tile(prices, input_count),
        quadratic_cost=rng.uniform(1e-3, 1e-2) * warmer_water if electricity else None,
    )


def _random_house(
    rng: np.random.Generator, zones: int, input_count: int
) -> tuple[Array, Array, Array]:
    """Heat flows between the nodes, each smeared over the lags. It is stable by construction."""
    eye = np.eye(zones)
    loss, to_room, from_floor = (rng.uniform(0.6, 1.4, zones) * k for k in (0.008, 0.04, 0.08))
    flows = np.block([[0.005 * (1 - eye), to_room * eye], [from_floor * eye, 0 * eye]])
    flows -= np.diag(flows.sum(axis=1) + np.append(loss, np.zeros(zones)))
    heat = np.vstack([np.zeros_like(eye), rng.uniform(0.05, 0.1, zones) * eye])
    heat = heat if input_count == zones else heat.sum(axis=1, keepdims=True)
    weather = np.vstack([np.column_stack([loss, 0.02 * loss]), np.zeros((zones, 2))])
    smear = rng.dirichlet(0.5 ** np.arange(_LAGS) * 20, 3)[..., None, None]
    return smear[0] * (np.eye(2 * zones) + flows), smear[1] * heat, smear[2] * weather


def condense(paper: PaperProblem) -> QuadraticProgram:
    """The same problem as the hub would pose it, through the integration's own ARX."""
    lags, states, input_count = paper.b.shape
    by_driver = np.concatenate([paper.b, paper.e], axis=2)
    model = PlainArx(np.column_stack([*paper.a, *by_driver, paper.c]), lags)
    # A row holds a state with the inputs that led to it; the oldest state's are not needed.
    past = Dataset(
        end_s=0,
        states_c=paper.past_states_c,
        inputs=np.vstack([np.zeros(input_count), paper.past_inputs]),
        weather=np.vstack([np.zeros(2), paper.weather[: lags - 1]]),
        usable=np.ones(lags, dtype=bool),
        floor_zones=tuple(range(states - len(paper.g))),
    )
    prediction = model.predict(past, paper.weather[lags - 1 :], np.zeros_like(paper.input_max))
    return QuadraticProgram(
        free_c=prediction.free_c @ paper.g.T,
        gain=np.ascontiguousarray(np.einsum("ys,isju->iyju", paper.g, prediction.gain)),
        lower_c=paper.lower_c - paper.delta_k,
        upper_c=paper.upper_c + paper.delta_k,
        slack_weight=paper.slack_weight,
        linear_cost=paper.linear_cost,
        quadratic_cost=paper.quadratic_cost,
        input_max=paper.input_max,
    )
