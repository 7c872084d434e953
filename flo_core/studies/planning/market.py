"""What a plan can sell: goods, the orders for them, and chips and sawdust."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from flo_core.model.library import FixedPattern, Library
from flo_core.model.library.output import ProductOutput, SimulatedOutput, by_products
from flo_core.model.plan import LogClass, Order
from flo_core.model.product import Offer, Product
from flo_core.model.setup import Setup
from flo_core.studies.libraries.verdict import Verdict

# In shares of the market's top price, for each m³: what delivering is worth to a plan,
# which must outweigh any price or cost, and the most that the line is told of that.
DELIVERY_BONUS, MOST_PREMIUM = 100, 10
# Of boards that are worth the same to a plan, the line should make the better one.
_TIE_SHARE = 1e-3
_LEAST_PREMIUM = 0.01  # A smaller one is not worth a change of prices.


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


class WayToSaw(NamedTuple):
    """A way to saw a class, and one log's output. The rest is as in `Sawing`.

    `verdict` holds the logs that gave the output, where the plan sawed them itself,
    and `by_good` the m³ of each good in each of them.
    """

    pattern: FixedPattern
    output: tuple[ProductOutput, ...]
    basis: str
    judged: int = 0
    relative_error: float | None = None
    rips: float = 0
    verdict: Verdict | None = None
    by_good: Mapping[Good, np.ndarray] = MappingProxyType({})


Candidates = Sequence[Sequence[WayToSaw]]  # by class
Counts = Sequence[Sequence[float]]  # of logs, by class and candidate


def measured_candidate(
    pattern: FixedPattern, real: SimulatedOutput, log_class: LogClass, basis: str
) -> WayToSaw:
    """A pattern with the judge's output per metre, in a log of the class's length."""
    metres = log_class.mean_length / 1000
    rows = []
    for row in real.products:
        # Boards longer than the class's logs stand for others, of no known length.
        possible = tuple(pair for pair in row.lengths if pair[0] <= log_class.longest)
        rows.append(replace(row, lengths=possible).times(metres))
    error = None
    if real.value_stderr is not None and real.value:
        error = real.value_stderr / real.value
    return WayToSaw(pattern, tuple(rows), basis, real.logs, error)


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

    def good_of_offer(self, offer: Offer) -> Good:
        return self.good_at(good_of(offer.product), offer.length)

    def top_price(self, classes: Sequence[LogClass]) -> float:
        """The most that a m³ of any board earns, or of any log costs."""
        return max(
            *(good.price for good in self.goods),
            *(order.price or 0 for order in self.orders),
            *(log_class.cost / log_class.volume for log_class in classes),
        )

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

    def residue(
        self, log_class: LogClass, output: Sequence[ProductOutput], rips: float = 0
    ) -> float:
        """What a log's chips and sawdust earn, less the cost of its boards and rips."""
        if (money := self.setup.money) is None:
            return 0.0
        sawn, sawdust, boards = by_products(self.setup, output)
        chips = log_class.volume - sawn - sawdust
        costs = money.board_cost * boards + money.rip_cost * rips
        return money.chips * chips + money.sawdust * sawdust - costs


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

    def gain_of(self, offer: Offer) -> float:
        """What one board gains at these prices."""
        price = self.by_good[self.market.good_of_offer(offer)]
        setup = self.market.setup
        sold = offer.value * (setup.line.kept_share if setup.money else 1)
        return offer.gain + sold * (price / offer.product.price - 1)

    def products(self) -> tuple[Product, ...]:
        """The setup's products at these prices, with a row for each price by length."""
        market, rows = self.market, []
        for product in market.setup.products:
            lengths: dict[float, list[float]] = defaultdict(list)
            for length in product.lengths:
                good = market.good_at(good_of(product), length)
                lengths[self.by_good.get(good, good.price)].append(length)
            for price, own in lengths.items():
                listed = product.price if price == _rounded(product.price) else price
                rows.append(replace(product, lengths=tuple(own), price=listed))
        return tuple(rows)


def line_prices(market: Market, worths: Mapping[Good, float]) -> Prices:
    """Prices for the edger and trimmer, from what some goods are worth to orders.

    No good is priced below its worth as surplus, and the rest are priced at that.
    """
    by_good = {}
    for good in market.goods:
        least = _rounded(max(market.surplus_share, _TIE_SHARE) * good.price)
        worth = worths.get(good, 0)
        if worth > (1 + _LEAST_PREMIUM) * least:
            by_good[good] = float(f"{worth + _TIE_SHARE * good.price:.5g}")
        else:
            by_good[good] = least
    return Prices(market, by_good, counts_money=True)


def order_prices(market: Market, order: Order) -> Prices:
    """Prices at which only what an order accepts counts."""
    wanted = market.goods_for(order)
    by_good = {good: float(good in wanted) for good in market.goods}
    return Prices(market, by_good, counts_money=False)
