"""A tally in a setup's terms, and the checks that it can be of these logs at all."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flo_core.model.library import FixedPattern
from flo_core.model.library.tally import TallyRow
from flo_core.model.pattern import Board
from flo_core.model.product import Product, Section
from flo_core.model.setup import Setup
from flo_core.studies.calibration.data import RowKind
from flo_core.support.checks import nearest
from flo_core.support.errors import InputError

_SLACK = 1e-6  # mm
Size = tuple[float, float]


class Assortment(NamedTuple):
    """What a tally tells apart: the size that is paid for, and the grade."""

    thickness: float
    width: float
    grade: str

    @classmethod
    def of(cls, product: Product) -> "Assortment":
        return cls(product.thickness, product.width, product.grade)


class TallySum(NamedTuple):
    """A figure to compare: `weights` has what a m³ of each assortment adds to it."""

    kind: RowKind
    weights: np.ndarray
    thickness: float = 0
    width: float = 0
    grade: str = ""


def assortments(setup: Setup) -> dict[Assortment, int]:
    """Each one's place in an array of volumes."""
    distinct = sorted({Assortment.of(product) for product in setup.products})
    return {own: place for place, own in enumerate(distinct)}


def sums_of(setup: Setup, present: np.ndarray) -> list[TallySum]:
    """The volume, the value, and each size and grade that some `present` one has.

    Both sides are valued alike, at the mean of an assortment's prices.
    """
    prices = defaultdict(list)
    for product in setup.products:
        prices[Assortment.of(product)].append(product.price)
    every = list(assortments(setup))
    seen = [own for own, is_present in zip(every, present, strict=True) if is_present]
    sums = [
        TallySum("volume", np.ones(len(every))),
        TallySum("value", np.array([np.mean(prices[own]) for own in every])),
    ]
    for size in sorted({own[:2] for own in seen}):
        sums.append(
            TallySum("size", np.array([own[:2] == size for own in every], float), *size)
        )
    for grade in setup.grades:
        if any(own.grade == grade for own in seen):
            weights = np.array([own.grade == grade for own in every], float)
            sums.append(TallySum("grade", weights, grade=grade))
    return sums


def _may_become(setup: Setup, board: Board, section: Section) -> bool:
    own, line = board.section, setup.line
    if section.thickness != own.thickness:
        return False
    if board.cut == "main" and line.re_edging:
        return section.width <= own.width + _SLACK
    if board.cut != "main" and line.edger:
        return section.role == "side"
    return section == own


def possible_sizes(setup: Setup, patterns: Sequence[FixedPattern]) -> set[Size]:
    """All that the patterns can give, with the line's edger and rips."""
    boards = {board for pattern in patterns for board in pattern.boards}
    has_any_sides = any(pattern.side_boards == "per-log" for pattern in patterns)
    return {
        (product.thickness, product.width)
        for section, products in setup.products_by_section.items()
        if (has_any_sides and section.role == "side")
        or any(_may_become(setup, board, section) for board in boards)
        for product in products
    }


def _assortment(setup: Setup, row: TallyRow) -> Assortment:
    units, size = setup.display, (row.thickness, row.width)
    grades = {p.grade for p in setup.products if (p.thickness, p.width) == size}
    if not grades:
        near = min(
            setup.products,
            key=lambda p: abs(p.thickness - row.thickness) + abs(p.width - row.width),
        )
        cause = f"the setup has no product of {units.section(*size)}; the nearest is"
        cause += f" {units.section(near.thickness, near.width)}"
        raise InputError(f"{cause}. A tally has the sizes that are paid for")
    alike = (own for own in sorted(grades) if own.casefold() == row.grade.casefold())
    grade = row.grade if row.grade in grades else next(alike, None)
    if grade is None:
        cause = f"the setup has no {units.section(*size)} of grade '{row.grade}'"
        raise InputError(
            f"{cause}; the nearest is '{nearest(row.grade, sorted(grades))}'"
        )
    return Assortment(*size, grade)


def tally_volumes(setup: Setup, tally: Sequence[TallyRow]) -> np.ndarray:
    """The m³ of each of `assortments`. Rows of the same one are added."""
    places = assortments(setup)
    volumes = np.zeros(len(places))
    for row in tally:
        if not isinstance(row, TallyRow):
            raise InputError("must be rows of TallyRow, as read_tally gives them")
        if row.volume:
            volumes[places[_assortment(setup, row)]] += row.volume
    if not volumes.any():
        raise InputError("holds no boards")
    return volumes


def check_tally(
    setup: Setup,
    volumes: np.ndarray,
    patterns: Sequence[FixedPattern],
    log_volume: float,
) -> None:
    """Raise `InputError` if no setting could make these logs give this tally."""
    units = setup.display
    counted = {own: volumes[n] for own, n in assortments(setup).items() if volumes[n]}
    possible = possible_sizes(setup, patterns)
    if strange := sorted({own[:2] for own in counted} - possible):
        sizes = ", ".join(units.section(*size) for size in strange)
        cause = f"the patterns of these logs' classes cannot give {sizes}"
        hint = "Check that they are the patterns that were sawn"
        if not (setup.line.edger and setup.line.re_edging):
            hint += ", and whether the line has an edger or re-edging"
        raise InputError(f"{cause}. {hint}")
    sawn_shares: dict[Assortment, float] = {}
    for product in setup.products:
        own, section = Assortment.of(product), product.section
        share = section.thickness * section.width / (own.thickness * own.width)
        sawn_shares[own] = min(share, sawn_shares.get(own, share))
    sawn = sum(volume * sawn_shares[own] for own, volume in counted.items())
    if sawn > log_volume:
        wood = units.solid_volume
        cause = (
            f"its boards take {wood.text(sawn, 2)} of wood as sawn, but the logs hold"
        )
        cause += f" only {wood.text(log_volume, 2)}"
        raise InputError(f"{cause}. Check its unit, and that all logs are given")
