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
    notes, can_prove = [*outcome.notes], True
    is_complete = bound is not None and not referee.should_stop()
    if maps.is_estimate:
        bound = None  # It bounds the estimates, which says nothing of real values.
    elif bound and not maps.is_expected and not is_on_lattice(task.setup):
        can_prove = False
        notes.append(
            f"A size or kerf is not a multiple of the {maps.lattice.pitch:g} mm pitch,"
            " so the search read the nearest cells, and its bound holds for those."
            " Positions and values are exact."
        )
    is_met = bound is not None and bound <= referee.objective * (1 + 4 * RELATIVE_SLACK)
    if referee.monitor.is_cancelled and not is_met:
        notes.insert(0, "The search was cancelled; this is the best pattern so far.")
    elif outcome.bound is not None and not is_complete and not is_met:
        notes.insert(0, "The time limit ended the search; this is the best so far.")
    if not result.boards and not referee.monitor.is_cancelled:
        view = View(task.rotations[0])
        with suppress(Abandoned):
            notes.append(searched_reason(task.log, task.setup, maps, view, is_met))
    return replace(
        result,
        bound=referee.objective if is_met else bound,
        proven=is_met and can_prove,
        evaluations=outcome.evaluations,
        notes=(*result.notes, *notes),
    )
