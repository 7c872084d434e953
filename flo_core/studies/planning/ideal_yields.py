"""What a class gives with ideal patterns, where a plan has no logs to try them in."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

from flo_core.grading.ideal_checker import broken_limits
from flo_core.icpp import solve
from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.problem import Item, make_problem
from flo_core.model.library import IdealPattern, Library, gain_per_metre
from flo_core.model.library.output import ProductOutput, summed_output
from flo_core.model.pattern import Board
from flo_core.model.plan import LogClass
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.ideal import patterns_within_line
from flo_core.studies.planning.market import (
    Candidate,
    Market,
    Prices,
    good_of,
    measured_candidate,
)
from flo_core.support.monitor import Monitor

_PATTERNS_PER_ROUND = 3


class _Correction(NamedTuple):
    """The shares of ideal volume that simulation gave: in each grade, and in any."""

    by_grade: dict[str, float]
    overall: float

    def shares(self, products: Sequence[Product]) -> dict[Product, float]:
        """How a board is split among the products of its section."""
        cheapest_first = sorted(products, key=lambda product: product.price)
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


def _sizes(boards: Sequence[Board]) -> list[tuple[str, float, float]]:
    """A pattern's boards, whichever way it is mirrored."""
    return sorted(board.section for board in boards)


class IdealYields:
    """`Yields` of patterns in the class's circle.

    Without simulation, a board makes whichever grade is wanted, at the longest length
    that each log gives or at one that is ordered. With it, a board is split among the
    grades as was simulated.
    """

    def __init__(
        self,
        market: Market,
        log_class: LogClass,
        library: Library | None,
        within_line: bool,
    ) -> None:
        self._setup = setup = market.setup
        self._class = log_class
        self._library = library
        self._within_line = within_line
        self._correction = _correction(setup, library, log_class.diameter)
        self._trimmed = cache(log_class.trimmed)
        self.basis = "ideal" if self._correction is None else "corrected"
        products = [product for product in setup.products if product.price]
        products += [
            replace(product, lengths=(length,))
            for product in products
            for length in sorted(market.named_lengths(good_of(product)))
            if length in product.lengths
        ]
        # What a board that is sawn for each product gives, in a mean log.
        self._board_output = {product: self._output_of(product) for product in products}

    def _row(self, product: Product, by_length: dict[float, float]) -> ProductOutput:
        """The output of so many boards of each length."""
        lengths = tuple((n, count * n / 1000) for n, count in sorted(by_length.items()))
        metres = sum(own for _, own in lengths)
        value = metres * self._setup.offer(product, 1000).value
        size = (product.thickness, product.width)
        return ProductOutput(
            product.label, *size, product.grade, metres, value, lengths
        )

    def _output_of(self, product: Product) -> list[ProductOutput]:
        if self._correction is None:
            by_length = self._trimmed(product.lengths)
            return [self._row(product, by_length)] if by_length else []
        siblings = self._setup.products_by_section[product.section]
        sold = [p for p in siblings if p.price and self._trimmed(p.lengths)]
        rows = []
        for sibling, share in self._correction.shares(sold).items():
            longest = self._row(sibling, self._trimmed(sibling.lengths))
            # The shares were measured against the logs' whole length.
            scale = share * self._class.mean_length / 1000 / longest.metres
            is_cut_shorter = product not in siblings
            lengths = tuple(n for n in product.lengths if n in sibling.lengths)
            if is_cut_shorter and self._trimmed(lengths):
                longest = self._row(sibling, self._trimmed(lengths))
            rows.append(longest.times(scale))
        return [row for row in rows if row.metres]

    def _items(self, prices: Prices) -> list[Item]:
        """Each section as the product that earns most at `prices`."""
        chipped = prices.of_log(self._class, ())
        best: dict[tuple[str, float, float], tuple[float, float, Product]] = {}
        for product, output in self._board_output.items():
            worth = prices.of_log(self._class, output) - chipped
            rank = (worth, gain_per_metre(self._setup, product))
            if product.section not in best or rank > best[product.section][:2]:
                best[product.section] = (*rank, product)
        items = []
        for section in sorted(best):
            worth, _, product = best[section]
            # A worthless main board is kept: side boards need a block to lie round.
            is_needed = (
                product.role == "main" or self._solved_setup.icpp.compulsory_side_cuts
            )
            if is_needed or worth > 0:
                items.append(Item.of(product, max(worth, 0)))
        return items

    @cached_property
    def _solved_setup(self) -> Setup:
        return solve.within_line(self._setup) if self._within_line else self._setup

    def _is_allowed(self, boards: Sequence[Board]) -> bool:
        return not (self._within_line and broken_limits(self._setup, boards))

    def _candidate(self, pattern: IdealPattern, items: Sequence[Item]) -> Candidate:
        """A pattern whose boards are sold as `items`, or else as their best product."""
        by_price = sorted(self._board_output, key=lambda p: (p.price, len(p.lengths)))
        products = {
            p.section: p for p in (*by_price, *(item.product for item in items))
        }
        boards, outputs = [], []
        for board in pattern.boards:
            product = products.get(board.section)
            boards.append(board.as_ideal(product) if product else board)
            outputs += self._board_output[product] if product else []
        sold = IdealPattern(tuple(boards), made_by=pattern.made_by)
        return Candidate(sold, summed_output(outputs), self.basis)

    @cached_property
    def _measured(self) -> list[Candidate]:
        """The library's patterns that were simulated on logs of this class."""
        entry = self._library and self._library.entry_for(self._class.diameter)
        return [
            measured_candidate(pattern, pattern.simulated, self._class)
            for pattern in (entry.patterns if entry else ())
            if pattern.simulated and pattern.boards and self._is_allowed(pattern.boards)
        ]

    @cached_property
    def _unmeasured(self) -> list[IdealPattern]:
        """The library's other patterns that fit the class's circle."""
        fitting = self._library.fitting(self._class.diameter) if self._library else []
        measured = {candidate.pattern.boards for candidate in self._measured}
        return [
            pattern
            for pattern in fitting
            if not pattern.for_logs
            and pattern.boards not in measured
            and self._is_allowed(pattern.boards)
        ]

    def from_library(self, prices: Prices) -> list[Candidate]:
        items = self._items(prices) if self._unmeasured else []
        return self._measured + [self._candidate(p, items) for p in self._unmeasured]

    def generate(
        self, prices: Prices, floor: float, should_stop: Callable[[], bool]
    ) -> tuple[list[Candidate], float]:
        setup, diameter = self._solved_setup, self._class.diameter
        items = self._items(prices)
        chipped = prices.of_log(self._class, ())
        problem = make_problem(setup, diameter, items)
        search = ExactSearch(problem, _PATTERNS_PER_ROUND, max(0, floor - chipped))
        search.run(should_stop)
        found = [
            IdealPattern(solve.checked_boards(setup, problem, layout), made_by="exact")
            for layout in search.layouts()
        ]
        allowed = [pattern for pattern in found if self._is_allowed(pattern.boards)]
        if found and found[0] not in allowed:
            prepare_kernels(Monitor())
            least = 1e-4 * max(item.value for item in items)
            worthy = [item._replace(value=max(item.value, least)) for item in items]
            allowed += patterns_within_line(setup, diameter, worthy)
        # A pattern that was simulated gives what was measured, not an estimate.
        measured = [_sizes(candidate.pattern.boards) for candidate in self._measured]
        new = [pattern for pattern in allowed if _sizes(pattern.boards) not in measured]
        return [self._candidate(p, items) for p in new], chipped + search.bound

    def can_give(self, prices: Prices, new_patterns: bool) -> bool:
        outputs = [candidate.output for candidate in self.from_library(prices)]
        if any(prices.of_log(self._class, output) > 0 for output in outputs):
            return True
        problem = make_problem(self._setup, self._class.diameter, self._items(prices))
        has_worth = any(item.value > 0 for item in problem.mains + problem.sides)
        return new_patterns and bool(problem.mains) and has_worth
