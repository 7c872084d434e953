"""Libraries of ideal patterns, and ideal patterns that the line can really saw."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.icpp import solve
from flo_core.icpp.library import build_library, library_entry
from flo_core.icpp.problem import priced_items
from flo_core.model.library import WITHIN_LINE, FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.search.in_circle import patterns_within_line
from flo_core.studies.libraries.checkpoint import PARTIAL, Checkpoint, as_checkpoint
from flo_core.studies.libraries.survey import Workers
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor, relayed
from flo_core.support.notes import Note
from flo_core.support.writing import PathLike

_SEARCHED_NOTE = Note(
    "The best ideal pattern breaks a limit of the line, so this one was searched for"
    " within all of them, with its corners on the setup's pitch.",
    "searched-within-line",
)
_KEEPING_SECONDS = 1  # Most diameters take less time than writing them down.


def _is_sawable(setup: Setup, boards: Sequence[Board]) -> bool:
    return not broken_limits(setup, boards)


def _sawable_entry(
    setup: Setup, entry: LibraryEntry, grade: str | None
) -> LibraryEntry:
    """An entry without the patterns that break a limit which ICPP does not know."""
    if _is_sawable(setup, entry.pattern.boards):
        kept = (p for p in entry.alternatives if _is_sawable(setup, p.boards))
        return replace(entry, alternatives=tuple(kept))
    items = priced_items(setup, grade)
    found = patterns_within_line(setup, entry.diameter, items, len(entry.patterns))
    if not found:
        text = "No pattern of this diameter keeps to every limit of the line."
        note = Note(text, "no-pattern", "warning")
        empty = FixedPattern(made_by=WITHIN_LINE)
        return LibraryEntry(entry.diameter, empty, solver=WITHIN_LINE, notes=(note,))
    return LibraryEntry(
        entry.diameter,
        found[0],
        tuple(found[1:]),
        solver=WITHIN_LINE,
        notes=(_SEARCHED_NOTE,),
    )


def sawable_ideal(setup: Setup, diameter: float) -> FixedPattern:
    """The best ideal pattern that the line can saw."""
    try:
        tightened = solve.within_line(setup)
    except InputError:  # The line needs more main cuts than ICPP has.
        found = patterns_within_line(setup, diameter, priced_items(setup))
        return found[0] if found else FixedPattern(made_by=WITHIN_LINE)
    return _sawable_entry(setup, library_entry(tightened, diameter), None).pattern


def ideal_library(
    setup: Setup,
    diameters: Iterable[float],
    *,
    within_line: bool = False,
    solver: str = "exact",
    alternatives: int = 0,
    grade: str | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    monitor: Monitor | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
) -> Library:
    """Ideal patterns for each diameter, or if cancelled, for those done.

    With `within_line`, it holds only patterns that the line can saw. `time_limit` is
    for each diameter. `monitor` is given each `LibraryEntry` as it arrives.
    `checkpoint` is as for `library_from_logs`.
    """
    workers = Workers(scheduler, processes, monitor or Monitor())
    setup = solve.within_line(setup) if within_line else setup

    def mapper(
        task: Callable[..., LibraryEntry], sizes: Sequence[float]
    ) -> Iterator[LibraryEntry]:
        if workers.run_here(len(sizes)):
            task = partial(task, monitor=workers.monitor.silent())
        for entry in workers.map(task, sizes, len(sizes)):
            if within_line and not _is_sawable(setup, entry.pattern.boards):
                prepare_kernels(workers.monitor)
            yield _sawable_entry(setup, entry, grade) if within_line else entry

    wanted = set(diameters)
    library = Library(setup, grade=grade, name=setup.name)
    if kept := as_checkpoint(checkpoint):
        request = [sorted(wanted), within_line, solver, alternatives, grade, time_limit]
        library = kept.resumed(library, str(request))
    for entry in library.entries:
        workers.monitor.report(entry)
    kept_at = -math.inf

    def add(entry: LibraryEntry) -> LibraryEntry:
        nonlocal library, kept_at
        library = library.with_entry(entry)
        if kept and time.monotonic() > kept_at + _KEEPING_SECONDS:
            kept.keep(library)
            kept_at = time.monotonic()
        return entry

    try:
        build_library(
            setup,
            list(wanted - {entry.diameter for entry in library.entries}),
            solver=solver,
            alternatives=alternatives,
            grade=grade,
            time_limit=time_limit,
            mapper=mapper,
            monitor=relayed(workers.monitor, add),
        )
    finally:
        if kept and library.entries:
            kept.keep(library)
    if len(library.entries) < len(wanted):
        return replace(library, notes=(PARTIAL,))
    if kept and kept is not checkpoint:
        kept.discard()
    return library
