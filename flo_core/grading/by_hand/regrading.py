"""What a pattern is worth once it has been turned, shifted or changed by hand."""

from collections.abc import Sequence
from dataclasses import replace

from flo_core.grading.as_made import boards_as_made
from flo_core.grading.by_hand.hand_pattern import HandBoard, HandPattern, ungraded
from flo_core.grading.checkers.checker import check_result
from flo_core.grading.checkers.faults import Fault, boards_at_fault
from flo_core.grading.draws import DRAWS, with_expected_value
from flo_core.grading.rules import missing_data_notes
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.output import sold_sections
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result, Run, with_money
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.synthetic.scanner import knot_origin, scanner_notes, scanner_of

_BY_HAND = Note("This pattern was changed by hand.", "by-hand")


def _made(
    log: Log, setup: Setup, placement: Placement, planned: Sequence[Board]
) -> tuple[Board, ...]:
    """A size that the setup no longer has stays ungraded, and nothing is then edged."""
    known = setup.products_by_section
    if all(board.section in known for board in planned):
        return boards_as_made(log, setup, placement, planned)
    return tuple(
        VirtualBoard(log, setup, placement, b).graded() if b.section in known else b
        for b in planned
    )


def _sold(
    log: Log, setup: Setup, placement: Placement, board: Board, decided: HandBoard
) -> Board:
    """As the product that was chosen for it, if one was."""
    if not decided.grade or not sold_sections(setup, board):
        return board
    virtual = VirtualBoard(log, setup, placement, board)
    for offer in virtual.offers:
        if (offer.product.grade, offer.length) == (decided.grade, decided.length):
            return virtual.graded(offer)
    return ungraded(board)


def regraded(
    log: Log, setup: Setup, pattern: HandPattern, seed: int = 0
) -> tuple[Result, list[str]]:
    """What the line makes of a pattern, graded afresh, and the checker's faults.

    An edger puts each side board where it earns most, and may rip a main board. A board
    that makes no product stays in its place and is worth nothing. There is no bound and
    no proof. `seed` is recorded for `with_draws`.
    """
    placed = pattern.placed(log.shape)
    placement = placed.placement
    assert placement is not None
    made = _made(log, setup, placement, placed.boards)
    decisions = pattern.listed_as(made, log.shape).boards
    graded = tuple(
        _sold(log, setup, placement, board, decided)
        for board, decided in zip(made, decisions, strict=True)
    )
    result = with_money(replace(placed, boards=graded), setup, log.shape.volume)
    faults = check_result(log, setup, result)
    for number, (board, decided) in enumerate(zip(graded, decisions, strict=True), 1):
        if decided.grade and not board.grade:
            faults = [f for f in faults if boards_at_fault(f) != (board,)]
            text = f"board {number}: it does not make grade {decided.grade}"
            faults.append(Fault(text, [board]))
    notes = (_BY_HAND, *log.notes, *missing_data_notes(log, setup))
    notes += scanner_notes(log, setup)
    notes += tuple(
        Note(f"It fails the checker: {fault}.", "fault", "warning") for fault in faults
    )
    run = Run(
        log=log.id,
        method="hand",
        seed=seed,
        scanner=scanner_of(log, setup),
        knots=knot_origin(log),
    )
    return replace(result, notes=notes, run=run), faults


def with_draws(
    log: Log,
    setup: Setup,
    pattern: HandPattern,
    graded: Result,
    monitor: Monitor | None = None,
    draws: int = DRAWS,
) -> Result:
    """A result of `regraded` with its expected value, on the draws of its seed.

    A board whose product was chosen never earns more than that product does.
    """
    ceilings = {
        index: graded.boards[index].value
        for index, decided in enumerate(
            pattern.listed_as(graded.boards, log.shape).boards
        )
        if decided.grade
    }
    seed = graded.run["seed"]
    return with_expected_value(
        graded, log, setup, seed, draws, monitor=monitor, ceilings=ceilings
    )
