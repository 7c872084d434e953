"""The best ideal pattern for a diameter, by any solver, checked."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from flo_core.grading.checkers.ideal_checker import check_ideal, unapplied_rule_notes
from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.icpp.layout import Layout, layout_of, place
from flo_core.icpp.milp.backends import model_text
from flo_core.icpp.milp.formulation import IcppModel
from flo_core.icpp.milp.solving import MilpSearch, repaired
from flo_core.icpp.problem import CircleProblem, Item, make_problem, priced_items
from flo_core.model.library import chipped_circle, circle_volume, ideal_worth
from flo_core.model.pattern import Board
from flo_core.model.result import Result, Run
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.support.checks import check_choice, check_count, check_number
from flo_core.support.errors import InputError, PatternError
from flo_core.support.monitor import Monitor
from flo_core.support.writing import PathLike, replacing

SOLVERS = ("exact", "gurobi", "highs")
MILP_SECONDS = 60.0  # Without a limit, a MILP of many products would run for days.
MAX_PATTERNS = 100
_REPORT_SECONDS = 0.2


def checked_boards(
    setup: Setup, problem: CircleProblem, layout: Layout
) -> tuple[Board, ...]:
    """A solver's layout, placed and passed by the checker."""
    boards = place(problem, layout)
    if boards is None:
        raise PatternError("the solver's pattern does not fit the circle")
    if faults := check_ideal(setup, problem.diameter / 10, boards):
        raise PatternError("; ".join(faults))
    return boards


def _why_empty(
    setup: Setup, problem: CircleProblem, items: Sequence[Item], grade: str | None
) -> str:
    units = setup.display
    mains = [item for item in items if item.product.role == "main"]
    circle = f"a diameter of {units.size.text(problem.diameter / 10)}"
    if not mains:
        which = "" if grade is None else f" of grade {grade}"
        earns = "has a price" if setup.money is None else "earns more than its chips"
        return f"Every pattern needs a main product, and none{which} {earns}."
    if problem.mains:
        return f"The compulsory cuts of an ideal pattern do not fit {circle}."
    item = min(mains, key=lambda item: math.hypot(item.thickness, item.width))
    size = f"{units.section(item.thickness / 10, item.width / 10)} {units.size.name}"
    note = f"No main product fits {circle}: the smallest, {size}, needs"
    note += f" {units.size.text(item.least_diameter / 10)}."
    is_doubtful = problem.diameter < 600 and not units.is_inches
    return note + (" Diameters are in mm." if is_doubtful else "")


