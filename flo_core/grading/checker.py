"""The independent checker, which every pattern passes before anyone sees it."""

import math
from collections.abc import Iterator

import numpy as np

from flo_core.grading.layout_rules import layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.model.setup import Setup

_SLOPE_SLACK = 1e-9


def _presentation_faults(
    log: Log, setup: Setup, placement: Placement, boards: tuple[Board, ...]
) -> Iterator[str]:
    """The log lies, and its boards are skewed, only as the line allows."""
    line, shape, search = setup.line, log.shape, setup.search
    if line.horns_down_above is not None and shape.sweep > line.horns_down_above:
        off = abs((placement.rotation - shape.horns_down + 180) % 360 - 180)
        if off > line.horns_down_window + 1e-6:
            allowed = f"the line allows {line.horns_down_window:g}°"
            yield f"the log lies {off:.1f}° from horns down, but {allowed}"
    step = search.slope_step / 1000
    steps = (search.horizontal_slope_steps, search.vertical_slope_steps)
    for slope, most in zip(shape.view(placement).slope, steps, strict=True):
        if abs(slope) > most * step + _SLOPE_SLACK:
            yield f"the pattern slopes {slope * 1000:.3g} mm/m, more than is allowed"
    for number, board in enumerate(boards, 1):
        allowed_skew = line.vertical_skew_steps * step if board.is_upright else 0
        if board.slope[0] or abs(board.slope[1]) > allowed_skew + _SLOPE_SLACK:
            yield f"board {number} is skewed more than the line allows"


def _grading_faults(
    log: Log, setup: Setup, placement: Placement, board: Board
) -> Iterator[str]:
    """The board is a product of the setup, meets its rules and earns its value."""
    if board.section not in setup.products_by_section:
        yield f"no product is sawn at {board.section}"
        return
    virtual = VirtualBoard(log, setup, placement, board)
    claimed = [
        offer
        for offer in virtual.offers
        if (offer.product.grade, offer.length) == (board.grade, board.length)
        and math.isclose(offer.value, board.value, rel_tol=1e-6)
    ]
    if not claimed or board.y is None:
        if virtual.best_offer() is None:
            yield "it meets the rules of no product"
        else:
            yield f"no product has its grade, length and value, {board.value:.6g}"
    elif not np.any(abs(virtual.passing_starts(claimed[0]) - board.y) < 1e-4):
        failures = virtual.verdict(claimed[0]).failures
        claim = f"it does not make grade {board.grade} from y = {board.y:g}."
        yield " ".join([claim, *(failure.text for failure in failures)])


def check_result(log: Log, setup: Setup, result: Result) -> list[str]:
    """Every fault of a result's pattern: none means that it can be sawn as stated.

    It checks kerfs, the order of cuts and the line's limits, and grades each board
    again as a virtual board.
    """
    if not result.boards:
        return []
    placement = result.placement
    if placement is None:
        return ["the pattern has no placement in the log"]
    faults = layout_faults(result.boards, setup.line, log.shape.centre(placement))
    faults += _presentation_faults(log, setup, placement, result.boards)
    for number, board in enumerate(result.boards, 1):
        found = _grading_faults(log, setup, placement, board)
        faults += (f"board {number}: {fault}" for fault in found)
    return faults
