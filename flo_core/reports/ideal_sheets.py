"""Libraries and plans as tables, for `flo_core.io.tables.spreadsheet.write_sheets`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.model.library import (
    IdealPattern,
    Library,
    LibraryEntry,
    circle_volume,
    output_of,
)
from flo_core.model.pattern import Board
from flo_core.model.plan import Plan

_BOARD_HEADINGS = (
    *("Cut", "Cut number", "Product", "Grade", "Thickness (mm)", "Width (mm)"),
    *("x (mm)", "z (mm)", "dx (mm)", "dz (mm)", "Value per m"),
)
_PATTERN_KEY = ("Diameter (mm)", "Rank")


def main_boards_text(boards: Sequence[Board]) -> str:
    """A pattern's main cuts in a few words: ``3 of 50 × 150 + 2 of 44 × 100``."""
    stacks = Counter(
        (b.cut_index, b.thickness, b.width) for b in boards if b.cut == "main"
    )
    return " + ".join(
        f"{n} of {t:g} × {w:g}" for (_, t, w), n in sorted(stacks.items())
    )


def _board_cells(b: Board) -> list[Cell]:
    product: list[Cell] = [b.product, b.grade, b.thickness, b.width]
    return [b.cut, b.cut_index + 1, *product, b.x, b.z, b.dx, b.dz, b.value]


def _pattern_row(entry: LibraryEntry, rank: int, pattern: IdealPattern) -> list[Cell]:
    """`rank` counts from 1. Only the best pattern has the entry's proof and notes."""
    is_best = rank == 1
    row: list[Cell] = [
        entry.diameter,
        rank,
        pattern.smallest_diameter or None,
        main_boards_text(pattern.boards),
        len(pattern.boards),
        pattern.value,
        100 * pattern.volume / circle_volume(entry.diameter),
    ]
    row += [entry.bound, entry.proven] if is_best else [None, None]
    if real := pattern.simulated:
        row += [real.logs, real.value, real.value_stderr, 100 * real.recovery]
    else:
        row += [None] * 4
    return [*row, " ".join(entry.notes) if is_best else None]


def _output_rows(pattern: IdealPattern) -> Iterator[list[Cell]]:
    """Ideal beside simulated output, for each product that is in either."""
    simulated = pattern.simulated.products if pattern.simulated else ()
    ideal, real = (
        {(o.thickness, o.width, o.grade, o.product): (o.volume, o.value) for o in own}
        for own in (output_of(pattern.boards), simulated)
    )
    for key in sorted({*ideal, *real}):
        thickness, width, grade, product = key
        row: list[Cell] = [product, grade, thickness, width, *ideal.get(key, (0, 0))]
        row += real.get(key, (0, 0)) if pattern.simulated else (None, None)
        yield row


def library_sheets(library: Library) -> list[Sheet]:
    """A library's patterns, their boards, and their ideal and simulated output."""
    patterns = [
        (entry, rank, pattern)
        for entry in library.entries
        for rank, pattern in enumerate(entry.patterns, 1)
    ]
    summary = (
        *(*_PATTERN_KEY, "Smallest diameter (mm)", "Main boards", "Boards"),
        *("Value per m", "Recovery (%)", "Bound", "Proven", "Logs simulated"),
        *("Real value per m", "Standard error", "Real recovery (%)", "Notes"),
    )
    output = (
        *(*_PATTERN_KEY, "Product", "Grade", "Thickness (mm)", "Width (mm)"),
        *("Ideal m³ per m", "Ideal value per m", "Real m³ per m", "Real value per m"),
    )
    summary_rows = (_pattern_row(*ranked) for ranked in patterns)
    board_rows = (
        [entry.diameter, rank, *_board_cells(board)]
        for entry, rank, pattern in patterns
        for board in pattern.boards
    )
    output_rows = (
        [entry.diameter, rank, *row]
        for entry, rank, pattern in patterns
        for row in _output_rows(pattern)
    )
    return [
        Sheet("Patterns", summary, summary_rows),
        Sheet("Boards", (*_PATTERN_KEY, *_BOARD_HEADINGS), board_rows),
        Sheet("Output", output, output_rows),
    ]


def _sheet(name: str, columns: dict[str, list[Cell]]) -> Sheet:
    """A table from each heading's cells."""
    return Sheet(name, tuple(columns), list(zip(*columns.values(), strict=True)))


def plan_sheets(plan: Plan) -> list[Sheet]:
    """A plan's sawings, classes, orders, surplus, boards and notes."""
    sawings: dict[str, list[Cell]] = {
        "Pattern": list(range(1, len(plan.sawings) + 1)),
        "Class (mm)": [s.diameter for s in plan.sawings],
        "Logs": [s.logs for s in plan.sawings],
        "Main boards": [main_boards_text(s.pattern.boards) for s in plan.sawings],
        "Boards": [len(s.pattern.boards) for s in plan.sawings],
        "Output (m³)": [s.volume for s in plan.sawings],
        "Basis": [s.basis for s in plan.sawings],
    }
    classes: dict[str, list[Cell]] = {
        "Class (mm)": [use.log_class.diameter for use in plan.classes],
        "In yard": [use.log_class.logs for use in plan.classes],
        "Sawn": [use.sawn for use in plan.classes],
        "Cost per log": [use.log_class.cost for use in plan.classes],
        "Marginal worth": [use.marginal_worth for use in plan.classes],
        "Marginal delivery (m³)": [use.marginal_delivery for use in plan.classes],
    }
    orders: dict[str, list[Cell]] = {
        "Order": [d.order.label for d in plan.deliveries],
        "Ordered (m³)": [d.order.volume for d in plan.deliveries],
        "Delivered (m³)": [d.volume for d in plan.deliveries],
        "Shortfall (m³)": [d.shortfall for d in plan.deliveries],
        "Revenue": [d.revenue for d in plan.deliveries],
        "Reason": [d.reason for d in plan.deliveries],
    }
    surplus: dict[str, list[Cell]] = {
        "Thickness (mm)": [s.thickness for s in plan.surplus],
        "Width (mm)": [s.width for s in plan.surplus],
        "Grade": [s.grade for s in plan.surplus],
        "Volume (m³)": [s.volume for s in plan.surplus],
        "Revenue": [s.revenue for s in plan.surplus],
    }
    board_rows = (
        [number, *_board_cells(board)]
        for number, sawing in enumerate(plan.sawings, 1)
        for board in sawing.pattern.boards
    )
    return [
        _sheet("Sawings", sawings),
        _sheet("Classes", classes),
        _sheet("Orders", orders),
        _sheet("Surplus", surplus),
        Sheet("Boards", ("Pattern", *_BOARD_HEADINGS), board_rows),
        _sheet("Notes", {"Note": list(plan.notes)}),
    ]
