"""Changes to a library that keep its work by hand, and its claims true."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.tables.pattern_table import NO_PATTERN, typed_entry
from flo_core.model.library import (
    BY_HAND,
    FixedPattern,
    Library,
    LibraryEntry,
    ideal_worth,
)
from flo_core.model.library.patterns import TYPED
from flo_core.model.notation import PatternText, write_pattern
from flo_core.model.result import Result
from flo_core.model.setup import Setup, shown_like
from flo_core.support.errors import InputError, located


def _meets_bound(setup: Setup, entry: LibraryEntry) -> bool:
    if entry.bound is None or entry.pattern.for_logs:
        return False
    worth = ideal_worth(setup, entry.diameter, entry.pattern.boards)
    return worth >= entry.bound - 1e-9 * abs(entry.bound)


def with_pattern(
    setup: Setup, entry: LibraryEntry, pattern: FixedPattern
) -> LibraryEntry:
    """An entry that saws `pattern`, with all its other patterns as alternatives."""
    others = [p for p in entry.patterns if p.boards and p.boards != pattern.boards]
    if entry.logs is None:
        others.sort(key=lambda p: -ideal_worth(setup, entry.diameter, p.boards))
    changed = replace(
        entry,
        pattern=pattern,
        alternatives=tuple(others),
        solver=pattern.made_by or BY_HAND,
        # A class's notes are about its logs, and an ideal entry's about its solver.
        notes=entry.notes if entry.logs and entry.pattern.boards else (),
    )
    return replace(changed, proven=_meets_bound(setup, changed))


def with_class(library: Library, diameter: float, pattern: FixedPattern) -> Library:
    """A library that saws `pattern` from `diameter` on, in a class that may be new.

    A class that is cut in two loses its figures, which were of both parts.
    """
    before = library.entry_for(diameter)
    if before is not None and before.diameter == diameter:
        return library.with_entry(with_pattern(library.setup, before, pattern))
    if before is not None and before.logs is not None and diameter < before.logs.upper:
        best, *others = (replace(p, simulated=None) for p in before.patterns)
        part = replace(before, pattern=best, alternatives=tuple(others), logs=None)
        library = library.with_entry(part)
    entry = with_pattern(library.setup, LibraryEntry(diameter, pattern), pattern)
    return library.with_entry(entry)


def _hand_made(entry: LibraryEntry) -> list[FixedPattern]:
    """A pattern whose maker was not recorded may be someone's work, too."""
    makers = (BY_HAND, TYPED, "")
    return [p for p in entry.patterns if p.boards and p.made_by in makers]


def with_built(library: Library, built: LibraryEntry) -> Library:
    """A library with a newly built entry, and all work by hand that it does not repeat.

    A pattern by hand that was the one to saw stays so.
    """
    before = next((e for e in library.entries if e.diameter == built.diameter), None)
    if before is None:
        return library.with_entry(built)
    found = {pattern.boards for pattern in built.patterns}
    kept = [pattern for pattern in _hand_made(before) if pattern.boards not in found]
    entry = replace(built, alternatives=(*built.alternatives, *kept))
    if before.pattern in kept:
        entry = with_pattern(library.setup, entry, before.pattern)
    return library.with_entry(entry)


def _with_work_by_hand(built: Library, replaced: Sequence[LibraryEntry]) -> Library:
    """A library with the patterns by hand of classes that it replaces.

    Each goes to the class that now holds its diameter, or else keeps its own entry.
    """
    for old in replaced:
        if not (by_hand := _hand_made(old)):
            continue
        entry = built.class_of(old.diameter)
        if entry is not None and entry.diameter == old.diameter:
            built = with_built(built.with_entry(old), entry)
            continue
        if not all(pattern.for_logs for pattern in by_hand):
            # An ideal pattern needs a circle at least as large as its own.
            entry = next((e for e in built.entries if e.diameter > old.diameter), None)
        if entry is None:
            alone = replace(old, pattern=by_hand[0], alternatives=tuple(by_hand[1:]))
            built = built.with_entry(with_pattern(built.setup, alone, by_hand[0]))
        else:  # Their figures were of another class.
            moved = (replace(p, simulated=None, promised=None) for p in by_hand)
            entry = replace(entry, alternatives=(*entry.alternatives, *moved))
            built = built.with_entry(entry)
    return built


def rebuilt(built: Library, before: Library) -> Library:
    """A library from logs in place of an earlier one, whose work by hand it keeps.

    It also keeps the name and, if the logs are the same, what sorting them is worth.
    """
    sorting = built.sorting
    if sorting is None and built.log_figures == before.log_figures:
        sorting = before.sorting
    built = replace(built, name=before.name, sorting=sorting)
    return _with_work_by_hand(built, before.entries)


