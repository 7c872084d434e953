"""Ideal patterns from a list of cuts that someone has written down."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from flo_core.grading.by_hand.rearranging import blank_board, closed_up
from flo_core.grading.ideal_checker import check_ideal
from flo_core.icpp.layout import layout_of, place
from flo_core.icpp.problem import make_problem, priced_items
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


def lay_out(
    setup: Setup, diameter: float, runs: Sequence[BoardRun], grade: str | None = None
) -> tuple[tuple[Board, ...], list[str]]:
    """The boards, placed as well as they can be, and the checker's faults with them.

    A pattern that cannot be made to fit is centred, so that one sees what sticks out.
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
    if any(board.cut == "main" for board in boards):
        placed = place(make_problem(setup, diameter, items), layout_of(boards, items))
        if (
            placed
            and len(placed) == len(boards)
            and not check_ideal(setup, diameter, placed)
        ):
            return placed, []
    return centred, check_ideal(setup, diameter, centred)
