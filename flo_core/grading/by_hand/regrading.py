"""What a pattern is worth once it has been turned, shifted or changed by hand."""

import math
from dataclasses import replace

import numpy as np

from flo_core.grading.by_hand.hand_pattern import (
    BY_HAND,
    FAILS_CHECKER,
    HandBoard,
    HandPattern,
)
from flo_core.grading.checker import check_result
from flo_core.grading.draws import draw_board_values, with_expected_value
from flo_core.grading.rules import missing_data_notes
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result, with_money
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
    run = {"log": log.id, "method": "hand", "seed": seed}
    return replace(result, notes=notes, run=run), faults


def _selling_at_most(setup: Setup, board: Board) -> Setup:
    """The setup without what a board of this size could earn more as."""
    products = []
    for product in setup.products:
        if product.section != board.section:
            products.append(product)
            continue
        lengths = [n for n in product.lengths if product.value(n) <= board.value + 1e-9]
        if lengths:
            products.append(replace(product, lengths=tuple(lengths)))
    return replace(setup, products=tuple(products))


def with_draws(
    log: Log,
    setup: Setup,
    pattern: HandPattern,
    graded: Result,
    monitor: Monitor | None = None,
) -> Result:
    """A result of `regraded` with its expected value, on the draws of its seed.

    A board whose product was chosen is sold as that wherever it makes it, and otherwise
    as the best product that is worth no more.
    """
    seed = graded.run["seed"]
    chosen = [i for i, each in enumerate(pattern.boards) if each.grade]
    if not chosen or graded.placement is None:
        return with_expected_value(graded, log, setup, seed, monitor=monitor)
    values = draw_board_values(
        log, setup, graded.placement, graded.boards, seed, monitor=monitor
    )
    for index in chosen:
        board = graded.boards[index]
        capped = _selling_at_most(setup, board)
        own = draw_board_values(
            log, capped, graded.placement, [board], seed, monitor=monitor
        )
        if monitor is not None and monitor.is_cancelled:
            return graded
        values[:, index] = own[:, 0]
    totals = values.sum(axis=1)
    return replace(
        graded,
        expected_value=float(totals.mean()),
        expected_stderr=float(np.std(totals, ddof=1) / math.sqrt(len(totals))),
        draws=tuple(totals.round(6).tolist()),
    )
