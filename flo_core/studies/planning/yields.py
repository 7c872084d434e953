"""What a mean log of a class gives with a pattern, and which pattern gives most."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.layout import Layout, layout_of
from flo_core.icpp.problem import Item, Problem, make_problem
from flo_core.model.library import IdealPattern, Library, ProductOutput
from flo_core.model.pattern import CUTS
from flo_core.model.plan import LogClass
from flo_core.model.product import Product
from flo_core.model.setup import Setup

_PATTERNS_PER_ROUND = 3


class Good(NamedTuple):
    """Boards that are alike to a buyer: one nominal size, grade and price per m³."""

    thickness: float
    width: float
    grade: str
    price: float


def good_of(of: Product | ProductOutput) -> Good:
    price = of.price if isinstance(of, Product) else of.value / (of.volume or 1)
    return Good(of.thickness, of.width, of.grade, float(f"{price:.9g}"))


def list_goods(setup: Setup, library: Library | None) -> list[Good]:
    """Every good that a plan may produce."""
    goods = {good_of(product) for product in setup.products if product.price}
    for entry in library.entries if library else ():
        for real in filter(None, (pattern.simulated for pattern in entry.patterns)):
            goods.update(map(good_of, real.products))
    return sorted(goods)


class Candidate(NamedTuple):
    """A way to saw a class: a layout or a simulated pattern, and one log's output."""

    pattern: Layout | IdealPattern
    output: tuple[ProductOutput, ...]
    basis: str


def _summed(outputs: Iterable[ProductOutput]) -> tuple[ProductOutput, ...]:
    sums: dict[tuple[Good, str], ProductOutput] = {}
    for output in outputs:
        key = (good_of(output), output.product)
        if before := sums.get(key):
            metres = before.metres + output.metres
            value = before.value + output.value
            output = replace(output, metres=metres, value=value)
        sums[key] = output
    return tuple(sums[key] for key in sorted(sums))


class _Correction(NamedTuple):
    """The shares of ideal volume that simulation gave: in each grade, and in any."""

    by_grade: dict[str, float]
    overall: float

    def shares(self, products: Sequence[Product]) -> dict[Product, float]:
        """How a board is split among the products of its section."""
        cheapest_first = sorted(products, key=lambda product: product.value(1))
        best = {product.grade: product for product in cheapest_first}
        shares = {p: self.by_grade[g] for g, p in best.items() if g in self.by_grade}
        if not shares:  # None of its grades was ever tried, so count on the worst.
            return dict.fromkeys(cheapest_first[:1], self.overall)
        return {p: s / max(1, sum(shares.values())) for p, s in shares.items()}


def _correction(
    setup: Setup, library: Library | None, diameter: float
) -> _Correction | None:
    """Each grade's share, at the nearest diameter where boards could have made it."""
    by_grade: dict[str, float] = {}
    overall = None
    entries = library.entries if library else ()
    for entry in sorted(entries, key=lambda entry: abs(entry.diameter - diameter)):
        tried, made = defaultdict[str, float](float), defaultdict[str, float](float)
        for pattern in entry.patterns:
            if pattern.simulated and pattern.volume:
                if overall is None:
                    overall = pattern.simulated.volume / pattern.volume
                for board in pattern.boards:
                    products = setup.products_by_section[board.section]
                    for grade in {product.grade for product in products}:
                        tried[grade] += board.volume
                for output in pattern.simulated.products:
                    made[output.grade] += output.volume
        by_grade = {grade: made[grade] / tried[grade] for grade in tried} | by_grade
    return None if overall is None else _Correction(by_grade, overall)


