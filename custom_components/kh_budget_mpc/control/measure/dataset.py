"""Past steps as arrays, the form in which models learn from them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..units import STEP_S, Array


@dataclass(frozen=True, kw_only=True)
class Dataset:
    """T consecutive steps, the last ending at `end_s`. Row k of `states_c` ends step k.

    The S states are every zone's room, then the floor of each zone in `floor_zones`.
    """

    end_s: int
    states_c: Array  # (T, S)
    inputs: Array  # (T, U)
    weather: Array  # (T, 2): outdoor °C, irradiance W/m²
    # (T,): False where the step must not be learned from, such as during an airing.
    usable: np.typing.NDArray[np.bool_]
    floor_zones: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.states_c)

    @property
    def zone_count(self) -> int:
        """How many of the states are rooms."""
        return int(self.states_c.shape[1]) - len(self.floor_zones)

    def window(self, start: int, stop: int | None = None) -> Dataset:
        """The steps that the slice `start:stop` selects."""
        rows = slice(start, stop)
        return replace(
            self,
            end_s=self.end_s - STEP_S * (len(self) - rows.indices(len(self))[1]),
            states_c=self.states_c[rows],
            inputs=self.inputs[rows],
            weather=self.weather[rows],
            usable=self.usable[rows],
        )
