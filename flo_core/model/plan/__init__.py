"""A log yard, orders, and the plan that meets them (thesis 7.3).

Lengths are in mm and volumes in m³.
"""

from dataclasses import dataclass
from typing import NamedTuple

from flo_core.model.library import PER_LOG_NOTE, IdealPattern, Library
from flo_core.model.library.output import ProductOutput, by_products
from flo_core.model.plan.yard import (
    MAX_LOGS,
    LogClass,
    YardLogs,
    sort_into_classes,
    yard_classes,
)
from flo_core.model.result import Result, Run
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.support.checks import (
    check_count,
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
        Of one mean log, at the setup's prices.
    basis
        Where that comes from: ``ideal``; ``simulated``, the library's real output;
        ``corrected`` by other patterns' simulation; or the maps of the plan's own
        ``logs``, or of ``generated`` ones.
    judged, relative_error
        How many logs that is, and the standard error of the value as a share of it.
    """

    diameter: float
    logs: int
    pattern: IdealPattern
    output: tuple[ProductOutput, ...]
    basis: str = "ideal"
    judged: int = 0
    relative_error: float | None = None

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        check_count(self.logs, "logs", 0, MAX_LOGS)
        check_text(self.basis, "basis")
        check_count(self.judged, "judged", 0, 10**9)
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
    """What an order gets and earns, and if that falls short, why."""

    order: Order
    volume: float
    revenue: float
    reason: str = ""

    def __post_init__(self) -> None:
        _check_figures(self, "volume", "revenue")
        check_text(self.reason, "reason")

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
    """`revenue` is of boards, and `cost` of logs. The last six need ``[money]``.

    `profit` is then the net value: it also counts chips, sawdust and `board_cost`.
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


@dataclass(frozen=True)
class Plan:
    """Which logs to saw with which patterns, and what comes of it.

    No plan that delivers as much makes more profit than `bound`, where one is known.
    `library` is the digest of the library that it was made with, if any.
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

    def __post_init__(self) -> None:
        if self.bound is not None:
            _check_figures(self, "bound")
        _check_figures(self, "seconds")
        check_texts(self.notes, "notes")
        check_text(self.library, "library")
        check_count(self.least_run, "least_run", 1, MAX_LOGS)

    def is_outdated_by(self, library: Library | None) -> bool:
        """Whether it was made with a library, and this is not that one as it was."""
        return bool(self.library) and (
            library is None or library.digest != self.library
        )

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
        return totals._replace(
            profit=totals.profit + residue - money.board_cost * boards,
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
        if pattern.side_boards == "per-log":
            notes.append(PER_LOG_NOTE)
        return Result(pattern.boards, notes=tuple(notes), run=run)
