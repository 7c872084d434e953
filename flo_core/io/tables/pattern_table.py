"""A mill's table of patterns, with a row for each class: reading it, and writing it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.grading.checkers.layout_rules import extent
from flo_core.icpp.typed import typed_pattern
from flo_core.io.tables import log_sizes
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.reading.columns import Column
from flo_core.io.tables.reading.reader import Source, TableKind, read_table
from flo_core.io.tables.reading.table import Row, Table
from flo_core.io.tables.spreadsheet import Cell, Sheet, write_sheets
from flo_core.model.library import SIDE_BOARDS, FixedPattern, Library, LibraryEntry
from flo_core.model.library.patterns import TYPED
from flo_core.model.line import limit_name
from flo_core.model.notation import (
    PatternText,
    parse_pattern,
    pattern_label,
    write_pattern,
)
from flo_core.model.setup import Setup
from flo_core.support.checks import check_choice, check_size
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.units import UNIT_SYSTEMS, Units, nearest_tenth
from flo_core.support.writing import PathLike

TABLE_SHEET = "Table of patterns"
NO_PATTERN = "none"

_MOST_CLASSES = 1000
_STATED_UNITS = {
    "mm": re.compile(r"\bmm\b"),
    "inches": re.compile(r"[(\[]in\.?[)\]]|\binch(?:es)?\b|\""),
}


def _written(name: str, usual: str, others: str) -> Column:
    return Column(name, "label", headings=(usual, others, ""), required=False)


_SMALL_END = log_sizes.size_columns("diameter")[0]
_COLUMNS = (
    replace(
        _SMALL_END,
        takes_spans=False,
        headings=(
            f"lower limit, min diameter, from diameter, {_SMALL_END.headings[0]}",
            _SMALL_END.headings[1],
            f"from, {_SMALL_END.headings[2]}",
        ),
    ),
    _written(
        "centre",
        "center, centre yield, center yield, centre boards, center boards",
        "centrum, centrumutbyte, sentrum, sentrumsuttak, sydäntavara, hauptware",
    ),
    _written(
        "first_saw",
        "1st saw, saw 1, primary, primary pattern, first pass, first breakdown",
        "första såg, såg 1, kantsåg, første sag, sag 1, pelkkasaha, vorschnitt",
    ),
    _written(
        "second_saw",
        "2nd saw, saw 2, secondary, secondary pattern, second pass, second breakdown",
        "andra såg, såg 2, delningssåg, andre sag, sag 2, jakosaha, nachschnitt",
    ),
    _written("offsets", "", ""),
    _written("side_boards", "", ""),
)


def _text(row: Row) -> PatternText:
    return PatternText(*(str(row.values.get(name, "")) for name in PatternText._fields))


def _pattern_units(table: Table, setup: Setup) -> Units:
    """As the headings say. Otherwise as chosen, unless only the other can be read."""
    names = (name for name in PatternText._fields if name in table.found)
    headings = " ".join(table.found[name].heading for name in names).lower()
    for system, stated in _STATED_UNITS.items():
        if stated.search(headings):
            return Units(system)

    def is_readable(system: str) -> bool:
        for row in table.rows:
            with suppress(InputError):
                return bool(parse_pattern(_text(row), setup, Units(system)))
        return False

    chosen = table.choices.units
    other = next(system for system in UNIT_SYSTEMS if system != chosen)
    if is_readable(chosen) or not is_readable(other):
        return Units(chosen)
    table.notes.append(
        f"The patterns are read in {other}, since none fits in {chosen}."
    )
    return Units(other)


def typed_entry(
    setup: Setup,
    diameter: float,
    text: PatternText,
    units: Units | None = None,
    side_boards: str = "fixed",
) -> LibraryEntry:
    """The class that starts at `diameter`, in mm, with a written pattern."""
    check_size(diameter, "diameter", 1, MAX_LOG_DIAMETER)
    check_choice(side_boards, "side_boards", SIDE_BOARDS)
    if "".join(text).strip().lower() == NO_PATTERN:
        pattern = FixedPattern(made_by=TYPED, for_logs=True)
    else:
        cuts = parse_pattern(text, setup, units)
        pattern = typed_pattern(setup, diameter, cuts, side_boards)
    return LibraryEntry(diameter, pattern, solver=TYPED)


def _entry(table: Table, row: Row, setup: Setup, units: Units) -> LibraryEntry:
    for name, found in table.found.items():
        if isinstance(row.cells[found.position], date):
            cause = "the spreadsheet has made a date of it; format the column as text"
            raise InputError(f"{cause}, and type it again", name)
    diameter = nearest_tenth(row.values["diameter"])
    side_boards = str(row.values.get("side_boards", "fixed")).lower()
    try:
        return typed_entry(setup, diameter, _text(row), units, side_boards)
    except InputError as error:
        name = "_".join(" ".join(error.place[:1]).split())
        raise InputError(error.cause, name) if name in table.found else error from None


def _doubt_pattern(table: Table, row: Row, setup: Setup, entry: LibraryEntry) -> None:
    boards, size = entry.pattern.boards, setup.display.size
    for key, fault in broken_limits(setup, boards).items():
        text = f"The pattern breaks {limit_name(key)} ({fault}). It is kept and marked."
        table.doubt(key, row, text)
    block = [board for board in boards if board.cut == "main"]
    if block and extent(block, "x").size > entry.diameter:
        cant = size.text(extent(block, "x").size)
        text = (
            f"The cant, {cant}, is wider than the class's {size.text(entry.diameter)}."
        )
        table.doubt("wide cant", row, f"{text} Is the diameter in another unit?")


def _build(setup: Setup, table: Table) -> None:
    if not {"centre", "first_saw"} & set(table.found):
        table.missing += ["first_saw", "second_saw"]
        cause = "needs the columns 'first saw' and 'second saw', or 'centre'"
        table.errors.append(InputError(cause))
        return
    units, rows = _pattern_units(table, setup), dict[float, int]()
    for row in table.rows:
        with table.checking(row):
            if len(rows) == _MOST_CLASSES:
                raise InputError(f"is beyond the limit of {_MOST_CLASSES:,} classes")
            entry = _entry(table, row, setup, units)
            if (first := rows.setdefault(entry.diameter, row.number)) != row.number:
                cause = f"row {first} has the same class; keep one pattern for each"
                raise InputError(cause, "diameter")
            row.records = [entry]
            _doubt_pattern(table, row, setup, entry)


# Only a setup can say what its rows mean: see `pattern_kind`.
PATTERNS = TableKind("patterns", _COLUMNS, lambda _: None, flag_start="--patterns-")


def pattern_kind(setup: Setup) -> TableKind:
    """The table whose patterns are read with a setup's sizes."""

    def describe(entry: LibraryEntry, units: Units) -> str:
        label = pattern_label(entry.pattern.boards, setup) or NO_PATTERN
        return f"{label} from {units.size.text(entry.diameter)}"

    return PATTERNS._replace(build=partial(_build, setup), describe=describe)


