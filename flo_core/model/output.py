"""What comes out of one log: its products, its wood, and what each board becomes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flo_core.model.money import Volumes
from flo_core.model.pattern import Board
from flo_core.model.product import ROLES, Offer, Product, Section
from flo_core.support.checks import check_count, check_flag, check_number, check_text

if TYPE_CHECKING:
    from flo_core.model.setup import Setup


@dataclass(frozen=True)
class OutputRow:
    """The mean output of one size and grade from a log.

    Sizes are those that are paid for, in mm, and `volume` is in m³ of that size.
    """

    thickness: float
    width: float
    grade: str
    pieces: float
    volume: float
    value: float

    def __post_init__(self) -> None:
        check_text(self.grade, "grade")
        for key in ("thickness", "width", "pieces", "volume", "value"):
            check_number(getattr(self, key), key, 0)


@dataclass(frozen=True)
class BoardFate:
    """One thing that a result's board becomes when the line errs.

    `board` is its index. `share` is the share of the draws in which it gives this size
    and grade, and `value` is what that then sells for on average, before any loss.
    """

    board: int
    thickness: float
    width: float
    grade: str
    share: float
    value: float
    is_ripped: bool = False

    def __post_init__(self) -> None:
        check_count(self.board, "board", 0, 100_000)
        check_text(self.grade, "grade")
        for key in ("thickness", "width", "share", "value"):
            check_number(getattr(self, key), key, 0)
        check_flag(self.is_ripped, "is_ripped")


def summed_rows(rows: Iterable[OutputRow], times: float = 1) -> tuple[OutputRow, ...]:
    """A row for each size and grade, in that order, with its amounts `times` over."""
    groups: dict[tuple[float, float, str], list[OutputRow]] = defaultdict(list)
    for row in rows:
        groups[row.thickness, row.width, row.grade].append(row)
    return tuple(
        OutputRow(
            *key,
            pieces=times * sum(row.pieces for row in own),
            volume=times * sum(row.volume for row in own),
            value=times * sum(row.value for row in own),
        )
        for key, own in sorted(groups.items())
    )


def listed_output(boards: Iterable[Board], times: float = 1) -> tuple[OutputRow, ...]:
    """The sum of a list of graded boards."""
    sold = (b for b in boards if b.grade)
    rows = (
        OutputRow(b.thickness, b.width, b.grade, 1, b.volume, b.value) for b in sold
    )
    return summed_rows(rows, times)


def offer_volume(offer: Offer) -> float:
    """Of one board at the size that is paid for, in m³."""
    return offer.product.thickness * offer.product.width * offer.length * 1e-9


def offer_row(offer: Offer, pieces: float) -> OutputRow:
    """So many boards of one product and length."""
    product = offer.product
    amounts = (pieces, pieces * offer_volume(offer), pieces * offer.value)
    return OutputRow(product.thickness, product.width, product.grade, *amounts)


def sold_sections(setup: Setup, board: Board) -> list[Section]:
    """The setup's sections under which a board, or its strip, may be sold.

    A line that re-edges sells a main board as a product of either role.
    """
    section = board.kept.section
    is_free = board.cut == "main" and (setup.line.re_edging or board.rip is not None)
    every = [section._replace(role=role) for role in ROLES] if is_free else [section]
    return [own for own in every if own in setup.products_by_section]


def sold_product(setup: Setup, board: Board) -> Product | None:
    """The product that a graded board is sold as; of two alike, the more gainful."""
    length = board.length or 1000
    fitting = [
        product
        for section in sold_sections(setup, board)
        for product in setup.products_by_section[section]
        if product.grade == board.grade
        and abs(product.value(length) - board.value) <= 1e-6 * board.value
    ]
    return max(fitting, key=lambda p: setup.offer(p, length).gain, default=None)


def wood_volumes(
    setup: Setup, sawn: Iterable[tuple[Section, float]], log_volume: float
) -> Volumes:
    """Where a log's wood goes, given the mm of boards that it gives of each section.

    Boards that are lost after sawing count as chips.
    """
    boards, sawdust, kept = 0.0, 0.0, setup.line.kept_share
    for section, length in sawn:
        boards += kept * section.thickness * section.width * length / 1e9
        sawdust += setup.line.sawdust_area(section) * length / 1e9
    return Volumes(log_volume, boards, sawdust, log_volume - boards - sawdust)


def listed_volumes(setup: Setup, boards: Iterable[Board], log_volume: float) -> Volumes:
    """Where a log's wood goes by a list. For an ideal pattern, that of one metre."""
    sawn = []
    for board in boards:
        if board.grade:
            product = sold_product(setup, board)
            section = product.section if product else board.kept.section
            sawn.append((section, board.length or 1000))
    return wood_volumes(setup, sawn, log_volume)
