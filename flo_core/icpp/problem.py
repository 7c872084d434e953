"""An ideal cutting pattern problem, in whole tenths of a millimetre."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flo_core.model.library import gain_per_metre
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.checks import check_size, nearest, tenths
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER


class Item(NamedTuple):
    """A sawn section, what one board of it gains, and what it is sold as."""

    thickness: int
    width: int
    value: float
    product: Product

    @classmethod
    def of(cls, product: Product, value: float) -> "Item":
        _, thickness, width = product.section
        return cls(tenths(thickness), tenths(width), value, product)

    @property
    def least_diameter(self) -> int:
        """Of a circle that holds one board, with its corners on whole tenths."""
        # An odd size cannot be centred, so it needs the room of the next even one.
        square = sum((size + size % 2) ** 2 for size in (self.thickness, self.width))
        return math.isqrt(square - 1) + 1


class SideLimit(NamedTuple):
    """The kerf inside a side cut, and the most boards that the cut may hold."""

    kerf: int
    boards: int


def half_chords(diameter: int) -> np.ndarray:
    """For each distance from the centre up to the radius, how far the circle reaches.

    The point (x, z) is in the circle exactly if |z| <= half_chords[|x|].
    """
    distance = np.arange(diameter // 2 + 1)
    return np.sqrt(diameter**2 - 4 * distance**2).astype(np.int64) // 2


@dataclass(frozen=True)
class CircleProblem:
    """A circle, the sections that fit in it, and the kerfs and limits of each cut.

    `vertical` and `horizontal` list a side's cuts from the main block outwards.
    """

    diameter: int
    mains: tuple[Item, ...]
    sides: tuple[Item, ...]
    main_cuts: tuple[int, int]
    boards_per_block: int
    vertical: tuple[SideLimit, ...]
    horizontal: tuple[SideLimit, ...]
    compulsory_side_cuts: bool
    main_cut_kerf: int
    main_board_kerf: int
    side_board_kerf: int

    @property
    def radius(self) -> int:
        return self.diameter // 2

    @cached_property
    def chords(self) -> np.ndarray:
        return half_chords(self.diameter)

    def most_in_block(self, item: Item) -> int:
        """How many boards of a main section can be stacked in the circle."""
        room = 2 * int(self.chords[(item.width + 1) // 2]) + self.main_board_kerf
        return min(
            self.boards_per_block, room // (item.thickness + self.main_board_kerf)
        )

    @property
    def least_kerf(self) -> int:
        own = (self.main_cut_kerf, self.main_board_kerf, self.side_board_kerf)
        return min(*own, *(cut.kerf for cut in self.vertical + self.horizontal))

    def footprint(self, item: Item) -> int:
        """The area of a board with half a kerf round it, which no other overlaps."""
        return (item.thickness + self.least_kerf) * (item.width + self.least_kerf)

    @property
    def area(self) -> float:
        """Of the circle with half a kerf round it: it holds every footprint."""
        kerf = self.least_kerf
        return np.pi * self.diameter**2 / 4 + 2 * self.diameter * kerf + kerf**2

    @property
    def area_bound(self) -> float:
        """What the circle would be worth if its densest section could fill it."""
        densities = (i.value / self.footprint(i) for i in self.mains + self.sides)
        return self.area * max(densities, default=0)


def check_grade(setup: Setup, grade: str | None) -> None:
    """Require None, or a grade of the setup."""
    if grade is not None and grade not in setup.grades:
        cause = f"the setup has no grade '{grade}'"
        raise InputError(f"{cause}; the nearest is '{nearest(grade, setup.grades)}'")


def priced_items(setup: Setup, grade: str | None = None) -> list[Item]:
    """Each section as the product that gains most, of `grade` if one is given."""
    check_grade(setup, grade)
    items = []
    for section, products in setup.products_by_section.items():
        gainful = {offer.product for offer in setup.offers[section]}
        offered = [
            Item.of(product, gain_per_metre(setup, product))
            for product in products
            if product in gainful and grade in (None, product.grade)
        ]
        if offered:
            items.append(max(offered, key=lambda item: item.value))
    return items


def make_problem(setup: Setup, diameter: float, items: list[Item]) -> CircleProblem:
    """The problem of filling a circle of `diameter` mm with `items`."""
    check_size(diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
    line = setup.line
    limits = setup.icpp
    size = tenths(diameter)
    fitting = [item for item in items if item.least_diameter <= size]

    def side_limits(vertical: bool, counts: tuple[int, ...]) -> tuple[SideLimit, ...]:
        kerfs = (line.kerf_inside(vertical, depth) for depth in range(len(counts)))
        return tuple(map(SideLimit, map(tenths, kerfs), counts))

    return CircleProblem(
        diameter=size,
        mains=tuple(item for item in fitting if item.product.role == "main"),
        sides=tuple(item for item in fitting if item.product.role == "side"),
        main_cuts=limits.main_cuts,
        boards_per_block=min(limits.boards_per_block, line.boards_per_main_cut or 100),
        vertical=side_limits(True, limits.boards_per_vertical_cut),
        horizontal=side_limits(False, limits.boards_per_horizontal_cut),
        compulsory_side_cuts=limits.compulsory_side_cuts,
        main_cut_kerf=tenths(line.kerf_between_main_cuts),
        main_board_kerf=tenths(line.kerf_between_main_boards),
        side_board_kerf=tenths(line.kerf_between_side_boards),
    )
