"""The boards that a line makes of a pattern when nothing errs, edger and rips included.

The draws' own code says what the edger chooses, and virtual boards then grade that.
"""

from collections.abc import Sequence

from flo_core.grading.edging import has_edging, span
from flo_core.grading.flitches.grader import DrawnKnots, FlitchGrader, board_at
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement, as_sawn
from flo_core.model.setup import Setup
from flo_core.synthetic.scanner import sawn_log


def boards_as_made(
    log: Log,
    setup: Setup,
    placement: Placement,
    planned: Sequence[Board],
    grader: FlitchGrader | None = None,
) -> tuple[Board, ...]:
    """A pattern's graded boards, in the order of the planned ones.

    An edged side cut may give more or fewer boards than were planned. A main board or a
    side cut that gives none keeps its planned boards, without a grade. A `grader` of
    this log and setup saves the time to make one.
    """

    def graded(board: Board, ceiling: float = float("inf")) -> Board:
        virtual = VirtualBoard(log, setup, placement, board)
        offer = virtual.best_offer(ceiling)
        return virtual.graded(offer) if offer else as_sawn(board)

    if not has_edging(setup.line):
        return tuple(graded(as_sawn(board)) for board in planned)
    grader = grader or FlitchGrader(log, setup)
    knots = DrawnKnots([sawn_log(log, setup).geometry.knots])
    sales = grader.sell(planned, [placement], knots)
    made: list[list[Board]] = [[] for _ in planned]
    for sold, source, start in zip(
        sales.sold[0], sales.sources[0], sales.starts[0].tolist(), strict=True
    ):
        if sold >= 0:
            offer = sales.offers[sold]
            board = board_at(planned[source], offer.product.section, start)
            made[source].append(graded(board, offer.value))

    edged = {(b.cut, b.cut_index) for own in made for b in own if b.cut != "main"}
    boards: list[Board] = []
    for board, own in zip(planned, made, strict=True):
        is_replaced = setup.line.edger and (board.cut, board.cut_index) in edged
        boards += sorted(own, key=span) if own or is_replaced else [as_sawn(board)]
    return tuple(boards)