class ClassYields:
    """The patterns that a class of logs can be sawn with, and their output.

    Without simulation, a board makes whichever grade is wanted, at the longest length
    that each log gives. With it, a board is split among the grades as was simulated.
    """

    def __init__(
        self, setup: Setup, log_class: LogClass, library: Library | None
    ) -> None:
        self._setup = setup
        self._class = log_class
        self._library = library
        self._correction = _correction(setup, library, log_class.diameter)
        self._trimmed = cache(log_class.mean_trimmed)
        self.basis = "ideal" if self._correction is None else "corrected"
        self._board_output = {p: self._output_of(p) for p in setup.products if p.price}
        self._listed = [Item.of(product) for product in self._board_output]

    def _output_of(self, product: Product) -> list[ProductOutput]:
        """What a board that is sawn for a product gives, in a mean log."""
        metres = {product: self._trimmed(product.lengths) / 1000}
        if self._correction is not None:
            siblings = self._setup.products_by_section[product.section]
            sold = [p for p in siblings if p.price and self._trimmed(p.lengths)]
            shares = self._correction.shares(sold)
            length = self._class.mean_length
            metres = {p: share * length / 1000 for p, share in shares.items()}
        return [
            ProductOutput(
                p.label, p.thickness, p.width, p.grade, own, p.value(own * 1000)
            )
            for p, own in metres.items()
            if own
        ]

    def items(self, prices: Mapping[Good, float]) -> list[Item]:
        """Each section as the product that earns most at `prices` per m³."""

        def worth(product: Product) -> float:
            return sum(
                o.volume * prices[good_of(o)] for o in self._board_output[product]
            )

        items = []
        for products in self._setup.products_by_section.values():
            priced = [product for product in products if product.price]
            if not priced:
                continue
            best = max(priced, key=lambda p: (worth(p), p.value(1)))
            # A worthless main board is kept: side boards need a block to lie round.
            is_needed = best.role == "main" or self._setup.icpp.compulsory_side_cuts
            if is_needed or worth(best) > 0:
                items.append(Item.of(best, worth(best)))
        return items

    def problem(self, items: list[Item]) -> Problem:
        return make_problem(self._setup, self._class.diameter, items)

    def _candidate(self, layout: Layout) -> Candidate:
        boards = (item for cut in CUTS for row in getattr(layout, cut) for item in row)
        outputs = (o for item in boards for o in self._board_output[item.product])
        return Candidate(layout, _summed(outputs), self.basis)

    def _simulated(self) -> list[IdealPattern]:
        """The library's patterns that were simulated on logs of this class."""
        entry = self._library and self._library.entry_for(self._class.diameter)
        return [p for p in entry.patterns if p.simulated and p.boards] if entry else []

    def from_library(self, prices: Mapping[Good, float]) -> list[Candidate]:
        """The library's patterns that fit, each board sold as pays best at `prices`."""
        if self._library is None:
            return []
        metres = self._class.mean_length / 1000
        simulated = self._simulated()
        candidates = [
            Candidate(
                pattern,
                tuple(
                    replace(o, metres=o.metres * metres, value=o.value * metres)
                    for o in pattern.simulated.products
                ),
                "simulated",
            )
            for pattern in simulated
            if pattern.simulated
        ]
        items = self._listed + self.items(prices)
        for pattern in self._library.fitting(self._class.diameter):
            if all(pattern.boards != other.boards for other in simulated):
                candidates.append(self._candidate(layout_of(pattern.boards, items)))
        return candidates

    def generate(
        self,
        prices: Mapping[Good, float],
        floor: float,
        should_stop: Callable[[], bool],
    ) -> tuple[list[Candidate], float]:
        """New patterns that earn more than `floor` a log, and the most that any can."""
        search = ExactSearch(
            self.problem(self.items(prices)), _PATTERNS_PER_ROUND, floor
        )
        search.run(should_stop)
        # A pattern that was simulated gives what was measured, not an estimate.
        measured = [
            _sizes(layout_of(p.boards, self._listed)) for p in self._simulated()
        ]
        layouts = (
            layout for layout in search.layouts() if _sizes(layout) not in measured
        )
        return [self._candidate(layout) for layout in layouts], search.bound

    def can_give(self, goods: Sequence[Good], new_patterns: bool) -> bool:
        """Whether any of these can come from a new pattern, or else the library's."""
        if not new_patterns:
            offered = self.from_library(defaultdict(float, dict.fromkeys(goods, 1.0)))
            return any(good_of(o) in goods for own in offered for o in own.output)
        problem = self.problem(self._listed)
        return bool(problem.mains) and any(
            good_of(output) in goods
            for item in problem.mains + problem.sides
            for output in self._board_output[item.product]
        )


def _sizes(layout: Layout) -> list[tuple[bool, int, int]]:
    """A layout's boards, whichever way it is mirrored."""
    rows = ((cut == "main", row) for cut in CUTS for row in getattr(layout, cut))
    return sorted((is_main, i.thickness, i.width) for is_main, row in rows for i in row)