def partly_rebuilt(built: Library, before: Library) -> Library:
    """An earlier library, with only those classes replaced that `built` has reached."""

    def is_reached(old: LibraryEntry) -> bool:
        return any(
            new.diameter < before.upper_limit(old)
            and old.diameter < built.upper_limit(new)
            for new in built.entries
        )

    merged = _with_work_by_hand(built, [e for e in before.entries if is_reached(e)])
    entries = [*merged.entries, *(e for e in before.entries if not is_reached(e))]
    return replace(
        before,
        entries=tuple(sorted(entries, key=lambda entry: entry.diameter)),
        log_figures=built.log_figures or before.log_figures,
        notes=built.notes or before.notes,
    )


def _differ_in_words_alone(one: Setup, other: Setup) -> bool:
    renamed = replace(one, name=other.name, description=other.description)
    return shown_like(renamed, other) == other


def _without_figures(entry: LibraryEntry) -> LibraryEntry:
    best, *others = (replace(p, simulated=None, promised=None) for p in entry.patterns)
    bare = replace(entry, pattern=best, alternatives=tuple(others), ideal=None)
    return replace(bare, bound=None, proven=False)


def under_setup(library: Library, setup: Setup) -> Library:
    """A library's patterns as another setup has them, without the old setup's figures.

    If its prices, sizes or line no longer allow them as they stand, they are written
    down and typed in again, without their alternatives.
    """
    old, library = library.setup, replace(library, setup=setup)
    if _differ_in_words_alone(old, setup):
        return library
    library = replace(library, sorting=None, gains=None)
    with suppress(InputError):
        check_library(library)
        return replace(library, entries=tuple(map(_without_figures, library.entries)))
    entries = []
    for entry in library.entries:
        pattern = entry.pattern
        with located(f"the pattern of {old.display.size.text(entry.diameter)}"):
            text = write_pattern(pattern.boards, old, open_widths=pattern.open_widths)
            if text is None and pattern.boards:
                raise InputError("it cannot be carried over to another setup")
            text = text or PatternText(NO_PATTERN, "")
            typed = typed_entry(
                setup, entry.diameter, text, old.display, pattern.side_boards
            )
        entries.append(replace(typed, logs=entry.logs))
    return replace(library, entries=tuple(entries))


def is_made_alike(
    library: Library | None, setup: Setup, grade: str | None, from_logs: bool
) -> bool:
    """Whether patterns that are built in this way belong in an existing library."""
    if library is None or library.is_typed:
        return False
    if (library.grade, library.is_from_logs) != (grade, from_logs):
        return False
    return _differ_in_words_alone(library.setup, setup)


def with_solution(setup: Setup, entry: LibraryEntry, result: Result) -> LibraryEntry:
    """An entry with a solver's pattern if that is better, and its bound if tighter."""
    bounds = [bound for bound in (entry.bound, result.bound) if bound is not None]
    entry = replace(entry, bound=min(bounds, default=None))
    own = ideal_worth(setup, entry.diameter, entry.pattern.boards)
    if ideal_worth(setup, entry.diameter, result.boards) > own + 1e-9:
        pattern = FixedPattern(result.boards, made_by=result.run["solver"])
        return with_pattern(setup, entry, pattern)
    return replace(entry, proven=_meets_bound(setup, entry))


def with_simulated(library: Library, before: Library, after: Library) -> Library:
    """A library with what sawing logs made of an earlier copy of it, `before`.

    Patterns that have been changed since then stay as they are.
    """
    judged = {
        (old.diameter, pattern): sawn
        for old, new in zip(before.entries, after.entries, strict=True)
        for pattern, sawn in zip(
            (*old.patterns, old.ideal), (*new.patterns, new.ideal), strict=True
        )
    }

    def updated(entry: LibraryEntry, pattern: FixedPattern) -> FixedPattern:
        return judged.get((entry.diameter, pattern)) or pattern

    entries = [
        replace(
            entry,
            pattern=updated(entry, entry.pattern),
            alternatives=tuple(updated(entry, p) for p in entry.alternatives),
            ideal=entry.ideal and updated(entry, entry.ideal),
        )
        for entry in library.entries
    ]
    if after.is_typed:  # Its classes are counted anew, in the logs that were sawn.
        counts = {entry.diameter: entry.logs for entry in after.entries}
        entries = [replace(e, logs=counts.get(e.diameter, e.logs)) for e in entries]
        library = replace(library, notes=after.notes)
    return replace(library, entries=tuple(entries), log_figures=after.log_figures)
