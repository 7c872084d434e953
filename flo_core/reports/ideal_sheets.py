"""A library as tables, for `flo_core.io.tables.spreadsheet.write_sheets`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.model.library import (
    BY_HAND,
    FROM_LOGS,
    TYPED,
    WITHIN_LINE,
    FixedPattern,
    Library,
    LibraryEntry,
    circle_volume,
)
from flo_core.model.library.output import MixShare, output_of, per_length
from flo_core.model.library.sorting import Sorting
from flo_core.model.notation import pattern_label
from flo_core.model.pattern import Board
from flo_core.support.estimates import LEAST_FAMILIES
from flo_core.support.units import METRIC, Units
from flo_core.support.wording import whole_percent

LIBRARY_SHEETS = ("Patterns", "Boards", "Output", "Mix", "Sorting", "Notes")

FEW_LOGS = (
    f"A figure has no ± if it rests on fewer than {LEAST_FAMILIES} of your own logs."
)

Row = dict[str, Cell]

_MAKERS = {
    BY_HAND: "by hand",
    FROM_LOGS: "from logs",
    TYPED: "typed",
    WITHIN_LINE: "ideal, within the line",
    "exact": "ideal",
    "gurobi": "ideal, by Gurobi",
    "highs": "ideal, by HiGHS",
}


def sheet_of(name: str, rows: Sequence[Row], headings: Sequence[str] = ()) -> Sheet:
    """A table of rows that have the same keys. `headings` stand over an empty one."""
    return Sheet(
        name, tuple(rows[0] if rows else headings), [[*r.values()] for r in rows]
    )


def made_text(pattern: FixedPattern) -> str:
    """How a pattern was made, in a few words."""
    made = _MAKERS.get(pattern.made_by, pattern.made_by or "not recorded")
    return f"{made}, side boards per log" if pattern.side_boards == "per-log" else made


def class_text(library: Library, entry: LibraryEntry) -> str:
    """``200 to 210`` for a class from logs, or an ideal pattern's diameter."""
    size = library.setup.display.size
    if entry.logs is None and not library.is_typed:
        return size.figure(entry.diameter)
    if entry.logs is None and entry is library.entries[-1]:
        return f"from {size.figure(entry.diameter)}"
    return f"{size.figure(entry.diameter)} to {size.figure(library.upper_limit(entry))}"


def board_text(board: Board, units: Units) -> str:
    """What a class's board usually gives: ``47 × 150 G4-1, ripped, in 82% of logs``."""
    parts = [board.product_text(units)]
    if board.rip is not None:
        parts.append("ripped")
    if board.chance is not None and board.chance < 0.995:
        parts.append(f"in {whole_percent(board.chance)} of logs")
    return ", ".join(parts)


def main_boards_text(boards: Sequence[Board], units: Units = METRIC) -> str:
    """A pattern's main cuts in a few words: ``3 of 50 × 150 + 2 of 44 × 100``."""
    stacks = Counter(
        (b.cut_index, b.thickness, b.width) for b in boards if b.cut == "main"
    )
    return " + ".join(
        f"{count} of {units.section(thickness, width)}"
        for (_, thickness, width), count in sorted(stacks.items())
    )


def pattern_text(library: Library, pattern: FixedPattern) -> str:
    """As the mill writes it, or failing that by its main boards."""
    setup = library.setup
    label = pattern_label(pattern.boards, setup)
    return label or main_boards_text(pattern.boards, setup.display)


def mix_name(share: MixShare, units: Units) -> str:
    return share.grade or units.section(share.thickness, share.width)


def size_cells(units: Units, sizes: dict[str, float | None]) -> Row:
    """Sizes in mm, as cells under headings that state their unit."""
    size = units.size
    return {
        size.heading(name): None if mm is None else size.number(mm)
        for name, mm in sizes.items()
    }


def _per_length_cells(units: Units, amounts: dict[str, float | None]) -> Row:
    """Money per metre of log. A name's ``{}`` stands for the unit of length."""
    return {
        units.money_heading(name.format(units.log_length.name)): (
            None if amount is None else per_length(units, amount)
        )
        for name, amount in amounts.items()
    }


def _percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def board_cells(board: Board, units: Units) -> Row:
    nominal: dict[str, float | None] = {
        "Thickness": board.thickness,
        "Width": board.width,
    }
    strip_x, strip_dx = board.rip or (None, None)
    return {
        "Cut": board.cut,
        "Cut number": board.cut_index + 1,
        "Product": board.product_text(units),
        "Grade": board.grade,
        **size_cells(units, nominal),
        **size_cells(
            units, {"x": board.x, "z": board.z, "dx": board.dx, "dz": board.dz}
        ),
        **_per_length_cells(units, {"Value per {}": board.value}),
        **size_cells(units, {"Ripped from x": strip_x, "Ripped to dx": strip_dx}),
        "Comes in logs (%)": _percent(board.chance),
    }


