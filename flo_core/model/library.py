"""A library: fixed patterns for classes of diameter (thesis 7.3).

An ideal pattern lies in a circle centred on (0, 0). A class pattern, made from logs,
lies about the axis of a log that is turned horns down. Values, volumes and lengths of
boards are per metre of log.
"""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from flo_core.model.output import SimulatedOutput
from flo_core.model.pattern import Board, BoardSums
from flo_core.model.product import Product
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.model.sorting import LogFigures, Sorting
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_number,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER

BY_HAND = "hand"
FROM_LOGS = "logs"
WITHIN_LINE = "line"
SIDE_BOARDS = ("fixed", "per-log")
PER_LOG_NOTE = (
    "Only the main block is fixed. The side boards are chosen for each log, and those"
    " shown are of a typical one."
)
_LAST_CLASS_WIDTH = 10  # mm, where a single ideal entry gives no step to go by


def smallest_diameter(boards: Sequence[Board]) -> float:
    """Of the circle about (0, 0) that holds the boards, rounded up to 0.1 mm."""
    reaches = (math.hypot(max(-b.x, b.x + b.dx), max(-b.z, b.z + b.dz)) for b in boards)
    return math.ceil(20 * max(reaches, default=0) - 1e-6) / 10


def circle_volume(diameter: float) -> float:
    """Of one metre of a cylinder, in m³."""
    return math.pi * diameter**2 / 4 * 1e-6


def gain_per_metre(setup: Setup, product: Product) -> float:
    """What a metre of an ideal board gains. Its longest length shares `board_cost`."""
    length = 1000 if setup.money is None else max(product.lengths)
    return setup.offer(product, length).gain * (1000 / length)


def product_of(setup: Setup, board: Board) -> Product | None:
    """The product with an ideal board's size, grade and value per metre."""
    for product in setup.products_by_section.get(board.section, ()):
        size = (product.thickness, product.width)
        is_alike = product.grade == board.grade and size == (
            board.thickness,
            board.width,
        )
        value = setup.offer(product, 1000).value
        if is_alike and math.isclose(value, board.value, rel_tol=1e-6):
            return product
    return None


def chipped_circle(setup: Setup, diameter: float) -> float:
    """The net value of a metre of log that gives no boards; 0 without ``[money]``."""
    return setup.money.chipped(circle_volume(diameter)) if setup.money else 0.0


def ideal_worth(setup: Setup, diameter: float, boards: Sequence[Board]) -> float:
    """What ideal patterns maximise: the value, or with ``[money]`` the net value."""
    if setup.money is None:
        return float(sum(board.value for board in boards))
    products = filter(None, (product_of(setup, board) for board in boards))
    gains = sum(gain_per_metre(setup, product) for product in products)
    return chipped_circle(setup, diameter) + gains


@dataclass(frozen=True)
class IdealPattern(BoardSums):
    """A fixed pattern: its boards, how it was made, and what it really gives.

    Attributes
    ----------
    simulated
        Its output in logs that did not choose it.
    made_by
        ``exact``, ``gurobi`` or ``highs``; ``line``, the exact search in a circle under
        all of the line's limits; ``logs``; or ``hand``. Empty if it was not recorded.
    for_logs
        Whether it is a class pattern, which need not fit its class's circle.
    side_boards
        ``per-log`` if only the main block is fixed. The side boards listed are then
        those of a typical log.
    promised
        What a class pattern earned in the logs that chose it.
    """

    boards: tuple[Board, ...] = ()
    simulated: SimulatedOutput | None = None
    made_by: str = ""
    for_logs: bool = False
    side_boards: str = "fixed"
    promised: float | None = None

    def __post_init__(self) -> None:
        check_text(self.made_by, "made_by")
        check_flag(self.for_logs, "for_logs")
        check_choice(self.side_boards, "side_boards", SIDE_BOARDS)
        if self.promised is not None:
            check_number(self.promised, "promised")

    @property
    def smallest_diameter(self) -> float:
        """The smallest circle that it fits, in mm; 0 if it has no boards."""
        return smallest_diameter(self.boards)

    @property
    def kind(self) -> str:
        """The ``solver`` of its result, which tells the checker what to hold it to."""
        return FROM_LOGS if self.for_logs else self.made_by


