"""A fixed pattern, and what it is worth in a perfect circle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flo_core.model.library.output import SimulatedOutput
from flo_core.model.output import sold_sections
from flo_core.model.pattern import Board, BoardSums
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.checks import (
    check_choice,
    check_flag,
    check_number,
    check_text,
    check_texts,
)
from flo_core.support.notes import Note

BY_HAND = "hand"
FROM_LOGS = "logs"
TYPED = "typed"
WITHIN_LINE = "line"
SIDE_BOARDS = ("fixed", "per-log")
PER_LOG_NOTE = Note(
    "Only the main block is fixed. The side boards are chosen for each log, and those"
    " shown are of a typical one.",
    "side-boards-per-log",
)


def smallest_diameter(boards: Sequence[Board]) -> float:
    """Of the circle about (0, 0) that holds the boards, rounded up to 0.1 mm."""
    reaches = (math.hypot(max(-b.x, b.x + b.dx), max(-b.z, b.z + b.dz)) for b in boards)
    return math.ceil(20 * max(reaches, default=0) - 1e-6) / 10


def circle_volume(diameter: float) -> float:
    """Of one metre of a cylinder, in m³."""
    return math.pi * diameter**2 / 4 * 1e-6


def gain_per_metre(setup: Setup, product: Product) -> float:
    """What a metre of an ideal board gains. Its longest length shares `board_cost`."""
    length = 1000 if setup.money is None else max(product.lengths)
    return setup.offer(product, length).gain * (1000 / length)


def product_of(setup: Setup, board: Board) -> Product | None:
    """The product with a fixed pattern's board's size, grade and value per metre."""
    sections = sorted(sold_sections(setup, board), key=lambda s: s != board.section)
    for product in (p for own in sections for p in setup.products_by_section[own]):
        named = (product.grade, product.thickness, product.width)
        is_alike = named == (board.grade, board.thickness, board.width)
        if is_alike and math.isclose(product.value(1000), board.value, rel_tol=1e-6):
            return product
    return None


def chipped_circle(setup: Setup, diameter: float) -> float:
    """The net value of a metre of log that gives no boards; 0 without ``[money]``."""
    return setup.money.chipped(circle_volume(diameter)) if setup.money else 0.0


def ideal_worth(setup: Setup, diameter: float, boards: Sequence[Board]) -> float:
    """What ideal patterns maximise: the value, or with ``[money]`` the net value."""
    if setup.money is None:
        return float(sum(board.value for board in boards))
    products = filter(None, (product_of(setup, board) for board in boards))
    gains = sum(gain_per_metre(setup, product) for product in products)
    return chipped_circle(setup, diameter) + gains


@dataclass(frozen=True)
class FixedPattern(BoardSums):
    """A fixed pattern: its boards, how it was made, and what it really gives.

    Attributes
    ----------
    boards
        Once logs have judged a class pattern, each is named for the product that it
        gives most often, and has a `chance`.
    simulated
        Its output in logs that did not choose it.
    made_by
        ``exact``, ``gurobi`` or ``highs``; ``line``, the exact search in a circle under
        all of the line's limits; ``logs``; ``hand``; or ``typed``, from a mill's own
        table. Empty if it was not recorded.
    for_logs
        Whether it is a class pattern, which need not fit its class's circle.
    side_boards
        ``per-log`` if only the main block is fixed. The side boards listed are then
        those of a typical log.
    promised
        What a class pattern earned in the logs that chose it.
    open_widths, has_alike_sides
        Of a typed pattern: the side cuts, such as ``left 1``, whose widths no logs have
        chosen yet, and whether opposite ones must get the same.
    """

    boards: tuple[Board, ...] = ()
    simulated: SimulatedOutput | None = None
    made_by: str = ""
    for_logs: bool = False
    side_boards: str = "fixed"
    promised: float | None = None
    open_widths: tuple[str, ...] = ()
    has_alike_sides: bool = False

    def __post_init__(self) -> None:
        check_text(self.made_by, "made_by")
        check_flag(self.for_logs, "for_logs")
        check_texts(self.open_widths, "open_widths")
        check_flag(self.has_alike_sides, "has_alike_sides")
        check_choice(self.side_boards, "side_boards", SIDE_BOARDS)
        if self.promised is not None:
            check_number(self.promised, "promised")

    @property
    def smallest_diameter(self) -> float:
        """The smallest circle that it fits, in mm; 0 if it has no boards."""
        return smallest_diameter(self.boards)

    @property
    def kind(self) -> str:
        """The ``solver`` of its result, which tells the checker what to hold it to."""
        return FROM_LOGS if self.for_logs and self.made_by != TYPED else self.made_by


IdealPattern = FixedPattern  # The name that released programs know it by.
