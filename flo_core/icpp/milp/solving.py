"""Solving the MILP, and bringing its patterns from the polygon into the true circle.

The polygon lies at most 0.1 mm outside the circle, so its bound holds for the circle.
A pattern that does not fit the circle loses or narrows a board.
"""

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flo_core.icpp.layout import SIDES, Layout, Row, fits
from flo_core.icpp.milp import backends
from flo_core.icpp.milp.formulation import POLYGON_GAP, IcppModel
from flo_core.icpp.problem import CircleProblem
from flo_core.model.pattern import Cut

_MAX_REPAIRS = 200
# In mm. This far inside the circle, the polygon's corners are in it too, with room
# to round every position to 0.1 mm.
_SAFE_SHRINK = POLYGON_GAP + 0.15


def _reductions(problem: CircleProblem, layout: Layout) -> Iterator[Layout]:
    """Each layout with one board fewer, or with one side board a size smaller."""

    def with_row(cut: Cut, index: int, row: Row) -> Layout:
        rows = getattr(layout, cut)
        changed = (*rows[:index], row, *rows[index + 1 :]) if row else rows[:index]
        return replace(layout, **{cut: changed})

    for index, stack in enumerate(layout.main):
        if len(stack) > 1:
            yield with_row("main", index, stack[1:])
    for side in SIDES:
        for index, row in enumerate(getattr(layout, side)):
            for at, item in enumerate(row):
                others = (*row[:at], *row[at + 1 :])
                if others or index or not problem.compulsory_side_cuts:
                    yield with_row(side, index, others)
                same = (i for i in problem.sides if i.thickness == item.thickness)
                if narrower := [i for i in same if i.width < item.width]:
                    best = max(narrower, key=lambda i: i.value)
                    yield with_row(side, index, (*others, best))


def repaired(problem: CircleProblem, layout: Layout, floor: float = 0) -> Layout | None:
    """The layout, or its best reduction above `floor` that fits the true circle."""
    queue = [(-layout.value, 0, layout)]
    seen = {layout}
    for _ in range(_MAX_REPAIRS):
        if not queue or -queue[0][0] <= floor:
            break
        _, _, candidate = heapq.heappop(queue)
        if fits(problem, candidate):
            return candidate
        for smaller in _reductions(problem, candidate):
            if smaller not in seen:
                seen.add(smaller)
                heapq.heappush(queue, (-smaller.value, len(seen), smaller))
    return None


class MilpSearch:
    """Solves a problem's MILP with ``gurobi`` or ``highs``.

    Attributes
    ----------
    layout
        The best so far that fits the true circle.
    bound
        From the polygon round the circle, so no pattern in the circle is worth more.
    solver
        The one in use: HiGHS takes over where Gurobi cannot run, and `notes` says so.
    """

    def __init__(
        self, problem: CircleProblem, solver: str, start: Layout | None = None
    ) -> None:
        self._problem = problem
        self.solver = solver
        self.layout = start
        self.bound = problem.area_bound
        self.is_finished = False
        self.notes: list[str] = []

    @property
    def value(self) -> float:
        return self.layout.value if self.layout else 0.0

    @property
    def is_proven(self) -> bool:
        return self.bound - self.value <= 1e-6 * self.bound

    def _solve(
        self, shrink: float, deadline: float, should_stop: Callable[[], bool]
    ) -> backends.SolverOutcome:
        formulation = IcppModel(self._problem, shrink)

        def on_solution(values: Sequence[float]) -> None:
            layout = formulation.layout(values)
            self.layout = repaired(self._problem, layout, self.value) or self.layout

        def on_bound(bound: float) -> bool:
            if not shrink and bound > 0:
                self.bound = max(self.value, min(self.bound, bound))
            return should_stop()

        seconds = max(0.0, deadline - time.monotonic())
        start = formulation.start(self.layout) if self.layout and not shrink else {}
        watch = backends.Watch(seconds, on_solution, on_bound, start)
        if self.solver == "gurobi":
            try:
                return backends.solve_gurobi(formulation.model, watch)
            except backends.SolverUnavailableError as reason:
                self.solver = "highs"
                self.notes.append(f"{reason}, so HiGHS was used.")
        return backends.solve_highs(formulation.model, watch)

    def run(self, deadline: float, should_stop: Callable[[], bool]) -> None:
        """Solve until `deadline` on the monotonic clock, or until asked to stop."""
        bound, self.is_finished = self._solve(0, deadline, should_stop)
        self.bound = max(self.value, min(self.bound, bound))
        if self.is_finished and not self.is_proven:
            self.notes.append(
                "The model's optimum fits its polygon but not the true circle. This "
                "pattern fits the circle; the bound is the polygon's."
            )
            self._solve(_SAFE_SHRINK, deadline, should_stop)
