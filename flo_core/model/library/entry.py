"""One class of a library: its patterns, and the logs that they were made from."""

from dataclasses import dataclass

from flo_core.model.library.patterns import BY_HAND, FixedPattern, circle_volume
from flo_core.support.checks import (
    check_count,
    check_flag,
    check_number,
    check_text,
    check_texts,
)
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER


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
        What made `pattern`: see `FixedPattern.made_by`.
    logs, ideal
        Only for a class made from logs: those logs, and for comparison the best ideal
        pattern that the line can saw.
    """

    diameter: float
    pattern: FixedPattern
    alternatives: tuple[FixedPattern, ...] = ()
    bound: float | None = None
    proven: bool = False
    solver: str = BY_HAND
    notes: tuple[str, ...] = ()
    logs: ClassLogs | None = None
    ideal: FixedPattern | None = None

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
    def patterns(self) -> tuple[FixedPattern, ...]:
        """The pattern, then its alternatives."""
        return (self.pattern, *self.alternatives)

    @property
    def recovery(self) -> float:
        """The share of the circle that the pattern's nominal sizes cover."""
        return self.pattern.volume / circle_volume(self.diameter)
