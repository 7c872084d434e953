"""What a finished search may claim about its best pattern."""

from contextlib import suppress
from dataclasses import replace

from flo_core.model.pattern import View
from flo_core.model.result import Result
from flo_core.search.no_pattern import searched_reason
from flo_core.search.parts.grid import is_on_lattice
from flo_core.search.referee import RELATIVE_SLACK, Referee
from flo_core.search.task import Outcome, Task
from flo_core.support.monitor import Abandoned


def concluded(task: Task, referee: Referee, outcome: Outcome) -> Result:
    """The best pattern, with its bound, its proof and the notes that qualify them."""
    result, maps, bound = referee.best, task.maps, outcome.bound
    notes = [*outcome.notes]
    if maps.is_estimate:
        bound = None  # It bounds the estimates, which says nothing of real values.
    is_met = bound is not None and bound <= referee.objective * (1 + 4 * RELATIVE_SLACK)
    if is_met:
        bound = referee.objective
    elif referee.monitor.is_cancelled:
        notes.insert(0, "The search was cancelled; this is the best pattern so far.")
    elif referee.should_stop() and (outcome.bound is not None or outcome.is_cut_short):
        notes.insert(0, "The time limit ended the search; this is the best so far.")

    if bound and not maps.is_expected and not is_on_lattice(task.setup):
        bound = None
        notes.append(
            f"A size or kerf is not a multiple of the {maps.lattice.pitch:g} mm pitch,"
            " so the search read the nearest cells, which gives no bound. Positions"
            " and values are exact."
        )
    if not result.boards and not referee.monitor.is_cancelled:
        view = View(task.rotations[0])
        with suppress(Abandoned):
            notes.append(searched_reason(task.log, task.setup, maps, view, is_met))
    return replace(
        result,
        bound=None if bound is None else task.chipped_value + bound,
        proven=is_met and bound is not None and not maps.is_expected,
        evaluations=outcome.evaluations,
        notes=(*result.notes, *notes),
    )