def typed_library(setup: Setup, entries: Iterable[LibraryEntry]) -> Library:
    """The mill's own classes, in any order, as a library that no log has judged yet."""
    ordered = tuple(sorted(entries, key=lambda entry: entry.diameter))
    return Library(setup, ordered, name=f"Today's patterns: {setup.name}".rstrip(": "))


def read_patterns(
    source: Source,
    setup: Setup,
    choices: TableChoices | None = None,
    explain: Explain | None = None,
) -> tuple[Library, tuple[str, ...]]:
    """A table of patterns as a library, and warnings.

    Raises `InputError` with the row of a pattern that cannot be read. One that breaks a
    limit of the line is kept, with a warning.
    """
    choices = choices or TableChoices(units=setup.units)
    table = read_table(pattern_kind(setup), source, choices, explain)
    return typed_library(setup, table.records), table.warnings


def pattern_sheet(library: Library, form: str | None = None) -> Sheet:
    """Each class's pattern, so written that it reads back with every board in place.

    Raises `InputError` if one cannot be.
    """
    setup, size = library.setup, library.setup.display.size
    rows: list[dict[str, Cell]] = []
    for entry in library.entries:
        pattern, text = entry.pattern, PatternText(NO_PATTERN)
        if pattern.boards:
            written = write_pattern(
                pattern.boards, setup, form, True, pattern.open_widths
            )
            if written is None:
                cause = "its pattern cannot be written as a mill writes one"
                raise InputError(cause, f"the class of {size.text(entry.diameter)}")
            text = written
        rows.append(
            {
                size.heading("diameter"): round(size.number(entry.diameter), 4),
                size.heading("centre"): text.centre,
                size.heading("first saw"): text.first_saw,
                size.heading("second saw"): text.second_saw,
                size.heading("offsets"): text.offsets,
                "side boards": pattern.side_boards.removeprefix("fixed"),
            }
        )
    always = list(map(size.heading, ("diameter", "first saw", "second saw")))
    every = list(rows[0]) if rows else always
    used = [name for name in every if name in always or any(row[name] for row in rows)]
    return Sheet(TABLE_SHEET, used, [[row[name] for name in used] for row in rows])


def write_patterns(
    library: Library,
    path: PathLike,
    form: str | None = None,
    style: CsvStyle = PLAIN_CSV,
) -> None:
    """Write a library as a table of patterns, as ``.csv`` or ``.xlsx``.

    `form` is ``saws`` or ``centre``, and by default the line's `notation`.
    """
    write_sheets([pattern_sheet(library, form)], path, style)
