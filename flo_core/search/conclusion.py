"""What a finished search may claim about its best pattern."""

from contextlib import suppress
from dataclasses import replace

from flo_core.grading.edging import has_edging
from flo_core.model.pattern import View
from flo_core.model.result import Result
from flo_core.search.no_pattern import searched_reason
from flo_core.search.parts.grid import is_on_lattice
from flo_core.search.referee import RELATIVE_SLACK, Referee
from flo_core.search.task import Outcome, Task
from flo_core.support.monitor import Abandoned
from flo_core.support.notes import Note

CANCELLED = Note(
    "The search was cancelled; this is the best pattern so far.", "cancelled", "warning"
)
OUT_OF_TIME = Note(
    "The time limit ended the search; this is the best so far.", "time-limit", "warning"
)
_WITHOUT_EDGER = Note(
    "The bound covers patterns whose boards are sold as they are sawn. One that counts"
    " on a rip, or on the edger's own choice of side boards, could earn more.",
    "proof-scope",
)
_RAISED_BY_EDGER = Note(
    "The search by nominal value compares boards as they are sawn. The edger then makes"
    " more of this pattern, and might of another, so nothing is proven.",
    "proof-scope",
)


def concluded(task: Task, referee: Referee, outcome: Outcome) -> Result:
    """The best pattern, with its bound, its proof and the notes that qualify them."""
    result, maps, bound = referee.best, task.maps, outcome.bound
    notes = [*outcome.notes]
    if maps.is_estimate or task.log is not referee.log:
        bound = None  # A bound on estimates, or in a stand-in, says nothing of the log.
    is_met = bound is not None and bound <= referee.objective * (1 + 4 * RELATIVE_SLACK)
    if is_met:
        bound = referee.objective
    elif referee.monitor.is_cancelled:
        notes.insert(0, CANCELLED)
    elif outcome.is_cut_short or (outcome.bound is not None and referee.stop.is_due()):
        notes.insert(0, OUT_OF_TIME)

    if bound and not maps.is_expected and not is_on_lattice(task.setup):
        bound = None
        cause = (
            f"A size or kerf is not a multiple of the {maps.lattice.pitch:g} mm pitch"
        )
        if task.setup.line.mirrored:
            cause = "A mirrored pattern's boards may lie between the cells of the maps"
        text = (
            f"{cause}, so the search read the nearest cells, which gives no bound."
            " Positions and values are exact."
        )
        notes.append(Note(text, "off-lattice", "detail"))
    if bound and not maps.is_expected and has_edging(task.setup.line):
        earned = result.value if result.net_value is None else result.net_value
        is_raised = earned - task.chipped_value > referee.objective * (
            1 + RELATIVE_SLACK
        )
        notes.append(_RAISED_BY_EDGER if is_raised else _WITHOUT_EDGER)
        bound = None if is_raised else bound
    if not result.boards and not referee.monitor.is_cancelled:
        view = View(task.rotations[0])
        with suppress(Abandoned):
            reason = searched_reason(task.log, task.setup, maps, view, is_met)
            notes.append(Note(reason, "no-pattern", "warning"))
    return replace(
        result,
        bound=None if bound is None else task.chipped_value + bound,
        proven=is_met and bound is not None and not maps.is_expected,
        evaluations=outcome.evaluations,
        notes=(*result.notes, *notes),
    )
