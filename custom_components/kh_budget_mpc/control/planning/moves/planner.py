"""Plans when the lever moves and where to, within its range and the day's writes.

The QP says what heat would be best if it could change freely. That gives drafts, which a search
improves on the QP's own costs, with the heat that each held position would really give. So the
plan that comes out can be carried out as it stands, and knows what the lever cannot deliver.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...positions import COLD_K, Positions
from ...results import Plan
from ...units import STEP_S
from ..context import PlanContext
from ..heat_planner import HeatPlanner
from .drafts import drafts
from .emitters import Emitters
from .score import Schedules, Score
from .search import improved

# Where the QP lets a room pass its upper bound, a held position may take it this much further.
_LEEWAY_K = 0.2
# Only a target this far beyond the unit's output shows what it can give, as the model may be out.
_BEYOND = 1.15


class MovePlanner(HeatPlanner):
    """The heat planner, for a lever that cannot follow every step of its plan."""

    def plan(self, context: PlanContext) -> Plan:
        """The cheapest moves within the adapted bounds; raises SolveError."""
        free, positions = super().plan(context), context.outlook.positions
        if positions is None:
            return free
        cold = free.flat_out and bool((free.lower_c - free.comfort_c)[0].max() > COLD_K)
        program, emitters = self.last_problem, Emitters(context, positions, cold=cold)
        assert program is not None
        upper_c = np.maximum(context.upper_c, free.comfort_c + _LEEWAY_K)
        score = Score(program, emitters, positions, upper_c)
        first_drafts = drafts(free.heat_kw, emitters, positions)
        schedule = improved(
            _carried_on(context, positions, first_drafts),
            first_drafts,
            score,
            len(positions.values),
            _k_per_position(positions),
        )
        heat_kw, wanted_kw = score.heat_kw(schedule[:, None])
        zones = len(context.settings.zones)
        return replace(
            free,
            inputs=heat_kw * context.available[:, None],
            heat_kw=heat_kw[:, 0],
            comfort_c=program.free_c[:, :zones] + program.gain[:, :zones, :, 0] @ heat_kw[:, 0],
            objective=float(score.objective(heat_kw)[0]),
            flat_out=bool(wanted_kw[0, 0] > (1 if cold else _BEYOND) * emitters.max_kw[0] > 0),
            lever=positions.values[schedule],
        )


def _carried_on(context: PlanContext, positions: Positions, first_drafts: Schedules) -> Schedules:
    """Making no further move, which the budget always allows, and then the last plan's moves."""
    steps, last = len(first_drafts), context.previous
    held = np.full((steps, 1), first_drafts[0, -1] if positions.now is None else positions.now)
    if last is None or last.lever is None:
        return held
    age = (context.outlook.start_s - last.start_s) // STEP_S
    if not 0 <= age < len(last.lever):
        return held
    values = last.lever[np.minimum(np.arange(steps) + age, len(last.lever) - 1)]
    carried = np.abs(values[:, None] - positions.values).argmin(axis=1)
    # A move that hot water has held up is still to be made, and one that we wait for comes later.
    carried[: positions.wait_steps] = held[: positions.wait_steps, 0]
    return np.column_stack([held, carried])


def _k_per_position(positions: Positions) -> float:
    flow_c = positions.flow_c[0]
    rises_k = np.diff(flow_c[np.isfinite(flow_c)])
    return max(float(rises_k.max(initial=0.0)), 0.1)
