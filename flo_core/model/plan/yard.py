"""A log yard, and its logs sorted into classes. Lengths are in mm, volumes in m³."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from flo_core.model.library import Library
from flo_core.model.setup import Setup
from flo_core.support.checks import check_count, check_list, check_number, check_size
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER, MAX_LOG_LENGTH

CLASS_WIDTH = 10  # mm, where no library gives the classes
MAX_LOGS = 10**8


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
        check_count(self.logs, "logs", 0, MAX_LOGS)
        check_number(self.cost, "cost", 0, 1e12)
        check_number(self.cost_per_log, "cost_per_log", 0, 1e12)

    @classmethod
    def of_log(cls, diameter: float, length: float, volume: float) -> "YardLogs":
        """One measured log, in whole mm, with the large end that gives its volume."""
        mean_square = 12e9 * volume / (math.pi * length)
        large = (math.sqrt(max(0, 4 * mean_square - 3 * diameter**2)) - diameter) / 2
        small = math.floor(round(diameter, 1))
        return cls(small, round(length), 1, max(small, round(large)))

    def volume(self, bark: float = 0) -> float:
        """Of one log under `bark` mm: a frustum, or with one diameter a cylinder."""
        small = max(0, self.diameter - bark)
        large = max(0, (self.large_end_diameter or self.diameter) - bark)
        return math.pi / 12 * (small**2 + small * large + large**2) * self.length * 1e-9


@dataclass(frozen=True)
class LogClass:
    """A pile of logs, none thinner than `diameter` at its small end.

    `lengths` holds (length, logs) pairs. `volume` and `cost` are of a mean log.
    The class ends below `upper`, where that is known.
    """

    diameter: float
    lengths: tuple[tuple[float, int], ...]
    volume: float
    cost: float = 0
    upper: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_size(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        check_list(self.lengths, "lengths", "[[4200, 150]]")
        are_pairs = all(isinstance(p, tuple) and len(p) == 2 for p in self.lengths)
        if not self.lengths or not are_pairs:
            raise InputError("must hold pairs of length and logs", "lengths")
        for length, logs in self.lengths:
            check_number(length, "lengths", 1, MAX_LOG_LENGTH)
            check_count(logs, "lengths", 1, MAX_LOGS)
        check_number(self.volume, "volume", 1e-12)
        check_number(self.cost, "cost", 0)
        if self.upper is not None:
            check_number(self.upper, "upper", self.diameter)

    @property
    def limits(self) -> tuple[float, float]:
        return self.diameter, self.upper or self.diameter + CLASS_WIDTH

    @property
    def longest(self) -> float:
        return max(length for length, _ in self.lengths)

    @property
    def logs(self) -> int:
        return sum(logs for _, logs in self.lengths)

    @property
    def mean_length(self) -> float:
        return sum(length * logs for length, logs in self.lengths) / self.logs

    def trimmed(self, lengths: Iterable[float]) -> dict[float, float]:
        """For each of `lengths`, the share of the logs whose longest board it is."""
        wanted = sorted(lengths, reverse=True)
        shares: dict[float, float] = defaultdict(float)
        for log_length, logs in self.lengths:
            if longest := next((n for n in wanted if n <= log_length), None):
                shares[longest] += logs / self.logs
        return dict(shares)


Limits = tuple[float, float]


def _limits_of(diameter: float, width: float, given: Sequence[Limits]) -> Limits:
    """The given class that holds a diameter, or else one of `width` between those."""
    lower = round(math.floor(diameter / width + 1e-9) * width, 1)
    upper = round(lower + width, 1)
    for start, end in given:
        if start <= diameter + 1e-9 < end:
            return start, end
        if end <= diameter + 1e-9:
            lower = max(lower, end)
        else:
            upper = min(upper, start)
    return lower, upper


@dataclass(frozen=True)
class Pile:
    """A class, and the rows of the yard that lie in it, where those are known."""

    log_class: LogClass
    rows: tuple[YardLogs, ...] = ()
    bark: float = 0

    @property
    def lacks_large_ends(self) -> bool:
        return any(row.large_end_diameter is None for row in self.rows)

    @property
    def is_known_by_limits(self) -> bool:
        """Whether the yard only names the class, and says no more of its diameters."""
        return all(
            row.large_end_diameter is None
            and math.isclose(row.diameter - self.bark, self.log_class.diameter)
            for row in self.rows
        )

    def of_real_logs(self, volume_per_metre: float) -> LogClass:
        """The class, if logs without a large end hold so many m³ a metre."""
        log_class = self.log_class
        volume, cost = log_class.volume, log_class.cost
        for row in self.rows:
            if row.large_end_diameter is None:
                more = volume_per_metre * row.length / 1000 - row.volume(self.bark)
                volume += more * row.logs / log_class.logs
                cost += more * row.cost * row.logs / log_class.logs
        return replace(log_class, volume=volume, cost=cost)


def _piles(
    rows: Iterable[YardLogs], class_width: float, bark: float, given: Sequence[Limits]
) -> list[Pile]:
    check_size(class_width, "class width", 0.1, MAX_LOG_DIAMETER)
    check_number(bark, "bark", 0, 200)
    by_limits: dict[Limits, list[YardLogs]] = defaultdict(list)
    for row in rows:
        limits = _limits_of(row.diameter - bark, class_width, given)
        if limits[0] <= 0:
            cause = f"a log of {row.diameter:g} mm, less {bark:g} mm of bark, is"
            raise InputError(f"{cause} thinner than one class of {class_width:g} mm")
        if row.logs:
            by_limits[limits].append(row)
    piles = []
    for (lower, upper), own in sorted(by_limits.items()):
        lengths: Counter[float] = Counter()
        for row in own:
            lengths[row.length] += row.logs
        logs = lengths.total()
        volume = sum(r.logs * r.volume(bark) for r in own) / logs
        cost = sum(r.logs * (r.cost * r.volume(bark) + r.cost_per_log) for r in own)
        by_length = tuple(sorted(lengths.items()))
        log_class = LogClass(lower, by_length, volume, cost / logs, upper)
        piles.append(Pile(log_class, tuple(own), bark))
    return piles


def sort_into_classes(
    rows: Iterable[YardLogs],
    class_width: float = CLASS_WIDTH,
    bark: float = 0,
    given: Sequence[Limits] = (),
) -> tuple[LogClass, ...]:
    """Pile logs by diameter, less `bark`, rounded down to whole class widths.

    A log that lies in one of the `given` classes goes to that instead.
    """
    return tuple(pile.log_class for pile in _piles(rows, class_width, bark, given))


def yard_piles(
    setup: Setup,
    rows: Iterable[YardLogs],
    library: Library | None = None,
    class_width: float | None = None,
    bark: float = 0,
) -> list[Pile]:
    """A yard as a plan sees it.

    Without a `class_width`, a library from logs gives the classes. A row without a cost
    takes that of ``[money]``.
    """
    given = []
    if class_width is None and library is not None and library.is_from_logs:
        given = [(e.diameter, library.upper_limit(e)) for e in library.entries]
    usual_cost = setup.money.log_cost if setup.money else 0
    costed = (
        row if row.cost or row.cost_per_log else replace(row, cost=usual_cost)
        for row in rows
    )
    return _piles(costed, class_width or CLASS_WIDTH, bark, given)


def yard_classes(
    setup: Setup,
    rows: Iterable[YardLogs],
    library: Library | None = None,
    class_width: float | None = None,
    bark: float = 0,
) -> tuple[LogClass, ...]:
    """The classes of `yard_piles`."""
    piles = yard_piles(setup, rows, library, class_width, bark)
    return tuple(pile.log_class for pile in piles)


def yard_digest(classes: Iterable[LogClass]) -> str:
    """Changes whenever a class's logs, volume or cost do."""
    figures: list[float] = []
    for log_class in classes:
        figures += (log_class.diameter, log_class.volume, log_class.cost)
        figures += chain.from_iterable(log_class.lengths)
    text = " ".join(f"{figure:.6f}" for figure in figures)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
