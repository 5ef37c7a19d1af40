"""The one way to state a planning problem: named inputs, bounds, limits and cost terms.

A second store is another input with a bound of its own, and a limit that it shares with the first.
A cheaper tier of the price is an input that earns the difference, limited by the heat itself.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..units import Array
from .qp import QuadraticProgram


class Builder:
    """Collects the parts for N steps. Declare the inputs first; each has K columns."""

    def __init__(self, inputs: Mapping[str, Array]) -> None:
        """Each input runs from zero to its (N, K) maximum, which may vary by step."""
        self._max = np.hstack(list(inputs.values()))
        ends = np.cumsum([0, *(most.shape[1] for most in inputs.values())])
        self.columns = dict(zip(inputs, map(slice, ends, ends[1:]), strict=False))
        self._linear = np.zeros_like(self._max)
        self._quadratic = np.zeros(self._max.shape * 2)
        self._bounds: list[tuple[Array, ...]] = []
        self._limits: list[tuple[Array, Array]] = []

    def bound(
        self,
        free: Array,
        gains: Mapping[str, Array],
        lower: Array | float = -np.inf,
        upper: Array | float = np.inf,
        share: Array | float = 1.0,
    ) -> None:
        """Hold (N, Y) outputs softly, with this share of ρ. Each gain is (N, Y, N, K)."""
        # Scaling a row scales the weight of its slack by the square.
        scale = np.sqrt(share) * np.ones_like(free)
        gain = self._spread(gains, (*free.shape, len(free))) * scale[..., None, None]
        self._bounds.append((scale * free, gain, scale * lower, scale * upper))

    def limit(self, factors: Mapping[str, Array | float], most: Array | float) -> None:
        """In each step, the inputs times their (N, K) factors add up to `most` ≥ 0 or less."""
        steps = len(self._max)
        self._limits.append((self._spread(factors, (steps,)), np.full(steps, most)))

    def cost(self, name: str, linear: Array, quadratic: Array | None = None) -> None:
        """Add an (N, K) cost of an input, and ½ uᵀQu for each of its columns."""
        self._linear[:, self.columns[name]] += linear
        if quadratic is not None:
            for column in range(self._max.shape[1])[self.columns[name]]:
                self._quadratic[:, column, :, column] += quadratic

    def end_value(self, gains: Mapping[str, Array], value: Array) -> None:
        """Credit each of Y outputs with its value per unit that is left after the last step."""
        for name, gain in gains.items():
            self.cost(name, -np.tensordot(value, gain[-1], 1))

    def build(self, slack_weight: float, block_starts: tuple[int, ...] | None) -> QuadraticProgram:
        """The program. Its outputs and inputs are in the order in which they were given."""
        free, gain, lower, upper = (np.hstack(part) for part in zip(*self._bounds, strict=True))
        limits = [np.stack(part, axis=1) for part in zip(*self._limits, strict=True)]
        quadratic = self._quadratic.reshape(self._max.size, -1)
        return QuadraticProgram(
            free_c=free,
            gain=gain,
            lower_c=lower,
            upper_c=upper,
            slack_weight=slack_weight,
            linear_cost=self._linear,
            input_max=self._max,
            quadratic_cost=quadratic if quadratic.any() else None,
            block_starts=block_starts,
            limit_factors=limits[0] if limits else None,
            limit_max=limits[1] if limits else None,
        )

    def _spread(self, by_name: Mapping[str, Array | float], shape: tuple[int, ...]) -> Array:
        values = np.zeros((*shape, self._max.shape[1]))
        for name, value in by_name.items():
            values[..., self.columns[name]] = value
        return values
