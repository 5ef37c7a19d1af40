"""The condensed soft-constrained QP, straight on PIQP."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..packing import pack, unpack
from ..units import Array
from .solver import SOLVER


class SolveError(Exception):
    """The problem has no usable solution; the message says why."""


@dataclass(frozen=True)
class Replayable:
    """A problem that diagnostics can carry, to be solved again elsewhere."""

    def to_dict(self) -> dict[str, Any]:
        """The problem as JSON values, exactly."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values = {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}
        return {key: pack(v) if isinstance(v, np.ndarray) else v for key, v in values.items()}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_dict`."""
        values = {key: tuple(v) if isinstance(v, list) else v for key, v in stored.items()}
        return cls(**{key: unpack(v) if isinstance(v, dict) else v for key, v in values.items()})


@dataclass(frozen=True, kw_only=True)
class QuadraticProgram(Replayable):
    """Minimise c·u + ½ uᵀQu + ρ Σ s², with lower − s ≤ free + gain·u ≤ upper + s, 0 ≤ u ≤ max.

    With `block_starts`, inputs hold from each listed step to the next, and the bounds are
    checked at the end of each block, weighted by its length.
    """

    free_c: Array  # (N, Y)
    gain: Array  # (N, Y, N, U)
    lower_c: Array  # (N, Y), may be −inf
    upper_c: Array  # (N, Y), may be +inf
    slack_weight: float
    linear_cost: Array  # (N, U)
    input_max: Array  # (N, U)
    quadratic_cost: Array | None = None  # (N·U, N·U)
    block_starts: tuple[int, ...] | None = None
    # L hard limits in each step: limit_factors · u ≤ limit_max.
    limit_factors: Array | None = None  # (N, L, U)
    limit_max: Array | None = None  # (N, L)

    @property
    def blocks(self) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
        """The first step and the length of each move."""
        starts = np.array(self.block_starts or range(len(self.gain)))
        return starts, np.diff(starts, append=len(self.gain))

    def outputs_c(self, inputs: Array) -> Array:
        """The (N, Y) outputs under (N, U) inputs."""
        return self.free_c + np.tensordot(self.gain, inputs, 2)

    def limit_rows(self) -> tuple[Array, Array]:
        """The limits as rows · moves ≤ most. A block keeps the tightest of its steps."""
        starts = self.blocks[0]
        moves, inputs = len(starts), self.gain.shape[3]
        if self.limit_factors is None or self.limit_max is None:
            return np.empty((0, moves * inputs)), np.empty(0)
        factors = np.maximum.reduceat(self.limit_factors, starts)
        rows = np.einsum("bc,blu->blcu", np.eye(moves), factors).reshape(-1, moves * inputs)
        return rows, np.minimum.reduceat(self.limit_max, starts).ravel()


@dataclass(frozen=True)
class Solution:
    """The optimum."""

    inputs: Array  # (N, U)
    outputs_c: Array  # (N, Y)
    objective: float


def solve(problem: QuadraticProgram, near: Array | None = None) -> Solution:
    """Solve the problem, or raise SolveError. Inputs `near` the answer only make that faster."""
    steps, outputs, _, inputs = problem.gain.shape
    gain, linear, quadratic = problem.gain, problem.linear_cost, problem.quadratic_cost
    lower_k, upper_k = problem.lower_c - problem.free_c, problem.upper_c - problem.free_c
    input_max, (starts, lengths) = problem.input_max, problem.blocks
    if problem.block_starts is not None:
        ends = starts + lengths - 1
        gain = np.add.reduceat(gain[ends], starts, axis=2)
        lower_k, upper_k = lower_k[ends], upper_k[ends]
        linear = np.add.reduceat(linear, starts)
        input_max = np.minimum.reduceat(input_max, starts)
        if quadratic is not None:
            quadratic = np.add.reduceat(quadratic.reshape(steps, inputs, steps, inputs), starts)
            quadratic = np.add.reduceat(quadratic, starts, axis=2).reshape(linear.size, -1)
    moves, objective = _Condensed(
        gain=gain.reshape(-1, linear.size),
        lower_k=lower_k.ravel(),
        upper_k=upper_k.ravel(),
        weights=np.repeat(problem.slack_weight * lengths, outputs),
        linear=linear.ravel(),
        quadratic=quadratic,
        input_max=input_max.ravel(),
        limits=problem.limit_rows(),
    ).optimum(np.zeros(linear.size) if near is None else near[starts].ravel())
    planned = np.repeat(moves.reshape(-1, inputs), lengths, axis=0)
    return Solution(planned, problem.outputs_c(planned), objective)


@dataclass(frozen=True)
class _Condensed:
    """The problem over M moves, with R rows of bounds on gain · moves."""

    gain: Array  # (R, M)
    lower_k: Array
    upper_k: Array
    weights: Array
    linear: Array
    quadratic: Array | None
    input_max: Array
    limits: tuple[Array, Array]

    def optimum(self, near: Array) -> tuple[Array, float]:
        """Solve without the rows that are unlikely to matter, and again if one of them did."""
        numbers = self.gain.sum() + self.linear.sum() + self.input_max.sum()
        numbers += 0.0 if self.quadratic is None else self.quadratic.sum()
        if not np.isfinite(numbers + self.lower_k.max(initial=0) + self.upper_k.min(initial=0)):
            raise SolveError("the prediction, the bounds or the prices are not finite")
        rows = self.lower_k > np.minimum(self.gain, 0) @ self.input_max
        rows |= self.upper_k < self.gain @ near
        moves, objective = self._solve(rows)
        if (self.gain @ moves > self.upper_k)[~rows].any():
            return self._solve(rows | np.isfinite(self.upper_k))
        return moves, objective

    def _solve(self, rows: NDArray[np.bool_]) -> tuple[Array, float]:
        """The slack is the distance from gain · moves to a point z that lies within the bounds.

        So z replaces s, and only limits on variables remain, which PIQP handles fastest. Crossed
        bounds have no such point, and keep the paper's slack with its two constraints.
        """
        gain, lower_k, upper_k = self.gain[rows], self.lower_k[rows], self.upper_k[rows]
        weights, crossed = 2 * self.weights[rows], lower_k > upper_k
        moves = len(self.linear)
        size = moves + len(gain)
        extra = np.arange(moves, size)
        weighted = gain.T * np.where(crossed, 0.0, weights)
        hessian = np.zeros((size, size), order="F")
        hessian[:moves, :moves] = weighted @ gain
        hessian[:moves, moves:] = -weighted
        hessian[extra, extra] = weights
        if self.quadratic is not None:
            hessian[:moves, :moves] += self.quadratic
        matrix, least = np.zeros((len(self.limits[1]), size)), -self.limits[1]
        matrix[:, :moves] = -self.limits[0]
        if crossed.any():
            slack = np.eye(len(gain))[crossed]
            matrix = np.block([[matrix], [gain[crossed], slack], [-gain[crossed], slack]])
            least = np.concatenate([least, lower_k[crossed], -upper_k[crossed]])
            lower_k[crossed], upper_k[crossed] = 0.0, np.inf

        failure, found, objective = SOLVER.get()(
            # Rows are in kelvin and columns in kW, so the problem is well scaled as it is.
            {"preconditioner_iter": 0},
            {
                "P": hessian,
                "c": np.concatenate([self.linear, np.zeros(len(gain))]),
                "G": np.asfortranarray(matrix) if len(least) else None,
                "h_l": least if len(least) else None,
                "x_l": np.concatenate([np.zeros(moves), lower_k]),
                "x_u": np.concatenate([self.input_max, upper_k]),
            },
        )
        if failure:
            raise SolveError(failure)
        return np.clip(found[:moves], 0.0, self.input_max), objective
