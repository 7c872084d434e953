"""Libraries and plans as tables, for `flo_core.io.spreadsheet.write_sheets`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from flo_core.io.spreadsheet import Cell, Sheet
from flo_core.model.library import IdealPattern, Library, circle_volume, output_of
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


def _pattern_rows(library: Library) -> Iterator[list[Cell]]:
    for entry in library.entries:
        for rank, pattern in enumerate(entry.patterns):
            row: list[Cell] = [
                entry.diameter,
                rank + 1,
                pattern.smallest_diameter or None,
            ]
            row += [
                main_boards_text(pattern.boards),
                len(pattern.boards),
                pattern.value,
            ]
            row += [100 * pattern.volume / circle_volume(entry.diameter)]
            row += [entry.bound, entry.proven] if rank == 0 else [None, None]
            if real := pattern.simulated:
                row += [real.logs, real.value, real.value_stderr, 100 * real.recovery]
            else:
                row += [None] * 4
            yield [*row, " ".join(entry.notes) if rank == 0 else None]


def _output_rows(pattern: IdealPattern) -> Iterator[list[Cell]]:
    """Ideal beside simulated output, for each product that is in either."""
    real = pattern.simulated.products if pattern.simulated else ()
    outputs = [
        {(o.thickness, o.width, o.grade, o.product): o for o in products}
        for products in (output_of(pattern.boards), real)
    ]
    for key in sorted({*outputs[0], *outputs[1]}):
        row: list[Cell] = [key[3], key[2], key[0], key[1]]
        for output in outputs[: 2 if pattern.simulated else 1]:
            row += [output[key].volume, output[key].value] if key in output else [0, 0]
        yield row + [None] * (8 - len(row))


def library_sheets(library: Library) -> list[Sheet]:
    """A library's patterns, their boards, and their ideal and simulated output."""
    patterns = [
        (entry.diameter, rank, pattern)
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
    return [
        Sheet("Patterns", summary, _pattern_rows(library)),
        Sheet(
            "Boards",
            (*_PATTERN_KEY, *_BOARD_HEADINGS),
            ([d, rank, *_board_cells(b)] for d, rank, p in patterns for b in p.boards),
        ),
        Sheet(
            "Output",
            output,
            ([d, rank, *row] for d, rank, p in patterns for row in _output_rows(p)),
        ),
    ]


def plan_sheets(plan: Plan) -> list[Sheet]:
    """A plan's sawings, classes, orders, surplus, boards and notes."""
    sawings = list(enumerate(plan.sawings, 1))
    return [
        Sheet(
            "Sawings",
            (
                "Pattern",
                "Class (mm)",
                "Logs",
                "Main boards",
                "Boards",
                "Output (m³)",
                "Basis",
            ),
            [
                [
                    n,
                    s.diameter,
                    s.logs,
                    main_boards_text(s.pattern.boards),
                    len(s.pattern.boards),
                    s.volume,
                    s.basis,
                ]
                for n, s in sawings
            ],
        ),
        Sheet(
            "Classes",
            (
                "Class (mm)",
                "In yard",
                "Sawn",
                "Cost per log",
                "Marginal worth",
                "Marginal delivery (m³)",
            ),
            [
                [
                    u.log_class.diameter,
                    u.log_class.logs,
                    u.sawn,
                    u.log_class.cost,
                    u.marginal_worth,
                    u.marginal_delivery,
                ]
                for u in plan.classes
            ],
        ),
        Sheet(
            "Orders",
            (
                "Order",
                "Ordered (m³)",
                "Delivered (m³)",
                "Shortfall (m³)",
                "Revenue",
                "Reason",
            ),
            [
                [
                    d.order.label,
                    d.order.volume,
                    d.volume,
                    d.shortfall,
                    d.revenue,
                    d.reason,
                ]
                for d in plan.deliveries
            ],
        ),
        Sheet(
            "Surplus",
            ("Thickness (mm)", "Width (mm)", "Grade", "Volume (m³)", "Revenue"),
            [
                [s.thickness, s.width, s.grade, s.volume, s.revenue]
                for s in plan.surplus
            ],
        ),
        Sheet(
            "Boards",
            ("Pattern", *_BOARD_HEADINGS),
            ([n, *_board_cells(b)] for n, s in sawings for b in s.pattern.boards),
        ),
        Sheet("Notes", ("Note",), [[note] for note in plan.notes]),
    ]
