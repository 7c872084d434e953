"""A library: ideal patterns over a range of diameters (thesis 7.3).

Every pattern lies in a circle centred on (0, 0). Values, volumes and lengths of
boards are per metre of log.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from flo_core.model.pattern import Board, BoardSums
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.support.checks import (
    check_count,
    check_flag,
    check_number,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER


def smallest_diameter(boards: Sequence[Board]) -> float:
    """Of the circle about (0, 0) that holds the boards, rounded up to 0.1 mm."""
    reaches = (math.hypot(max(-b.x, b.x + b.dx), max(-b.z, b.z + b.dz)) for b in boards)
    return math.ceil(20 * max(reaches, default=0) - 1e-6) / 10


def circle_volume(diameter: float) -> float:
    """Of one metre of a cylinder, in m³."""
    return math.pi * diameter**2 / 4 * 1e-6


@dataclass(frozen=True)
class ProductOutput:
    """How much of one product a metre of log gives.

    `thickness` and `width` are nominal, in mm. `metres` are of finished board.
    """

    product: str
    thickness: float
    width: float
    grade: str
    metres: float
    value: float

    def __post_init__(self) -> None:
        for key in ("product", "grade"):
            check_text(getattr(self, key), key)
        for key in ("thickness", "width", "metres", "value"):
            check_number(getattr(self, key), key, 0)

    @property
    def volume(self) -> float:
        """In m³."""
        return self.thickness * self.width * self.metres * 1e-6


def output_of(boards: Sequence[Board], log_metres: float = 1) -> list[ProductOutput]:
    """Graded boards from `log_metres` of log, summed by product and per metre."""
    groups: dict[tuple[str, float, float, str], list[Board]] = {}
    for b in boards:
        if b.grade:
            groups.setdefault((b.product, b.thickness, b.width, b.grade), []).append(b)
    return [
        ProductOutput(
            *key,
            metres=sum(b.length or 1000 for b in groups[key]) / 1000 / log_metres,
            value=sum(b.value for b in groups[key]) / log_metres,
        )
        for key in sorted(groups, key=lambda key: (*key[1:], key[0]))
    ]


@dataclass(frozen=True)
class SimulatedOutput:
    """The mean output of a pattern, sawn as virtual boards in a set of logs.

    Attributes
    ----------
    logs
        How many were sawn.
    log_volume
        Their real volume, in m³ per metre.
    value_stderr
        The standard error of `value`. None with a single log.
    """

    logs: int
    log_volume: float
    products: tuple[ProductOutput, ...]
    value_stderr: float | None = None

    def __post_init__(self) -> None:
        check_count(self.logs, "logs", 1, 10**9)
        check_number(self.log_volume, "log_volume", 1e-9)
        if self.value_stderr is not None:
            check_number(self.value_stderr, "value_stderr", 0)

    @property
    def value(self) -> float:
        return float(sum(product.value for product in self.products))

    @property
    def volume(self) -> float:
        return float(sum(product.volume for product in self.products))

    @property
    def recovery(self) -> float:
        """The share of the logs' volume that is sold as boards."""
        return self.volume / self.log_volume


@dataclass(frozen=True)
class IdealPattern(BoardSums):
    """The boards of a pattern and, once simulated, what it really gives."""

    boards: tuple[Board, ...] = ()
    simulated: SimulatedOutput | None = None

    @property
    def smallest_diameter(self) -> float:
        """The smallest log that it fits, in mm; 0 if it has no boards."""
        return smallest_diameter(self.boards)


@dataclass(frozen=True)
class LibraryEntry:
    """The patterns made for one diameter, in mm.

    Attributes
    ----------
    pattern
        The one to saw. It has no boards if nothing fits; `notes` then says why.
    alternatives
        Other patterns, the most valuable first.
    bound, proven
        No pattern of this diameter is worth more, and whether `pattern` meets that.
    solver
        What made `pattern`: ``exact``, ``gurobi``, ``highs`` or ``hand``.
    """

    diameter: float
    pattern: IdealPattern
    alternatives: tuple[IdealPattern, ...] = ()
    bound: float | None = None
    proven: bool = False
    solver: str = "hand"
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_number(self.diameter, "diameter", 0.1, MAX_LOG_DIAMETER)
        if self.bound is not None:
            check_number(self.bound, "bound", 0)
        check_flag(self.proven, "proven")
        check_text(self.solver, "solver")
        check_texts(self.notes, "notes")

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

    `grade` is the grade whose prices were used, or None for each section's best.
    """

    setup: Setup
    entries: tuple[LibraryEntry, ...] = ()
    grade: str | None = None
    name: str = ""

    def __post_init__(self) -> None:
        check_text(self.name, "name")
        if self.grade is not None:
            check_text(self.grade, "grade")
        for a, b in pairwise(entry.diameter for entry in self.entries):
            if a >= b:
                cause = f"the diameters must increase, but {b:g} follows {a:g}"
                raise InputError(cause, "entries")

    def with_entry(self, entry: LibraryEntry) -> "Library":
        """A copy with `entry` added, in place of any of the same diameter."""
        entries = {e.diameter: e for e in (*self.entries, entry)}
        return replace(self, entries=tuple(entries[d] for d in sorted(entries)))

    def entry_for(self, diameter: float) -> LibraryEntry | None:
        """The entry of a log's diameter class: the largest made for no more."""
        reached = (e for e in reversed(self.entries) if e.diameter <= diameter + 1e-6)
        return next(reached, None)

    def fitting(self, diameter: float) -> list[IdealPattern]:
        """Every distinct pattern that fits a diameter, the most valuable first."""
        found = {
            pattern.boards: pattern
            for entry in self.entries
            for pattern in entry.patterns
            if pattern.boards and pattern.smallest_diameter <= diameter + 1e-6
        }
        return sorted(found.values(), key=lambda pattern: -pattern.value)

    def result(self, entry: LibraryEntry, rank: int = 0) -> Result:
        """An entry's pattern, or from rank 1 an alternative, as a `Result`."""
        pattern = entry.patterns[rank]
        return Result(
            pattern.boards,
            objective=pattern.value,
            bound=entry.bound,
            proven=entry.proven and pattern.value >= entry.pattern.value - 1e-9,
            notes=entry.notes,
            run={
                "diameter": entry.diameter,
                "solver": entry.solver,
                "setup": setup_to_table(self.setup),
                "options": {} if self.grade is None else {"grade": self.grade},
            },
        )
