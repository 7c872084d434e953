"""A batch as tables: a row per log, per board and per product."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.studies.batch.sawing import Answer, FailedLog
from flo_core.studies.batch.totals import Totals

LOG_HEADINGS = (
    *("Log", "Species", "Small end diameter (mm)", "Large end diameter (mm)"),
    *("Length (mm)", "Log volume (m³)", "Boards", "Board volume (m³)", "Recovery (%)"),
    *("Value", "Expected value", "Bound", "Proven", "Rotation (°)", "Seconds"),
    *("Notes", "Error"),
)
BOARD_HEADINGS = (
    *("Log", "Board", "Cut", "Cut number", "Product", "Grade"),
    *("Thickness (mm)", "Width (mm)", "Length (mm)", "Volume (m³)", "Value"),
    *("Sawn thickness (mm)", "Sawn width (mm)", "x (mm)", "z (mm)", "y (mm)"),
)
_MIX_HEADINGS = (
    *("Thickness (mm)", "Width (mm)", "Grade"),
    *("Boards", "Volume (m³)", "Value"),
)


def _rounded(number: float | None, digits: int) -> float | None:
    return None if number is None else round(number, digits)


def log_rows(log: Answer) -> Iterator[list[Cell]]:
    """The one row of a log, under `LOG_HEADINGS`."""
    if isinstance(log, FailedLog):
        yield [log.id, *[None] * (len(LOG_HEADINGS) - 2), log.message]
        return
    result = log.result
    sizes = (log.small_end_diameter, log.large_end_diameter, log.length)
    values = (result.value, result.expected_value, result.bound)
    yield [
        *(log.id, log.species),
        *(round(size, 1) for size in sizes),
        *(round(log.volume, 6), len(result.boards), round(result.volume, 6)),
        round(100 * log.recovery, 2),
        *(_rounded(value, 6) for value in values),
        result.proven,
        result.placement.rotation if result.placement and result.boards else None,
        round(sum(result.seconds.values()), 2),
        " ".join((*log.warnings, *result.notes)),
        None,
    ]


def board_rows(log: Answer) -> Iterator[list[Cell]]:
    """The rows of a log's boards, under `BOARD_HEADINGS`."""
    boards = () if isinstance(log, FailedLog) else log.result.boards
    for number, b in enumerate(boards, 1):
        yield [
            *(log.id, number, b.cut, b.cut_index + 1, b.product, b.grade),
            *(b.thickness, b.width, b.length, b.volume, b.value),
            *(b.section.thickness, b.section.width, b.x, b.z, b.y),
        ]


def batch_sheets(answers: Callable[[], Iterable[Answer]]) -> list[Sheet]:
    """The tables of logs and of boards. Each reads `answers` as it is written."""
    return [
        Sheet("Logs", LOG_HEADINGS, chain.from_iterable(map(log_rows, answers()))),
        Sheet(
            "Boards", BOARD_HEADINGS, chain.from_iterable(map(board_rows, answers()))
        ),
    ]


def mix_sheet(totals: Totals) -> Sheet:
    """Boards, volume and value by size and grade."""
    rows: list[list[Cell]] = [
        [thickness, width, grade, part.boards, part.board_volume, part.value]
        for (thickness, width, grade), part in sorted(totals.by_product.items())
    ]
    return Sheet("Product mix", _MIX_HEADINGS, rows)
