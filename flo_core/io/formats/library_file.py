"""The library format: JSON."""

from typing import Any

from flo_core.io.files import read_json, write_json
from flo_core.io.formats.result_file import board_from_table
from flo_core.model.library import (
    IdealPattern,
    Library,
    LibraryEntry,
    ProductOutput,
    SimulatedOutput,
)
from flo_core.model.setup_table import setup_from_table, setup_to_table
from flo_core.support.errors import located
from flo_core.support.records import (
    check_format,
    check_keys,
    from_table,
    read_list,
    to_table,
)
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-library", 1


def pattern_to_table(pattern: IdealPattern) -> dict[str, Any]:
    """A pattern as JSON data. Its value and smallest diameter are for other readers."""
    table: dict[str, Any] = {
        "value": pattern.value,
        "smallest_diameter": pattern.smallest_diameter,
        "boards": [to_table(b, always=["grade", "value"]) for b in pattern.boards],
    }
    if pattern.simulated is not None:
        table["simulated"] = to_table(pattern.simulated)
    return table


def _simulated(table: Any) -> SimulatedOutput:
    products = read_list(table, "products", lambda row: from_table(ProductOutput, row))
    return from_table(SimulatedOutput, {**table, "products": products})


def pattern_from_table(table: Any) -> IdealPattern:
    """Validate a pattern. Its value and smallest diameter follow from its boards."""
    check_keys(table, ("value", "smallest_diameter", "boards", "simulated"), ["boards"])
    boards = read_list(table, "boards", board_from_table)
    if table.get("simulated") is None:
        return IdealPattern(boards)
    with located("simulated"):
        return IdealPattern(boards, _simulated(table["simulated"]))


def _entry_to_table(entry: LibraryEntry) -> dict[str, Any]:
    return {
        "diameter": entry.diameter,
        "solver": entry.solver,
        "bound": entry.bound,
        "proven": entry.proven,
        "notes": list(entry.notes),
        "pattern": pattern_to_table(entry.pattern),
        "alternatives": [pattern_to_table(p) for p in entry.alternatives],
    }


def _entry(table: Any) -> LibraryEntry:
    parts: dict[str, Any] = {
        "alternatives": read_list(table, "alternatives", pattern_from_table)
    }
    if "pattern" in table:
        with located("pattern"):
            parts["pattern"] = pattern_from_table(table["pattern"])
    return from_table(LibraryEntry, {**table, **parts})


def library_to_table(library: Library) -> dict[str, Any]:
    """The content of a library's file."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": library.name,
        "grade": library.grade,
        "entries": [_entry_to_table(entry) for entry in library.entries],
        "setup": setup_to_table(library.setup),
    }


def library_from_table(table: Any) -> Library:
    """Validate the content of a library file."""
    check_format(table, FORMAT, VERSION)
    known = ("format", "version", "name", "grade", "entries", "setup")
    check_keys(table, known, required=("entries", "setup"))
    with located("setup"):
        setup = setup_from_table(table["setup"])
    entries = read_list(table, "entries", _entry)
    return Library(setup, entries, table.get("grade"), table.get("name", ""))


def read_library(path: PathLike) -> Library:
    """Read a library file. Raises `InputError`, with place and cause, if it is wrong.

    This checks the format. `flo_core.grading.ideal_checker` checks the patterns.
    """
    table = read_json(path)
    with located(str(path)):
        return library_from_table(table)


def write_library(library: Library, path: PathLike) -> None:
    """Write a library atomically."""
    write_json(path, library_to_table(library), indent=1)
