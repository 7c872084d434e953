"""A library as people read it in a terminal."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from flo_core.cli.console import print_table
from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.library.output import (
    SimulatedOutput,
    per_length_text,
    per_length_unit,
    with_error,
)
from flo_core.model.library.sorting import Sorting
from flo_core.model.pattern import CUTS
from flo_core.reports.ideal_sheets import (
    FEW_LOGS,
    board_text,
    class_text,
    mix_name,
    pattern_text,
)
from flo_core.support.notes import at_level
from flo_core.support.units import Units
from flo_core.support.wording import counted


def _promise(
    library: Library, entry: LibraryEntry, pattern: FixedPattern | None
) -> str:
    promise = None if pattern is None else library.promise(entry, pattern)
    return "" if promise is None else per_length_text(library.setup.display, promise)


def _earned(units: Units, pattern: FixedPattern | None) -> str:
    if pattern is None or (real := pattern.simulated) is None:
        return ""
    return per_length_text(units, real.earned, real.earned_stderr)


def _per_volume(units: Units, real: SimulatedOutput) -> str:
    """As a mill reckons, and as a gain is stated."""
    amount = units.solid_price.number(real.earned / real.log_volume)
    return f"{amount:z,.{2 if units.is_inches else 1}f}"


def _ideal_row(library: Library, entry: LibraryEntry) -> list[str]:
    pattern, units = entry.pattern, library.setup.display
    row = [
        class_text(library, entry),
        units.size.figure(pattern.smallest_diameter, 1) if pattern.boards else "",
        pattern_text(library, pattern),
        str(len(pattern.boards)),
        _promise(library, entry, pattern),
        f"{entry.recovery:.1%}",
        "yes" if entry.proven else "no",
    ]
    if real := pattern.simulated:
        row += [str(real.logs), _earned(units, pattern), real.recovery_text]
    return row


def _print_ideal(library: Library) -> None:
    units = library.setup.display
    name = "Value" if library.setup.money is None else "Net value"
    value = units.money_heading(f"{name} per {units.log_length.name}")
    headings = [f">{units.size.heading('Diameter')}", ">Fits from", "Pattern"]
    headings += [">Boards", f">{value}", ">Recovery", "Proven"]
    if any(entry.pattern.simulated for entry in library.entries):
        headings += [">Logs", f">Real {name.lower()}", ">Real recovery"]
    print_table(headings, (_ideal_row(library, entry) for entry in library.entries))


def _class_row(library: Library, entry: LibraryEntry) -> list[str]:
    units, real = library.setup.display, entry.pattern.simulated
    judged = ""
    if real is not None:
        judged = f"{real.logs} ({real.generated})" if real.generated else str(real.logs)
    row = [
        class_text(library, entry),
        f"{entry.logs.in_yard:,}" if entry.logs else "",
        pattern_text(library, entry.pattern),
        _earned(units, entry.pattern),
        _per_volume(units, real) if real else "",
        real.recovery_text if real else "",
        judged,
    ]
    if not library.is_typed:
        row.insert(3, _promise(library, entry, entry.pattern))
        row += [_promise(library, entry, entry.ideal), _earned(units, entry.ideal)]
    return row


def _board_rows(library: Library) -> Iterator[list[str]]:
    """A row for each cut, or for the main block, of each judged pattern."""
    units = library.setup.display
    for entry in library.entries:
        name = class_text(library, entry)
        for cut in CUTS if entry.pattern.simulated else ():
            texts = (board_text(b, units) for b in entry.pattern.boards if b.cut == cut)
            runs = [(len(list(own)), text) for text, own in groupby(texts)]
            if runs:
                words = (text if n == 1 else f"{n} of {text}" for n, text in runs)
                yield [name, cut, "; ".join(words)]
                name = ""


def _print_classes(library: Library) -> None:
    units = library.setup.display
    headings = [units.size.heading("Class"), ">Logs", "Pattern", ">Earns"]
    headings += [f">{units.solid_price.name}", ">Recovery", ">Judged on"]
    if not library.is_typed:
        headings.insert(3, ">Promises")
        headings += [">Ideal promises", ">Ideal earns"]
    rows = [_class_row(library, entry) for entry in library.entries]
    if library.is_typed and not any(entry.logs for entry in library.entries):
        print_table(headings[:3:2], (row[:3:2] for row in rows))
        print("\nGive --logs to see what they earn.")
        return
    print_table(headings, rows)
    name = "Values" if library.setup.money is None else "Net values"
    print(
        f"\n{name} are {per_length_unit(units)} of log, ± one standard error."
        f" The column {units.solid_price.name} has the earnings by the logs' volume."
    )
    if not library.is_typed:
        print(
            "What a pattern earns is from logs that did not choose it; generated ones"
            " are counted in brackets."
        )
    reals = filter(None, (entry.pattern.simulated for entry in library.entries))
    if any(real.earned_stderr is None for real in reals):
        print(FEW_LOGS)
    if any(entry.pattern.side_boards == "per-log" for entry in library.entries):
        print("Side boards are chosen for each log, around a fixed main block.")
    print("\nWhat each board gives most often:")
    print_table([headings[0], "Cut", "Boards"], _board_rows(library))
    print("\nShares of the boards' volume in the same logs, in %:")
    rows = []
    for entry in library.entries:
        texts: dict[bool, list[str]] = defaultdict(list)
        for share in entry.pattern.simulated.mix if entry.pattern.simulated else ():
            error = None if share.stderr is None else 100 * share.stderr
            percent = with_error(100 * share.share, error, ".0f")
            texts[bool(share.grade)].append(f"{mix_name(share, units)}: {percent}")
        rows.append(
            [class_text(library, entry), *map(", ".join, (texts[True], texts[False]))]
        )
    print_table([headings[0], "Grades", "Sizes"], rows)


def _print_sorting(sorting: Sorting, classes: int, units: Units) -> None:
    most = len(sorting.by_classes)
    counts = {1, 2, 3, 5, 10, 20, classes - 1, classes, classes + 1, most}
    points = [sorting.by_classes[n - 1] for n in sorted(counts) if 1 <= n <= most]
    logs = counted(sorting.judged, "other log")
    if sorting.generated:
        logs += f" ({sorting.generated} generated)"
    print(f"\nWhat a mean log of the yard earns, judged on {logs}:")
    print_table(
        ["Classes", f">{units.money_heading('Per log')}"],
        (
            [
                str(len(point.limits) or "a pattern for each log"),
                with_error(point.value, point.stderr, ",.3f"),
            ]
            for point in (*points, sorting.each_log)
        ),
    )


def print_library(library: Library) -> None:
    """Print the patterns, any sorting, and the notes with their classes."""
    setup, size = library.setup, library.setup.display.size
    if library.is_from_logs:
        _print_classes(library)
    else:
        _print_ideal(library)
    if library.sorting is not None:
        _print_sorting(library.sorting, len(library.entries), setup.display)
    diameters: dict[str, list[str]] = defaultdict(list)
    for entry in library.entries:
        notes = list(entry.notes)
        for rank, pattern in enumerate(entry.patterns):
            which = "an alternative" if rank else "the pattern"
            for key in broken_limits(setup, pattern.boards):
                if not rank or key not in broken_limits(setup, entry.pattern.boards):
                    notes.append(
                        f"The line cannot saw {which}: it breaks [line] {key}."
                    )
        for note in dict.fromkeys(notes):
            diameters[note].append(size.figure(entry.diameter))
    for note, own in diameters.items():
        print(f"{', '.join(own)} {size.name}: {note}")
    for note in at_level(library.notes, "warning", "info"):
        print(f"{'Warning' if note.level == 'warning' else 'Note'}: {note}")