@dataclass(frozen=True)
class ClassLogs:
    """The logs that a class's patterns were made from.

    Attributes
    ----------
    upper
        The class ends just below this diameter, in mm.
    in_yard
        How many of the given logs lie in it.
    choosing, generated
        How many logs chose its patterns, and how many of those were generated.
    marks
        A short digest of each given log that chose, so that it never judges.
    """

    upper: float
    in_yard: int
    choosing: int
    generated: int = 0
    marks: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_number(self.upper, "upper", 0.1)
        check_count(self.in_yard, "in_yard", 0, 10**9)
        check_count(self.choosing, "choosing", 0, 10**9)
        check_count(self.generated, "generated", 0, self.choosing)
        check_texts(self.marks, "marks")


@dataclass(frozen=True)
class LibraryEntry:
    """The patterns of the class that starts at `diameter`, in mm.

    Attributes
    ----------
    pattern
        The one to saw. It has no boards if nothing fits; `notes` then says why.
    alternatives
        Other patterns, the most promising first.
    bound, proven
        No ideal pattern of this diameter is worth more, and whether `pattern` meets
        that. A class made from logs has neither.
    solver
        What made `pattern`: see `IdealPattern.made_by`.
    logs, ideal
        Only for a class made from logs: those logs, and for comparison the best ideal
        pattern that the line can saw.
    """

    diameter: float
    pattern: IdealPattern
    alternatives: tuple[IdealPattern, ...] = ()
    bound: float | None = None
    proven: bool = False
    solver: str = BY_HAND
    notes: tuple[str, ...] = ()
    logs: ClassLogs | None = None
    ideal: IdealPattern | None = None

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        if self.bound is not None:
            check_number(self.bound, "bound")
        check_flag(self.proven, "proven")
        check_text(self.solver, "solver")
        check_texts(self.notes, "notes")
        if self.logs is not None and self.logs.upper <= self.diameter:
            raise InputError("must exceed the entry's diameter", "logs", "upper")

    @property
    def patterns(self) -> tuple[IdealPattern, ...]:
        """The pattern, then its alternatives."""
        return (self.pattern, *self.alternatives)

    @property
    def recovery(self) -> float:
        """The share of the circle that the pattern's nominal sizes cover."""
        return self.pattern.volume / circle_volume(self.diameter)