class _Run:
    """One call's clock, history and reports."""

    def __init__(
        self,
        setup: Setup,
        diameter: float,
        grade: str | None,
        time_limit: float | None,
        monitor: Monitor | None,
    ) -> None:
        if time_limit is not None:
            check_number(time_limit, "time limit", 0)
        self._started = self._reported = time.monotonic()
        self.deadline = self._started + (math.inf if time_limit is None else time_limit)
        self._setup = setup
        self._grade = grade
        self._monitor = monitor or Monitor()
        self._is_watched = monitor is not None
        self._items = priced_items(setup, grade)
        self.problem = make_problem(setup, diameter, self._items)
        self._history: list[tuple[float, float]] = []
        options = {"grade": grade, "time_limit": time_limit}
        self.options: dict[str, Any] = {
            k: v for k, v in options.items() if v is not None
        }
        self._record = Run(diameter=diameter, setup=setup_to_table(setup))

    def _note_value(self, value: float) -> bool:
        """Add to the history, and say whether the value is a new best."""
        is_better = value > (self._history[-1][1] if self._history else 0) + 1e-9
        if is_better:
            self._history.append((time.monotonic() - self._started, value))
        return is_better

    def is_report_due(self, value: float, bound: float) -> bool:
        """Show progress now and then, and say whether to report the best pattern."""
        is_better = self._note_value(value)
        now = time.monotonic()
        if not is_better and now - self._reported < _REPORT_SECONDS:
            return False
        self._reported = now
        if math.isinf(self.deadline):
            share = value / bound if bound else None
        else:
            share = min(1, (now - self._started) / (self.deadline - self._started or 1))
        self._monitor.progress("Searching", share)
        return self._is_watched and value > 0

    def report(self, layout: Layout, solver: str, bound: float) -> None:
        self._monitor.report(self.result(layout, solver, bound, proven=False))

    @property
    def should_stop(self) -> bool:
        return self._monitor.is_cancelled or time.monotonic() >= self.deadline

    def closing_notes(self, is_finished: bool, is_empty: bool) -> list[str]:
        if is_finished:
            if not is_empty:
                return []
            return [_why_empty(self._setup, self.problem, self._items, self._grade)]
        is_cancelled = self._monitor.is_cancelled
        how = "was cancelled" if is_cancelled else "reached its time limit"
        outcome = "before it found a pattern" if is_empty else "with the best so far"
        return [f"The search {how} {outcome}."]

    def result(
        self,
        layout: Layout | None,
        solver: str,
        bound: float,
        proven: bool,
        notes: Sequence[str] = (),
    ) -> Result:
        setup, diameter = self._setup, self.problem.diameter / 10
        boards = checked_boards(setup, self.problem, layout) if layout else ()
        worth = ideal_worth(setup, diameter, boards)
        # The solvers count only what boards gain over chipping the whole circle.
        chipped = chipped_circle(setup, diameter)
        self._note_value(worth - chipped)
        volumes = setup.volumes(boards, circle_volume(diameter))
        return Result(
            boards,
            objective=worth,
            volumes=volumes if setup.money else None,
            net_value=worth if setup.money else None,
            bound=worth if proven else max(worth, chipped + float(bound)),
            proven=proven,
            seconds={"search": time.monotonic() - self._started},
            notes=(*notes, *unapplied_rule_notes(self._setup, boards)),
            run={**self._record, "solver": solver, "options": self.options},
            history=tuple((at, chipped + gain) for at, gain in self._history),
        )


def best_patterns(
    setup: Setup,
    diameter: float,
    count: int,
    *,
    grade: str | None = None,
    time_limit: float | None = None,
    monitor: Monitor | None = None,
) -> list[Result]:
    """The best `count` patterns that differ in their main boards, the best first.

    Each has the best side boards for its main boards. There are fewer if fewer fit,
    and one without boards if none does. The arguments are those of `solve_icpp`.
    """
    check_count(count, "the number of patterns", 1, MAX_PATTERNS)
    prepare_solver(monitor)
    run = _Run(setup, diameter, grade, time_limit, monitor)
    search = ExactSearch(run.problem, count)

    def should_stop() -> bool:
        if run.is_report_due(search.value, search.bound):
            run.report(next(search.layouts()), "exact", search.bound)
        return run.should_stop

    search.step()  # Even the shortest time limit then has a pattern to give.
    search.run(should_stop)
    notes = run.closing_notes(search.is_finished, not search.value)
    results: list[Result] = []
    layouts: Iterable[Layout | None] = search.layouts() if search.value else [None]
    answer_by = time.monotonic() + _REPORT_SECONDS
    for layout in layouts:
        # Placing a hundred patterns takes seconds, which a cancelled call has not got.
        is_cancelled = monitor is not None and monitor.is_cancelled
        if results and is_cancelled and time.monotonic() > answer_by:
            break
        is_best = (layout.value if layout else 0) >= search.bound * (1 - 1e-9)
        results.append(run.result(layout, "exact", search.bound, is_best, notes))
    return results


