"""A log yard, orders, and the plan that meets them (thesis 7.3).

Lengths are in mm and volumes in m³.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flo_core.model.library import PER_LOG_NOTE, FixedPattern, Library
from flo_core.model.library.output import ProductOutput, by_products
from flo_core.model.plan.yard import (
    MAX_LOGS,
    LogClass,
    YardLogs,
    sort_into_classes,
    yard_classes,
    yard_digest,
)
from flo_core.model.product import Product
from flo_core.model.result import Result, Run
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.support.checks import (
    check_count,
    check_items,
    check_number,
    check_size,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH
from flo_core.support.units import METRIC, Units

__all__ = [
    "ClassUse",
    "Delivery",
    "LogClass",
    "Order",
    "Plan",
    "PlanTotals",
    "Sawing",
    "Surplus",
    "YardLogs",
    "sort_into_classes",
    "yard_classes",
]

DOUBTFUL_RISK = 0.15  # An order that is this likely to fall short says so.


def _check_figures(record: object, *keys: str) -> None:
    for key in keys:
        check_number(getattr(record, key), key)


@dataclass(frozen=True)
class Order:
    """A volume wanted of one nominal size.

    Without a `grade` or a `length`, any will do. Without a `price` per m³, the setup's
    is paid.
    """

    thickness: float
    width: float
    volume: float
    grade: str = ""
    price: float | None = None
    name: str = ""
    length: float | None = None

    def __post_init__(self) -> None:
        for key in ("thickness", "width"):
            check_size(getattr(self, key), key, 1, MAX_LOG_DIAMETER)
        check_number(self.volume, "volume", 0, 1e9)
        if self.price is not None:
            check_number(self.price, "price", 0, 1e12)
        check_text(self.grade, "grade")
        check_text(self.name, "name")
        if self.length is not None:
            check_size(self.length, "length", 0, MAX_LOG_LENGTH)
            if self.length < 100:
                cause = f"{self.length:g} mm is too short for a board; for another"
                raise InputError(f"{cause} unit, put (m) in the heading", "length")

    @property
    def label(self) -> str:
        return self.text(METRIC)

    def text(self, units: Units) -> str:
        """``North: 45 × 100 Frame 1, 4200 mm``."""
        size = f"{units.section(self.thickness, self.width)} {self.grade}".strip()
        if self.length is not None:
            size += f", {units.length.text(self.length)}"
        return f"{self.name}: {size}" if self.name else size


@dataclass(frozen=True)
class Sawing:
    """How many logs of a class to saw with a pattern.

    Attributes
    ----------
    output
        Of one mean log, valued at the setup's prices.
    basis
        Where that comes from: given ``logs`` that chose nothing; such logs of which
        some are ``generated``; the ``trial`` logs that chose a cancelled plan; a
        library's ``simulated`` output; or an ``ideal`` circle. Older files also have
        ``corrected``.
    judged, relative_error
        How many logs that is, and the standard error of the value as a share of it.
    rips
        The main boards that are ripped, in a mean log.
    """

    diameter: float
    logs: int
    pattern: FixedPattern
    output: tuple[ProductOutput, ...]
    basis: str = "ideal"
    judged: int = 0
    relative_error: float | None = None
    rips: float = 0

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        check_count(self.logs, "logs", 0, MAX_LOGS)
        check_text(self.basis, "basis")
        check_count(self.judged, "judged", 0, 10**9)
        check_number(self.rips, "rips", 0)
        if self.relative_error is not None:
            check_number(self.relative_error, "relative_error", 0)

    @property
    def volume(self) -> float:
        """Of the boards from all its logs."""
        return self.logs * sum(product.volume for product in self.output)


@dataclass(frozen=True)
class ClassUse:
    """What a plan takes of a class, and what one more such log would add.

    `marginal_worth` is in profit, after the log's cost. `marginal_delivery` is in m³
    towards orders that fall short.
    """

    log_class: LogClass
    sawn: int
    marginal_worth: float
    marginal_delivery: float

    def __post_init__(self) -> None:
        check_count(self.sawn, "sawn", 0, self.log_class.logs)
        _check_figures(self, "marginal_worth", "marginal_delivery")


@dataclass(frozen=True)
class Delivery:
    """What an order gets and earns, and if that falls short or may do so, why.

    Attributes
    ----------
    volume_stderr
        From the few logs that judged the plan, and from the luck of the yard's own.
        None where no logs were sawn.
    spare
        What the plan makes beyond all orders, of boards that this one accepts.
    risk
        The chance that the order falls short, where it has a standard error.
    """

    order: Order
    volume: float
    revenue: float
    reason: str = ""
    volume_stderr: float | None = None
    spare: float = 0
    risk: float | None = None

    def __post_init__(self) -> None:
        _check_figures(self, "volume", "revenue", "spare")
        check_text(self.reason, "reason")
        if self.volume_stderr is not None:
            check_number(self.volume_stderr, "volume_stderr", 0)
        if self.risk is not None:
            check_number(self.risk, "risk", 0, 1)

    @property
    def is_doubtful(self) -> bool:
        """Whether it is planned in full, but may well fall short."""
        return not self.shortfall and (self.risk or 0) >= DOUBTFUL_RISK

    @property
    def shortfall(self) -> float:
        return max(0.0, round(self.order.volume - self.volume, 6))


@dataclass(frozen=True)
class Surplus:
    """What is sawn of a size and grade beyond the orders, and what it earns."""

    thickness: float
    width: float
    grade: str
    volume: float
    revenue: float

    def __post_init__(self) -> None:
        _check_figures(self, "thickness", "width", "volume", "revenue")
        check_text(self.grade, "grade")


class PlanTotals(NamedTuple):
    """`revenue` is of boards, and `cost` of logs. Those after `profit` need money.

    `profit` is then the net value: it also counts chips, sawdust and the other costs.
    """

    logs: int
    log_volume: float
    board_volume: float
    shortfall: float
    surplus: float
    revenue: float
    cost: float
    profit: float
    sawn_volume: float = 0
    sawdust: float = 0
    chips: float = 0
    sawdust_revenue: float = 0
    chips_revenue: float = 0
    board_cost: float = 0
    rip_cost: float = 0


@dataclass(frozen=True)
class Plan:
    """Which logs to saw with which patterns, and what comes of it.

    Attributes
    ----------
    bound
        No plan that delivers as much makes more profit. Only ideal plans have one.
    library, yard
        Digests of the library that it was made with, if any, and of the yard's classes.
    prices
        The products, at the prices that the edger and trimmer must work to. One whose
        ordered lengths have prices of their own takes several rows.
    surplus_share
        The share of the setup's price that boards beyond the orders earn.
    """

    setup: Setup
    sawings: tuple[Sawing, ...]
    classes: tuple[ClassUse, ...]
    deliveries: tuple[Delivery, ...] = ()
    surplus: tuple[Surplus, ...] = ()
    bound: float | None = None
    seconds: float = 0
    notes: tuple[str, ...] = ()
    library: str = ""
    least_run: int = 1
    prices: tuple[Product, ...] = ()
    yard: str = ""
    surplus_share: float = 1

    def __post_init__(self) -> None:
        if self.bound is not None:
            _check_figures(self, "bound")
        _check_figures(self, "seconds")
        check_texts(self.notes, "notes")
        check_text(self.library, "library")
        check_count(self.least_run, "least_run", 1, MAX_LOGS)
        check_items(self.prices, "prices", Product)
        check_text(self.yard, "yard")
        check_number(self.surplus_share, "surplus_share", 0, 1)

    def is_of_yard(self, classes: Iterable[LogClass]) -> bool:
        """Whether it was made for these classes, as `yard_classes` gives them."""
        own = self.yard or yard_digest(use.log_class for use in self.classes)
        return own == yard_digest(classes)

    def is_outdated_by(self, library: Library | None) -> bool:
        """Whether it was made with a library, and this is not that one as it was."""
        return bool(self.library) and (
            library is None or library.digest != self.library
        )

    @property
    def has_own_prices(self) -> bool:
        """Whether the line must be given other prices than the setup's."""
        return bool(self.prices) and self.prices != self.setup.products

    @property
    def totals(self) -> PlanTotals:
        revenue = sum(d.revenue for d in self.deliveries)
        revenue += sum(s.revenue for s in self.surplus)
        cost = sum(use.sawn * use.log_class.cost for use in self.classes)
        totals = PlanTotals(
            logs=sum(use.sawn for use in self.classes),
            log_volume=sum(use.sawn * use.log_class.volume for use in self.classes),
            board_volume=sum(sawing.volume for sawing in self.sawings),
            shortfall=sum(delivery.shortfall for delivery in self.deliveries),
            surplus=sum(surplus.volume for surplus in self.surplus),
            revenue=revenue,
            cost=cost,
            profit=revenue - cost,
        )
        if (money := self.setup.money) is None:
            return totals
        outputs = [row.times(s.logs) for s in self.sawings for row in s.output]
        sawn, sawdust, boards = by_products(self.setup, outputs)
        chips = totals.log_volume - sawn - sawdust
        residue = money.sawdust * sawdust + money.chips * chips
        rip_cost = money.rip_cost * sum(s.logs * s.rips for s in self.sawings)
        return totals._replace(
            profit=totals.profit + residue - money.board_cost * boards - rip_cost,
            rip_cost=rip_cost,
            sawn_volume=sawn,
            sawdust=sawdust,
            chips=chips,
            sawdust_revenue=money.sawdust * sawdust,
            chips_revenue=money.chips * chips,
            board_cost=money.board_cost * boards,
        )

    def result(self, sawing: Sawing) -> Result:
        """A sawing's pattern as a `Result`, for a picture or a saw card."""
        pattern = sawing.pattern
        run = Run(diameter=sawing.diameter, setup=setup_to_table(self.setup))
        if pattern.kind:
            run["solver"] = pattern.kind
        notes = [f"Saw {sawing.logs:,} of the class's logs with this pattern."]
        if self.has_own_prices:
            notes.append("The edger and trimmer must work to the plan's prices.")
        if pattern.side_boards == "per-log":
            notes.append(PER_LOG_NOTE)
        return Result(pattern.boards, notes=tuple(notes), run=run)
