"""What a pattern is worth once it has been turned, shifted or changed by hand."""

from dataclasses import replace

from flo_core.grading.by_hand.rearranging import (
    Adjustment,
    BoardChoice,
    closed_up,
    resized,
)
from flo_core.grading.checker import check_result
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError


def _graded(
    log: Log,
    setup: Setup,
    placement: Placement,
    board: Board,
    choice: BoardChoice | None,
) -> Board:
    virtual = VirtualBoard(log, setup, placement, board)
    if choice is None or not choice.grade:
        return virtual.graded()
    for offer in virtual.offers:
        if (offer.product.grade, offer.length) == (choice.grade, choice.length):
            return virtual.graded(offer)
    raise InputError(f"no product of {board.section} has that grade and length")


def regraded(
    log: Log, setup: Setup, result: Result, adjustment: Adjustment
) -> tuple[Result, list[str]]:
    """The adjusted pattern with every board graded afresh, and the checker's faults.

    A board that makes no product stays in its place and is worth nothing. The search's
    bound and proof do not carry over.
    """
    if result.placement is None:
        raise InputError("the pattern has no placement in the log")
    choices = {choice.board: choice for choice in adjustment.choices}
    boards = tuple(
        resized(board, choices[i].thickness, choices[i].width)
        if i in choices
        else board
        for i, board in enumerate(result.boards)
    )
    if any(a.section != b.section for a, b in zip(boards, result.boards, strict=True)):
        boards = closed_up(boards, setup.line)

    # The pattern turns about the log's axis, wherever its own origin was.
    view = log.shape.view(result.placement)._replace(rotation=adjustment.rotation)
    placement, centre = log.shape.placement(view), log.shape.centre(result.placement)
    dx, dz = (adjustment.shift[axis] - centre[axis] for axis in (0, 1))
    moved = (replace(b, x=round(b.x + dx, 4), z=round(b.z + dz, 4)) for b in boards)
    graded = tuple(
        _graded(log, setup, placement, board, choices.get(i))
        for i, board in enumerate(moved)
    )
    faults = check_result(log, setup, Result(graded, placement))
    for i, choice in choices.items():
        if choice.grade and i < len(graded) and not graded[i].grade:
            name = f"board {i + 1}:"
            faults = [fault for fault in faults if not fault.startswith(name)]
            faults.append(f"{name} it does not make grade {choice.grade}")
    notes = ("This pattern was changed by hand.", *log.notes)
    notes += tuple(f"It fails the checker: {fault}." for fault in faults)
    run = {
        key: result.run[key] for key in ("log", "seed", "setup") if key in result.run
    }
    return Result(graded, placement, notes=notes, run={**run, "method": "hand"}), faults
