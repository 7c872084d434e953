"""The library format: JSON.

It is in mm and m³, and values and output are per metre of log. Keys marked * are worked
out again on reading, and a key at its default may be left out::

    {"format": "flo-library", "version": 3, "name", "grade", "notes", "note_kinds",
     "setup",
     "entries": [{"diameter",                  the class's lower limit, increasing
                  "solver", "bound", "proven", "notes", "written"*, "broken_limits"*,
                  "pattern": PATTERN, "alternatives": [PATTERN], "ideal": PATTERN,
                  "logs": {"upper", "in_yard", "choosing", "generated", "marks"}}],
     "log_figures": [{"diameter", "length", "taper", "sweep", ...}],
     "sorting": {"edges", "logs", "worths", "judged", "generated", "diameters",
                 "by_classes": [{"value", "stderr", "limits"}], "each_log"},
     "gains": {"patterns", "limits", "together", "recovery": CHANGE,
               "classes": [{"lower", "upper", "in_yard", "share", "earned": CHANGE,
                            "today", "best": PATTERN}],
               "mix": [{"volume": CHANGE, "grade" or "thickness", "width"}],
               "resorted": [as "entries"],
               "choosing", "judged", "generated", "draws", "covered", "notes"}}

    PATTERN = {"value"*, "smallest_diameter"*, "boards": [a result's, with "chance"],
               "made_by": logs, exact, gurobi, highs, line, hand or typed,
               "for_logs", "side_boards", "promised", "open_widths", "has_alike_sides",
               "simulated": {"logs", "generated", "log_volume", "value_stderr",
                             "recovery_stderr", "net_value", "net_stderr", "volumes",
                             "products": [OUTPUT],
                             "mix": [{"share", "stderr", "grade" or the size}]}}
    OUTPUT = {"product", "thickness", "width", "grade", "metres", "stderr", "value",
              "lengths": [[mm, metres]]}
    CHANGE = {"before", "after", "stderr"}   per m³ of log; the error is the gain's

The classes of `flo_core.model.library` say what each key means. A pattern that is
`for_logs` lies about the axis of a log that is turned horns down, and its `value` only
adds up the boards as they are named. Version 1 did not record how alternatives were
made, so building again keeps them.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.io.files import read_json, write_json
from flo_core.io.formats.result_file import board_from_table
from flo_core.model.library import ClassLogs, FixedPattern, Library, LibraryEntry
from flo_core.model.library.gains import Change, ClassGain, Gains, MixShift
from flo_core.model.library.output import MixShare, ProductOutput, SimulatedOutput
from flo_core.model.library.sorting import LogFigures, Sorting, SortingValue
from flo_core.model.money import Volumes
from flo_core.model.notation import write_pattern
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.support.checks import check_table
from flo_core.support.errors import InputError, located
from flo_core.support.notes import notes_from_table, notes_to_table
from flo_core.support.records import check_format, from_table, read_list, to_table
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-library", 3

Record = TypeVar("Record")
Read = Callable[[Any], Any]


def read_record(
    kind: type[Record],
    table: Any,
    parts: dict[str, Read] | None = None,
    lists: dict[str, Read] | None = None,
    derived: tuple[str, ...] = (),
) -> Record:
    """A dataclass, some of whose fields are tables (`parts`) or `lists` of tables.

    The `derived` keys are written for other readers, and are passed over.
    """
    check_table(table)
    fields = {key: value for key, value in table.items() if key not in derived}
    for key, read in (parts or {}).items():
        if key in fields:
            with located(key):
                fields[key] = read(fields[key])
    for key, read in (lists or {}).items():
        if key in fields:
            fields[key] = read_list(table, key, read)
    return from_table(kind, fields)


def pattern_to_table(pattern: FixedPattern) -> dict[str, Any]:
    """A pattern as JSON data. Its value and smallest diameter are for other readers."""
    return {
        "value": pattern.value,
        "smallest_diameter": pattern.smallest_diameter,
        **to_table(replace(pattern, boards=())),
        "boards": [to_table(b, always=["grade", "value"]) for b in pattern.boards],
    }


def _simulated(table: Any) -> SimulatedOutput | None:
    if table is None:
        return None
    lists: dict[str, Read] = {
        "products": partial(from_table, ProductOutput),
        "mix": partial(from_table, MixShare),
    }
    check_table(table)
    parts: dict[str, Read] = {"volumes": partial(from_table, Volumes)}
    return read_record(SimulatedOutput, {"products": [], **table}, parts, lists)


def pattern_from_table(table: Any) -> FixedPattern:
    """Validate a pattern. Its value and smallest diameter follow from its boards."""
    pattern = read_record(
        FixedPattern,
        table,
        parts={"simulated": _simulated},
        lists={"boards": board_from_table},
        derived=("value", "smallest_diameter"),
    )
    if "boards" not in table:
        raise InputError("the key 'boards' is missing")
    return pattern


def _entry_to_table(entry: LibraryEntry) -> dict[str, Any]:
    table = {
        "diameter": entry.diameter,
        "solver": entry.solver,
        "bound": entry.bound,
        "proven": entry.proven,
        **notes_to_table(entry.notes),
        "pattern": pattern_to_table(entry.pattern),
        "alternatives": [pattern_to_table(p) for p in entry.alternatives],
    }
    if entry.logs is not None:
        table["logs"] = to_table(entry.logs)
    if entry.ideal is not None:
        table["ideal"] = pattern_to_table(entry.ideal)
    return table


def _described(entry: LibraryEntry, setup: Setup) -> dict[str, Any]:
    """For other readers: the pattern as a mill writes it, and the limits it breaks."""
    boards = entry.pattern.boards
    written = write_pattern(boards, setup, exact=False)
    return {
        "written": written
        and {k: text for k, text in written._asdict().items() if text},
        "broken_limits": broken_limits(setup, boards),
    }


def _entry(version: int, table: Any) -> LibraryEntry:
    parts: dict[str, Read] = {
        "pattern": pattern_from_table,
        "ideal": pattern_from_table,
        "logs": partial(from_table, ClassLogs),
    }
    lists: dict[str, Read] = {"alternatives": pattern_from_table}
    derived = ("note_kinds", "written", "broken_limits")
    entry = read_record(LibraryEntry, table, parts, lists, derived)
    entry = replace(entry, notes=notes_from_table(table))
    if version == 1:  # It recorded what made the pattern, but not its alternatives.
        return replace(entry, pattern=replace(entry.pattern, made_by=entry.solver))
    return entry


def _sorting(table: Any) -> Sorting:
    value = partial(from_table, SortingValue)
    return read_record(
        Sorting, table, parts={"each_log": value}, lists={"by_classes": value}
    )


def _gains_to_table(gains: Gains) -> dict[str, Any]:
    classes = [
        to_table(own)
        | {"today": pattern_to_table(own.today), "best": pattern_to_table(own.best)}
        for own in gains.classes
    ]
    table = to_table(replace(gains, resorted=())) | notes_to_table(gains.notes)
    return table | {
        "classes": classes,
        "resorted": [_entry_to_table(entry) for entry in gains.resorted],
    }


def _gains(table: Any) -> Gains:
    change = partial(from_table, Change)
    patterns = dict.fromkeys(("today", "best"), pattern_from_table)
    lists: dict[str, Read] = {
        "classes": partial(
            read_record, ClassGain, parts={"earned": change, **patterns}
        ),
        "mix": partial(read_record, MixShift, parts={"volume": change}),
        "resorted": partial(_entry, VERSION),
    }
    totals = ("patterns", "recovery", "limits", "together")
    parts: dict[str, Read] = dict.fromkeys(totals, change)
    gains = read_record(Gains, table, parts, lists, derived=("note_kinds",))
    return replace(gains, notes=notes_from_table(table))


def library_to_table(library: Library) -> dict[str, Any]:
    """The content of a library's file."""
    table = {
        "format": FORMAT,
        "version": VERSION,
        "name": library.name,
        "grade": library.grade,
        **notes_to_table(library.notes),
        "entries": [
            _entry_to_table(entry) | _described(entry, library.setup)
            for entry in library.entries
        ],
    }
    if library.sorting is not None:
        table["sorting"] = to_table(library.sorting)
    if library.gains is not None:
        table["gains"] = _gains_to_table(library.gains)
    if library.log_figures:
        table["log_figures"] = [to_table(log) for log in library.log_figures]
    return table | {"setup": setup_to_table(library.setup)}


def library_from_table(table: Any) -> Library:
    """Validate the content of a library file."""
    version = check_format(table, FORMAT, VERSION)
    if "entries" not in table:
        raise InputError("the key 'entries' is missing")
    library = read_record(
        Library,
        table,
        parts={"setup": setup_from_table, "sorting": _sorting, "gains": _gains},
        lists={
            "entries": partial(_entry, version),
            "log_figures": partial(from_table, LogFigures),
        },
        derived=("format", "version", "note_kinds"),
    )
    return replace(library, notes=notes_from_table(table))


def read_library(path: PathLike) -> Library:
    """Read a library file. Raises `InputError`, with place and cause, if it is wrong.

    This checks the format. `check_library` checks the patterns.
    """
    table = read_json(path)
    with located(str(path)):
        return library_from_table(table)


def write_library(library: Library, path: PathLike) -> None:
    """Write a library atomically."""
    write_json(path, library_to_table(library), indent=1)