@dataclass(frozen=True)
class Library:
    """Entries by increasing diameter, and the setup that they were made for.

    Attributes
    ----------
    grade
        The grade whose prices ideal patterns used, or None for each section's best.
    log_figures
        Some of the logs that it was made from or simulated on. A plan that is given
        no logs generates others like these.
    sorting
        What other class limits would earn, if its own were searched for.
    notes
        What its figures rest on.
    """

    setup: Setup
    entries: tuple[LibraryEntry, ...] = ()
    grade: str | None = None
    name: str = ""
    log_figures: tuple[LogFigures, ...] = ()
    sorting: Sorting | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_text(self.name, "name")
        if self.grade is not None:
            check_text(self.grade, "grade")
        check_texts(self.notes, "notes")
        for a, b in pairwise(entry.diameter for entry in self.entries):
            if a >= b:
                cause = f"the diameters must increase, but {b:g} follows {a:g}"
                raise InputError(cause, "entries")

    @property
    def is_from_logs(self) -> bool:
        return any(entry.logs is not None for entry in self.entries)

    @cached_property
    def digest(self) -> str:
        """Changes whenever a class, a pattern or its real output does."""
        figures: list[float] = []
        for entry in self.entries:
            figures += (entry.diameter, self.upper_limit(entry))
            for pattern in entry.patterns:
                figures.append(pattern.simulated.value if pattern.simulated else -1)
                for board in pattern.boards:
                    figures += (board.x, board.z, board.dx, board.dz, board.value)
        text = " ".join(f"{figure:.6f}" for figure in figures)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def rests_on(self, diameters: Iterable[float]) -> bool:
        """Whether logs of these small ends include those of its real output."""
        own = {log.diameter for log in self.log_figures}
        return bool(own) and own <= {round(diameter, 1) for diameter in diameters}

    def with_entry(self, entry: LibraryEntry) -> "Library":
        """A copy with `entry` added, in place of any of the same diameter."""
        entries = {e.diameter: e for e in (*self.entries, entry)}
        return replace(self, entries=tuple(entries[d] for d in sorted(entries)))

    def entry_for(self, diameter: float) -> LibraryEntry | None:
        """The entry with the largest diameter that is no more than `diameter`."""
        reached = (e for e in reversed(self.entries) if e.diameter <= diameter + 1e-6)
        return next(reached, None)

    def upper_limit(self, entry: LibraryEntry) -> float:
        """Where a class ends. The last ideal one is as wide as the one before it."""
        diameters = [other.diameter for other in self.entries]
        limits = [diameter for diameter in diameters if diameter > entry.diameter]
        if entry.logs is not None:
            limits.append(entry.logs.upper)
        if limits:
            return min(limits)
        if len(diameters) < 2:
            return entry.diameter + _LAST_CLASS_WIDTH
        return entry.diameter + diameters[-1] - diameters[-2]

    def class_of(self, diameter: float) -> LibraryEntry | None:
        """The entry whose class holds a log of this small end, if there is one."""
        entry = self.entry_for(diameter)
        if entry is None or diameter >= self.upper_limit(entry) - 1e-6:
            return None
        return entry

    def fitting(self, diameter: float) -> list[IdealPattern]:
        """Every distinct pattern for a log of this diameter, the most promising first.

        Class patterns come first, from the log's own class downwards.
        """
        for_logs = [
            pattern
            for entry in reversed(self.entries)
            for pattern in entry.patterns
            if pattern.for_logs and entry.diameter <= diameter + 1e-6
        ]
        ideal = [
            pattern
            for entry in self.entries
            for pattern in entry.patterns
            if not pattern.for_logs and pattern.smallest_diameter <= diameter + 1e-6
        ]
        ideal.sort(key=lambda p: -ideal_worth(self.setup, diameter, p.boards))
        distinct: dict[tuple[Board, ...], IdealPattern] = {}
        for pattern in for_logs + ideal:
            if pattern.boards:
                distinct.setdefault(pattern.boards, pattern)
        return list(distinct.values())

    def promise(self, entry: LibraryEntry, pattern: IdealPattern) -> float | None:
        """What a pattern was worth where it was chosen: in the circle, or in its logs.

        With ``[money]`` it is a net value. None for a class pattern made by hand.
        """
        if pattern.for_logs:
            return pattern.promised
        return ideal_worth(self.setup, entry.diameter, pattern.boards)

    def result(self, entry: LibraryEntry, rank: int = 0) -> Result:
        """An entry's pattern, or from rank 1 an alternative, as a `Result`."""
        pattern = entry.patterns[rank]
        worth = ideal_worth(self.setup, entry.diameter, pattern.boards)
        best = ideal_worth(self.setup, entry.diameter, entry.pattern.boards)
        notes = list(entry.notes)
        if pattern.simulated is not None:
            notes.append(pattern.simulated.sentence(self.setup.display))
        if pattern.side_boards == "per-log":
            notes.append(PER_LOG_NOTE)
        return Result(
            pattern.boards,
            objective=worth,
            net_value=worth if self.setup.money and not pattern.for_logs else None,
            bound=entry.bound,
            proven=entry.proven and worth >= best - 1e-9,
            notes=tuple(notes),
            run={
                "diameter": entry.diameter,
                "solver": pattern.kind or entry.solver,
                "setup": setup_to_table(self.setup),
                "options": {} if self.grade is None else {"grade": self.grade},
            },
        )
