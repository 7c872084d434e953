"""The patterns of a class where a plan has no logs to saw, and what they promise."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.icpp import solve
from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.problem import Item, make_problem
from flo_core.model.library import FixedPattern, Library, gain_per_metre
from flo_core.model.library.output import ProductOutput, summed_output
from flo_core.model.pattern import Board
from flo_core.model.plan import LogClass
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.ideal import patterns_within_line
from flo_core.studies.planning.market import (
    Market,
    Prices,
    WayToSaw,
    good_of,
    measured_candidate,
)
from flo_core.support.monitor import Monitor

_PATTERNS_PER_ROUND = 3


class IdealPatterns:
    """Patterns in the class's circle, or those that a library has simulated for it.

    An ideal board makes whichever grade is wanted, at the longest length that each log
    gives or at one that is ordered. That would always outbid real output, so a class
    with simulated patterns gets no others.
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
        self._trimmed = cache(log_class.trimmed)
        products = [product for product in setup.products if product.price]
        products += [
            replace(product, lengths=(length,))
            for product in products
            for length in sorted(market.named_lengths(good_of(product)))
            if length in product.lengths
        ]
        # What a board that is sawn for each product gives, in a mean log.
        self._board_output = {product: self._output_of(product) for product in products}

    def _output_of(self, product: Product) -> list[ProductOutput]:
        by_length = sorted(self._trimmed(product.lengths).items())
        kept = self._setup.line.kept_share
        lengths = tuple((n, kept * count * n / 1000) for n, count in by_length)
        metres = sum(own for _, own in lengths)
        value = metres * product.value(1000)
        names = (product.label, product.thickness, product.width, product.grade)
        return [ProductOutput(*names, metres, value, lengths)] if lengths else []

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

    def _candidate(self, pattern: FixedPattern, items: Sequence[Item]) -> WayToSaw:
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
        sold = FixedPattern(tuple(boards), made_by=pattern.made_by)
        return WayToSaw(sold, summed_output(outputs), "ideal")

    @cached_property
    def measured(self) -> list[WayToSaw]:
        """The library's patterns that were simulated on logs of this class."""
        entry = self._library and self._library.entry_for(self._class.diameter)
        return [
            measured_candidate(pattern, pattern.simulated, self._class, "simulated")
            for pattern in (entry.patterns if entry else ())
            if pattern.simulated and pattern.boards and self._is_allowed(pattern.boards)
        ]

    @cached_property
    def _fitting(self) -> list[FixedPattern]:
        """The library's patterns that fit the class's circle."""
        fitting = self._library.fitting(self._class.diameter) if self._library else []
        return [p for p in fitting if not p.for_logs and self._is_allowed(p.boards)]

    def from_library(self, prices: Prices) -> list[WayToSaw]:
        """The library's patterns, each ideal board sold as pays best at `prices`."""
        if self.measured or not self._fitting:
            return self.measured
        items = self._items(prices)
        return [self._candidate(pattern, items) for pattern in self._fitting]

    def generate(
        self, prices: Prices, floor: float, should_stop: Callable[[], bool]
    ) -> tuple[list[WayToSaw], float]:
        """New patterns that earn more than `floor` a log, and the most that any can."""
        if self.measured:
            return [], floor
        setup, diameter = self._solved_setup, self._class.diameter
        items = self._items(prices)
        chipped = prices.of_log(self._class, ())
        problem = make_problem(setup, diameter, items)
        search = ExactSearch(problem, _PATTERNS_PER_ROUND, max(0, floor - chipped))
        search.run(should_stop)
        found = [
            FixedPattern(solve.checked_boards(setup, problem, layout), made_by="exact")
            for layout in search.layouts()
        ]
        allowed = [pattern for pattern in found if self._is_allowed(pattern.boards)]
        if found and found[0] not in allowed:
            prepare_kernels(Monitor())
            least = 1e-4 * max(item.value for item in items)
            worthy = [item._replace(value=max(item.value, least)) for item in items]
            allowed += patterns_within_line(setup, diameter, worthy)
        return [self._candidate(p, items) for p in allowed], chipped + search.bound

    def can_give(self, prices: Prices, new_patterns: bool) -> bool:
        """Whether a new pattern, or else the library's, gives a priced good."""
        outputs = [candidate.output for candidate in self.from_library(prices)]
        if any(prices.of_log(self._class, output) > 0 for output in outputs):
            return True
        problem = make_problem(self._setup, self._class.diameter, self._items(prices))
        has_worth = any(item.value > 0 for item in problem.mains + problem.sides)
        return new_patterns and not self.measured and bool(problem.mains) and has_worth