def _solve_milp(setup: Setup, run: _Run, solver: str, start: Result | None) -> Result:
    problem = run.problem
    layout = None
    if start is not None and start.boards:
        if faults := check_ideal(setup, problem.diameter / 10, start.boards):
            raise InputError(faults[0], "the warm start")
        layout = repaired(
            problem, layout_of(start.boards, problem.mains + problem.sides)
        )
        run.options["warm_start"] = True
    if not problem.mains:
        notes = run.closing_notes(is_finished=True, is_empty=True)
        return run.result(None, solver, bound=0, proven=True, notes=notes)
    search = MilpSearch(problem, solver, layout)

    def should_stop() -> bool:
        if run.is_report_due(search.value, search.bound) and search.layout:
            run.report(search.layout, search.solver, search.bound)
        return run.should_stop

    search.run(run.deadline, should_stop)
    notes = search.notes + run.closing_notes(search.is_finished, search.layout is None)
    return run.result(
        search.layout, search.solver, search.bound, search.is_proven, notes
    )


def solve_icpp(
    setup: Setup,
    diameter: float,
    solver: str = "exact",
    *,
    grade: str | None = None,
    time_limit: float | None = None,
    start: Result | None = None,
    monitor: Monitor | None = None,
) -> Result:
    """The most valuable pattern in a circle of `diameter` mm (thesis chapter 7).

    Values are per metre of log. With ``[money]`` it has the highest net value. If
    nothing fits, the result has no boards and its notes say why.

    Parameters
    ----------
    solver
        ``exact``, or the MILP by ``gurobi`` or ``highs``.
    grade
        Use only this grade's prices, instead of each section's best.
    time_limit
        In seconds. By default the exact solver has none, and the MILP 60 s.
    start
        A pattern for the MILP to start from.
    monitor
        Is given a checked `Result` at each improvement, and as the bound falls.
    """
    check_choice(solver, "solver", SOLVERS)
    if solver != "exact":
        seconds = MILP_SECONDS if time_limit is None else time_limit
        run = _Run(setup, diameter, grade, seconds, monitor)
        return _solve_milp(setup, run, solver, start)
    if start is not None:
        raise InputError("a warm start is for the solvers gurobi and highs")
    return best_patterns(
        setup, diameter, 1, grade=grade, time_limit=time_limit, monitor=monitor
    )[0]


def ranked_patterns(
    setup: Setup,
    diameter: float,
    solver: str = "exact",
    *,
    alternatives: int = 0,
    warm_start: bool = False,
    grade: str | None = None,
    time_limit: float | None = None,
    monitor: Monitor | None = None,
) -> list[Result]:
    """The best pattern by any solver, then its alternatives: see `best_patterns`.

    With `warm_start`, a MILP starts from the exact solver's pattern.
    """
    options: dict[str, Any] = {"grade": grade, "time_limit": time_limit}
    if solver == "exact":
        if warm_start:
            raise InputError("a warm start is for the solvers gurobi or highs")
        count = alternatives + 1
        return best_patterns(setup, diameter, count, **options, monitor=monitor)
    if alternatives:
        raise InputError("only the exact solver gives alternatives")
    start = None
    if warm_start:
        quiet = monitor.silent() if monitor else None
        start = solve_icpp(setup, diameter, **options, monitor=quiet)
    return [
        solve_icpp(setup, diameter, solver, **options, start=start, monitor=monitor)
    ]


def write_model(
    setup: Setup, diameter: float, path: PathLike, grade: str | None = None
) -> None:
    """Write the MILP of a diameter as ``.lp`` or ``.mps``, for any other solver."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError("the name must end in .lp or .mps", str(path))
    text = milp_text(setup, diameter, "lp" if suffix == ".lp" else "mps", grade)
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def milp_text(
    setup: Setup, diameter: float, kind: Literal["lp", "mps"], grade: str | None = None
) -> str:
    """The MILP of a diameter in the LP or the MPS format."""
    items = priced_items(setup, grade)
    problem = make_problem(setup, diameter, items)
    if not problem.mains:
        reason = _why_empty(setup, problem, items, grade)
        raise InputError(f"there is no model. {reason}")
    return model_text(IcppModel(problem).model, kind)


def within_line(setup: Setup) -> Setup:
    """A setup whose ideal patterns have no more cuts and boards than its line saws."""
    return replace(setup, icpp=setup.icpp.within(setup.line))
