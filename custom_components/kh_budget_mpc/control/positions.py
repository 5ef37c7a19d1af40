"""What the planner must know of a lever whose moves it plans."""

from __future__ import annotations

from dataclasses import dataclass

from .units import Array

# A room this far below its bound gets all that the unit may have, known to us or not.
COLD_K = 0.5


@dataclass(frozen=True, kw_only=True)
class Positions:
    """The L values that may be written, from the lowest up, over a horizon of N steps."""

    values: Array  # (L,)
    # (N, L): the flow temperature that the unit then aims for; −inf where the heat really stops.
    flow_c: Array
    # (N, L): how far that is above the household's limit, or below what survives a dead hub.
    outside_k: Array
    # The index of the value in force. None where the first write has to be made in any case.
    now: int | None
    # (N,): how many writes may have been made from now up to each step.
    writes: Array
    # So many of those are kept back for what the forecast has missed.
    reserve: int = 0
    # The steps until the next write may be made, and from one write to the next.
    wait_steps: int = 0
    gap_steps: int = 1
    # True if the value in force has brought no heat for a step, whatever the models expect of it.
    resting: bool = False
