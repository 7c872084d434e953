"""Fixed patterns from a list of cuts that someone has written down."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from flo_core.grading.by_hand.rearranging import blank_board, closed_up
from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.icpp.layout import layout_of, place
from flo_core.icpp.problem import make_problem, priced_items
from flo_core.model.library import BY_HAND, FROM_LOGS, FixedPattern
from flo_core.model.pattern import CUTS, Board, Cut
from flo_core.model.product import Section
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError


class BoardRun(NamedTuple):
    """Some boards of one section, side by side in a cut."""

    cut: Cut
    cut_index: int
    section: Section
    boards: int


def board_runs(boards: Sequence[Board]) -> list[BoardRun]:
    """A pattern as the list that `lay_out` takes."""
    runs = groupby(boards, lambda board: (board.cut, board.cut_index, board.section))
    return [BoardRun(*key, len(list(own))) for key, own in runs]


def most_cuts(setup: Setup, for_logs: bool) -> dict[Cut, int]:
    """How many cuts of each kind a class pattern, or else an ideal one, may have."""
    if for_logs:
        line = setup.line
        main = line.main_cuts[1]
        vertical, horizontal = line.vertical_cuts[1], line.horizontal_cuts[1]
    else:
        main = setup.icpp.main_cuts[1]
        vertical = len(setup.icpp.boards_per_vertical_cut)
        horizontal = len(setup.icpp.boards_per_horizontal_cut)
    return {
        "main": main,
        "left": vertical,
        "right": vertical,
        "bottom": horizontal,
        "top": horizontal,
    }


def lay_out(
    setup: Setup,
    diameter: float,
    runs: Sequence[BoardRun],
    grade: str | None = None,
    for_logs: bool = False,
) -> tuple[FixedPattern, list[str]]:
    """The boards, placed as well as they can be, and the checker's faults with them.

    A class pattern is centred. So is an ideal one that cannot be made to fit, so that
    one sees what sticks out.
    """
    items = priced_items(setup, grade)
    products = {item.product.section: item.product for item in items}
    boards = []
    for run in sorted(runs, key=lambda run: (CUTS.index(run.cut), run.cut_index)):
        if (product := products.get(run.section)) is None:
            raise InputError(f"no product of section {run.section} can be used")
        blank = blank_board(run.cut, run.cut_index, run.section, 0, 0)
        boards += [blank.as_ideal(product)] * run.boards
    centred = closed_up(boards, setup.line)
    if not for_logs and any(board.cut == "main" for board in boards):
        problem = make_problem(setup, diameter, items)
        placed = place(problem, layout_of(boards, items)) or ()
        if len(placed) == len(boards) and not check_ideal(setup, diameter, placed):
            return FixedPattern(placed, made_by=BY_HAND), []
    faults = check_ideal(setup, diameter, centred, FROM_LOGS if for_logs else BY_HAND)
    return FixedPattern(centred, made_by=BY_HAND, for_logs=for_logs), faults
