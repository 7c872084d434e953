"""What better patterns would add to a mill's own, in the same logs and draws."""

from dataclasses import dataclass

from flo_core.model.library.entry import LibraryEntry
from flo_core.model.library.patterns import FixedPattern
from flo_core.support.checks import check_count, check_number, check_text, check_texts
from flo_core.support.errors import InputError
from flo_core.support.estimates import Estimate

_MAX_LOGS = 10**12


@dataclass(frozen=True)
class Change:
    """A figure per m³ of log, before and after.

    `stderr` is that of the difference, which is taken log by log. It is None where
    there were too few logs.
    """

    before: float
    after: float
    stderr: float | None = None

    def __post_init__(self) -> None:
        check_number(self.before, "before")
        check_number(self.after, "after")
        if self.stderr is not None:
            check_number(self.stderr, "stderr", 0)

    @property
    def gain(self) -> Estimate:
        return Estimate(self.after - self.before, self.stderr)


@dataclass(frozen=True)
class ClassGain:
    """One of today's classes, from `lower` to just below `upper`, in mm.

    Attributes
    ----------
    in_yard, share
        Its number of logs, and its share of the volume of all classes.
    earned
        With today's pattern, and with the best.
    today, best
        Those patterns, with their output in the same logs.
    """

    lower: float
    upper: float
    in_yard: int
    share: float
    earned: Change
    today: FixedPattern
    best: FixedPattern

    def __post_init__(self) -> None:
        check_number(self.lower, "lower", 0.1)
        check_number(self.upper, "upper", self.lower)
        check_count(self.in_yard, "in_yard", 0, _MAX_LOGS)
        check_number(self.share, "share", 0, 1)

    @property
    def part(self) -> Estimate:
        """What it adds to the gain per m³ of all logs."""
        return self.earned.gain.times(self.share)


@dataclass(frozen=True)
class MixShift:
    """The m³ of boards of one grade, or else of one nominal size, per m³ of log."""

    volume: Change
    grade: str = ""
    thickness: float = 0
    width: float = 0

    def __post_init__(self) -> None:
        check_text(self.grade, "grade")
        for key in ("thickness", "width"):
            check_number(getattr(self, key), key, 0)


@dataclass(frozen=True)
class Gains:
    """Today against best. Money is the net value with ``[money]``, else the value.

    Attributes
    ----------
    classes
        Those of today that hold logs. Their `ClassGain.part` adds up to `patterns`.
    patterns
        From today's patterns to the best, in today's classes.
    recovery, mix
        What that does to the volume of boards: in all, by grade and by size.
    limits, together
        From the best patterns in today's classes, and from today's, to the best in as
        many classes with new limits. None if those were not searched for.
    resorted
        Those new classes.
    choosing, judged, generated
        How many logs chose, how many others judged, and how many of the latter were
        generated.
    draws
        Of the line's errors, in each judging log.
    covered
        The share of the given logs' volume that lies in today's classes.
    """

    classes: tuple[ClassGain, ...]
    patterns: Change
    recovery: Change
    choosing: int
    judged: int
    generated: int = 0
    draws: int = 1
    covered: float = 1.0
    mix: tuple[MixShift, ...] = ()
    limits: Change | None = None
    together: Change | None = None
    resorted: tuple[LibraryEntry, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.classes:
            raise InputError("must hold at least one class", "classes")
        check_count(self.choosing, "choosing", 0, _MAX_LOGS)
        check_count(self.judged, "judged", 1, _MAX_LOGS)
        check_count(self.generated, "generated", 0, self.judged)
        check_count(self.draws, "draws", 1, _MAX_LOGS)
        check_number(self.covered, "covered", 0, 1)
        check_texts(self.notes, "notes")

    @property
    def in_yard(self) -> int:
        """The number of logs in all classes."""
        return sum(own.in_yard for own in self.classes)
