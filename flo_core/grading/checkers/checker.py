"""The independent checker, which every pattern passes before anyone sees it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from flo_core.grading.checkers.faults import Fault
from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.log import Log
from flo_core.model.output import sold_sections
from flo_core.model.pattern import Board, Placement
from flo_core.model.product import Offer
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.synthetic.scanner import scanner_of

_SLOPE_SLACK = 1e-9


def presentation_faults(
    log: Log, setup: Setup, placement: Placement, boards: tuple[Board, ...]
) -> Iterator[str]:
    """The log lies, and its boards are skewed, only as the line allows."""
    line, shape, search = setup.line, log.shape, setup.search
    if line.horns_down_above is not None and shape.sweep > line.horns_down_above:
        off = abs((placement.rotation - shape.horns_down + 180) % 360 - 180)
        if off > line.horns_down_window + 1e-6:
            allowed = f"the line allows {line.horns_down_window:g}°"
            yield f"the log lies {off:.1f}° from horns down, but {allowed}"
    largest_bow, size = line.largest_bow(log.length), setup.display.size
    if abs(placement.bow) > largest_bow + 1e-6:
        allowed = f"the line allows {size.text(largest_bow)} in this log"
        yield f"the pattern bows by {size.text(abs(placement.bow))}, but {allowed}"
    step = search.slope_step / 1000
    steps = (search.horizontal_slope_steps, search.vertical_slope_steps)
    for slope, most in zip(shape.view(placement).slope, steps, strict=True):
        if abs(slope) > most * step + _SLOPE_SLACK:
            unit = setup.display.sweep
            found = f"{unit.number(slope * 1000):.3g} {unit.name}"
            yield f"the pattern slopes {found}, more than is allowed"
    for number, board in enumerate(boards, 1):
        allowed_skew = line.vertical_skew_steps * step if board.is_upright else 0
        if board.slope[0] or abs(board.slope[1]) > allowed_skew + _SLOPE_SLACK:
            yield Fault(f"board {number} is skewed more than the line allows", [board])


def _claimed_offer(setup: Setup, board: Board) -> Offer | str:
    """The offer that a board is sold under, or what is wrong with its claim."""
    units = setup.display
    offers = [
        setup.offer(product, board.length)
        for section in sold_sections(setup, board)
        for product in setup.products_by_section[section]
        if product.grade == board.grade and board.length in product.lengths
        if board.length is not None
    ]
    offers = [o for o in offers if math.isclose(o.value, board.value, rel_tol=1e-6)]
    if not offers or board.y is None:
        return f"no product has its grade, length and value, {board.value:.6g}"
    # Other programs need not name the product, but what they name must be right.
    if not (board.product or board.thickness or board.width):
        return offers[0]
    for offer in offers:
        product = offer.product
        named = (product.label, product.thickness, product.width)
        if named == (board.product, board.thickness, board.width):
            return offer
    product = offers[0].product
    claimed = units.section(board.thickness, board.width)
    real = units.section(product.thickness, product.width)
    return (
        f"it is sold as '{board.product}' of {claimed}, but the product of its sawn"
        f" size, grade and value is '{product.label}' of {real}"
    )


def _board_fault(
    log: Log, setup: Setup, placement: Placement, board: Board, from_first_slice: bool
) -> str | None:
    """The board is a product of the setup, meets its rules and earns its value."""
    if board.section not in setup.products_by_section:
        return f"no product is sawn at {board.section.text(setup.display)}"
    if not sold_sections(setup, board):
        strip = setup.display.section(board.dz, board.kept.dx)
        return f"it is ripped to {strip}, at which no product is sawn"
    virtual = VirtualBoard(log, setup, placement, board, None, from_first_slice)
    # A line that sees only the outline saws some boards that the knots then reject.
    is_unsold = not (board.grade or board.value or virtual.best_offer())
    if is_unsold and scanner_of(log, setup) == "shape":
        return None
    offer = _claimed_offer(setup, board)
    if isinstance(offer, str):
        return offer if virtual.best_offer() else "it meets the rules of no product"
    assert board.y is not None
    if np.any(abs(virtual.passing_starts(offer) - board.y) < 1e-4):
        return None
    start = setup.display.length.figure(board.y)
    claim = f"it does not make grade {board.grade} from y = {start}."
    return " ".join([claim, *(f.text for f in virtual.verdict(offer).failures)])


def _grading_faults(
    log: Log,
    setup: Setup,
    placement: Placement,
    boards: Sequence[Board],
    from_first_slice: bool = False,
) -> list[str]:
    faults = [_board_fault(log, setup, placement, b, from_first_slice) for b in boards]
    numbered = enumerate(zip(boards, faults, strict=True), 1)
    return [Fault(f"board {n}: {fault}", [b]) for n, (b, fault) in numbered if fault]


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
    centre = log.shape.centre(placement)
    faults = layout_faults(result.boards, setup.line, centre, setup.display)
    faults += presentation_faults(log, setup, placement, result.boards)
    grading = _grading_faults(log, setup, placement, result.boards)
    # Release 0.1.0 trimmed from the file's first slice, and its results still hold.
    if not grading or log.shape.is_butt_first or not result.is_of_first_release:
        return faults + grading
    as_stored = _grading_faults(log, setup, placement, result.boards, True)
    return faults + min(grading, as_stored, key=len)