def _pattern_cells(library: Library, entry: LibraryEntry, pattern: FixedPattern) -> Row:
    """Only the pattern to saw has its entry's proof and notes."""
    setup, units, real = library.setup, library.setup.display, pattern.simulated
    is_sawn = pattern is entry.pattern
    promise = library.promise(entry, pattern)
    fits_from = recovery = None
    if not pattern.for_logs:
        fits_from = pattern.smallest_diameter or None
        recovery = pattern.volume / circle_volume(entry.diameter)
    promised = "Value per {}" if setup.money is None else "Net value per {}"
    row: Row = {
        **size_cells(units, {"Smallest diameter": fits_from}),
        "Main boards": main_boards_text(pattern.boards, units),
        "Boards": len(pattern.boards),
        **_per_length_cells(units, {promised: promise}),
        "Recovery (%)": _percent(recovery),
        **_per_length_cells(units, {"Bound": entry.bound if is_sawn else None}),
        "Proven": entry.proven if is_sawn and entry.logs is None else None,
        "Logs simulated": real.logs if real else None,
        **_per_length_cells(
            units,
            {
                "Real value per {}": real.value if real else None,
                "Standard error": real.value_stderr if real else None,
            },
        ),
        "Real recovery (%)": _percent(real.recovery if real else None),
        "Notes": " ".join(entry.notes) if is_sawn else None,
        "Recovery's standard error (%)": _percent(
            real.recovery_stderr if real else None
        ),
        "Generated logs": real.generated if real else None,
        "Made": made_text(pattern),
        "Limits broken": ", ".join(broken_limits(setup, pattern.boards)),
    }
    if setup.money is not None:
        net = {
            "Real net value per {}": real.net_value if real else None,
            "Net value's standard error": real.net_stderr if real else None,
        }
        row |= _per_length_cells(units, net)
    if library.is_from_logs:
        row |= size_cells(units, {"Class ends below": library.upper_limit(entry)})
        row["Logs in class"] = entry.logs.in_yard if entry.logs else None
        row["Logs that chose"] = entry.logs.choosing if entry.logs else None
    row["Pattern"] = pattern_label(pattern.boards, setup)
    return row


def _output_cells(pattern: FixedPattern, units: Units) -> Iterator[Row]:
    """Ideal beside real output, for each product that is in either."""
    outputs = {
        "Ideal": None if pattern.for_logs else output_of(pattern.boards),
        "Real": pattern.simulated.products if pattern.simulated else None,
    }
    products = {
        (row.thickness, row.width, row.grade, row.product): row
        for rows in outputs.values()
        for row in rows or ()
    }
    volume_unit = f"{units.board_volume.name} per {units.log_length.name}"
    for key, product in sorted(products.items()):
        cells: Row = {"Product": product.text(units), "Grade": product.grade}
        cells |= size_cells(units, {"Thickness": key[0], "Width": key[1]})
        for name, rows in outputs.items():
            volume = value = None
            if rows is not None:
                own = [
                    r for r in rows if (r.thickness, r.width, r.grade, r.product) == key
                ]
                cubic_metres = per_length(units, sum(row.volume for row in own))
                volume = units.board_volume.number(cubic_metres)
                value = sum(row.value for row in own)
            cells[f"{name} {volume_unit}"] = volume
            cells |= _per_length_cells(units, {f"{name} value per {{}}": value})
        error = product.stderr and product.stderr * key[0] * key[1] * 1e-6
        cells["Real volume's standard error"] = error and units.board_volume.number(
            per_length(units, error)
        )
        yield cells


def _mix_cells(pattern: FixedPattern, units: Units) -> Iterator[Row]:
    if (real := pattern.simulated) is not None:
        for share in real.mix:
            yield {
                "By": "grade" if share.grade else "size",
                "Name": mix_name(share, units),
                "Share of volume (%)": _percent(share.share),
                "Standard error (%)": _percent(share.stderr),
                "Logs": real.logs,
            }


def _sorting_rows(sorting: Sorting, units: Units) -> list[Row]:
    return [
        {
            "Classes": len(point.limits) or "one pattern for each log",
            units.money_heading("Earned per log"): point.value,
            "Standard error": point.stderr,
            "Logs": sorting.judged,
            units.size.heading("Lower limits"): " ".join(
                map(units.size.figure, point.limits)
            ),
        }
        for point in (*sorting.by_classes, sorting.each_log)
    ]


def library_sheets(library: Library) -> list[Sheet]:
    """A library's patterns, their boards and their output.

    One from logs adds the mix of grades and sizes, any sorting, and its notes. The
    ideal pattern beside each of its classes has the rank ``ideal``.
    """
    units = library.setup.display
    patterns: list[Row] = []
    boards: list[Row] = []
    outputs: list[Row] = []
    mix: list[Row] = []
    for entry in library.entries:
        ranked: list[tuple[Cell, FixedPattern]] = list(enumerate(entry.patterns, 1))
        if entry.ideal is not None:
            ranked.append(("ideal", entry.ideal))
        for rank, pattern in ranked:
            key = size_cells(units, {"Diameter": entry.diameter}) | {"Rank": rank}
            patterns.append(key | _pattern_cells(library, entry, pattern))
            boards += (key | board_cells(board, units) for board in pattern.boards)
            outputs += (key | cells for cells in _output_cells(pattern, units))
            mix += (key | cells for cells in _mix_cells(pattern, units))
    tables = {"Patterns": patterns, "Boards": boards, "Output": outputs}
    if library.is_from_logs:
        tables["Mix"] = mix
    if library.sorting is not None:
        tables["Sorting"] = _sorting_rows(library.sorting, units)
    if library.notes:
        tables["Notes"] = [{"Note": note} for note in library.notes]
    headings = (units.size.heading("Diameter"), "Rank")
    return [sheet_of(name, rows, headings) for name, rows in tables.items()]
