"""A library: fixed patterns for classes of diameter (thesis 7.3).

An ideal pattern lies in a circle centred on (0, 0). A class pattern, made from logs,
lies about the axis of a log that is turned horns down. Values, volumes and lengths of
boards are per metre of log.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from flo_core.model.library.entry import ClassLogs, LibraryEntry
from flo_core.model.library.gains import Gains
from flo_core.model.library.output import ProductOutput, SimulatedOutput
from flo_core.model.library.patterns import (
    BY_HAND,
    FROM_LOGS,
    PER_LOG_NOTE,
    SIDE_BOARDS,
    TYPED,
    WITHIN_LINE,
    FixedPattern,
    IdealPattern,
    chipped_circle,
    circle_volume,
    gain_per_metre,
    ideal_worth,
    product_of,
    smallest_diameter,
)
from flo_core.model.library.sorting import LogFigures, Sorting
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.support.checks import check_text, check_texts
from flo_core.support.errors import InputError
from flo_core.support.notes import Note

__all__ = [
    "BY_HAND",
    "FROM_LOGS",
    "PER_LOG_NOTE",
    "SIDE_BOARDS",
    "TYPED",
    "WITHIN_LINE",
    "ClassLogs",
    "FixedPattern",
    "IdealPattern",
    "Library",
    "LibraryEntry",
    "ProductOutput",
    "SimulatedOutput",
    "chipped_circle",
    "circle_volume",
    "gain_per_metre",
    "ideal_worth",
    "product_of",
    "smallest_diameter",
]

_LAST_CLASS_WIDTH = 10  # mm, where a single ideal entry gives no step to go by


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
    gains
        What its patterns add to a mill's own, if it was compared with those.
    """

    setup: Setup
    entries: tuple[LibraryEntry, ...] = ()
    grade: str | None = None
    name: str = ""
    log_figures: tuple[LogFigures, ...] = ()
    sorting: Sorting | None = None
    notes: tuple[str, ...] = ()
    gains: Gains | None = None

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
        """Whether its entries are classes of logs, and not circles."""
        return self.is_typed or any(entry.logs is not None for entry in self.entries)

    @property
    def is_typed(self) -> bool:
        """Whether it is a mill's own table, for which no logs have chosen patterns."""
        makers = {p.made_by for entry in self.entries for p in entry.patterns}
        return TYPED in makers and FROM_LOGS not in makers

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

    def with_new_limits(self) -> "Library":
        """The best patterns in the new classes that `gains` has found."""
        if self.gains is None or not self.gains.resorted:
            raise InputError("no new class limits were searched for")
        name = f"{self.name}, with new limits".removeprefix(", ")
        return replace(self, entries=self.gains.resorted, name=name, gains=None)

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

    def log_growth(self, lower: float, upper: float) -> float:
        """How many mm thicker its logs of these diameters are at their large end."""
        middle = (lower + upper) / 2
        nearest = sorted(self.log_figures, key=lambda log: abs(log.diameter - middle))
        own = [log for log in nearest if lower <= log.diameter < upper]
        growths = [log.taper * log.length / 1000 for log in own or nearest[:5]]
        return sum(growths) / len(growths) if growths else 0.0

    def log_ends(self, entry: LibraryEntry) -> tuple[tuple[float, float], ...]:
        """The small and the large end of a class's thinnest log, and of its thickest.

        They taper as its logs do on average. Without logs, both ends are alike.
        """
        limits = (entry.diameter, self.upper_limit(entry))
        return tuple((small, small + self.log_growth(*limits)) for small in limits)

    def class_of(self, diameter: float) -> LibraryEntry | None:
        """The entry whose class holds a log of this small end, if there is one."""
        entry = self.entry_for(diameter)
        if entry is None or diameter >= self.upper_limit(entry) - 1e-6:
            return None
        return entry

    def fitting(self, diameter: float) -> list[FixedPattern]:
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
        distinct: dict[tuple[Board, ...], FixedPattern] = {}
        for pattern in for_logs + ideal:
            if pattern.boards:
                distinct.setdefault(pattern.boards, pattern)
        return list(distinct.values())

    def promise(self, entry: LibraryEntry, pattern: FixedPattern) -> float | None:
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
            sentence = pattern.simulated.sentence(self.setup.display)
            notes.append(Note(sentence, "real-output"))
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
