"""What a plan can sell: goods, the orders for them, and chips and sawdust."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from flo_core.model.library import IdealPattern, Library
from flo_core.model.library.output import ProductOutput, SimulatedOutput, by_products
from flo_core.model.plan import LogClass, Order
from flo_core.model.product import Offer, Product
from flo_core.model.setup import Setup


class Good(NamedTuple):
    """Boards that are alike to a buyer: one nominal size, grade and price per m³.

    A length that an order names makes a good of its own. All others have length 0.
    """

    thickness: float
    width: float
    grade: str
    price: float
    length: float = 0


def _rounded(price: float) -> float:
    """So that a price worked out from an output equals its product's."""
    return float(f"{price:.9g}")


def good_of(product: Product) -> Good:
    return Good(
        product.thickness, product.width, product.grade, _rounded(product.price)
    )


def _good_in(output: ProductOutput) -> Good:
    price = _rounded(output.value / (output.volume or 1))
    return Good(output.thickness, output.width, output.grade, price)


class Candidate(NamedTuple):
    """A way to saw a class, and one log's output. The rest is as in `Sawing`."""

    pattern: IdealPattern
    output: tuple[ProductOutput, ...]
    basis: str
    judged: int = 0
    relative_error: float | None = None


def measured_candidate(
    pattern: IdealPattern, real: SimulatedOutput, log_class: LogClass
) -> Candidate:
    """A library's pattern with its real output, scaled to a class's mean length."""
    rows = []
    for row in real.products:
        # Boards longer than the class's logs stand for others, of no known length.
        possible = tuple(pair for pair in row.lengths if pair[0] <= log_class.longest)
        rows.append(replace(row, lengths=possible).times(log_class.mean_length / 1000))
    error = None
    if real.value_stderr is not None and real.value:
        error = real.value_stderr / real.value
    return Candidate(pattern, tuple(rows), "simulated", real.logs, error)


class Market:
    """The goods that can be made, and what the orders and the surplus pay for them."""

    def __init__(
        self,
        setup: Setup,
        library: Library | None,
        orders: Sequence[Order],
        surplus_share: float,
    ) -> None:
        self.setup = setup
        self.orders = orders
        self.surplus_share = surplus_share
        self._named_lengths: dict[tuple[float, float], set[float]] = defaultdict(set)
        for order in orders:
            if order.length is not None:
                self._named_lengths[order.thickness, order.width].add(order.length)
        goods = {good_of(product) for product in setup.products if product.price}
        for entry in library.entries if library else ():
            for pattern in entry.patterns:
                if pattern.simulated is not None:
                    goods.update(map(_good_in, pattern.simulated.products))
        self.goods = sorted(
            good._replace(length=length)
            for good in goods
            for length in (0, *self.named_lengths(good))
        )

    def named_lengths(self, good: Good) -> set[float]:
        """The lengths that orders name for its size."""
        return self._named_lengths.get((good.thickness, good.width), set())

    def good_at(self, good: Good, length: float) -> Good:
        """The good that boards of this length count as."""
        return good._replace(length=length if length in self.named_lengths(good) else 0)

    def goods_for(self, order: Order) -> list[Good]:
        """The goods that an order accepts."""
        return [
            good
            for good in self.goods
            if (good.thickness, good.width) == (order.thickness, order.width)
            and order.grade.casefold() in ("", good.grade.casefold())
            and order.length in (None, good.length)
        ]

    def price(self, order: Order, good: Good) -> float:
        return good.price if order.price is None else order.price

    def volumes(self, output: Sequence[ProductOutput]) -> dict[Good, float]:
        """An output in m³ of each good."""
        volumes: dict[Good, float] = defaultdict(float)
        for row in output:
            good, rest = _good_in(row), row.volume
            for length, metres in row.lengths:
                if length in self.named_lengths(good):
                    volume = row.volume * metres / row.metres
                    volumes[self.good_at(good, length)] += volume
                    rest -= volume
            if rest > 1e-9 * row.volume:
                volumes[good] += rest
        return volumes

    def residue(self, log_class: LogClass, output: Sequence[ProductOutput]) -> float:
        """What a log's chips and sawdust earn, less its boards' cost."""
        if (money := self.setup.money) is None:
            return 0.0
        sawn, sawdust, boards = by_products(self.setup, output)
        chips = log_class.volume - sawn - sawdust
        return money.chips * chips + money.sawdust * sawdust - money.board_cost * boards


class Prices(NamedTuple):
    """What a m³ of each good is worth to a plan.

    While a plan only seeks to deliver, chips, sawdust and costs count for nothing.
    """

    market: Market
    by_good: Mapping[Good, float]
    counts_money: bool

    def of_log(self, log_class: LogClass, output: Sequence[ProductOutput]) -> float:
        """What a log earns with this output, before its own cost."""
        volumes = self.market.volumes(output)
        earned = sum(volume * self.by_good[good] for good, volume in volumes.items())
        if self.counts_money:
            earned += self.market.residue(log_class, output)
        return earned

    def of_offer(self, offer: Offer) -> float:
        """What one board adds to that."""
        product = offer.product
        good = self.market.good_at(good_of(product), offer.length)
        volume = product.thickness * product.width * offer.length * 1e-9
        displaced = offer.value - offer.gain if self.counts_money else 0
        return volume * self.by_good[good] - displaced


class Yields(Protocol):
    """The patterns that one class can be sawn with, and their output."""

    def from_library(self, prices: Prices) -> list[Candidate]:
        """The library's patterns, each board sold as pays best at `prices`."""
        ...

    def generate(
        self, prices: Prices, floor: float, should_stop: Callable[[], bool]
    ) -> tuple[list[Candidate], float]:
        """New patterns that earn more than `floor` a log, and the most that any can."""
        ...

    def can_give(self, prices: Prices, new_patterns: bool) -> bool:
        """Whether a new pattern, or else the library's, gives a priced good."""
        ...
