"""A log yard, orders, and the plan that meets them (thesis 7.3).

Lengths are in mm and volumes in m³.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from flo_core.model.library import IdealPattern, ProductOutput
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.support.checks import (
    check_count,
    check_list,
    check_number,
    check_size,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH

_MAX_LOGS = 10**8


def _check_figures(record: object, *keys: str) -> None:
    for key in keys:
        check_number(getattr(record, key), key)


@dataclass(frozen=True)
class YardLogs:
    """Some logs of one size: a row of a yard's table.

    `diameter` is at the small end. The cost is `cost` per m³ plus `cost_per_log`.
    """

    diameter: float
    length: float
    logs: int = 1
    large_end_diameter: float | None = None
    cost: float = 0
    cost_per_log: float = 0

    def __post_init__(self) -> None:
        for key, least, most in (
            ("diameter", 50, MAX_LOG_DIAMETER),
            ("large_end_diameter", 50, 2 * MAX_LOG_DIAMETER),
            ("length", 700, MAX_LOG_LENGTH),
        ):
            if (size := getattr(self, key)) is not None:
                check_number(size, key, 0, most)
                if size < least:
                    cause = f"{size:g} mm is too small for a sawlog; for another unit,"
                    raise InputError(f"{cause} put (cm) or (m) in the heading", key)
        check_count(self.logs, "logs", 0, _MAX_LOGS)
        check_number(self.cost, "cost", 0, 1e12)
        check_number(self.cost_per_log, "cost_per_log", 0, 1e12)

    def volume(self, bark: float = 0) -> float:
        """Of one log under `bark` mm: a frustum, or with one diameter a cylinder."""
        small = max(0, self.diameter - bark)
        large = max(0, (self.large_end_diameter or self.diameter) - bark)
        return math.pi / 12 * (small**2 + small * large + large**2) * self.length * 1e-9


@dataclass(frozen=True)
class LogClass:
    """A pile of logs, none thinner than `diameter` at its small end.

    `lengths` holds (length, logs) pairs. `volume` and `cost` are of a mean log.
    """

    diameter: float
    lengths: tuple[tuple[float, int], ...]
    volume: float
    cost: float = 0

    def __post_init__(self) -> None:
        check_size(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        check_list(self.lengths, "lengths", "[[4200, 150]]")
        are_pairs = all(isinstance(p, tuple) and len(p) == 2 for p in self.lengths)
        if not self.lengths or not are_pairs:
            raise InputError("must hold pairs of length and logs", "lengths")
        for length, logs in self.lengths:
            check_number(length, "lengths", 1, MAX_LOG_LENGTH)
            check_count(logs, "lengths", 1, _MAX_LOGS)
        check_number(self.volume, "volume", 1e-12)
        check_number(self.cost, "cost", 0)

    @property
    def logs(self) -> int:
        return sum(logs for _, logs in self.lengths)

    @property
    def mean_length(self) -> float:
        return sum(length * logs for length, logs in self.lengths) / self.logs

    def mean_trimmed(self, lengths: Iterable[float]) -> float:
        """The mean, over the logs, of the longest of `lengths` that each one gives."""
        wanted = sorted(lengths, reverse=True)
        trimmed = (
            logs * next((n for n in wanted if n <= length), 0)
            for length, logs in self.lengths
        )
        return sum(trimmed) / self.logs


def sort_into_classes(
    rows: Iterable[YardLogs], class_width: float = 10, bark: float = 0
) -> tuple[LogClass, ...]:
    """Pile logs by diameter, less `bark`, rounded down to whole class widths."""
    check_size(class_width, "class width", 0.1, MAX_LOG_DIAMETER)
    check_number(bark, "bark", 0, 200)
    piles: dict[float, list[YardLogs]] = defaultdict(list)
    for row in rows:
        steps = math.floor((row.diameter - bark) / class_width + 1e-9)
        if steps < 1:
            cause = f"a log of {row.diameter:g} mm, less {bark:g} mm of bark, is"
            raise InputError(f"{cause} thinner than one class of {class_width:g} mm")
        if row.logs:
            piles[round(steps * class_width, 1)].append(row)
    classes = []
    for diameter, pile in sorted(piles.items()):
        lengths: Counter[float] = Counter()
        for row in pile:
            lengths[row.length] += row.logs
        volume = sum(r.logs * r.volume(bark) for r in pile)
        cost = sum(r.logs * (r.cost * r.volume(bark) + r.cost_per_log) for r in pile)
        means = (volume / lengths.total(), cost / lengths.total())
        classes.append(LogClass(diameter, tuple(sorted(lengths.items())), *means))
    return tuple(classes)


@dataclass(frozen=True)
class Order:
    """A volume wanted of one nominal size, in any of the product's lengths.

    Without a `grade`, any will do. Without a `price` per m³, the setup's is paid.
    """

    thickness: float
    width: float
    volume: float
    grade: str = ""
    price: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        for key in ("thickness", "width"):
            check_size(getattr(self, key), key, 1, MAX_LOG_DIAMETER)
        check_number(self.volume, "volume", 0, 1e9)
        if self.price is not None:
            check_number(self.price, "price", 0, 1e12)
        check_text(self.grade, "grade")
        check_text(self.name, "name")

    @property
    def label(self) -> str:
        size = f"{self.thickness:g} × {self.width:g} {self.grade}".strip()
        return f"{self.name}: {size}" if self.name else size


@dataclass(frozen=True)
class Sawing:
    """How many logs of a class to saw with a pattern.

    `output` is of one mean log, at the setup's prices. `basis` says where it comes
    from: ``ideal``, ``simulated``, or ``corrected`` by other patterns' simulation.
    """

    diameter: float
    logs: int
    pattern: IdealPattern
    output: tuple[ProductOutput, ...]
    basis: str = "ideal"

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        check_count(self.logs, "logs", 0, _MAX_LOGS)
        check_text(self.basis, "basis")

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
    logs: int
    log_volume: float
    board_volume: float
    shortfall: float
    surplus: float
    revenue: float
    cost: float
    profit: float


@dataclass(frozen=True)
class Plan:
    """Which logs to saw with which patterns, and what comes of it.

    No plan that delivers as much makes more profit than `bound`, where one is known.
    """

    setup: Setup
    sawings: tuple[Sawing, ...]
    classes: tuple[ClassUse, ...]
    deliveries: tuple[Delivery, ...] = ()
    surplus: tuple[Surplus, ...] = ()
    bound: float | None = None
    seconds: float = 0
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.bound is not None:
            _check_figures(self, "bound")
        _check_figures(self, "seconds")
        check_texts(self.notes, "notes")

    @property
    def totals(self) -> PlanTotals:
        revenue = sum(d.revenue for d in self.deliveries)
        revenue += sum(s.revenue for s in self.surplus)
        cost = sum(use.sawn * use.log_class.cost for use in self.classes)
        return PlanTotals(
            logs=sum(use.sawn for use in self.classes),
            log_volume=sum(use.sawn * use.log_class.volume for use in self.classes),
            board_volume=sum(sawing.volume for sawing in self.sawings),
            shortfall=sum(delivery.shortfall for delivery in self.deliveries),
            surplus=sum(surplus.volume for surplus in self.surplus),
            revenue=revenue,
            cost=cost,
            profit=revenue - cost,
        )

    def result(self, sawing: Sawing) -> Result:
        """A sawing's pattern as a `Result`, for a picture or a saw card."""
        run = {"diameter": sawing.diameter, "setup": setup_to_table(self.setup)}
        note = f"Saw {sawing.logs:,} of the class's logs with this pattern."
        return Result(sawing.pattern.boards, notes=(note,), run=run)
