"""Linear state-space models, and the predictions that they give."""

from __future__ import annotations

import numpy as np

from ...units import Array
from .base import Prediction, toeplitz_gain


def run_recursion(transition: Array, forcing: Array) -> Array:
    """Every x[k] = transition · x[k − 1] + forcing[k], for (…, n, n) and (…, T, n).

    Every second state obeys a recursion of half the length, and gives the one after it. That
    takes log T array operations, where a loop would take T, and only twice a loop's arithmetic.
    """
    steps = forcing.shape[-2]
    states, onwards = forcing.copy(), np.ascontiguousarray(transition.swapaxes(-1, -2))
    if steps > 1:
        pairs = forcing[..., : steps - 1 : 2, :] @ onwards + forcing[..., 1::2, :]
        states[..., 1::2, :] = odd = run_recursion(transition @ transition, pairs)
        states[..., 2::2, :] += odd[..., : (steps - 1) // 2, :] @ onwards
    return states


class LinearSystem:
    """x ← A x + B v, then y = C x. The first `input_count` entries of v are the inputs."""

    def __init__(self, a: Array, b: Array, c: Array, input_count: int) -> None:
        self._a, self._b, self._c, self._input_count = a, b, c, input_count
        self._responses: dict[int, tuple[Array, Array, Array]] = {}

    @property
    def spectral_radius(self) -> float:
        """Below one, the system is stable."""
        return float(np.abs(np.linalg.eigvals(self._a)).max())

    def impulse(self, steps: int) -> Array:
        """The (N, Y, V) response to a pulse in each entry of v."""
        return self._response(steps)[1]

    def predict(self, state: Array, disturbances: Array) -> Prediction:
        """From `state`, under the (N, V − inputs) rest of v."""
        steps = len(disturbances)
        from_state, impulse, gain = self._response(steps)
        free_c = from_state @ state
        for y, v in np.ndindex(free_c.shape[1], disturbances.shape[1]):
            pulse = impulse[:, y, self._input_count + v]
            free_c[:, y] += np.convolve(disturbances[:, v], pulse)[:steps]
        return Prediction(free_c, gain)

    def _response(self, steps: int) -> tuple[Array, Array, Array]:
        if steps not in self._responses:
            observed, power = self._c, self._a
            while len(observed) <= steps * len(self._c):
                observed, power = np.vstack([observed, observed @ power]), power @ power
            observed = observed.reshape(-1, *self._c.shape)
            impulse = observed[:steps] @ self._b
            gain = toeplitz_gain(impulse[:, :, : self._input_count])
            self._responses[steps] = (observed[1 : steps + 1], impulse, gain)
        return self._responses[steps]
