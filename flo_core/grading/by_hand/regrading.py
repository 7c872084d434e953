"""What a pattern is worth once it has been turned, shifted or changed by hand."""

from dataclasses import replace

from flo_core.grading.by_hand.hand_pattern import (
    BY_HAND,
    FAILS_CHECKER,
    HandBoard,
    HandPattern,
)
from flo_core.grading.checker import check_result
from flo_core.grading.draws import DRAWS, with_expected_value
from flo_core.grading.rules import missing_data_notes
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result, Run, with_money
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor


def _graded(
    log: Log, setup: Setup, placement: Placement, board: Board, decided: HandBoard
) -> Board:
    if board.section not in setup.products_by_section:
        return board
    virtual = VirtualBoard(log, setup, placement, board)
    if not decided.grade:
        return virtual.graded()
    for offer in virtual.offers:
        if (offer.product.grade, offer.length) == (decided.grade, decided.length):
            return virtual.graded(offer)
    return board


def regraded(
    log: Log, setup: Setup, pattern: HandPattern, seed: int = 0
) -> tuple[Result, list[str]]:
    """A pattern with every board graded afresh, and the checker's faults with it.

    A board that makes no product stays in its place and is worth nothing. There is no
    bound and no proof. `seed` is recorded for `with_draws`.
    """
    placed = pattern.placed(log.shape)
    assert placed.placement is not None
    graded = tuple(
        _graded(log, setup, placed.placement, board, decided)
        for board, decided in zip(placed.boards, pattern.boards, strict=True)
    )
    result = with_money(replace(placed, boards=graded), setup, log.shape.volume)
    faults = check_result(log, setup, result)
    for index, decided in enumerate(pattern.boards):
        if decided.grade and not graded[index].grade:
            name = f"board {index + 1}:"
            faults = [fault for fault in faults if not fault.startswith(name)]
            faults.append(f"{name} it does not make grade {decided.grade}")
    notes = (BY_HAND, *log.notes, *missing_data_notes(log, setup))
    notes += tuple(f"{FAILS_CHECKER}: {fault}." for fault in faults)
    run = Run(log=log.id, method="hand", seed=seed)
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
        for index, decided in enumerate(pattern.boards)
        if decided.grade
    }
    seed = graded.run["seed"]
    return with_expected_value(
        graded, log, setup, seed, draws, monitor=monitor, ceilings=ceilings
    )
